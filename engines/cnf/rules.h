/* A grammar in Chomsky normal form, as the rewriting looks it up. Types are the rules' ids. */
#ifndef ENGINES_CNF_RULES_H
#define ENGINES_CNF_RULES_H

#include "engines/engine.h"
#include "engines/grammar/core.h"

#define NO_LEAF UINT32_MAX

/* U -> w */
struct word_rule {
    uint32_t type;
    const struct terminal *terminal;
    uint32_t leaf; /* the kind of the word's own node, or NO_LEAF */
    struct place place;
};

/* U -> P R */
struct pair_rule {
    uint32_t type;
    struct type_pair {
        uint32_t left, right;
    } sides;
    struct place place;
};

struct cnf_rules {
    const struct grammar *grammar;
    uint32_t start;
    bool accepts_nothing; /* the start rule has an empty alternative */
    VECTOR(struct word_rule) words;
    VECTOR(struct pair_rule) pairs;
    struct table pair_numbers; /* from a type_pair to the first rule that has it */
    /* The words that can start with symbol s are by_symbol[starts[s]] up to [starts[s + 1]]. */
    const uint32_t *starts, *by_symbol;
    uint32_t symbol_count; /* of token types, or else of bytes */
};

/* Reads the rules that the start reaches. Returns NULL, or why they are not in normal form. */
const char *cnf_read_rules(struct job *job, const struct grammar *grammar, struct cnf_rules *rules);

/* Adds up to `most` notes, each on two rules that break the test of completeness. */
void cnf_find_breaches(struct job *job, const struct cnf_rules *rules, uint32_t most,
                       plan_vector *breaches);

static inline const struct rule *cnf_type(const struct cnf_rules *rules, uint32_t type)
{
    return rules->grammar->rules.items[type];
}

#endif
