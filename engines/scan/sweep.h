/*
 * A lexer's automata joined into one that runs on from match to match. Where a match can go no
 * further, the same step ends it and reads the first byte of the next, so the loop has no branch
 * for the processor to guess wrongly.
 *
 * A state knows its mode, and up to one mode that was pushed since the sweep began. All that is
 * unusual stops the sweep and is left to the lexer: backing up, `more`, empty matches, deeper
 * modes, the end of the text, and characters beyond ASCII unless the state loops on them all.
 */
#ifndef ENGINES_SCAN_SWEEP_H
#define ENGINES_SCAN_SWEEP_H

#include "engines/scan/lexer.h"

#define NO_MODE UINT32_MAX

enum {
    SWEEP_MOST_ENDS = 1024
};

struct sweep_modes {
    uint32_t mode, outer; /* the second may be NO_MODE */
};

struct sweep_row {
    /* For a match that ends here. A type is TOKEN_END if it makes no such token. */
    uint32_t type, hidden_type;
    struct sweep_modes after;
    const struct span_set *loop; /* the bytes that lead back here, or NULL */
    /* By column: the offset of the next row, plus one if a match ends before this byte. */
    uint32_t steps[];
};

struct sweep {
    const char *rows;       /* the one at offset zero is the stop, which leads only to itself */
    const uint32_t *starts; /* by mode */
    uint8_t column_of_byte[256];
};

/* A match, which starts where the one before it ended. */
struct sweep_end {
    uint32_t row, at;
};

static inline const struct sweep_row *sweep_row(const struct sweep *sweep, uint32_t offset)
{
    return (const struct sweep_row *)(sweep->rows + offset);
}

/* Its size is bounded: a step to a state that did not fit is a stop. */
const struct sweep *sweep_build(struct arena *arena, const struct lexer *lexer);

/* Finds the matches from offset `at` on, until it stops or `ends` fills. Returns how many. */
uint32_t sweep_run(const struct sweep *sweep, struct matcher *matcher, uint32_t mode, uint32_t at,
                   struct sweep_end ends[static SWEEP_MOST_ENDS]);

#endif
