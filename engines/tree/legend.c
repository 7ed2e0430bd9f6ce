/* Works out each kind's treatment, and escapes its name once for all results. */
#include "engines/tree/legend.h"

vatparse_node_type kind_type(const struct kind *kind)
{
    switch (kind->role) {
    case ROLE_RULE:
        return kind->shape == SHAPE_LEAF ? VATPARSE_NODE_TOKEN : VATPARSE_NODE_RULE;
    case ROLE_TOKEN:
        return VATPARSE_NODE_TOKEN;
    case ROLE_PLACEHOLDER:
        return VATPARSE_NODE_PLACEHOLDER;
    default:
        return VATPARSE_NODE_TEXT;
    }
}

/* An inlined token loses its name, and is then anonymous text like any other. */
static enum treatment treatment_of_inlined_token(const struct grammar *grammar)
{
    if (grammar->gaps == GAPS_TEXT)
        return TREAT_AS_ABSENT;
    return grammar->kinds.items[KIND_TEXT].shape == SHAPE_DROP ? TREAT_AS_DROPPED : TREAT_AS_TEXT;
}

static enum treatment treatment_of(const struct grammar *grammar, const struct kind *kind)
{
    if (kind->shape == SHAPE_DROP)
        return TREAT_AS_DROPPED;
    if (kind->role == ROLE_TOKEN && kind->shape == SHAPE_INLINE)
        return treatment_of_inlined_token(grammar);
    if (kind_type(kind) != VATPARSE_NODE_RULE)
        return TREAT_AS_LEAF;
    if (kind->shape == SHAPE_INLINE)
        return TREAT_AS_ABSENT;
    return kind->shape == SHAPE_INLINE_SINGLE ? TREAT_AS_NODE_UNLESS_SINGLE : TREAT_AS_NODE;
}

/* Moves the buffer's text to the arena, padded, and empties the buffer. */
static vatparse_text keep_padded(struct arena *arena, text_buffer *buffer)
{
    vatparse_text text = buffer_text(buffer);
    char *copy = ARENA_ARRAY(arena, char, text.length + LEGEND_PADDING);
    buffer->count = 0;
    return (vatparse_text){memcpy(copy, text.bytes, text.length), text.length};
}

static void add_field(struct job *job, text_buffer *buffer, vatparse_text key, vatparse_text value)
{
    buffer_add(job, buffer, key);
    buffer_add_quoted(job, buffer, value);
    buffer_add(job, buffer, TEXT(","));
}

static struct legend_entry make_entry(struct job *job, struct arena *arena, const struct kind *kind,
                                      text_buffer *buffer)
{
    struct legend_entry entry = {.type = kind_type(kind), .fixed = kind->insertion};
    if (kind->role != ROLE_INSERTION && kind->insertion.length == 0)
        entry.fixed = (vatparse_text){0};
    else if (!entry.fixed.bytes)
        entry.fixed = TEXT("");

    bool named = entry.type == VATPARSE_NODE_RULE || entry.type == VATPARSE_NODE_TOKEN;
    vatparse_text key = entry.type == VATPARSE_NODE_RULE ? TEXT("{\"rule\":") : TEXT("{\"token\":");
    if (named) {
        add_field(job, buffer, key, kind->name);
        entry.quoted.length = buffer->count - key.length - strlen(",");
    } else {
        buffer_add(job, buffer, TEXT("{"));
    }
    if (kind->alternative.length)
        add_field(job, buffer, TEXT("\"alternative\":"), kind->alternative);
    if (kind->attribute)
        buffer_add(job, buffer, TEXT("\"attribute\":true,"));
    entry.json_head = keep_padded(arena, buffer);
    if (named)
        entry.quoted.bytes = entry.json_head.bytes + key.length;
    return entry;
}

void legend_build(struct job *job, const struct grammar *grammar, struct arena *arena,
                  struct legend *legend)
{
    struct legend_entry *entries = ARENA_ARRAY(arena, struct legend_entry, grammar->kinds.count);
    uint8_t *treatments = ARENA_ARRAY(arena, uint8_t, grammar->kinds.count);
    struct table names = {0};
    text_buffer buffer = {0};
    for (uint32_t i = 0; i < grammar->kinds.count; i++) {
        const struct kind *kind = &grammar->kinds.items[i];
        entries[i] = make_entry(job, arena, kind, &buffer);
        entries[i].namesake = entries[i].quoted.bytes && kind->name.bytes
                                  ? table_intern(job, &names, kind->name, i)
                                  : i;
        treatments[i] = (uint8_t)treatment_of(grammar, kind);
    }

    vatparse_text *labels = ARENA_ARRAY(arena, vatparse_text, grammar->labels.count);
    for (uint32_t i = 1; i < grammar->labels.count; i++) {
        add_field(job, &buffer, TEXT("\"label\":"), grammar->labels.items[i]);
        labels[i] = keep_padded(arena, &buffer);
    }
    *legend = (struct legend){entries, treatments, labels, table_freeze(arena, &names)};
}
