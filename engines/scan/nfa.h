/*
 * Nondeterministic automata over characters, in a job's region. They are built backwards: each
 * constructor takes the node that follows, and returns the one to enter by.
 *
 * A part may be called as a subroutine, so a thread of the automaton is a node and a stack.
 */
#ifndef ENGINES_SCAN_NFA_H
#define ENGINES_SCAN_NFA_H

#include "engines/base/table.h"
#include "engines/scan/charset.h"

enum nfa_type {
    NFA_FAIL,
    NFA_SET,    /* reads a character of set number `other` */
    NFA_END,    /* passes at the end of the input */
    NFA_SPLIT,  /* goes to `next`, and with lower priority to `other` */
    NFA_CALL,   /* goes to `other`, whose return leads to `next` */
    NFA_RETURN, /* a call that this follows needs no room on the stack */
    NFA_ACCEPT, /* with the value `other`; of several at one place, the least wins */
};

struct nfa_node {
    enum nfa_type type;
    bool lazy;      /* a split of a repetition that prefers to stop */
    uint32_t group; /* outside subroutines: the token rule that it is part of */
    uint32_t next, other;
};

/* The longest match wins, but a thread that yields ends when a prior one of its group accepts. */
enum preference {
    PREFER_LONGEST, /* none yields */
    PREFER_FIRST,   /* all yield, as in Perl */
    PREFER_LAZILY,  /* those yield that have passed a lazy split, as in ANTLR */
};

/* Set `job` and `preference`, add nodes, and set `start`. */
struct nfa {
    struct job *job;
    enum preference preference;
    uint32_t start;
    uint32_t group; /* of the nodes to come */
    VECTOR(struct nfa_node) nodes;
    VECTOR(struct charset) sets; /* no two are equal */
    struct table set_numbers;
};

uint32_t nfa_add(struct nfa *nfa, enum nfa_type type, uint32_t next, uint32_t other);
uint32_t nfa_set(struct nfa *nfa, struct charset set, uint32_t next);
uint32_t nfa_literal(struct nfa *nfa, vatparse_text text, bool caseless, uint32_t next);

static inline uint32_t nfa_accept(struct nfa *nfa, uint32_t value)
{
    return nfa_add(nfa, NFA_ACCEPT, 0, value);
}

void nfa_free(struct nfa *nfa);

#endif
