/* A tokenizer whose tokens are parsing expressions, for the grammars that are tables. */
#ifndef ENGINES_GRAMMAR_LEXEMES_H
#define ENGINES_GRAMMAR_LEXEMES_H

#include "engines/grammar/model.h"

/* Token type FIRST_TOKEN_TYPE + i is lexeme i. */
struct lexeme {
    const struct expr *pattern;
    struct token_type type;
    uint32_t group; /* any number but 0, for `after` to name */
    /* If not 0, it is tried only after a token of this group, and then before all others. */
    uint32_t after;
};
typedef VECTOR(struct lexeme) lexeme_vector;

/*
 * Between tokens, the draft's skips are passed. A token is the longest match that is not empty,
 * and of equal ones the first lexeme's. Fails the job on a cut, or a rule undefined or recursive.
 */
const struct tokenizer *lexemes_tokenizer(struct grammar *grammar, const lexeme_vector *lexemes);

#endif
