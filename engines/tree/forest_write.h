/* The forms in which a forest is written. They show the grammar's own rules, with no shaping. */
#ifndef ENGINES_TREE_FOREST_WRITE_H
#define ENGINES_TREE_FOREST_WRITE_H

#include "engines/tree/forest.h"
#include "engines/tree/writers.h"

/* `tree` gives the input and the unit of offsets; it needs no tape. */
typedef void forest_writer(struct output *output, const struct forest *forest,
                           const struct tree *tree);

/* A JSON object with every node and each way to derive it. */
forest_writer write_forest_json;
forest_writer write_forest_dot;
/* A line for each node. */
forest_writer write_forest_text;

/* The first few nodes that have several derivations, leftmost and outermost first. */
forest_writer write_ambiguities_json, write_ambiguities_text;

#endif
