/* A pairwise binding grammar: the `extension` of FAMILY_BINDING. */
#ifndef ENGINES_GRAMMAR_BINDING_H
#define ENGINES_GRAMMAR_BINDING_H

#include "engines/grammar/model.h"

enum {
    MAX_BINDING_TYPES = 1024,
    NO_TYPE = UINT16_MAX,
};

struct binding_type {
    vatparse_text name;
    uint32_t kind; /* of its nodes */
    bool accepted; /* a whole input may have this type */
};

struct bond {
    uint16_t strength;
    uint16_t result; /* NO_TYPE if binding the pair is an error */
};

/* What the tokens of one token type are. */
struct binding_token {
    enum {
        BINDING_PLAIN,
        BINDING_OPENER,
        BINDING_CLOSER
    } part;
    uint16_t type;   /* an opener's is its group's; NO_TYPE if that is the type of what it holds */
    uint32_t closer; /* of an opener: the token type that closes it */
};

struct binding_table {
    const struct binding_type *types;
    uint32_t type_count;
    const struct bond *bonds;           /* a row for each type on the left */
    const struct binding_token *tokens; /* by token type */
};

static inline struct bond binding_bond(const struct binding_table *table, uint32_t left,
                                       uint32_t right)
{
    return table->bonds[left * table->type_count + right];
}

#endif
