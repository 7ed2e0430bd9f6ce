/* Taking a step, and telling whether its text is new. */
#include "engines/esperas/states.h"

enum {
    MOST_VARIANTS_COMPARED = 16,
    WEIGHT_OF_STATE = 48,
    VAIN_STEP_SHARE = 8,
};

static struct span matched_span(struct match match)
{
    return (struct span){match.bounds[0], match.bounds[match.rewrite->slot_count]};
}

static void copy_tokens(struct states *states, const struct text *text, uint32_t start,
                        uint32_t end)
{
    struct job *job = states->dictionary->job;
    VECTOR_RESERVE(job, &states->tokens, end - start);
    job_copy(job, states->tokens.items + states->tokens.count, text->tokens + start,
             (end - start) * sizeof *text->tokens);
    states->tokens.count += end - start;
}

/* Returns the length of the result. */
static uint32_t make_tokens(struct states *states, const struct text *text, struct match match)
{
    struct span span = matched_span(match);
    states->tokens.count = 0;
    copy_tokens(states, text, 0, span.start);
    for (uint32_t i = 0; i < match.rewrite->piece_count; i++) {
        struct piece piece = match.rewrite->pieces[i];
        job_tick(states->dictionary->job, 1);
        if (piece.copies)
            copy_tokens(states, text, match.bounds[piece.number], match.bounds[piece.number + 1]);
        else
            VECTOR_PUSH(states->dictionary->job, &states->tokens,
                        dictionary_token(states->dictionary, piece.number, match.layer));
    }
    uint32_t length = states->tokens.count - span.start;
    copy_tokens(states, text, span.end, text->count);
    return length;
}

static void add_group(struct states *states, uint32_t start, uint32_t end)
{
    struct span last = VECTOR_LAST(&states->groups);
    if (end - start > 1 && end - start < states->tokens.count &&
        (last.start != start || last.end != end))
        VECTOR_PUSH(states->dictionary->job, &states->groups, (struct span){start, end});
}

/* In order, a text's groups are before or around the span, then inside it, then after it. */
static void make_groups(struct states *states, const struct text *text, struct span span,
                        uint32_t result_length)
{
    struct job *job = states->dictionary->job;
    uint32_t shift = span.start + result_length - span.end, i = 0;
    states->groups.count = 0;
    VECTOR_PUSH(job, &states->groups, (struct span){0});
    for (; i < text->group_count; i++, job_tick(job, 1)) {
        struct span group = text->groups[i];
        if (group.start > span.start || (group.start == span.start && group.end <= span.end))
            break;
        add_group(states, group.start, group.end + (group.end > span.start ? shift : 0));
    }
    add_group(states, span.start, span.start + result_length);
    for (; i < text->group_count; i++, job_tick(job, 1))
        if (text->groups[i].start >= span.end)
            add_group(states, text->groups[i].start + shift, text->groups[i].end + shift);
}

static vatparse_text key_of_tokens(const struct states *states)
{
    return (vatparse_text){(const char *)states->tokens.items,
                           states->tokens.count * sizeof *states->tokens.items};
}

static bool has_only_made_groups(const struct states *states, const struct text *text)
{
    uint32_t found = 0;
    job_tick(states->dictionary->job, 1 + states->groups.count / 4);
    for (uint32_t i = 1; i < states->groups.count && found < text->group_count; i++)
        found += states->groups.items[i].start == text->groups[found].start &&
                 states->groups.items[i].end == text->groups[found].end;
    return found == text->group_count;
}

static bool is_pruned(const struct states *states, uint32_t variant)
{
    for (uint32_t i = 0; states->prunes && i < MOST_VARIANTS_COMPARED && variant != NO_INDEX; i++) {
        if (has_only_made_groups(states, &states->list.items[variant].text))
            return true;
        variant = states->list.items[variant].next_variant;
    }
    return false;
}

/* A variant with no groups goes second, where it is always compared. Others go behind it. */
static void link_variant(struct states *states, uint32_t first, struct state *state)
{
    struct state *before = &states->list.items[first];
    if (before->next_variant != NO_INDEX && state->text.group_count > 0)
        before = &states->list.items[before->next_variant];
    state->next_variant = before->next_variant;
    before->next_variant = states->list.count;
}

static bool add_made_text(struct states *states, struct state state)
{
    struct job *job = states->dictionary->job;
    uint32_t fresh = states->list.count;
    struct table_slot tokens = table_enter(job, &states->by_tokens, key_of_tokens(states), fresh);
    if (tokens.value != fresh && is_pruned(states, tokens.value))
        return false;
    states->groups.items[0].start = tokens.value;
    vatparse_text key = {(const char *)states->groups.items,
                         states->groups.count * sizeof *states->groups.items};
    struct table_slot groups = table_enter(job, &states->by_groups, key, fresh);
    if (groups.value != fresh)
        return false;
    state.text =
        (struct text){(const uint32_t *)tokens.key.bytes, (const struct span *)groups.key.bytes + 1,
                      states->tokens.count, states->groups.count - 1};
    state.next_variant = NO_INDEX;
    if (tokens.value != fresh)
        link_variant(states, tokens.value, &state);
    VECTOR_PUSH(job, &states->list, state);
    return true;
}

void states_add_input(struct states *states, struct text input)
{
    copy_tokens(states, &input, 0, input.count);
    VECTOR_PUSH(states->dictionary->job, &states->groups, (struct span){0});
    add_made_text(states, (struct state){.parent = NO_INDEX});
}

bool states_add_step(struct states *states, uint32_t parent, struct match match)
{
    const struct text *text = &states->list.items[parent].text;
    struct state state = {.rewrite = match.rewrite,
                          .matched = matched_span(match),
                          .result_length = make_tokens(states, text, match),
                          .parent = parent};
    make_groups(states, text, state.matched, state.result_length);
    bool fresh = add_made_text(states, state);
    states->weight +=
        (WEIGHT_OF_STATE + (uint64_t)states->tokens.count) / (fresh ? 1 : VAIN_STEP_SHARE);
    return fresh;
}

bool states_have_bare(struct states *states, uint32_t parent, struct match match)
{
    make_tokens(states, &states->list.items[parent].text, match);
    states->groups.count = 1;
    uint32_t first = table_find(&states->by_tokens, key_of_tokens(states));
    return first != TABLE_ABSENT && is_pruned(states, first);
}
