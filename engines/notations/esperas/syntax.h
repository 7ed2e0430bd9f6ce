/* The rules of an Esperas grammar, as they are written. All of it lives in the job. */
#ifndef ENGINES_NOTATIONS_ESPERAS_SYNTAX_H
#define ENGINES_NOTATIONS_ESPERAS_SYNTAX_H

#include "engines/grammar/esperas.h"
#include "engines/notations/reader.h"

enum formula_type {
    FORMULA_WORD,
    FORMULA_PATTERN,
    FORMULA_NAME,
    FORMULA_VARIABLE,
    /* No part of these three has the same type as the whole, and none has exactly one part. */
    FORMULA_SEQUENCE,
    FORMULA_OR,
    FORMULA_AND,
    FORMULA_NOT,
};

struct formula {
    enum formula_type type;
    struct place place;
    vatparse_text text;
    VECTOR(struct formula *) parts;
    bool has_variables;
};

struct statement {
    struct formula *phrase;
    struct formula *result; /* NULL if the phrase is a start phrase */
    uint32_t scope;
    bool whole;    /* it has `%whole` before it */
    bool rewrites; /* it has that or `%rewrite`, and so is never plain */
    vatparse_text text;
};

/* All zeros is an empty one. */
struct statements {
    VECTOR(struct statement) list;
    index_vector outer_scopes; /* scope 0 is the whole, and scope i + 1 lies in outer_scopes[i] */
    struct strategy strategy;
};

/* Adds the rules up to the end of the text, or if `one_group` those in the brackets here. */
void read_statements(struct reader *reader, bool one_group, struct statements *statements);

/* Reads a whole text that is one formula. */
struct formula *read_formula(struct reader *reader);

/* The parts of a formula of this type; any other formula is its own only part. */
struct formula_parts {
    struct formula *const *items;
    uint32_t count;
};

static inline struct formula_parts parts_as(enum formula_type type, struct formula *const *formula)
{
    if ((*formula)->type != type)
        return (struct formula_parts){formula, 1};
    return (struct formula_parts){(*formula)->parts.items, (*formula)->parts.count};
}

#endif
