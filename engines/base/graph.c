/* Tarjan's strongly connected components, and DeRemer and Pennello's closure over them. */
#include "engines/base/graph.h"

#include <string.h>

#include "engines/base/bits.h"

#define UNASSIGNED UINT32_MAX

struct search {
    struct graph *graph;
    uint32_t *rank; /* when the vertex was first seen, from 1 */
    uint32_t *low;  /* the least rank it is known to reach among those unassigned */
    uint32_t *next_edge;
    uint32_t *path, path_length;
    uint32_t *waiting, waiting_count;
    uint32_t seen, ordered, components;
};

static void enter(struct search *search, uint32_t vertex)
{
    search->rank[vertex] = search->low[vertex] = ++search->seen;
    search->next_edge[vertex] = search->graph->starts[vertex];
    search->path[search->path_length++] = vertex;
    search->waiting[search->waiting_count++] = vertex;
}

static void assign_component(struct search *search, uint32_t root)
{
    struct graph *graph = search->graph;
    bool several = search->waiting[search->waiting_count - 1] != root;
    uint32_t vertex;
    do {
        vertex = search->waiting[--search->waiting_count];
        graph->component[vertex] = search->components;
        graph->cyclic[vertex] |= several;
        graph->order[search->ordered++] = vertex;
    } while (vertex != root);
    search->components++;
}

static void search_from(struct job *job, struct search *search, uint32_t root)
{
    struct graph *graph = search->graph;
    enter(search, root);
    while (search->path_length) {
        job_tick(job, 1);
        uint32_t vertex = search->path[search->path_length - 1];
        if (search->next_edge[vertex] == graph->starts[vertex + 1]) {
            search->path_length--;
            if (search->low[vertex] == search->rank[vertex])
                assign_component(search, vertex);
            continue;
        }
        uint32_t target = graph->targets[search->next_edge[vertex]];
        if (!search->rank[target]) {
            enter(search, target); /* the edge is looked at again on the way back */
            continue;
        }
        search->next_edge[vertex]++;
        graph->cyclic[vertex] |= target == vertex;
        if (graph->component[target] == UNASSIGNED && search->low[target] < search->low[vertex])
            search->low[vertex] = search->low[target];
    }
}

static void find_components(struct job *job, struct graph *graph)
{
    enum {
        ARRAYS = 5
    };
    size_t count = graph->vertex_count;
    uint32_t *scratch = JOB_ARRAY(job, uint32_t, ARRAYS * count);
    struct search search = {.graph = graph,
                            .rank = scratch,
                            .low = scratch + count,
                            .next_edge = scratch + 2 * count,
                            .path = scratch + 3 * count,
                            .waiting = scratch + 4 * count};
    memset(graph->component, 0xff, count * sizeof *graph->component);
    for (uint32_t vertex = 0; vertex < count; vertex++)
        if (!search.rank[vertex])
            search_from(job, &search, vertex);
    job_free(job, scratch, ARRAYS * count * sizeof *scratch);
}

struct grouping group_edges(struct job *job, uint32_t source_count, const edge_vector *edges)
{
    struct grouping groups = {.starts = JOB_ARRAY(job, uint32_t, (size_t)source_count + 1),
                              .targets = JOB_ARRAY(job, uint32_t, edges->count)};
    for (uint32_t i = 0; i < edges->count; i++)
        groups.starts[edges->items[i].from]++;
    for (uint32_t source = 0; source < source_count; source++)
        groups.starts[source + 1] += groups.starts[source];
    for (uint32_t i = edges->count; i-- > 0;)
        groups.targets[--groups.starts[edges->items[i].from]] = edges->items[i].to;
    return groups;
}

struct graph graph_build(struct job *job, uint32_t vertex_count, const edge_vector *edges)
{
    struct grouping groups = group_edges(job, vertex_count, edges);
    struct graph graph = {.vertex_count = vertex_count,
                          .starts = groups.starts,
                          .targets = groups.targets,
                          .component = JOB_ARRAY(job, uint32_t, vertex_count),
                          .order = JOB_ARRAY(job, uint32_t, vertex_count),
                          .cyclic = JOB_ARRAY(job, bool, vertex_count)};
    find_components(job, &graph);
    return graph;
}

/* Where the component that starts at `begin` in the order ends. */
static uint32_t component_end(const struct graph *graph, uint32_t begin)
{
    uint32_t end = begin + 1;
    while (end < graph->vertex_count &&
           graph->component[graph->order[end]] == graph->component[graph->order[begin]])
        end++;
    return end;
}

void graph_close_sets(struct job *job, const struct graph *graph, uint64_t *sets, uint32_t words)
{
    for (uint32_t begin = 0, end; begin < graph->vertex_count; begin = end) {
        end = component_end(graph, begin);
        uint64_t *whole = sets + (size_t)graph->order[begin] * words;
        for (uint32_t i = begin; i < end; i++) {
            uint32_t vertex = graph->order[i];
            for (uint32_t edge = graph->starts[vertex]; edge < graph->starts[vertex + 1]; edge++) {
                bits_add_all(whole, sets + (size_t)graph->targets[edge] * words, words);
                job_tick(job, 1 + words / 8);
            }
        }
        for (uint32_t i = begin + 1; i < end; i++)
            memcpy(sets + (size_t)graph->order[i] * words, whole, words * sizeof *whole);
    }
}

void graph_settle(struct job *job, const struct graph *graph,
                  bool (*update)(void *context, uint32_t vertex), void *context)
{
    /* A ring of the vertices that are due, each at most once, with sources before targets. */
    uint32_t size = graph->vertex_count;
    uint32_t *ring = JOB_ARRAY(job, uint32_t, size);
    bool *idle = JOB_ARRAY(job, bool, size);
    for (uint32_t i = 0; i < size; i++)
        ring[i] = graph->order[size - 1 - i];
    for (uint64_t head = 0, tail = size; head < tail; head++) {
        uint32_t vertex = ring[head % size];
        idle[vertex] = true;
        job_tick(job, 1);
        if (!update(context, vertex))
            continue;
        for (uint32_t edge = graph->starts[vertex]; edge < graph->starts[vertex + 1]; edge++) {
            uint32_t target = graph->targets[edge];
            if (idle[target])
                ring[tail++ % size] = target;
            idle[target] = false;
        }
    }
    job_free(job, ring, size * sizeof *ring);
    job_free(job, idle, size * sizeof *idle);
}

void graph_spread(struct job *job, const struct graph *graph, bool *marks)
{
    index_vector pending = {0};
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++)
        if (marks[vertex])
            VECTOR_PUSH(job, &pending, vertex);
    while (pending.count) {
        uint32_t vertex = VECTOR_POP(&pending);
        for (uint32_t edge = graph->starts[vertex]; edge < graph->starts[vertex + 1]; edge++) {
            job_tick(job, 1);
            if (!marks[graph->targets[edge]]) {
                marks[graph->targets[edge]] = true;
                VECTOR_PUSH(job, &pending, graph->targets[edge]);
            }
        }
    }
    VECTOR_FREE(job, &pending);
}
