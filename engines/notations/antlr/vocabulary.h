/* The types of token: those that are named, and those that the parser's literals imply. */
#ifndef ENGINES_NOTATIONS_ANTLR_VOCABULARY_H
#define ENGINES_NOTATIONS_ANTLR_VOCABULARY_H

#include "engines/notations/antlr/assemble.h"

struct implied_token {
    const struct g4_element *literal;
    uint32_t type;
};

struct g4_vocabulary {
    VECTOR(struct token_type) types;
    struct table numbers;                 /* by a name or a literal, as it is spelled */
    VECTOR(struct implied_token) implied; /* the lexer tries these before its own rules */
};

/* It has a type for each token that the parser mentions, and a kind for each type. */
struct g4_vocabulary g4_vocabulary(struct grammar *grammar, struct g4_assembly assembly);

#endif
