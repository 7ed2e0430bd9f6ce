/* Regular parts of a grammar, as automata. */
#ifndef ENGINES_GRAMMAR_REGULAR_H
#define ENGINES_GRAMMAR_REGULAR_H

#include "engines/grammar/model.h"

/*
 * An automaton, in the grammar's arena, for the longest match of `expr`, or if `ordered` for the
 * match that Perl would find. Calls are followed, and may recurse where nothing is left to match
 * after them; nodes, labels and atoms are seen through.
 * Returns NULL if the expression is not regular, or too large to expand.
 */
const struct automaton *regular_automaton(struct grammar *grammar, const struct expr *expr,
                                          bool ordered);

/* One way to make a token. The alternatives of a rule are next to each other. */
struct token_pattern {
    const struct expr *expr; /* of literals, classes, ends, calls, sequences, choices and repeats */
    uint32_t rule;
    uint32_t value; /* of its matches; these rise from one pattern to the next */
};

/*
 * An automaton for the longest match of any pattern, and of those the first. Lazy repetitions
 * mean what they do in ANTLR's lexers. Rules may recurse, but not on the left.
 */
const struct automaton *lexer_automaton(struct arena *arena, const struct token_pattern *patterns,
                                        uint32_t count);

#endif
