/*
 * Deterministic automata, frozen with a grammar. The compile builds states for a time in
 * proportion to the automaton's size; a parse that needs others builds its own.
 *
 * ASCII takes one lookup a byte, and a state that loops passes its whole run at once. Any other
 * character is decoded, so that a set such as \p{L} costs one column and no states.
 */
#ifndef ENGINES_SCAN_AUTOMATON_H
#define ENGINES_SCAN_AUTOMATON_H

#include "engines/scan/alphabet.h"
#include "engines/scan/move.h"
#include "engines/scan/nfa.h"
#include "engines/scan/terminal.h"

struct automaton {
    const uint32_t *rows;
    uint32_t start; /* a move, to a state that has a row */
    struct alphabet alphabet;
    bool nullable;
    uint64_t first[BYTE_SET_WORDS];
    uint32_t state_count;
    /* What to build more states from. There are no nodes if all states have rows. */
    const struct nfa_node *nodes;
    uint32_t start_node;
    enum preference preference;
};

struct match {
    uint32_t end;   /* or NO_MATCH */
    uint32_t value; /* of the node that accepted */
};

/* Frees the NFA. */
const struct automaton *automaton_build(struct arena *arena, struct nfa *nfa);
/* The same, but it stops building after about this many steps at most. */
const struct automaton *automaton_build_within(struct arena *arena, struct nfa *nfa,
                                               uint64_t most_steps);

/* The preferred match at offset `at`. A long search is charged to the job. */
struct match automaton_match(struct matcher *matcher, const struct automaton *automaton,
                             uint32_t at);

/* The same, by the slow way that can decode characters and build states. */
struct match automaton_match_fully(struct matcher *matcher, const struct automaton *automaton,
                                   uint32_t at);

/* The same, for a hot loop to inline. `bytes` are those of the matcher's input. */
ALWAYS_INLINE struct match automaton_match_with(span_kernel *span, struct matcher *matcher,
                                                const struct automaton *automaton,
                                                const uint8_t *bytes, uint32_t at)
{
    enum {
        LONG_SEARCH = 256
    };
    const uint32_t *rows = automaton->rows, *accepted = rows;
    const uint8_t *next = bytes + at, *end = NULL;
    uint32_t move = automaton->start;
    while (!(move & (MOVE_STOPS | MOVE_DETOUR))) {
        const uint32_t *row = move_row(rows, move);
        if (move & MOVE_LOOPS)
            next = span(row_loop(row), next);
        if (move & MOVE_ACCEPTS) {
            end = next;
            accepted = row;
        }
        move = row[automaton->alphabet.column_of_byte[*next++]];
    }
    if (UNLIKELY(move & MOVE_DETOUR))
        return automaton_match_fully(matcher, automaton, at);
    if (UNLIKELY(next - bytes - at > LONG_SEARCH))
        job_tick(matcher->job, (uint64_t)(next - bytes - at) / 8);
    if (move & MOVE_ACCEPTS)
        return (struct match){(uint32_t)(next - bytes), move_row(rows, move)[COLUMN_VALUE]};
    return (struct match){end ? (uint32_t)(end - bytes) : NO_MATCH, accepted[COLUMN_VALUE]};
}

/* Whether a search from `at` could still go on when the input ends. */
bool automaton_is_unfinished(struct matcher *matcher, const struct automaton *automaton,
                             uint32_t at);

/*
 * The values that such a search could come to if the input went on, perhaps with repeats. Where
 * states are built during the parse, it looks only at the nearest thousand.
 */
index_vector automaton_values_ahead(struct matcher *matcher, const struct automaton *automaton,
                                    uint32_t at);

#endif
