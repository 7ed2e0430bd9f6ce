/*
 * Which spans of a text a symbol derives, found on demand.
 *
 * It is a memoised top-down recogniser in the manner of Mark Johnson's: a call is a symbol at a
 * position, and has the ends found so far and the clauses that wait for them. A negation is judged
 * only when all work in lower strata is done.
 */
#ifndef ENGINES_ESPERAS_RECOGNIZER_H
#define ENGINES_ESPERAS_RECOGNIZER_H

#include "engines/esperas/text.h"

/* A call, a span that a symbol derives, or a span that the front of a clause derives. */
struct entry {
    uint32_t what;       /* a symbol; or the count of symbols, plus a place in `parts` */
    uint32_t start, end; /* a call's end is NO_INDEX */
    union {
        struct {
            uint32_t last_fact, last_waiter;
        };
        struct {
            uint32_t clause, previous_fact; /* the clause that was first to derive it, if any did */
        };
        uint32_t first_link;
    };
};

/* One place where the last part of a clause's front starts. The earliest found stays first. */
struct link {
    uint32_t from, next;
};

/* A clause that is matched for a call, up to its part `dot`. */
struct thread {
    uint32_t clause, dot, call;
    union {
        uint32_t at;              /* while it is a task */
        uint32_t previous_waiter; /* while it waits */
    };
};
typedef VECTOR(struct thread) thread_vector;

enum purpose {
    PURPOSE_VERDICT,
    PURPOSE_TREE,  /* it keeps all fronts and their links */
    PURPOSE_ERROR, /* it uses no lookahead, and notes what it wanted */
};

struct recognizer {
    struct job *job;
    const struct esperas *esperas;
    const struct view *view;
    uint32_t layer; /* it uses the clauses of this layer and of those around it */
    enum extent extent;
    enum purpose purpose;

    uint32_t farthest;   /* no clause has come beyond this position */
    index_vector wanted; /* for an error, the symbols that were wanted there */

    /* The rest starts as zeros, and is emptied when the view's text changes. */
    uint64_t serial;
    VECTOR(struct entry) entries;
    /* A hash index. A slot holds an entry's number plus `base`, and is free if it is less. */
    uint32_t *slots, capacity, base;
    VECTOR(struct link) links;
    thread_vector tasks, waiters;
    thread_vector *negations; /* by stratum, conjunctions whose negated parts are to be judged */
    uint32_t negation_count, lowest_stratum;
};

/* The last fact of the symbol from `start`, or NO_INDEX. Others follow by `previous_fact`. */
uint32_t recognizer_facts(struct recognizer *recognizer, uint32_t symbol, uint32_t start);

bool recognizer_derives(struct recognizer *recognizer, uint32_t symbol, uint32_t start,
                        uint32_t end);

/* These only look at what has been found, and give NULL if that does not have the span. */
const struct entry *recognizer_fact(const struct recognizer *recognizer, uint32_t symbol,
                                    uint32_t start, uint32_t end);
const struct entry *recognizer_front(const struct recognizer *recognizer,
                                     const struct clause *clause, uint32_t dot, uint32_t start,
                                     uint32_t end);

/* Notes that the text has been matched up to `at`, and that `symbol` would do there. */
void recognizer_want(struct recognizer *recognizer, uint32_t symbol, uint32_t at);

#endif
