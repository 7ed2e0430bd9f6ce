/* What a finished run tells of its corpus: a few lines for a person, and JSON for a program. */
#ifndef SERVICE_BATCH_REPORT_H
#define SERVICE_BATCH_REPORT_H

#include <stdio.h>

#include "service/batch/plan.h"
#include "service/batch/tally.h"

struct report {
    const struct plan *plan;
    const struct tally *tally; /* sorted */
    struct totals earlier;     /* what was done before this run resumed */
    double seconds;            /* of this run */
    uint64_t dealt;
};

/* A failed write leaves the stream's error flag set. */
void report_write_text(const struct report *report, FILE *stream);
void report_write_json(const struct report *report, FILE *stream);

#endif
