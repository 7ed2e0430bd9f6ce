/* Rewrites a core into an equivalent one that suits the machine. */
#ifndef ENGINES_PACKRAT_PREPARE_H
#define ENGINES_PACKRAT_PREPARE_H

#include "engines/packrat/program.h"

typedef VECTOR(struct core_expr *) expr_list_builder;

/* What the machine knows of a rule beyond what the core says. */
struct rule_traits {
    bool reordered; /* left recursion was taken out of it, which changes the order of its trees */
    bool continues; /* it is only ever jumped to, at a rule's end, and shares that rule's frame */
    bool small;     /* with all that it calls, it is a few steps and has no loop */
};

/* A core with traits. Its expressions may be shared until `prepare` has copied them. */
struct workpiece {
    struct job *job;
    struct arena *arena;
    struct core core;
    VECTOR(struct core_rule *) rules;
    VECTOR(struct rule_traits) traits;
    const struct core_rule *obstacle; /* a context-free rule whose left recursion must stay */
};

/*
 * Turns left recursion into loops where it can, inlines rules, and analyses the result, which is
 * in `arena`. It is of no use if it has an obstacle.
 */
struct workpiece prepare(struct job *job, struct arena *arena, const struct core *core,
                         enum flavour flavour);

struct core_rule *workpiece_add_rule(struct workpiece *work, const struct core_rule *like,
                                     struct rule_traits traits);
struct core_expr *workpiece_call(struct workpiece *work, struct core_rule *rule,
                                 struct place place);
struct core_expr *workpiece_pair(struct workpiece *work, enum core_type type,
                                 struct core_expr *first, struct core_expr *second);

/* Replaces rules of `work` with ones that loop. Calls name their callee by its id. */
void unroll_left_recursion(struct workpiece *work);

#endif
