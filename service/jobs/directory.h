/*
 * Loading named grammars from a directory. The file NAME.EXTENSION is the grammar NAME; so is the
 * folder NAME, for a grammar of several files.
 */
#ifndef SERVICE_JOBS_DIRECTORY_H
#define SERVICE_JOBS_DIRECTORY_H

#include "service/jobs/workshop.h"

/* The caller sets the first three. */
struct directory_load {
    struct workshop *workshop;
    const char *path;
    /* Told of each grammar that does not load. `error` is a failed result, as one line of JSON. */
    void (*report)(struct directory_load *load, const char *name, vatparse_text error);

    size_t loaded, failed;
};

/*
 * Compiles every grammar, then replaces the named ones all at once. One that fails keeps its old
 * version. If the directory cannot be read, nothing changes and the result is an errno; else zero.
 */
int directory_load(struct directory_load *load, struct worker *worker);

#endif
