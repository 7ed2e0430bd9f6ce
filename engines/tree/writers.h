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

/* XML for a grammar in Invisible XML. The tree must have passed check_ixml. */
tree_writer write_ixml;
/* Fails the job with a dynamic error if the tree would not be well-formed XML. */
void check_ixml(struct job *job, const struct tree *tree);
/* The document that the specification asks for when an input is not in the language. */
void write_ixml_failure(struct output *output, const vatparse_error *error);

/* Text as XML. A character that XML cannot hold becomes an element with its number, or U+FFFD. */
void output_xml_text(struct output *output, vatparse_text text, bool in_attribute);

/* Whether a name in an S-expression may hold the byte, and still need no bars around it. */
static inline bool is_symbol_byte(uint8_t byte)
{
    return byte > ' ' && !strchr("()[]{}\"'`,;|\\#", byte);
}

/* Text inside the quotes of a DOT label, so that it is shown as it is. */
void output_dot_label(struct output *output, vatparse_text text);

#endif
