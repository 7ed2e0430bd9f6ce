/* Matching a rule's pattern against terms, and building its template. */
#ifndef ENGINES_REWRITE_MATCH_H
#define ENGINES_REWRITE_MATCH_H

#include "engines/rewrite/rules.h"
#include "engines/rewrite/term.h"

struct binding {
    struct run run;
    struct run *list; /* in which the run lies; NULL once it is the binding's own copy */
    uint32_t kind;    /* of a variable for a name */
};

struct matching {
    struct terms terms;
    const struct rewriting *rewriting;
    struct binding *bindings; /* by slot */
    uint64_t pass;            /* counts the passes begun; new terms are stamped with it */
};

/* Matches siblings from `*cursor` on, binding variables. On success the cursor is past them. */
bool match_forms(struct matching *matching, struct forms forms, struct run *list,
                 struct term **cursor);

/*
 * Whether a template would build this run again. It may wrongly say no where a variable stands for
 * another rule node than the one in its place, since comparing those would not be linear.
 */
bool spells_run(struct matching *matching, struct forms forms, struct run run);

/* Builds a template as a list of its own. It takes nodes out of what was matched. */
struct run build_forms(struct matching *matching, struct forms forms);

/* A node over `children`. It is a token if `kind` is a token's and they are one text. */
struct term *build_node(struct matching *matching, uint32_t kind, struct run children);

#endif
