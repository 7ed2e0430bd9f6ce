/* A linear reducer: the `extension` of FAMILY_LINEAR. */
#ifndef ENGINES_GRAMMAR_LINEAR_H
#define ENGINES_GRAMMAR_LINEAR_H

#include "engines/grammar/model.h"

enum {
    MAX_TERMS = 1024,
    MAX_TERM_VALUES = 16,
};

/* Any number between these is a priority too. */
#define PRIORITY_LOWEST INT32_MIN
#define PRIORITY_HIGHEST INT32_MAX

enum operation {
    /* Of two numbers. */
    OPERATION_ADD,
    OPERATION_SUBTRACT,
    OPERATION_MULTIPLY,
    OPERATION_DIVIDE,
    OPERATION_REMAINDER,
    OPERATION_POWER,
    OPERATION_MIN,
    OPERATION_MAX,
    OPERATION_AND,
    OPERATION_OR,
    OPERATION_LESS,
    OPERATION_AT_MOST,
    OPERATION_GREATER,
    OPERATION_AT_LEAST,
    /* Of two values. */
    OPERATION_EQUAL,
    OPERATION_UNEQUAL,
    OPERATION_JOIN,
    /* Of one value. */
    OPERATION_NEGATE,
    OPERATION_NOT,
    OPERATION_DECIMAL,
    OPERATION_COUNT
};

extern const char *const operation_names[OPERATION_COUNT];

static inline uint32_t operation_arity(enum operation operation)
{
    return operation < OPERATION_NEGATE ? 2 : 1;
}

/* A value in a stateless reducer. */
struct datum {
    enum {
        DATUM_NUMBER,
        DATUM_OPERATION,
        DATUM_TEXT,
        DATUM_JOINED
    } type;
    uint32_t length; /* of a text, or of a joined one */
    union {
        double number;
        enum operation operation;
        const char *bytes;
        const struct datum *halves; /* two texts, neither empty */
    };
};

/* One step of a formula, which works on a stack of values. */
struct formula_step {
    enum {
        FORMULA_CONSTANT,
        FORMULA_VARIABLE, /* pushes value `index` of the pair, counting from its left */
        FORMULA_TEXT,     /* pushes the token's text */
        FORMULA_APPLY,    /* applies the operation that lies under `index` arguments */
    } type;
    uint32_t index;
    struct datum constant;
};

/* What a token or a pair becomes. */
struct reduct {
    uint32_t term;
    enum {
        PRIORITY_GIVEN,
        PRIORITY_OF_LEFT,
        PRIORITY_OF_RIGHT
    } priority_source;
    int32_t priority;
    const struct formula_step *steps; /* they leave the term's values */
    uint32_t step_count;
};

struct term {
    vatparse_text name;
    uint32_t kind; /* of its nodes */
    uint32_t value_count;
    bool accepted; /* a whole input may reduce to it */
};

/* In a Lang-X reducer these are the terms, in this order. */
enum langx_term {
    /* Those that tokens may be. */
    LANGX_NUMBER,
    LANGX_NAME,
    LANGX_OPERATOR, /* its one step is a constant: an operation of two values */
    LANGX_MINUS,
    LANGX_END,
    LANGX_OPEN_PAREN,
    LANGX_CLOSE_PAREN,
    LANGX_OPEN_BRACKET,
    LANGX_CLOSE_BRACKET,
    LANGX_OPEN_BRACE,
    LANGX_CLOSE_BRACE,
    LANGX_COMMA,
    LANGX_PERIOD,
    LANGX_COLON,
    LANGX_EQUALS,
    LANGX_LET,
    LANGX_FUN,
    LANGX_IF,
    /* Those that only reduction makes. */
    LANGX_VALUE,
    LANGX_PENDING,
    LANGX_CLOSED,
    LANGX_TUPLE,
    LANGX_CLOSED_TUPLE,
    LANGX_ELEMENTS,
    LANGX_INDEX,
    LANGX_TARGET,
    LANGX_ASSIGN,
    LANGX_CAST,
    LANGX_FUN_NAME,
    LANGX_FUN_PATTERN,
    LANGX_IF_TEST,
    LANGX_IF_THEN,
    /* Those that only name nodes. */
    LANGX_PATTERN,
    LANGX_CODE,
    LANGX_BINDING,
    LANGX_DEFINITION,
    LANGX_CALL,
    LANGX_BRANCH,
    LANGX_PROGRAM,
    LANGX_TERM_COUNT
};

extern const char *const langx_term_names[LANGX_TERM_COUNT];

struct linear_table {
    bool is_langx; /* its pair rules, which have a state, are then the engine's own */
    const struct term *terms;
    uint32_t term_count;
    const struct reduct *tokens;       /* by token type */
    const struct reduct *const *pairs; /* a row for each term on the left; NULL for no rule */
};

static inline const struct reduct *linear_pair(const struct linear_table *table, uint32_t left,
                                               uint32_t right)
{
    return table->pairs[left * table->term_count + right];
}

#endif
