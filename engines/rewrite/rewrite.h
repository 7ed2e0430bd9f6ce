/* The `rewrite` option: patterns and templates that turn a tree into the one the user wants. */
#ifndef ENGINES_REWRITE_REWRITE_H
#define ENGINES_REWRITE_REWRITE_H

#include "engines/tree/tree.h"

struct rewriting;

/*
 * Reads the rules in one of the grammar's sources into its arena, and adds the kinds of node that
 * they make. The grammar must be shaped, and not yet lowered.
 */
const struct rewriting *rewriting_read(struct grammar *grammar, uint32_t source);

/* Replaces the tree's tape. Rules that fire more than `max_rewrites` times fail the job. */
void rewriting_apply(struct job *job, const struct rewriting *rewriting, struct tree *tree);

#endif
