/* Finds the exceptions that can be given up as soon as their right side has matched once. */
#ifndef ENGINES_CHART_EXCLUSION_H
#define ENGINES_CHART_EXCLUSION_H

#include "engines/grammar/core.h"

/*
 * The loop of C* - (X C*), as in XML's Char* - (Char* '?>' Char*); NULL for any other exception.
 * Once some turns of it are excluded, so are any more, and it need not read on to the input's end.
 */
const struct core_expr *find_bounded_loop(const struct core_expr *except);

#endif
