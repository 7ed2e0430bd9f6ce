/*
 * Many grammars have a rule for each character. Where the next byte alone decides a loop's turn,
 * the cells of that turn are known beforehand, and the machine stamps them out without running it.
 * A run of bytes that have the same cells is stamped once, and the tape's builder repeats it.
 */
#ifndef ENGINES_PACKRAT_STAMPS_H
#define ENGINES_PACKRAT_STAMPS_H

#include "engines/packrat/plan.h"

/* NULL if no byte decides a turn that makes cells. */
const struct stamps *find_stamps(const struct plan *plan, struct arena *arena,
                                 const struct core_expr *loop);

#endif
