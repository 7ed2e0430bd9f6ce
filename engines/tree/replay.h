/* Writes the trail of a derivation that is already known, as it is walked from left to right. */
#ifndef ENGINES_TREE_REPLAY_H
#define ENGINES_TREE_REPLAY_H

#include "engines/tree/trail.h"

enum cell_action_type {
    CELL_OPEN,    /* a cell starts here */
    CELL_CLOSE,   /* the innermost open cell ends here, and gets `tag` */
    CELL_FOLD,    /* a cell with `tag` ends here that starts where an open one does */
    CELL_DISCARD, /* the innermost open cell was only there for folds */
};

/* A list of what to do between two steps. Lists share their tails. */
struct cell_action {
    const struct cell_action *next;
    enum cell_action_type type;
    uint32_t tag;
    uint32_t depth; /* of a fold: how many open cells lie within the one that it starts with */
};

struct open_cell {
    uint32_t start, first;
};

struct replay {
    struct job *job;
    struct trail *trail;
    VECTOR(struct open_cell) open;
    uint32_t position;
    uint32_t mark; /* where cells end, if it `trims`, so that skipped text stays outside */
    bool trims;
};

static inline void replay_actions(struct replay *replay, const struct cell_action *action)
{
    for (; action; action = action->next) {
        if (action->type == CELL_OPEN) {
            VECTOR_PUSH(replay->job, &replay->open,
                        (struct open_cell){replay->position, replay->trail->cells.count});
            continue;
        }
        struct open_cell cell = replay->open.items[replay->open.count - 1 - action->depth];
        replay->open.count -= action->type != CELL_FOLD;
        if (action->type != CELL_DISCARD)
            trail_add(replay->job, replay->trail, action->tag, cell.start,
                      replay->trims ? replay->mark : replay->position, cell.first);
    }
}

#endif
