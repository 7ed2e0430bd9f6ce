/* Trails from engines that make their nodes in some other order than the trail's. */
#ifndef ENGINES_TREE_SPANS_H
#define ENGINES_TREE_SPANS_H

#include "engines/tree/trail.h"

/* Records a node over the tokens from `start` up to `end`, at least one unless there are none. */
static inline void spans_add(struct job *job, cell_vector *nodes, uint32_t kind, uint32_t start,
                             uint32_t end)
{
    VECTOR_PUSH(job, nodes, (struct cell){.tag = kind, .start = start, .end = end});
}

/*
 * Puts the nodes into post-order, in linear time, and frees them. Any two are nested or apart,
 * each was added after those inside it, and none ends beyond `token_count`.
 */
struct trail spans_to_trail(struct job *job, cell_vector *nodes, uint32_t token_count);

#endif
