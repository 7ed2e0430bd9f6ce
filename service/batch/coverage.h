/*
 * Watching a rule slows the parses that use it. So now and then a run compiles its grammar again,
 * to watch only the rules that it has yet to see used, and those cost next to nothing.
 */
#ifndef SERVICE_BATCH_COVERAGE_H
#define SERVICE_BATCH_COVERAGE_H

#include "service/batch/plan.h"
#include "service/batch/tally.h"

/* It changes only while no group is in flight. */
struct coverage {
    const vatparse_grammar *grammar; /* to parse with: the plan's, or `narrowed` */
    vatparse_grammar *narrowed;
    size_t *rules; /* for each rule that `narrowed` watches, its index in a tally */
    size_t count;  /* of the rules that `grammar` watches */
};

void coverage_init(struct coverage *coverage, const struct plan *plan);
void coverage_free(struct coverage *coverage);

/*
 * Whether to narrow after so many groups. The points are fixed, so that every run parses a document
 * with the same grammar, however many jobs it has and wherever it resumed.
 */
bool coverage_is_due(const struct coverage *coverage, uint64_t groups);
/* Retires the tally's used rules, if the work so far suggests that a compile will pay. */
void coverage_retire(const struct plan *plan, struct tally *tally);
/* Stops watching the retired rules. If it cannot, it goes back to watching all. */
void coverage_narrow(struct coverage *coverage, const struct plan *plan, const struct tally *tally);

/* Notes which rules a result of the coverage's grammar used. */
void coverage_note(const struct coverage *coverage, const vatparse_result *result,
                   struct tally *tally);

#endif
