/* Regular parts of a grammar, as automata. */
#ifndef ENGINES_GRAMMAR_REGULAR_H
#define ENGINES_GRAMMAR_REGULAR_H

#include "engines/grammar/model.h"

/*
 * An automaton, in the grammar's arena, for the longest match of `expr`, or if `ordered` for the
 * match that Perl would find. Calls are followed; nodes, labels and atoms are seen through.
 * Returns NULL if the expression is not regular, or too large to expand.
 */
const struct automaton *regular_automaton(struct grammar *grammar, const struct expr *expr,
                                          bool ordered);

#endif
