/* The seen set: every text that a search has reached, and how. */
#ifndef ENGINES_ESPERAS_STATES_H
#define ENGINES_ESPERAS_STATES_H

#include "engines/esperas/match.h"

struct state {
    struct text text;
    /* The step that made it: the rewrite, the span in its parent, and the result's length. */
    const struct rewrite *rewrite;
    struct span matched;
    uint32_t result_length;
    uint32_t parent;       /* NO_INDEX for the input */
    uint32_t next_variant; /* a later state with the same tokens, or NO_INDEX */
};

/* Set `dictionary` and `prunes`; the rest starts as zeros. */
struct states {
    struct dictionary *dictionary;
    bool
        prunes; /* a text is not new if its tokens have been reached with only some of its groups */
    VECTOR(struct state) list; /* in the order of their finding */
    uint64_t
        weight; /* the words of memory that they take, and less for each step that was in vain */
    struct table by_tokens; /* the first state that has them */
    struct table by_groups; /* keyed by that state's number and the groups */
    /* The text that is being made. Its first group is only that key's number. */
    index_vector tokens;
    VECTOR(struct span) groups;
};

void states_add_input(struct states *states, struct text input);

/* Applies a match in state `parent`. Returns whether that gave a new state, which is then last. */
bool states_add_step(struct states *states, uint32_t parent, struct match match);

/* Whether the tokens that the match would give have been reached with no groups. */
bool states_have_bare(struct states *states, uint32_t parent, struct match match);

#endif
