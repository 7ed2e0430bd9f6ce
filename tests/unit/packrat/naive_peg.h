/* Random PEGs, and a plain recursive interpreter of them that shares nothing with the machine. */
#ifndef TESTS_UNIT_PACKRAT_NAIVE_PEG_H
#define TESTS_UNIT_PACKRAT_NAIVE_PEG_H

#include "tests/unit/support/random.h"

enum {
    PEG_MOST_RULES = 5,
    PEG_MOST_PARTS = 4,
    PEG_MOST_EXPRS = 1024,
    PEG_TEXT_SIZE = 1 << 15,
};

enum peg_type {
    PEG_LITERAL,
    PEG_CLASS, /* its text lists the members */
    PEG_ANY,
    PEG_CALL,
    PEG_SEQUENCE,
    PEG_CHOICE,
    PEG_OPTION,
    PEG_STAR,
    PEG_PLUS,
    PEG_AND,
    PEG_NOT,
    PEG_CUT,
    PEG_BACK_CUT,
};

struct peg_expr {
    enum peg_type type;
    const char *text;
    uint32_t rule, count;
    const struct peg_expr *parts[PEG_MOST_PARTS];
};

struct peg {
    const struct peg_expr *rules[PEG_MOST_RULES];
    uint32_t rule_count;
    struct peg_expr exprs[PEG_MOST_EXPRS];
    uint32_t expr_count;
    char source[PEG_TEXT_SIZE];
};

void peg_make_random(struct peg *peg, struct random *random, bool with_cuts);
/* Writes an input that the grammar stands a fair chance of accepting. */
void peg_make_input(const struct peg *peg, struct random *random, char input[static PEG_TEXT_SIZE]);

/*
 * Writes the tree, a node as "(RULE START CHILD... END)", or "error OFFSET". Returns false if that
 * takes too long or too much room.
 */
bool peg_interpret(const struct peg *peg, const char *input, char answer[static PEG_TEXT_SIZE]);

#endif
