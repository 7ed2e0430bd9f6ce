/*
 * A shared packed forest: every derivation of an input, in at most cubic space.
 *
 * A node stands for a rule, or the front part of one, over a span. It is a list of links, each of
 * them one way to derive it: a shorter front part, then one step. The first link is the node.
 */
#ifndef ENGINES_TREE_FOREST_H
#define ENGINES_TREE_FOREST_H

#include "engines/base/text.h"
#include "engines/tree/replay.h"

enum step_type {
    STEP_SCAN, /* over a terminal */
    STEP_CALL, /* over a rule */
    STEP_PASS, /* over nothing */
    STEP_IDLE, /* over nothing, to end a turn of a loop that was empty */
};

/* What the links that share a step have in common. It belongs to a compiled grammar. */
struct forest_step {
    const struct cell_action *before;
    const struct cell_action *after[2]; /* by whether the step's span is empty */
    const vatparse_text *name;          /* of the rule called, or the terminal's display */
    uint32_t alternative;               /* of its rule, counted from 1; zero if that is not known */
    uint32_t expr;                      /* for a scan or a call, its id in the core */
    enum step_type type;
    bool whole; /* a call of a rule as it was written, and not of a part of one */
    bool marks; /* a scan whose match ends at a mark; see struct replay */
};

/* A rod of 32 bytes. */
struct forest_link {
    union {
        struct forest_link *previous; /* NULL at the start of the rule */
        void *fold;                   /* if `folded`: what its engine needs to unfold it */
    };
    union {
        struct forest_link *child; /* of a call */
        uint32_t match_end;        /* of a scan: where skipping began */
    };
    struct forest_link *next;
    union {
        uint32_t end;    /* of the node's span */
        uint32_t number; /* if `numbered`: its place in a table that now holds `end` */
    };
    uint32_t step : 29;
    uint32_t folded : 1;    /* it stands for links that its engine has not made yet */
    uint32_t has_folds : 1; /* on a node: some link of it is folded */
    uint32_t numbered : 1;
};

struct forest_node {
    struct forest_link *links;
    const vatparse_text *rule;
    uint32_t start, end;
    uint32_t uses; /* by links, as their front part or their child */
    bool called;   /* it is a child; no node is both */
    bool whole;    /* the rule, and not only a part of it */
};

struct forest {
    /* Set by the engine. */
    const struct forest_step *steps;
    bool trims;
    cell_vector first; /* a copy of the first tree's trail, if other trees are wanted */
    void (*unfold)(struct job *job, struct forest_link *node);

    /* Set by forest_gather. Node 0 is the root. */
    VECTOR(struct forest_node) nodes;
    index_vector order; /* unless it is cyclic, each node comes after all that it is made of */
    bool cyclic;
};

/*
 * Numbers the nodes that `root` reaches, unfolding them. In a cyclic forest it also
 * makes sure that first links lead to no cycle. Everything below needs this first.
 */
void forest_gather(struct job *job, struct forest *forest, struct forest_node root);

static inline const struct forest_node *forest_node_of(const struct forest *forest,
                                                       const struct forest_link *node)
{
    return &forest->nodes.items[node->number];
}

/* Where the last step of one of the node's links starts. */
static inline uint32_t forest_split(const struct forest *forest, const struct forest_node *node,
                                    const struct forest_link *link)
{
    return link->previous ? forest_node_of(forest, link->previous)->end : node->start;
}

/* The number of trees in decimal, or "infinite". */
const char *forest_count(struct job *job, const struct forest *forest);

/* Goes through the trees other than the first. Set `job` and `forest`; the rest starts as zeros. */
struct forest_cursor {
    struct job *job;
    const struct forest *forest;
    VECTOR(const struct forest_link *) choices; /* at each node with several links, as met */
    bool started, passed_first;
};

/* Writes the next tree over whatever the trail holds. False if there are no more. */
bool forest_next_tree(struct forest_cursor *cursor, struct trail *trail);

#endif
