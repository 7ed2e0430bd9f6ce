/*
 * Lark's choice among trees: those whose rules and tokens have the highest sum of priorities. Where
 * readings of equal weight meet, one that ends in a token wins over one that ends in a rule, and
 * then the one by the earlier expansion of its rule.
 */
#ifndef ENGINES_CHART_PRIORITY_H
#define ENGINES_CHART_PRIORITY_H

#include "engines/chart/program.h"
#include "engines/grammar/lexicon.h"

/*
 * Copies those trees of a gathered forest, as the links that a recognizer would have left, and
 * returns their root. Links that close a cycle are left out; if that leaves no tree, it is NULL.
 */
struct forest_link *copy_preferred_trees(struct job *job, const struct chart_program *program,
                                         const struct lexicon *lexicon,
                                         const struct forest *forest);

#endif
