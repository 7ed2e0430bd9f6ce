/* Small Esperas grammars as data, and their meaning worked out with no short cuts. */
#ifndef TESTS_UNIT_ESPERAS_PLAIN_SEARCH_H
#define TESTS_UNIT_ESPERAS_PLAIN_SEARCH_H

#include <stdbool.h>

enum {
    TOY_NAMES = 4,
    TOY_VARIABLES = 3,
    TOY_PARTS = 5,
    TOY_FORMULAS = 2048,
    TOY_REWRITES = 3,
    TOY_LENGTH = 9,
    TOY_STATES = 100,
};

struct toy_formula {
    enum {
        TOY_WORD,    /* `value` is its letter */
        TOY_PATTERN, /* /[ab]/ */
        TOY_NAME,
        TOY_SEQUENCE,
        TOY_OR,
        TOY_AND,
        TOY_NOT,
    } type;
    int value, count;
    const struct toy_formula *parts[TOY_PARTS];
};

struct toy_slot {
    const struct toy_formula *type;
    int variable, unlike; /* each is -1 for none; `unlike` is the variable of an earlier slot */
};

struct toy_rewrite {
    int slot_count;
    struct toy_slot slots[TOY_PARTS];
    char result[TOY_PARTS + 2]; /* letters, and digits for variables */
    bool whole;
};

/* Only name 0 is ever negated, and it uses no other name and no negation. */
struct toy_grammar {
    const struct toy_formula *names[TOY_NAMES], *variables[TOY_VARIABLES], *start;
    struct toy_rewrite rewrites[TOY_REWRITES];
    int rewrite_count;
    bool evaluates;
    struct toy_formula formulas[TOY_FORMULAS];
    int formula_count;
};

/* Every result that is fewer than `horizon` steps away. Texts have one letter for each token. */
struct toy_results {
    struct {
        char text[TOY_LENGTH + 1];
        int steps;
    } items[TOY_STATES];
    int count;
    int horizon; /* INT_MAX if all texts were seen */
};

void plain_search(const struct toy_grammar *grammar, const char *input,
                  struct toy_results *results);

#endif
