/* A group of JSON Lines records, as a task: one line of results for each, in order. */
#ifndef SERVICE_JOBS_LINES_H
#define SERVICE_JOBS_LINES_H

#include "service/jobs/workshop.h"

/* What is still to be read of some JSON Lines in UTF-8. Reading changes the bytes. */
struct lines {
    vatparse_text text;
    uint64_t lines_before;
};

struct line_group {
    struct task task; /* `finish` and `cancelled` are the owner's to set */
    const struct workshop *workshop;
    const vatparse_grammar *grammar;
    const vatparse_options *options; /* its limits hold for each record */
    const char *field;               /* the one that holds the input */

    /*
     * A run ends early once it has written or taken much, so that memory stays bounded and other
     * groups get their turn. If any lines are left, take the results and add the task again.
     */
    struct lines lines;
    struct reply results;
    uint64_t accepted, failed;
    bool is_incomplete; /* the system had no memory even for a record's error */
};

/* Sets the task's `run`, and the results' budget. */
void line_group_init(struct line_group *group, struct workshop *workshop);

/* Whether it has lines left, and room for more results without these being taken. */
bool line_group_can_go_on(const struct line_group *group);

/* Takes from the front of `rest` whole lines of about `size` bytes, and at least one. */
struct lines lines_take(struct lines *rest, size_t size);

#endif
