/* What a compiled grammar knows beforehand about building and writing each kind of node. */
#ifndef ENGINES_TREE_LEGEND_H
#define ENGINES_TREE_LEGEND_H

#include "engines/grammar/model.h"

enum {
    LEGEND_PADDING = 32 /* readable bytes after each JSON text here, for copying in whole vectors */
};

/* What the tape's builder does with a cell. Those from TREAT_AS_TEXT on lose their kind. */
enum treatment {
    TREAT_AS_NODE,
    TREAT_AS_LEAF,
    TREAT_AS_NODE_UNLESS_SINGLE,
    TREAT_AS_TEXT, /* an anonymous leaf in its place */
    TREAT_AS_ABSENT,
    TREAT_AS_DROPPED,
};

struct legend_entry {
    vatparse_node_type type;
    uint32_t namesake;       /* the first kind with this name */
    vatparse_text quoted;    /* the name as a JSON string */
    vatparse_text json_head; /* {"rule":"sum", */
    vatparse_text fixed;     /* the text of such a leaf, if that is not the input's */
};

struct legend {
    const struct legend_entry *entries; /* by kind */
    const uint8_t *treatments;          /* by kind */
    const vatparse_text *json_labels;   /* by label: "label":"left", */
    struct table kinds_by_name;
};

/* What the nodes of a shaped kind are. */
vatparse_node_type kind_type(const struct kind *kind);

/* The grammar must have all its kinds, and be shaped. */
void legend_build(struct job *job, const struct grammar *grammar, struct arena *arena,
                  struct legend *legend);

#endif
