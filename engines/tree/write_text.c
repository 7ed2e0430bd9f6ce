/* A tree for people and their tools: an indented outline, an S-expression, or a Graphviz graph. */
#include "engines/tree/writers.h"

static bool is_named(vatparse_node_type type)
{
    return type == VATPARSE_NODE_RULE || type == VATPARSE_NODE_TOKEN;
}

/* Past a depth that no screen could show, a number replaces the indent, to keep output linear. */
static void write_indent(struct output *output, uint32_t depth)
{
    enum {
        DEEPEST_INDENT = 100
    };
    size_t width = 2 * (size_t)(depth < DEEPEST_INDENT ? depth : DEEPEST_INDENT);
    output->next = (char *)memset(output_room(output, width), ' ', width) + width;
    if (depth > DEEPEST_INDENT) {
        output_char(output, '[');
        output_number(output, depth);
        output_text(output, TEXT("] "));
    }
}

static void write_outline_line(struct output *output, const struct tree *tree,
                               const vatparse_node *node)
{
    vatparse_node_type type = node_type(tree, node);
    const struct kind *kind = node_kind(tree, node);
    if (node->label) {
        output_visible(output, node_label(tree, node));
        output_text(output, TEXT(": "));
    }
    if (type == VATPARSE_NODE_PLACEHOLDER) {
        output_text(output, TEXT("null"));
        return;
    }
    if (is_named(type))
        output_visible(output, kind->name);
    if (kind->alternative.length) {
        output_text(output, TEXT(" #"));
        output_visible(output, kind->alternative);
    }
    if (type == VATPARSE_NODE_TOKEN)
        output_char(output, ' ');
    if (type != VATPARSE_NODE_RULE)
        output_quoted_visibly(output, node_text(tree, node));
    if (tree->ruler.unit != VATPARSE_OFFSETS_NONE) {
        output_char(output, ' ');
        output_number(output, ruler_measure(&tree->ruler, node->start));
        output_text(output, TEXT(".."));
        output_number(output, ruler_measure(&tree->ruler, node->end));
    }
}

void write_text(struct output *output, const struct tree *tree)
{
    for (struct walk walk = walk_begin(output->job, tree, tree->root); walk_step(&walk);) {
        if (walk.leaving)
            continue;
        if (walk.node != tree->root)
            output_char(output, '\n');
        write_indent(output, walk.ancestors.count);
        write_outline_line(output, tree, walk.node);
    }
}

static bool is_plain_symbol(vatparse_text name)
{
    for (size_t i = 0; i < name.length; i++)
        if (!is_symbol_byte((uint8_t)name.bytes[i]))
            return false;
    /* In a rewrite rule's pattern, these would be a variable and a wildcard. */
    return name.length > 0 && name.bytes[0] != '?' && !text_is(name, "_");
}

/* A name that is no plain symbol goes between bars, as in Lisp. */
static void write_symbol(struct output *output, vatparse_text name)
{
    if (is_plain_symbol(name)) {
        output_text(output, name);
        return;
    }
    output_char(output, '|');
    for (size_t i = 0; i < name.length; i++) {
        if (name.bytes[i] == '|' || name.bytes[i] == '\\')
            output_char(output, '\\');
        output_char(output, name.bytes[i]);
    }
    output_char(output, '|');
}

void write_sexp(struct output *output, const struct tree *tree)
{
    for (struct walk walk = walk_begin(output->job, tree, tree->root); walk_step(&walk);) {
        vatparse_node_type type = node_type(tree, walk.node);
        if (walk.leaving) {
            output_char(output, ')');
            continue;
        }
        if (walk.node != tree->root)
            output_char(output, ' ');
        if (is_named(type)) {
            output_char(output, '(');
            write_symbol(output, node_kind(tree, walk.node)->name);
        }
        if (type == VATPARSE_NODE_PLACEHOLDER) {
            output_text(output, TEXT("()"));
        } else if (type == VATPARSE_NODE_TEXT) {
            output_quoted(output, node_text(tree, walk.node));
        } else if (type == VATPARSE_NODE_TOKEN) {
            output_char(output, ' ');
            output_quoted(output, node_text(tree, walk.node));
            output_char(output, ')');
        }
    }
}

void output_dot_label(struct output *output, vatparse_text text)
{
    for (size_t i = 0; i < text.length; i++) {
        uint8_t byte = (uint8_t)text.bytes[i];
        if (byte == '&') {
            output_text(output, TEXT("&amp;"));
            continue;
        }
        if (byte < ' ' || byte == '"' || byte == '\\')
            output_char(output, '\\');
        if (byte < ' ')
            output_escaped(output, (vatparse_text){text.bytes + i, 1});
        else
            output_char(output, (char)byte);
    }
}

/* Graphviz cannot read a very long string, and nobody could read its box. */
static void write_dot_excerpt(struct output *output, vatparse_text text)
{
    enum {
        LONGEST_LABEL = 1000
    };
    size_t length = bytes_of_units(text, VATPARSE_OFFSETS_BYTE, LONGEST_LABEL);
    output_dot_label(output, (vatparse_text){text.bytes, length});
    if (length < text.length)
        output_text(output, TEXT("\xe2\x80\xa6"));
}

static void write_dot_name(struct output *output, const struct tree *tree,
                           const vatparse_node *node)
{
    output_char(output, 'n');
    output_number(output, (uint64_t)(node - tree->root));
}

static void write_dot_node(struct output *output, const struct tree *tree,
                           const vatparse_node *node)
{
    static const char *const shapes[] = {
        [VATPARSE_NODE_RULE] = "",
        [VATPARSE_NODE_TOKEN] = ", shape=box",
        [VATPARSE_NODE_TEXT] = ", shape=box, style=dashed",
        [VATPARSE_NODE_PLACEHOLDER] = ", shape=point",
    };
    vatparse_node_type type = node_type(tree, node);
    output_text(output, TEXT("  "));
    write_dot_name(output, tree, node);
    output_text(output, TEXT(" [label=\""));
    if (is_named(type))
        write_dot_excerpt(output, node_kind(tree, node)->name);
    if (type == VATPARSE_NODE_TOKEN)
        output_text(output, TEXT("\\n"));
    if (type == VATPARSE_NODE_TOKEN || type == VATPARSE_NODE_TEXT)
        write_dot_excerpt(output, node_text(tree, node));
    output_char(output, '"');
    output_string(output, shapes[type]);
    output_text(output, TEXT("];\n"));
}

void write_dot(struct output *output, const struct tree *tree)
{
    output_text(output, TEXT("digraph tree {\n  ordering=out;\n"));
    for (struct walk walk = walk_begin(output->job, tree, tree->root); walk_step(&walk);) {
        if (walk.leaving)
            continue;
        write_dot_node(output, tree, walk.node);
        if (walk.ancestors.count == 0)
            continue;
        output_text(output, TEXT("  "));
        write_dot_name(output, tree, VECTOR_LAST(&walk.ancestors));
        output_text(output, TEXT(" -> "));
        write_dot_name(output, tree, walk.node);
        if (walk.node->label) {
            output_text(output, TEXT(" [label=\""));
            write_dot_excerpt(output, node_label(tree, walk.node));
            output_text(output, TEXT("\"]"));
        }
        output_text(output, TEXT(";\n"));
    }
    output_char(output, '}');
}
