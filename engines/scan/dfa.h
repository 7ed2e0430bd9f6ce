/* The subset construction, a row at a time, in a job's region. */
#ifndef ENGINES_SCAN_DFA_H
#define ENGINES_SCAN_DFA_H

#include "engines/scan/alphabet.h"
#include "engines/scan/move.h"
#include "engines/scan/threads.h"

#define NO_VALUE UINT32_MAX

struct dfa_state {
    uint32_t first, count; /* of its threads in `members` */
    uint32_t move;         /* that leads to it */
    uint32_t value;        /* that it accepts, or NO_VALUE */
    bool deep;             /* it is well inside a recursion, so it may have no end of successors */
};

/* Some threads that read the same column: `thread`, and before it those of `parent`. */
struct kernel {
    uint32_t parent, thread;
    uint32_t child; /* the latest that extends it */
    uint32_t move;  /* zero until known */
};

struct dfa {
    struct job *job;
    const struct alphabet *alphabet;
    struct threads threads;
    uint32_t start_thread;
    VECTOR(struct dfa_state) states; /* state 0 is dead */
    uint32_t start;                  /* a state */
    index_vector members;
    struct table state_numbers;
    index_vector rows;
    /* For the row in hand. */
    VECTOR(struct kernel) kernels;
    index_vector kernel_of_column, closure;
};

/* The nodes and the alphabet are borrowed. No row is built yet. */
void dfa_init(struct dfa *dfa, struct job *job, const struct nfa_node *nodes, uint32_t start,
              enum preference preference, const struct alphabet *alphabet);

/* The state's move, once its row is built. Building may move `rows`. */
uint32_t dfa_build_row(struct dfa *dfa, uint32_t number);

/*
 * Builds rows, nearest first, for a number of steps that also bounds their size. Returns whether
 * all are built. Moves in those rows still name by number the states that were built later.
 */
bool dfa_explore(struct dfa *dfa, uint64_t steps);

/* Makes every move to a state that has a row lead straight to it. */
void dfa_link(struct dfa *dfa);

/* Forgets all states but the start and this one, and all rows. Returns its new number. */
uint32_t dfa_forget(struct dfa *dfa, uint32_t state);

void dfa_free(struct dfa *dfa);

#endif
