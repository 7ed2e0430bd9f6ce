/* Directed graphs over numbered vertices, for analyses that must take linear time and no stack. */
#ifndef ENGINES_BASE_GRAPH_H
#define ENGINES_BASE_GRAPH_H

#include "engines/base/vector.h"

struct edge {
    uint32_t from, to;
};
typedef VECTOR(struct edge) edge_vector;

/* The edges from v lead to targets[starts[v]] up to targets[starts[v + 1]], in the order given. */
struct grouping {
    uint32_t *starts, *targets;
};

/* Every edge is from a number below `source_count`, and may lead to any number. */
struct grouping group_edges(struct job *job, uint32_t source_count, const edge_vector *edges);

struct graph {
    uint32_t vertex_count;
    uint32_t *starts;  /* vertex v has targets[starts[v]] up to targets[starts[v + 1]] */
    uint32_t *targets; /* in the order of the edges given */
    /* Strongly connected components. No edge leads to a component with a higher number. */
    uint32_t *component;
    uint32_t *order; /* the vertices by rising component, so what a vertex reaches comes first */
    bool *cyclic;    /* whether the vertex reaches itself */
};

struct graph graph_build(struct job *job, uint32_t vertex_count, const edge_vector *edges);

/* Adds to each vertex's set those of all it reaches. Vertex v's is at sets[v * words]. */
void graph_close_sets(struct job *job, const struct graph *graph, uint64_t *sets, uint32_t words);

/*
 * Finds a fixed point: calls `update` on every vertex, and again on the targets of each vertex
 * for which it reports a change.
 */
void graph_settle(struct job *job, const struct graph *graph,
                  bool (*update)(void *context, uint32_t vertex), void *context);

/* Marks every vertex that a marked one reaches. */
void graph_spread(struct job *job, const struct graph *graph, bool *marks);

#endif
