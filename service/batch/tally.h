/* What has been seen of a corpus, in bounded space and with no pointers, so that it can be saved.
 */
#ifndef SERVICE_BATCH_TALLY_H
#define SERVICE_BATCH_TALLY_H

#include "service/jobs/reply.h"

enum {
    TALLY_ERRORS = 100,
    TALLY_SLOWEST = 10,
    TALLY_ID_SIZE = 512,
    TALLY_MESSAGE_SIZE = 320,
};

/* Errors that differ only in what was found, and in numbers, are one. */
struct common_error {
    uint64_t key;
    uint64_t count;     /* exact, unless rarer errors have had to make room */
    uint64_t inherited; /* the weight of the error whose place it took */
    enum outcome outcome;
    uint32_t line, column; /* these, the id and the message are of the first example */
    char id[TALLY_ID_SIZE];
    char message[TALLY_MESSAGE_SIZE];
};

struct slow_document {
    uint64_t nanoseconds, bytes;
    char id[TALLY_ID_SIZE];
};

struct totals {
    uint64_t outcomes[OUTCOME_COUNT];
    uint64_t documents, bytes;
};

enum rule_state {
    RULE_UNUSED,
    RULE_USED,
    RULE_RETIRED, /* used, and no longer watched */
};

struct tally {
    struct totals totals;
    size_t error_count, slow_count, rule_count;
    struct common_error errors[TALLY_ERRORS];
    struct slow_document slowest[TALLY_SLOWEST]; /* slowest first */
    uint8_t rules[]; /* the state of each that the plan's grammar watches */
};

/* NULL if memory is short. */
struct tally *tally_new(size_t rule_count);
size_t tally_size(const struct tally *tally);
/* Empties it but for the rules that `known` has seen used, which need not be looked for again. */
void tally_restart(struct tally *tally, const struct tally *known);

/* Ids are JSON values. */
void tally_document(struct tally *tally, enum outcome outcome, vatparse_text id, uint64_t bytes,
                    uint64_t nanoseconds);
void tally_error(struct tally *tally, enum outcome outcome, vatparse_text id,
                 const vatparse_error *error);

void tally_merge(struct tally *tally, const struct tally *later);
/* Puts the commonest errors first. */
void tally_sort(struct tally *tally);

static inline uint64_t totals_failed(const struct totals *totals)
{
    return totals->documents - totals->outcomes[OUTCOME_OK];
}

#endif
