/* Post-order is the order of the nodes' ends, inner nodes first: a stable counting sort gives it.
 */
#include "engines/tree/spans.h"

struct trail spans_to_trail(struct job *job, cell_vector *nodes, uint32_t token_count)
{
    size_t slot_count = (size_t)token_count + 2;
    uint32_t *next_slot = JOB_ARRAY(job, uint32_t, slot_count); /* for a node, by its end */
    for (uint32_t i = 0; i < nodes->count; i++) {
        job_tick(job, 1);
        next_slot[nodes->items[i].end + 1]++;
    }
    for (uint32_t end = 1; end <= token_count; end++)
        next_slot[end] += next_slot[end - 1];
    job_tick(job, token_count);

    struct trail trail = {0};
    VECTOR_RESERVE(job, &trail.cells, nodes->count);
    trail.cells.count = nodes->count;
    for (uint32_t i = 0; i < nodes->count; i++) {
        job_tick(job, 1);
        trail.cells.items[next_slot[nodes->items[i].end]++] = nodes->items[i];
    }

    /* Each slot now counts the nodes that end by its position. */
    for (uint32_t i = 0; i < nodes->count && token_count > 0; i++) {
        job_tick(job, 1);
        trail.cells.items[i].first = next_slot[trail.cells.items[i].start];
    }
    job_free(job, next_slot, slot_count * sizeof *next_slot);
    VECTOR_FREE(job, nodes);
    return trail;
}
