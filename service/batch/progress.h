/* The progress bar, on standard error if that is a terminal. */
#ifndef SERVICE_BATCH_PROGRESS_H
#define SERVICE_BATCH_PROGRESS_H

#include "service/batch/plan.h"
#include "service/batch/tally.h"

/* Where a run stands. */
struct standing {
    uint64_t time;     /* in nanoseconds */
    uint64_t position; /* as corpus_position gives it */
    struct totals totals;
};

struct progress {
    bool is_shown;
    struct standing first; /* rates count from here */
    uint64_t drawn_at;
    /* Files are measured a few at a time, so that the work starts at once. */
    struct walk *survey;
    uint64_t total; /* so far; final once `survey` is NULL, and then zero if it cannot be known */
};

void progress_begin(struct progress *progress, const struct plan *plan, struct standing first);
/* Draws it, unless it was drawn a moment ago. */
void progress_update(struct progress *progress, struct standing now);
/* Wipes it. Accepts zeros. */
void progress_end(struct progress *progress);

#endif
