/* A tree as JSON, in full, compact or summed up. The first two are written a word at a time. */
#include "engines/tree/word.h"
#include "engines/tree/writers.h"

enum {
    /* Enough for a node's fixed parts, with each short text copied as LEGEND_PADDING bytes. */
    NODE_ROOM = 256,
    /* A text is escaped in slices, each with room for the worst. */
    SLICE = 128,
    SLICE_ROOM = SLICE * LONGEST_JSON_ESCAPE + NODE_ROOM,
};
_Static_assert((int)SLICE_ROOM <= (int)SMALLEST_OUTPUT, "a slice fits any output");

#define PUT(out, literal) ((char *)mempcpy(out, "" literal, sizeof(literal) - 1))

/* The put functions pass the place in the buffer along, so that it can stay in a register. */
static inline char *make_room(struct output *output, char *out, size_t size)
{
    if (LIKELY((size_t)(output->end - out) >= size))
        return out;
    output->next = out;
    return output_room(output, size);
}

/* Copies a text of the legend. */
static inline char *put_prepared(struct output *output, char *out, vatparse_text text)
{
    if (LIKELY(text.length <= LEGEND_PADDING))
        return (char *)memcpy(out, text.bytes, LEGEND_PADDING) + text.length;
    output->next = out;
    output_text(output, text);
    return output_room(output, NODE_ROOM);
}

/* The eight digits of a number below 10^8, as values: Khuong's division of all lanes at once. */
static inline uint64_t eight_digits(uint32_t number)
{
    uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
    uint64_t hundreds = fours * 10486 >> 20 & UINT64_C(0x0000007f0000007f);
    uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
    uint64_t tens = twos * 103 >> 10 & UINT64_C(0x000f000f000f000f);
    return tens | (twos - tens * 10) << 8;
}

static inline char *put_short_number(char *out, uint32_t number)
{
    uint64_t digits = eight_digits(number);
    uint32_t zeros = word_first(digits | UINT64_C(1) << 56);
    word_store(out, (digits | WORD_OF('0')) >> 8 * zeros);
    return out + WORD_BYTES - zeros;
}

static inline char *put_number(char *out, uint32_t number)
{
    enum {
        NINE_DIGITS = 100000000
    };
    if (LIKELY(number < NINE_DIGITS))
        return put_short_number(out, number);
    out = put_short_number(out, number / NINE_DIGITS);
    word_store(out, eight_digits(number % NINE_DIGITS) | WORD_OF('0'));
    return out + WORD_BYTES;
}

/* Reads up to a word past `end`, and may write as far past what it returns. */
static inline char *put_escaped(char *out, const uint8_t *at, const uint8_t *end)
{
    for (;;) {
        uint64_t word = word_load(at);
        uint64_t flags =
            word_flag_below(word, ' ') | word_flag_equal(word, '"') | word_flag_equal(word, '\\');
        size_t clean = flags ? word_first(flags) : WORD_BYTES;
        word_store(out, word);
        if (clean >= (size_t)(end - at))
            return out + (end - at);
        at += clean;
        out += clean;
        if (flags && *at == '"') {
            out = PUT(out, "\\\"");
            at++;
        } else if (flags) {
            out = put_json_escape(out, *at++);
        }
    }
}

/* Writes a leaf's text as a string, and leaves room for the punctuation after it. */
static inline char *put_text(struct output *output, char *out, const struct tree *tree,
                             const struct legend_entry *entry, const vatparse_node *node)
{
    if (UNLIKELY(entry->fixed.bytes || tree->texts)) {
        output->next = out;
        output_quoted(output, node_text(tree, node));
        return output_room(output, NODE_ROOM);
    }
    const uint8_t *at = tree->input->bytes + node->start, *end = tree->input->bytes + node->end;
    *out++ = '"';
    do {
        const uint8_t *stop = end - at > SLICE ? at + SLICE : end;
        out = put_escaped(make_room(output, out, SLICE_ROOM), at, stop);
        at = stop;
    } while (at < end);
    *out++ = '"';
    return out;
}

static inline char *put_full_node(struct output *output, char *out, const struct tree *tree,
                                  const struct legend_entry *entry, const vatparse_node *node)
{
    out = put_prepared(output, out, entry->json_head);
    if (node->label)
        out = put_prepared(output, out, tree->legend->json_labels[node->label]);
    if (tree->ruler.unit != VATPARSE_OFFSETS_NONE) {
        out = put_number(PUT(out, "\"start\":"), ruler_measure(&tree->ruler, node->start));
        out = put_number(PUT(out, ",\"end\":"), ruler_measure(&tree->ruler, node->end));
        *out++ = ',';
    }
    if (entry->type == VATPARSE_NODE_RULE)
        return node->size > 1 ? PUT(out, "\"children\":[") : PUT(out, "\"children\":[]}");
    return PUT(put_text(output, PUT(out, "\"text\":"), tree, entry, node), "}");
}

static inline char *put_compact_node(struct output *output, char *out, const struct tree *tree,
                                     const struct legend_entry *entry, const vatparse_node *node)
{
    if (entry->type == VATPARSE_NODE_TEXT)
        return put_text(output, out, tree, entry, node);
    out = put_prepared(output, PUT(out, "["), entry->quoted);
    if (entry->type == VATPARSE_NODE_RULE)
        return node->size > 1 ? PUT(out, ",") : PUT(out, "]");
    return PUT(put_text(output, PUT(out, ","), tree, entry, node), "]");
}

static inline __attribute__((always_inline)) void write_nodes(struct output *output,
                                                              const struct tree *tree, bool compact)
{
    const struct legend_entry *entries = tree->legend->entries;
    const vatparse_node *nodes = tree->root;
    index_vector outer_ends = {0};
    uint32_t end = 0; /* of the innermost open node; zero outside the root */
    char *out = output->next;
    for (uint32_t index = 0;;) {
        const vatparse_node *node = &nodes[index++];
        const struct legend_entry *entry = &entries[node->kind];
        out = make_room(output, out, NODE_ROOM);
        if (UNLIKELY(entry->type == VATPARSE_NODE_PLACEHOLDER))
            out = PUT(out, "null");
        else if (compact)
            out = put_compact_node(output, out, tree, entry, node);
        else
            out = put_full_node(output, out, tree, entry, node);
        if (node->size > 1) {
            VECTOR_PUSH(output->job, &outer_ends, end);
            end = index - 1 + node->size;
            continue;
        }
        for (; index == end; end = VECTOR_POP(&outer_ends)) {
            out = make_room(output, out, NODE_ROOM);
            out = compact ? PUT(out, "]") : PUT(out, "]}");
        }
        if (end == 0)
            break;
        *out++ = ',';
    }
    output->next = out;
    VECTOR_FREE(output->job, &outer_ends);
}

void write_json(struct output *output, const struct tree *tree)
{
    write_nodes(output, tree, false);
}

void write_compact(struct output *output, const struct tree *tree)
{
    write_nodes(output, tree, true);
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
