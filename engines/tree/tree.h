/* The one tree: a flat tape of nodes in pre-order, which point into the input. */
#ifndef ENGINES_TREE_TREE_H
#define ENGINES_TREE_TREE_H

#include "engines/tree/legend.h"
#include "engines/tree/ruler.h"
#include "engines/tree/trail.h"

struct tree {
    const struct grammar *grammar;
    const struct legend *legend;
    const struct input *input;
    struct ruler ruler; /* for writing offsets; nodes always count bytes */
    bool ambiguous;     /* whether the input is known to have another tree */

    vatparse_node *root; /* the tape; it has root->size nodes */
    void *rod;           /* in which it lies */
    size_t rod_size;
    /* NULL, or for each node: the text that rewriting gave it, if that has bytes. */
    const vatparse_text *texts;
};

/*
 * Makes the tape, shaped, in the trail's own memory, and leaves the trail empty. The fields before
 * `root` must be set; for a second tree of one input, copy the struct and build again.
 */
void tree_build(struct job *job, struct tree *tree, struct trail *trail);
/* Optional: lets the job reuse the tape's memory. */
void tree_free(struct job *job, struct tree *tree);

/* Adds to a set of kinds all that an accepted input used, whatever their shape. */
void trail_find_kinds(struct job *job, const struct trail *trail, uint64_t *kinds);

static inline const struct kind *node_kind(const struct tree *tree, const vatparse_node *node)
{
    return &tree->grammar->kinds.items[node->kind];
}

static inline vatparse_node_type node_type(const struct tree *tree, const vatparse_node *node)
{
    return tree->legend->entries[node->kind].type;
}

static inline vatparse_text node_label(const struct tree *tree, const vatparse_node *node)
{
    return node->label ? tree->grammar->labels.items[node->label] : TEXT("");
}

static inline vatparse_text node_text(const struct tree *tree, const vatparse_node *node)
{
    if (tree->texts && tree->texts[node - tree->root].bytes)
        return tree->texts[node - tree->root];
    vatparse_text fixed = tree->legend->entries[node->kind].fixed;
    if (fixed.bytes)
        return fixed;
    return (vatparse_text){(const char *)tree->input->bytes + node->start, node->end - node->start};
}

/* Meets every node in order, and each rule node a second time when leaving it. */
struct walk {
    const vatparse_node *node;
    bool leaving;
    /* The node's ancestors, outermost first. */
    VECTOR(const vatparse_node *) ancestors;

    struct job *job;
    const struct tree *tree;
    const vatparse_node *top, *next;
};

/* Readies a walk of `top` and its descendants. */
struct walk walk_begin(struct job *job, const struct tree *tree, const vatparse_node *top);
/* Moves to the next meeting. After the last it frees the walk's memory and returns false. */
bool walk_step(struct walk *walk);

#endif
