/*
 * A tree as Invisible XML serialises it. Hidden rules have left no nodes, so an element's
 * attributes are among its own children.
 */
#include "engines/base/utf8.h"
#include "engines/tree/writers.h"

#define IXML_NAMESPACE " xmlns:ixml=\"http://invisiblexml.org/NS\""

static bool is_named(const struct tree *tree, const vatparse_node *node)
{
    return node_type(tree, node) == VATPARSE_NODE_RULE ||
           node_type(tree, node) == VATPARSE_NODE_TOKEN;
}

static bool is_attribute(const struct tree *tree, const vatparse_node *node)
{
    return node_kind(tree, node)->attribute;
}

static bool has_text(const struct tree *tree, const vatparse_node *node)
{
    return node_type(tree, node) == VATPARSE_NODE_TEXT ||
           node_type(tree, node) == VATPARSE_NODE_TOKEN;
}

static bool in_ranges(const struct char_range *ranges, size_t count, uint32_t code_point)
{
    return charset_has((struct charset){ranges, (uint32_t)count}, code_point);
}

/* By the fifth edition of XML 1.0, with no colon. */
static bool is_xml_name(vatparse_text name)
{
    static const struct char_range starts[] = {
        {'A', 'Z'},       {'_', '_'},       {'a', 'z'},       {0xc0, 0xd6},     {0xd8, 0xf6},
        {0xf8, 0x2ff},    {0x370, 0x37d},   {0x37f, 0x1fff},  {0x200c, 0x200d}, {0x2070, 0x218f},
        {0x2c00, 0x2fef}, {0x3001, 0xd7ff}, {0xf900, 0xfdcf}, {0xfdf0, 0xfffd}, {0x10000, 0xeffff},
    };
    static const struct char_range followers[] = {
        {'-', '.'}, {'0', '9'}, {0xb7, 0xb7}, {0x300, 0x36f}, {0x203f, 0x2040},
    };
    const uint8_t *bytes = (const uint8_t *)name.bytes;
    for (size_t at = 0; at < name.length; at += utf8_length(bytes[at])) {
        uint32_t code_point = utf8_decode(bytes + at);
        if (!in_ranges(starts, COUNT_OF(starts), code_point) &&
            !(at > 0 && in_ranges(followers, COUNT_OF(followers), code_point)))
            return false;
    }
    return true;
}

struct check {
    struct job *job;
    const struct tree *tree;
    struct name_use {
        bool valid;
        const vatparse_node *element; /* the latest to have an attribute of this name */
    } * names;                        /* by the first kind of each name */
};

static _Noreturn void fail_named(const struct check *check, const vatparse_node *node,
                                 const char *code, const char *fault)
{
    job_fail(check->job, VATPARSE_RUNTIME, input_place(node->start), "%s: %s %s", code,
             text_quoted(check->job, node_kind(check->tree, node)->name), fault);
}

static struct name_use *check_name(const struct check *check, const vatparse_node *node)
{
    struct name_use *use = &check->names[check->tree->legend->entries[node->kind].namesake];
    if (!use->valid && !is_xml_name(node_kind(check->tree, node)->name))
        fail_named(check, node, "D03", "is not a name that XML allows");
    use->valid = true;
    return use;
}

static void check_element(const struct check *check, const vatparse_node *element)
{
    check_name(check, element);
    for (const vatparse_node *child = element + 1; child < element + element->size;
         child += child->size) {
        job_tick(check->job, 1);
        if (!is_attribute(check->tree, child))
            continue;
        struct name_use *use = check_name(check, child);
        if (use->element == element)
            fail_named(check, child, "D02", "would be an attribute of one element twice");
        if (text_is(node_kind(check->tree, child)->name, "xmlns"))
            fail_named(check, child, "D07", "cannot be an attribute's name");
        use->element = element;
    }
}

static void check_characters(const struct check *check, const vatparse_node *leaf)
{
    vatparse_text text = node_text(check->tree, leaf);
    const uint8_t *bytes = (const uint8_t *)text.bytes;
    for (uint32_t at = 0; at < text.length; at += utf8_length(bytes[at])) {
        uint32_t code_point = utf8_decode(bytes + at);
        bool is_layout = code_point == '\t' || code_point == '\n' || code_point == '\r';
        if ((code_point < ' ' && !is_layout) || code_point == 0xfffe || code_point == 0xffff)
            job_fail(check->job, VATPARSE_RUNTIME,
                     input_place(leaf->start + (at < leaf->end - leaf->start ? at : 0)),
                     "D04: XML cannot hold the character U+%04X", code_point);
    }
    job_tick(check->job, 1 + text.length / 8);
}

static void check_top(const struct check *check)
{
    const struct tree *tree = check->tree;
    const vatparse_node *root = tree->root, *top = root + node_kind(tree, root)->wrapper;
    uint32_t count = 0;
    for (const vatparse_node *node = top; node < root + root->size; node += node->size) {
        if (is_attribute(tree, node))
            fail_named(check, node, "D05", "is an attribute, but has no element to belong to");
        count++;
    }
    if (count != 1 || !is_named(tree, top))
        fail_named(check, root, "D06", "is hidden, and does not hold exactly one element");
}

void check_ixml(struct job *job, const struct tree *tree)
{
    struct check check = {job, tree, JOB_ARRAY(job, struct name_use, tree->grammar->kinds.count)};
    check_top(&check);
    const vatparse_node *root = tree->root, *attribute_end = root;
    for (const vatparse_node *node = root + node_kind(tree, root)->wrapper;
         node < root + root->size; node++) {
        if (node >= attribute_end && is_attribute(tree, node))
            attribute_end = node + node->size;
        if (node >= attribute_end && is_named(tree, node))
            check_element(&check, node);
        if (has_text(tree, node))
            check_characters(&check, node);
    }
}

static void write_attribute(struct output *output, const struct tree *tree,
                            const vatparse_node *attribute)
{
    output_char(output, ' ');
    output_text(output, node_kind(tree, attribute)->name);
    output_text(output, TEXT("=\""));
    for (const vatparse_node *node = attribute; node < attribute + attribute->size; node++)
        if (has_text(tree, node))
            output_xml_text(output, node_text(tree, node), true);
    output_char(output, '"');
}

static void write_state(struct output *output, const struct tree *tree)
{
    const char *version = tree->grammar->assumed_version;
    if (!tree->ambiguous && !version)
        return;
    output_text(output, TEXT(IXML_NAMESPACE " ixml:state=\""));
    if (tree->ambiguous)
        output_string(output, version ? "ambiguous " : "ambiguous");
    if (version) {
        output_text(output, TEXT("version-mismatch\" ixml:version=\""));
        output_string(output, version);
    }
    output_char(output, '"');
}

/* Returns whether the element has content, and so needs an end tag. */
static bool write_start_tag(struct output *output, const struct tree *tree,
                            const vatparse_node *element, bool is_top)
{
    bool has_content = has_text(tree, element);
    output_char(output, '<');
    output_text(output, node_kind(tree, element)->name);
    if (is_top)
        write_state(output, tree);
    for (const vatparse_node *child = element + 1; child < element + element->size;
         child += child->size) {
        if (is_attribute(tree, child))
            write_attribute(output, tree, child);
        else
            has_content = true;
    }
    output_text(output, has_content ? TEXT(">") : TEXT("/>"));
    return has_content;
}

void write_ixml(struct output *output, const struct tree *tree)
{
    const vatparse_node *top = tree->root + node_kind(tree, tree->root)->wrapper;
    VECTOR(const vatparse_node *) open = {0};
    for (const vatparse_node *node = top; node < top + top->size;) {
        bool enters = !is_attribute(tree, node) &&
                      (!is_named(tree, node) || write_start_tag(output, tree, node, node == top));
        if (enters && is_named(tree, node))
            VECTOR_PUSH(output->job, &open, node);
        if (enters && has_text(tree, node))
            output_xml_text(output, node_text(tree, node), false);
        node += enters ? 1 : node->size;
        while (open.count && VECTOR_LAST(&open) + VECTOR_LAST(&open)->size == node) {
            output_text(output, TEXT("</"));
            output_text(output, node_kind(tree, VECTOR_POP(&open))->name);
            output_char(output, '>');
        }
    }
    VECTOR_FREE(output->job, &open);
}

void write_ixml_failure(struct output *output, const vatparse_error *error)
{
    output_text(output, TEXT("<failure" IXML_NAMESPACE " ixml:state=\"failed\" line=\""));
    output_number(output, error->place.line);
    output_text(output, TEXT("\" column=\""));
    output_number(output, error->place.column);
    output_text(output, TEXT("\">"));
    output_xml_text(output, text_of(error->message), false);
    output_text(output, TEXT("</failure>"));
}
