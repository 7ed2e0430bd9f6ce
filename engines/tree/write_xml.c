/* A tree as XML: an element for each rule and token, and anonymous leaves as bare text. */
#include "engines/base/utf8.h"
#include "engines/tree/writers.h"

/* The main runs of the letters that every edition of XML allows in names. */
static bool is_name_start(uint32_t code_point)
{
    static const struct char_range letters[] = {
        {0xc0, 0xd6},     {0xd8, 0xf6},     {0xf8, 0x131},    {0x134, 0x13e},   {0x141, 0x148},
        {0x14a, 0x17e},   {0x388, 0x38a},   {0x38e, 0x3a1},   {0x3a3, 0x3ce},   {0x401, 0x40c},
        {0x40e, 0x44f},   {0x451, 0x45c},   {0x5d0, 0x5ea},   {0x621, 0x63a},   {0x641, 0x64a},
        {0x3041, 0x3094}, {0x30a1, 0x30fa}, {0x4e00, 0x9fa5}, {0xac00, 0xd7a3},
    };
    if (code_point < 0x80)
        return (uint32_t)ascii_lower((uint8_t)code_point) - 'a' < 26 || code_point == '_';
    return charset_has((struct charset){letters, COUNT_OF(letters)}, code_point);
}

static bool is_element_name(vatparse_text name)
{
    const uint8_t *bytes = (const uint8_t *)name.bytes;
    for (size_t at = 0; at < name.length; at += utf8_length(bytes[at])) {
        uint8_t byte = bytes[at];
        bool continues = (byte >= '0' && byte <= '9') || byte == '-' || byte == '.';
        if (!is_name_start(utf8_decode(bytes + at)) && !(at > 0 && continues))
            return false;
    }
    return name.length > 0;
}

static const char *reference_for(uint32_t code_point, bool in_attribute)
{
    switch (code_point) {
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '&':
        return "&amp;";
    case '\r':
        return "&#13;";
    case '"':
        return in_attribute ? "&quot;" : "\"";
    case '\n':
        return in_attribute ? "&#10;" : "\n";
    case '\t':
        return in_attribute ? "&#9;" : "\t";
    default:
        return NULL;
    }
}

static void write_special(struct output *output, uint32_t code_point, bool in_attribute)
{
    const char *reference = reference_for(code_point, in_attribute);
    if (reference) {
        output_string(output, reference);
    } else if (in_attribute) {
        output_text(output, TEXT("&#xfffd;"));
    } else {
        output_text(output, TEXT("<_char code=\""));
        output_number(output, code_point);
        output_text(output, TEXT("\"/>"));
    }
}

static bool is_ordinary(uint32_t code_point)
{
    return code_point >= ' ' && code_point != '<' && code_point != '>' && code_point != '&' &&
           code_point != '"' && code_point != 0xfffe && code_point != 0xffff;
}

void output_xml_text(struct output *output, vatparse_text text, bool in_attribute)
{
    const uint8_t *bytes = (const uint8_t *)text.bytes;
    size_t written = 0;
    for (size_t at = 0; at < text.length; at += utf8_length(bytes[at])) {
        if (LIKELY(is_ordinary(utf8_decode(bytes + at))))
            continue;
        output_text(output, (vatparse_text){text.bytes + written, at - written});
        write_special(output, utf8_decode(bytes + at), in_attribute);
        written = at + utf8_length(bytes[at]);
    }
    if (written < text.length)
        output_text(output, (vatparse_text){text.bytes + written, text.length - written});
}

static void write_attribute(struct output *output, const char *name, vatparse_text value)
{
    if (value.length == 0)
        return;
    output_char(output, ' ');
    output_string(output, name);
    output_text(output, TEXT("=\""));
    output_xml_text(output, value, true);
    output_char(output, '"');
}

static vatparse_text element_name(const struct tree *tree, const vatparse_node *node)
{
    vatparse_text name = node_kind(tree, node)->name;
    if (node_type(tree, node) == VATPARSE_NODE_TEXT)
        return TEXT("_text");
    return is_element_name(name) ? name : TEXT("_node");
}

static void write_start_tag(struct output *output, const struct tree *tree,
                            const vatparse_node *node)
{
    const struct kind *kind = node_kind(tree, node);
    output_char(output, '<');
    output_text(output, element_name(tree, node));
    if (!is_element_name(kind->name))
        write_attribute(output, "name", kind->name);
    write_attribute(output, "alternative", kind->alternative);
    write_attribute(output, "label", node_label(tree, node));
    if (tree->ruler.unit != VATPARSE_OFFSETS_NONE) {
        output_text(output, TEXT(" start=\""));
        output_number(output, ruler_measure(&tree->ruler, node->start));
        output_text(output, TEXT("\" end=\""));
        output_number(output, ruler_measure(&tree->ruler, node->end));
        output_char(output, '"');
    }
    output_char(output, '>');
}

static void write_end_tag(struct output *output, const struct tree *tree, const vatparse_node *node)
{
    output_text(output, TEXT("</"));
    output_text(output, element_name(tree, node));
    output_char(output, '>');
}

void write_xml(struct output *output, const struct tree *tree)
{
    if (tree->grammar->invisible_xml) {
        write_ixml(output, tree);
        return;
    }
    for (struct walk walk = walk_begin(output->job, tree, tree->root); walk_step(&walk);) {
        const vatparse_node *node = walk.node;
        vatparse_node_type type = node_type(tree, node);
        if (walk.leaving) {
            write_end_tag(output, tree, node);
        } else if (type == VATPARSE_NODE_RULE) {
            write_start_tag(output, tree, node);
        } else if (type == VATPARSE_NODE_PLACEHOLDER) {
            output_text(output, TEXT("<_null/>"));
        } else if (type == VATPARSE_NODE_TEXT && !node->label && node != tree->root) {
            output_xml_text(output, node_text(tree, node), false);
        } else {
            write_start_tag(output, tree, node);
            output_xml_text(output, node_text(tree, node), false);
            write_end_tag(output, tree, node);
        }
    }
}
