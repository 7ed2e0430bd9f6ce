/* An expression rule, taken apart into the operations that precedence orders. */
#ifndef ENGINES_GRAMMAR_OPERATIONS_H
#define ENGINES_GRAMMAR_OPERATIONS_H

#include "engines/grammar/precedence.h"

/* Declared levels lie between the two that yacc's habit of shifting gives to other operators. */
enum {
    LEVEL_LOOSEST,
    LEVEL_FIRST_DECLARED,
    LEVEL_TIGHTEST = LEVEL_FIRST_DECLARED + MAX_PRECEDENCE_LEVELS,
    LEVEL_COUNT,
};

/* The nodes that an operation makes, innermost first. The last is the expression rule's own. */
struct wrapping {
    uint32_t kind;
    const struct wrapping *outer;
};

/* One alternative. With no operand at either end, it is a primary and has no level. */
struct operation {
    bool left_operand, right_operand;
    uint32_t level;
    struct expr *middle; /* all but those operands */
    const struct wrapping *wrapping;
};

struct operations {
    struct rule *rule;
    VECTOR(struct operation) all; /* in the order written */
    enum associativity associativity[LEVEL_COUNT];
};

/* Says which levels a grammar's operators have. Set the first two fields. */
struct ranker {
    struct grammar *grammar;
    struct precedence *precedence;
    struct table known; /* from a rule's id to `level_sets` */
    VECTOR(uint64_t) level_sets;
    uint32_t depth; /* of calls being copied */
};

/* Takes the rule apart, and says whether declared precedence decides anything in it. */
bool operations_find(struct ranker *ranker, struct operations *operations);

/* A new body for the rule, which allows only the trees that yacc would build. */
struct expr *operations_order(struct grammar *grammar, const struct operations *operations);

#endif
