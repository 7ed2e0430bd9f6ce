/* The forms in which a tree is written. Each needs an output with a job, and adds no last newline.
 */
#ifndef ENGINES_TREE_WRITERS_H
#define ENGINES_TREE_WRITERS_H

#include "engines/tree/output.h"
#include "engines/tree/tree.h"

typedef void tree_writer(struct output *output, const struct tree *tree);

/* These write one JSON value. */
tree_writer write_json, write_compact, write_summary;
tree_writer write_text, write_sexp, write_xml, write_dot;

/* Text inside the quotes of a DOT label, so that it is shown as it is. */
void output_dot_label(struct output *output, vatparse_text text);

#endif
