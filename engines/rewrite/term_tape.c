/* From a tape to terms, and back. */
#include "engines/rewrite/term.h"

static struct term *term_of_node(struct terms *terms, const vatparse_node *node)
{
    struct term *term = term_new(terms, node->kind, 0), *leaf = term;
    if (term->type == VATPARSE_NODE_TOKEN) {
        leaf = term_new(terms, KIND_TEXT, 0);
        term->children = run_of(leaf);
    }
    if (leaf->type == VATPARSE_NODE_TEXT)
        leaf->text = node_text(terms->tree, node);
    term->label = node->label;
    term->span = leaf->span = (struct span){node->start, node->end};
    return term;
}

struct term *terms_from_tape(struct terms *terms)
{
    struct run top = {0};
    for (struct walk walk = walk_begin(terms->job, terms->tree, terms->tree->root);
         walk_step(&walk);) {
        terms->stack.count = walk.ancestors.count;
        if (walk.leaving)
            continue;
        struct term *term = term_of_node(terms, walk.node);
        list_insert(terms->stack.count ? &VECTOR_LAST(&terms->stack)->children : &top, NULL,
                    run_of(term));
        VECTOR_PUSH(terms->job, &terms->stack, term);
    }
    terms->stack.count = 0;
    return top.first;
}

struct writer {
    struct job *job;
    const struct tree *tree;
    VECTOR(vatparse_node) nodes;
    text_vector texts; /* as long as `nodes` from the first leaf that needs one; else empty */
    index_vector open;
};

static void cover(vatparse_node *node, struct span span)
{
    span = span_covering(span, (struct span){node->start, node->end});
    node->start = span.start;
    node->end = span.end;
}

static void pad_texts(struct writer *writer, uint32_t count)
{
    while (writer->texts.count < count)
        VECTOR_PUSH(writer->job, &writer->texts, (vatparse_text){0});
}

/* Records the text of the last node, unless that is the input which it spans. */
static void keep_text(struct writer *writer, vatparse_text text)
{
    const vatparse_node *node = &VECTOR_LAST(&writer->nodes);
    if (node->start <= node->end) {
        vatparse_text implied = node_text(writer->tree, node);
        if (implied.bytes == text.bytes && implied.length == text.length)
            return;
    }
    pad_texts(writer, writer->nodes.count);
    VECTOR_LAST(&writer->texts) = text;
}

static void open_node(struct writer *writer, const struct term *term)
{
    job_tick(writer->job, 1);
    VECTOR_PUSH(writer->job, &writer->open, writer->nodes.count);
    VECTOR_PUSH(writer->job, &writer->nodes,
                (vatparse_node){term->kind, term->label, term->span.start, term->span.end, 1});
    if (term->type == VATPARSE_NODE_TOKEN) {
        term = term->children.first;
        cover(&VECTOR_LAST(&writer->nodes), term->span);
    }
    if (term->type == VATPARSE_NODE_TEXT)
        keep_text(writer, term->text);
}

static void close_node(struct writer *writer)
{
    uint32_t index = VECTOR_POP(&writer->open);
    vatparse_node *node = &writer->nodes.items[index];
    node->size = writer->nodes.count - index;
    if (writer->open.count)
        cover(&writer->nodes.items[VECTOR_LAST(&writer->open)],
              (struct span){node->start, node->end});
}

/* Closes a term and the ancestors that end with it. Returns what follows them, or NULL. */
static struct term *close_up_to_sibling(struct writer *writer, struct terms *terms,
                                        const struct term *term)
{
    for (close_node(writer); !term->next && terms->stack.count; close_node(writer))
        term = VECTOR_POP(&terms->stack);
    return term->next;
}

/* A node that holds nothing of the input is empty, where the sibling before it leaves off. */
static void place_spanless(struct job *job, vatparse_node *first, const vatparse_node *end,
                           uint32_t offset)
{
    for (vatparse_node *node = first; node < end; node += node->size) {
        job_tick(job, 1);
        if (node->start > node->end)
            node->start = node->end = offset;
        offset = node->end;
    }
}

static void place_all_spanless(struct job *job, vatparse_node *root)
{
    place_spanless(job, root, root + root->size, 0);
    for (vatparse_node *node = root; node < root + root->size; node++)
        place_spanless(job, node + 1, node + node->size, node->start);
}

void terms_to_tape(struct terms *terms, struct term *root, struct tree *tree)
{
    struct writer writer = {.job = terms->job, .tree = tree};
    open_node(&writer, root);
    for (struct term *term = root; term;) {
        struct term *next = term->type == VATPARSE_NODE_RULE ? term->children.first : NULL;
        if (next)
            VECTOR_PUSH(terms->job, &terms->stack, term);
        else
            next = close_up_to_sibling(&writer, terms, term);
        if (next)
            open_node(&writer, next);
        term = next;
    }
    place_all_spanless(writer.job, writer.nodes.items);
    if (writer.texts.count)
        pad_texts(&writer, writer.nodes.count);
    VECTOR_FREE(writer.job, &writer.open);
    tree->rod = tree->root = writer.nodes.items;
    tree->rod_size = writer.nodes.capacity * sizeof *tree->root;
    tree->texts = writer.texts.items;
}
