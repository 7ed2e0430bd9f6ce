/* A tree in linked form, in which any run of siblings is moved or freed in constant time. */
#ifndef ENGINES_REWRITE_TERM_H
#define ENGINES_REWRITE_TERM_H

#include "engines/tree/tree.h"

/* Siblings from `first` to `last`; both are NULL if there are none. A list is a run that is whole.
 */
struct run {
    struct term *first, *last;
};

/* Covering it changes no span. */
#define NO_SPAN ((struct span){UINT32_MAX, 0})

/* As in the `sexp` form, a token has one child: its text. */
struct term {
    struct term *previous, *next;
    union {
        struct run children;
        vatparse_text text; /* of VATPARSE_NODE_TEXT */
    };
    struct span span; /* it may fall short of its children's */
    uint64_t stamp;   /* the pass in which a rule last made or matched it */
    uint32_t kind;
    uint16_t label, type;
};

/* Where terms come from, and the stack for walking them. */
struct terms {
    struct job *job;
    const struct tree *tree;
    VECTOR(struct term *) slabs;
    struct term *spare; /* linked by `next`; their children are spare too */
    VECTOR(struct term *) stack;
};

static inline struct span span_covering(struct span left, struct span right)
{
    return (struct span){left.start < right.start ? left.start : right.start,
                         left.end > right.end ? left.end : right.end};
}

static inline struct run run_of(struct term *term)
{
    return (struct run){term, term};
}

/* The term after this one in the run, or NULL. */
static inline struct term *run_next(struct run run, const struct term *term)
{
    return term == run.last ? NULL : term->next;
}

/* What lies between two terms of a list. NULL stands for what is beyond either end. */
struct run list_between(const struct run *list, struct term *before, struct term *after);
/* Puts a list into another, before `after`, or at the end if that is NULL. */
void list_insert(struct run *list, struct term *after, struct run inserted);
/* Takes a run out of a list, and so makes a list of it. */
void list_cut(struct run *list, struct run run);

/* Frees every term at once. */
void terms_end(struct terms *terms);

/* It has no links, no children and no span. */
struct term *term_new(struct terms *terms, uint32_t kind, uint64_t stamp);
void terms_free(struct terms *terms, struct run list);
/* A list of copies, whose stamps are raised to `stamp`. */
struct run terms_copy(struct terms *terms, struct run run, uint64_t stamp);
/* Compares names, texts and children, in time linear in the smaller run. */
bool terms_equal(struct terms *terms, struct run left, struct run right,
                 const uint32_t *name_of_kind);

/* The root of `terms->tree` as a term. */
struct term *terms_from_tape(struct terms *terms);
/* Gives the tree a new tape, in which each node's span covers those of its children. */
void terms_to_tape(struct terms *terms, struct term *root, struct tree *tree);

#endif
