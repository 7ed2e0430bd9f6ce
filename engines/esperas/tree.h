/* The tree of a text that the start phrase derives. */
#ifndef ENGINES_ESPERAS_TREE_H
#define ENGINES_ESPERAS_TREE_H

#include "engines/esperas/text.h"
#include "engines/tree/trail.h"

/*
 * The tree that a backtracking parser would find first. A conjunction has its first part's tree,
 * and a symbol that can derive itself has one with no such loop in it.
 */
struct trail first_tree(const struct view *view);

#endif
