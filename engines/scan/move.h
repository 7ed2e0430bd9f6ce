/*
 * The table of a deterministic automaton. A state is a row of moves, one for each column of the
 * alphabet. A move is the offset in bytes of the row that it leads to, plus these flags.
 */
#ifndef ENGINES_SCAN_MOVE_H
#define ENGINES_SCAN_MOVE_H

#include "engines/scan/span.h"

enum {
    MOVE_ACCEPTS = 1,
    MOVE_LOOPS = 2, /* the bytes that lead back to the state are a span set, just before its row */
    MOVE_STOPS = 4, /* nothing leads on, and the row has only its value */
    MOVE_DETOUR =
        8, /* alone, see COLUMN_DETOUR; else the rest is the number of a state with no row */
    MOVE_FLAG_BITS = 4,
    MOVE_FLAGS = (1 << MOVE_FLAG_BITS) - 1,
    MOVE_DEAD = MOVE_STOPS,
};

static inline const uint32_t *move_row(const uint32_t *rows, uint32_t move)
{
    return (const uint32_t *)((const char *)rows + (move & ~(uint32_t)MOVE_FLAGS));
}

static inline const struct span_set *row_loop(const uint32_t *row)
{
    return (const struct span_set *)row - 1;
}

#endif
