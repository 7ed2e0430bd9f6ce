/* The two halves of an ANTLR grammar, in the model's terms. */
#ifndef ENGINES_NOTATIONS_ANTLR_RULES_H
#define ENGINES_NOTATIONS_ANTLR_RULES_H

#include "engines/notations/antlr/vocabulary.h"

/* Gives the grammar its tokenizer. */
void g4_build_lexer(struct grammar *grammar, const struct g4_file *file,
                    const struct g4_vocabulary *vocabulary);

/* Gives it its rules, and chooses the start. */
void g4_build_parser(struct grammar *grammar, const struct g4_file *file,
                     const struct g4_vocabulary *vocabulary);

/* Once the rules are defined: the one that ends in EOF and stands for a whole input, or NULL. */
struct rule *g4_choose_start(struct grammar *grammar, const struct g4_file *file);

/* For a lexer alone: gives it one rule, which matches any tokens. */
void g4_build_token_list(struct grammar *grammar, struct placed_name name,
                         const struct g4_vocabulary *vocabulary);

static inline struct expr *g4_repeat(struct grammar *grammar, const struct g4_element *repeat,
                                     struct expr *child)
{
    struct expr *expr = expr_repeat(grammar, child, repeat->min, repeat->max);
    expr->lazy = repeat->lazy;
    return expr;
}

#endif
