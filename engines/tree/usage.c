/* Which kinds of node a trail holds, for reporting the rules that inputs use. */
#include "engines/base/bits.h"
#include "engines/tree/tree.h"

void trail_find_kinds(struct job *job, const struct trail *trail, uint64_t *kinds)
{
    /* A cell that several splices stand for is read once. */
    uint64_t *read =
        trail->spliced ? JOB_ARRAY(job, uint64_t, bits_words(trail->cells.count)) : NULL;
    VECTOR(struct span) waiting = {0};
    for (struct span range = {0, trail->cells.count};; range = VECTOR_POP(&waiting)) {
        while (range.end > range.start) {
            const struct cell *cell = &trail->cells.items[--range.end];
            job_tick(job, 1);
            bool known = read && bits_has(read, range.end);
            if (read)
                bits_add(read, range.end);
            if (cell->tag == TAG_SPLICE) {
                if (!known)
                    VECTOR_PUSH(job, &waiting, (struct span){cell->start, cell->end});
            } else if (known || cell->tag == TAG_CANCEL) {
                range.end = cell->first;
            } else if (cell->tag < MAX_KINDS) {
                bits_add(kinds, cell->tag);
            }
        }
        if (waiting.count == 0)
            return;
    }
}
