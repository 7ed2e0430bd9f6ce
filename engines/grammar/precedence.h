/* Declared operator precedence, turned into plain rules so that every engine follows it. */
#ifndef ENGINES_GRAMMAR_PRECEDENCE_H
#define ENGINES_GRAMMAR_PRECEDENCE_H

#include "engines/grammar/model.h"

enum {
    MAX_PRECEDENCE_LEVELS = 60
};

enum associativity {
    ASSOCIATES_LEFT,
    ASSOCIATES_RIGHT,
    ASSOCIATES_NEITHER,
};

/* A literal, or the name of a rule, or a name that only `%prec` uses. */
struct operator_name {
    vatparse_text text;
    struct place place;
    bool literal;
};

struct declared_operator {
    struct operator_name name;
    uint32_t level;
    bool used;
};

/* Declarations, in a job's region. All zeros is none. */
struct precedence {
    VECTOR(enum associativity) levels; /* loosest first */
    VECTOR(struct declared_operator) operators;
    struct table literals, names; /* to `operators` */
    VECTOR(struct operator_name) overrides;
    struct table overridden; /* from an alternative's address to `overrides` */
};

/* Starts a level that binds tighter than all before it. */
void precedence_add_level(struct job *job, struct precedence *precedence,
                          enum associativity associativity, struct place place);
void precedence_add_operator(struct job *job, struct precedence *precedence,
                             struct operator_name name);
/* Gives an alternative the level of `name`, whatever operators it has. */
void precedence_override(struct job *job, struct precedence *precedence,
                         const struct expr *alternative, struct operator_name name);

/* Rewrites each rule that uses the operators. Its trees keep their form; only fewer remain. */
void precedence_apply(struct grammar *grammar, struct precedence *precedence);

#endif
