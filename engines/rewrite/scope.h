/* The variables of the rule being read, and of the rules in which it is nested. */
#ifndef ENGINES_REWRITE_SCOPE_H
#define ENGINES_REWRITE_SCOPE_H

#include "engines/rewrite/rules.h"

enum sort {
    SORT_NODE,
    SORT_REST,
    SORT_NAME,
    SORT_LITERAL, /* a text in a pattern, whose leaf the same text in the template takes over */
};

struct variable {
    vatparse_text name;
    enum sort sort;
    struct place place;
    bool enclosed; /* within what another variable binds, so moving it would damage that */
    bool taken;    /* by the template */
    bool captured; /* by a nested group */
};

struct scope {
    struct job *job;
    VECTOR(struct variable) variables; /* by slot */
    uint32_t own;                      /* the first slot of the innermost rule */
    uint32_t most;                     /* slots in use at once */
};

/* What a pattern does on meeting a variable, and what a template does. */
struct use scope_match(struct scope *scope, struct variable variable);
struct use scope_take(struct scope *scope, struct variable variable);

/* Ends the innermost rule, listing what its nested groups captured. `outer` was `own` before it. */
void scope_close(struct scope *scope, uint32_t outer, struct arena *arena,
                 struct rewrite_rule *rule);

#endif
