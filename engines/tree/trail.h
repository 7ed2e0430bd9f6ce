/*
 * The trail: how an engine reports a tree. A cell is written when its node ends, so cells are in
 * post-order, backtracking only shortens the trail, and a node can adopt what came before it.
 *
 * The last cell is the root. A trail may be unshaped, or lack the cells that shaping would remove.
 */
#ifndef ENGINES_TREE_TRAIL_H
#define ENGINES_TREE_TRAIL_H

#include "engines/base/vector.h"
#include "engines/tree/kind.h"

/* Besides a kind, a cell's tag may be: */
enum {
    /* Plus a label's number: no node, but labels those at the top of its range, gaps included. */
    TAG_LABEL = MAX_KINDS,
    /* The cells from `first` up to this one are not part of the tree here. */
    TAG_CANCEL = TAG_LABEL + MAX_LABELS,
    /* Stands for the earlier cells from `start` up to `end`, which are whole subtrees. */
    TAG_SPLICE,
    /*
     * The cells that come next are a chain of only children over the byte at `end`. They stand for
     * each byte of this one, too.
     */
    TAG_REPEAT,
};

enum {
    MOST_REPEATS = 1024 /* bytes in one TAG_REPEAT, which is expanded without a look at the clock */
};

struct cell {
    uint32_t tag;
    /* Engine positions. An empty node may end before it starts, or lie outside its parent. */
    uint32_t start, end;
    uint32_t first; /* the cells from here up to this one are its descendants */
};

typedef VECTOR(struct cell) cell_vector;

struct trail {
    cell_vector cells;
    bool spliced; /* whether any cell may be a TAG_SPLICE */
    /* About how much its TAG_REPEATs stand for, so that the tape can be sized beforehand. */
    uint32_t repeated_bytes;
    uint64_t repeated_cells;
};

static inline void trail_add(struct job *job, struct trail *trail, uint32_t tag, uint32_t start,
                             uint32_t end, uint32_t first)
{
    VECTOR_PUSH(job, &trail->cells, (struct cell){tag, start, end, first});
}

#endif
