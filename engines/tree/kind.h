/* Kinds of tree node. A grammar numbers its kinds, and every node carries one number. */
#ifndef ENGINES_TREE_KIND_H
#define ENGINES_TREE_KIND_H

#include "engines/vatparse.h"

enum {
    KIND_TEXT, /* every grammar's anonymous leaf */
    MAX_KINDS = 1 << 20,
    MAX_LABELS = 1 << 12, /* label 0 is none */
};

enum role {
    ROLE_RULE,        /* has a name and children; shaped to a leaf, it is written as a token */
    ROLE_TOKEN,       /* has a name and text */
    ROLE_TEXT,        /* has text alone, and makes no leaf when that is empty */
    ROLE_INSERTION,   /* an anonymous leaf whose text is the kind's */
    ROLE_PLACEHOLDER, /* null, for something optional that is absent */
};

enum shape {
    SHAPE_NODE,
    SHAPE_LEAF,          /* what is inside makes no nodes */
    SHAPE_INLINE,        /* its children take its place */
    SHAPE_INLINE_SINGLE, /* an only child takes its place */
    SHAPE_DROP,          /* left out, with its children and its text */
};

struct kind {
    vatparse_text name;
    vatparse_text rule_name;   /* another name that the shaping options know it by, if any */
    vatparse_text alternative; /* the label of the alternative that made it, if any */
    vatparse_text insertion;
    enum role role;
    enum shape shape;
    bool attribute; /* in XML, an attribute of its parent */
    bool wrapper;   /* a root that is there only to hold the tree together; XML leaves it out */
    bool unseen;    /* never watched: its rule can serve with no such node, or is not the user's */
    bool watched;   /* engines report it whatever its shape, so that its use can be recorded */
};

/* What becomes of input that lies in a node but in none of its children. */
enum gaps {
    GAPS_IGNORED,
    GAPS_TEXT,   /* each run is one anonymous leaf */
    GAPS_TOKENS, /* each token is a leaf of its type's kind */
};

#endif
