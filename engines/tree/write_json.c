/*
 * A tree as JSON, in full, compact or summed up.
 *
 * The first two copy in whole blocks and then step back over the excess. The put functions pass
 * the place in the buffer along, so that it can stay in a register.
 */
#include "engines/tree/escape.h"
#include "engines/tree/writers.h"

enum {
    /* A text is escaped in slices, each with room for the worst. */
    SLICE = 128,
    /* Enough for a node's fixed parts, the excess of a block, and one slice. */
    NODE_ROOM = 256 + SLICE * LONGEST_JSON_ESCAPE,
};
_Static_assert((int)NODE_ROOM <= (int)SMALLEST_OUTPUT, "a node fits any output");
_Static_assert((int)ESCAPE_BLOCK <= (int)INPUT_PADDING, "a block may start at the input's end");

#define PUT(out, literal) ((char *)mempcpy(out, "" literal, sizeof(literal) - 1))

/* clang-format off */
#define TEN(n) n "0" n "1" n "2" n "3" n "4" n "5" n "6" n "7" n "8" n "9"
#define HUNDRED(n) TEN(n "0") TEN(n "1") TEN(n "2") TEN(n "3") TEN(n "4") \
                   TEN(n "5") TEN(n "6") TEN(n "7") TEN(n "8") TEN(n "9")
/* From "000" to "999". */
static const char three_digits[] = HUNDRED("0") HUNDRED("1") HUNDRED("2") HUNDRED("3") HUNDRED("4")
                                   HUNDRED("5") HUNDRED("6") HUNDRED("7") HUNDRED("8") HUNDRED("9");
/* clang-format on */

/* Neighbours' offsets mostly differ in their last three digits, so a field keeps all before them.
 */
struct offset_field {
    char front[sizeof "\"start\":4294967"];
    uint32_t key_length, length;
    uint32_t thousands; /* that `front` holds, times 1000 */
};

#define OFFSET_FIELD(key)                                                                          \
    {                                                                                              \
        key, sizeof(key) - 1, sizeof(key) - 1, 0                                                   \
    }

static __attribute__((noinline)) void move_field(struct offset_field *field, uint32_t offset)
{
    field->thousands = offset - offset % 1000;
    field->length = field->key_length;
    for (uint32_t rest = offset / 1000; rest > 0; rest /= 10)
        field->length++;
    char *digit = field->front + field->length;
    for (uint32_t rest = offset / 1000; rest > 0; rest /= 10)
        *--digit = (char)('0' + rest % 10);
}

ALWAYS_INLINE char *put_offset(char *out, struct offset_field *field, uint32_t offset)
{
    if (UNLIKELY(offset - field->thousands >= 1000))
        move_field(field, offset);
    const char *last = three_digits + 3 * (size_t)(offset - field->thousands);
    out = (char *)memcpy(out, field->front, sizeof field->front) + field->length;
    if (LIKELY(offset >= 100))
        return (char *)memcpy(out, last, 4) + 3;
    return (char *)memcpy(out, last + 1 + (offset < 10), 2) + 1 + (offset >= 10);
}

/* What every node needs of the tree and the output, copied to where no byte written can alias it.
 */
struct pen {
    struct output *output;
    const char *full; /* past this, the buffer has less than NODE_ROOM left */
    const struct tree *tree;
    const uint8_t *input;
    struct offset_field *start, *end;
    bool plain; /* offsets count bytes, and no text was rewritten */
};

ALWAYS_INLINE char *make_room(const struct pen *pen, char *out)
{
    if (LIKELY(out <= pen->full))
        return out;
    pen->output->next = out;
    return output_room(pen->output, NODE_ROOM);
}

static __attribute__((noinline)) char *put_slowly(struct output *output, char *out,
                                                  vatparse_text text,
                                                  void (*write)(struct output *, vatparse_text))
{
    output->next = out;
    write(output, text);
    return output_room(output, NODE_ROOM);
}

/* Copies a text of the legend. */
ALWAYS_INLINE char *put_prepared(const struct pen *pen, char *out, vatparse_text text)
{
    if (LIKELY(text.length <= LEGEND_PADDING))
        return (char *)memcpy(out, text.bytes, LEGEND_PADDING) + text.length;
    return put_slowly(pen->output, out, text, output_text);
}

/* Writes a leaf's text as a string, and leaves room for the punctuation after it. */
ALWAYS_INLINE char *put_text(const struct pen *pen, char *out, const struct legend_entry *entry,
                             const vatparse_node *node)
{
    if (UNLIKELY(entry->fixed.bytes || (!pen->plain && pen->tree->texts)))
        return put_slowly(pen->output, out, node_text(pen->tree, node), output_quoted);
    const uint8_t *at = pen->input + node->start, *end = pen->input + node->end;
    *out++ = '"';
    for (; UNLIKELY(end - at > SLICE); at += SLICE)
        out = make_room(pen, put_escaped_blocks(out, at, at + SLICE));
    return PUT(put_escaped_blocks(out, at, end), "\"");
}

ALWAYS_INLINE char *put_offsets(const struct pen *pen, char *out, const vatparse_node *node)
{
    struct span span = {node->start, node->end};
    if (!pen->plain) {
        const struct ruler *ruler = &pen->tree->ruler;
        if (ruler->unit == VATPARSE_OFFSETS_NONE)
            return out;
        span = (struct span){ruler_measure(ruler, span.start), ruler_measure(ruler, span.end)};
    }
    return PUT(put_offset(put_offset(out, pen->start, span.start), pen->end, span.end), ",");
}

ALWAYS_INLINE char *put_full_node(const struct pen *pen, char *out,
                                  const struct legend_entry *entry, const vatparse_node *node)
{
    out = put_prepared(pen, out, entry->json_head);
    if (UNLIKELY(node->label))
        out = put_prepared(pen, out, pen->tree->legend->json_labels[node->label]);
    out = put_offsets(pen, out, node);
    if (entry->type == VATPARSE_NODE_RULE)
        return node->size > 1 ? PUT(out, "\"children\":[") : PUT(out, "\"children\":[]}");
    return PUT(put_text(pen, PUT(out, "\"text\":"), entry, node), "}");
}

ALWAYS_INLINE char *put_compact_node(const struct pen *pen, char *out,
                                     const struct legend_entry *entry, const vatparse_node *node)
{
    if (entry->type == VATPARSE_NODE_TEXT)
        return put_text(pen, out, entry, node);
    out = put_prepared(pen, PUT(out, "["), entry->quoted);
    if (entry->type == VATPARSE_NODE_RULE)
        return node->size > 1 ? PUT(out, ",") : PUT(out, "]");
    return PUT(put_text(pen, PUT(out, ","), entry, node), "]");
}

ALWAYS_INLINE void write_nodes(struct output *output, const struct tree *tree, bool compact,
                               bool plain)
{
    struct offset_field starts = OFFSET_FIELD("\"start\":"), ends = OFFSET_FIELD(",\"end\":");
    const struct pen pen = {
        output, output->end - NODE_ROOM, tree, tree->input->bytes, &starts, &ends, plain};
    const struct legend_entry *entries = tree->legend->entries;
    VECTOR(const vatparse_node *) outer_ends = {0};
    const vatparse_node *end = NULL; /* of the innermost open node */
    char *out = output->next;
    for (const vatparse_node *node = tree->root;; node++) {
        const struct legend_entry *entry = &entries[node->kind];
        out = make_room(&pen, out);
        if (UNLIKELY(entry->type == VATPARSE_NODE_PLACEHOLDER))
            out = PUT(out, "null");
        else if (compact)
            out = put_compact_node(&pen, out, entry, node);
        else
            out = put_full_node(&pen, out, entry, node);
        if (node->size > 1) {
            VECTOR_PUSH(output->job, &outer_ends, end);
            end = node + node->size;
            continue;
        }
        for (; node + 1 == end; end = VECTOR_POP(&outer_ends)) {
            out = make_room(&pen, out);
            out = compact ? PUT(out, "]") : PUT(out, "]}");
        }
        if (!end)
            break;
        *out++ = ',';
    }
    output->next = out;
    VECTOR_FREE(output->job, &outer_ends);
}

void write_json(struct output *output, const struct tree *tree)
{
    if (tree->texts || tree->ruler.marks || tree->ruler.unit == VATPARSE_OFFSETS_NONE)
        write_nodes(output, tree, false, false);
    else
        write_nodes(output, tree, false, true);
}

void write_compact(struct output *output, const struct tree *tree)
{
    write_nodes(output, tree, true, false);
}

/* How many nodes have each name, by the first kind of that name. */
static uint32_t *count_names(struct job *job, const struct tree *tree)
{
    enum {
        BATCH = 1 << 16
    };
    uint32_t kinds = tree->grammar->kinds.count;
    uint32_t *counts = JOB_ARRAY(job, uint32_t, kinds);
    const vatparse_node *node = tree->root, *end = node + node->size;
    while (node < end) {
        const vatparse_node *stop = end - node > BATCH ? node + BATCH : end;
        job_tick(job, (uint64_t)(stop - node) / 8);
        for (; node < stop; node++)
            counts[node->kind]++;
    }
    for (uint32_t kind = 0; kind < kinds; kind++) {
        uint32_t count = counts[kind];
        counts[kind] = 0;
        counts[tree->legend->entries[kind].namesake] += count;
    }
    return counts;
}

void write_summary(struct output *output, const struct tree *tree)
{
    const uint32_t *counts = count_names(output->job, tree);
    const char *separator = "";
    output_char(output, '{');
    for (uint32_t kind = 0; kind < tree->grammar->kinds.count; kind++) {
        vatparse_text name = tree->legend->entries[kind].quoted;
        if (counts[kind] == 0 || !name.bytes)
            continue;
        output_string(output, separator);
        output_text(output, name);
        output_char(output, ':');
        output_number(output, counts[kind]);
        separator = ",";
    }
    output_char(output, '}');
}
