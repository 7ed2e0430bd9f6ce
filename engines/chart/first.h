/* Picks the `first` tree out of a chart. */
#ifndef ENGINES_CHART_FIRST_H
#define ENGINES_CHART_FIRST_H

#include "engines/chart/program.h"

/*
 * Writes the trail of the tree that a backtracking parser would find first. `root` is the start
 * rule's complete item, and `origin` where it starts. Returns whether there is another tree.
 */
bool write_first_tree(struct job *job, const struct chart_program *program,
                      struct forest_link *root, uint32_t origin, struct trail *trail);

#endif
