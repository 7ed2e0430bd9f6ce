/* The LALR(1) table of some productions, with conflicts settled as Lark settles them. */
#ifndef ENGINES_LALR_ACTIONS_H
#define ENGINES_LALR_ACTIONS_H

#include "engines/lalr/productions.h"

/*
 * A state is a row of one action for each symbol, and is known by the row's offset. An action is
 * zero for an error, twice the state to shift to, or twice the production to reduce plus one.
 */
static inline bool action_reduces(uint32_t action)
{
    return action & 1;
}

static inline uint32_t action_target(uint32_t action)
{
    return action >> 1;
}

struct kernel {
    const uint32_t *items; /* in order */
    uint32_t count;
};

struct actions {
    uint32_t width; /* a row has one more cell than there are symbols, for the table's user */
    VECTOR(uint32_t) cells;
    VECTOR(struct kernel) kernels; /* by row */
    /* If there is no table because two productions of one priority conflict, those two. */
    const struct production *rivals[2];
};

/* False if there are rivals, or if the table would be too large. All of it lives in the job. */
bool actions_build(struct job *job, const struct productions *productions, struct actions *actions);

#endif
