/* Makes a core's terminals, one for each thing that the grammar matches in one step. */
#include "engines/base/utf8.h"
#include "engines/grammar/lowering.h"
#include "engines/grammar/regular.h"

/* How far the search for a single character follows calls and choices. */
enum {
    CHARACTER_SEARCH_STEPS = 200
};

enum key_type {
    KEY_LITERAL,
    KEY_CLASS,
    KEY_OWN,
    KEY_END
};

/* The slot in `terminals` for a terminal with this description; it holds NULL if that is new. */
static uint32_t slot_for(struct lowering *lowering, enum key_type type, int flags,
                         vatparse_text content)
{
    struct job *job = lowering->job;
    text_buffer key = {0};
    VECTOR_PUSH(job, &key, (char)(type << 2 | flags));
    buffer_add(job, &key, content);
    uint32_t slot =
        table_intern(job, &lowering->terminal_ids, buffer_text(&key), lowering->terminals.count);
    VECTOR_FREE(job, &key);
    if (slot == lowering->terminals.count)
        VECTOR_PUSH(job, &lowering->terminals, NULL);
    return slot;
}

static void fill_slot(struct lowering *lowering, uint32_t slot, struct terminal *terminal,
                      vatparse_text display)
{
    terminal->id = slot;
    if (display.bytes)
        terminal->display = arena_text(lowering->arena, display);
    lowering->terminals.items[slot] = terminal;
}

static bool needs_word_boundary(const struct lowering *lowering, vatparse_text literal,
                                enum mode mode)
{
    if (!lowering->core->trims || mode == MODE_TOKEN || lowering->grammar->explicit_leaves)
        return false;
    const uint8_t *last = (const uint8_t *)literal.bytes + literal.length - 1;
    while (utf8_is_continuation(*last))
        last--;
    return is_word_character(last);
}

const struct terminal *lower_literal(struct lowering *lowering, const struct expr *literal,
                                     enum mode mode)
{
    bool bounded = needs_word_boundary(lowering, literal->literal, mode);
    uint32_t slot =
        slot_for(lowering, KEY_LITERAL, bounded << 1 | literal->caseless, literal->literal);
    if (!lowering->terminals.items[slot]) {
        struct terminal *terminal =
            terminal_literal(lowering->arena, literal->literal, literal->caseless);
        terminal->word_boundary = bounded;
        fill_slot(lowering, slot, terminal, text_of(text_quoted(lowering->job, literal->literal)));
    }
    return lowering->terminals.items[slot];
}

const struct terminal *lower_class(struct lowering *lowering, struct charset set)
{
    vatparse_text ranges = {(const char *)set.ranges, set.count * sizeof *set.ranges};
    uint32_t slot = slot_for(lowering, KEY_CLASS, 0, ranges);
    if (!lowering->terminals.items[slot])
        fill_slot(lowering, slot, terminal_class(lowering->arena, set),
                  charset_describe(lowering->job, set));
    return lowering->terminals.items[slot];
}

const struct terminal *lower_own_terminal(struct lowering *lowering, struct terminal *terminal)
{
    uint32_t slot = slot_for(lowering, KEY_OWN, 0, KEY_OF(terminal));
    if (!lowering->terminals.items[slot])
        fill_slot(lowering, slot, terminal, terminal->display);
    return terminal;
}

const struct terminal *lower_end(struct lowering *lowering)
{
    uint32_t slot = slot_for(lowering, KEY_END, 0, TEXT(""));
    if (!lowering->terminals.items[slot])
        fill_slot(lowering, slot, terminal_end(lowering->arena), TEXT("end of input"));
    return lowering->terminals.items[slot];
}

static struct terminal *make_regular(struct lowering *lowering, const struct expr *expr,
                                     bool ordered)
{
    if (expr->type == EXPR_LITERAL)
        return terminal_literal(lowering->arena, expr->literal, expr->caseless);
    if (expr->type == EXPR_CLASS)
        return terminal_class(lowering->arena, expr->set);
    if (expr->type == EXPR_TERMINAL)
        return arena_copy(lowering->arena, expr->terminal, sizeof *expr->terminal);
    const struct automaton *automaton = regular_automaton(lowering->grammar, expr, ordered);
    return automaton ? terminal_automaton(lowering->arena, automaton) : NULL;
}

const struct terminal *lower_regular(struct lowering *lowering, const struct expr *expr,
                                     bool ordered, vatparse_text display)
{
    text_buffer key = {0};
    buffer_add(lowering->job, &key, KEY_OF(expr));
    buffer_add(lowering->job, &key, display);
    uint32_t slot = table_find(&lowering->regular_ids, buffer_text(&key));
    if (slot == TABLE_ABSENT) {
        struct terminal *terminal = make_regular(lowering, expr, ordered);
        if (!terminal)
            return NULL;
        slot = table_intern(lowering->job, &lowering->regular_ids, buffer_text(&key),
                            lowering->terminals.count);
        VECTOR_PUSH(lowering->job, &lowering->terminals, NULL);
        fill_slot(lowering, slot, terminal, display);
    }
    return lowering->terminals.items[slot];
}

struct character_search {
    struct lowering *lowering;
    charset_builder *set;
    uint32_t steps_left;
};

static bool add_literal_character(struct character_search *search, const struct expr *literal,
                                  enum mode mode)
{
    struct job *job = search->lowering->job;
    const uint8_t *bytes = (const uint8_t *)literal->literal.bytes;
    if (literal->literal.length != utf8_length(bytes[0]) ||
        needs_word_boundary(search->lowering, literal->literal, mode))
        return false;
    charset_builder cases = {0};
    charset_add(job, &cases, utf8_decode(bytes), utf8_decode(bytes));
    if (literal->caseless) {
        uint8_t lower = ascii_lower(bytes[0]);
        if (lower >= 0x80)
            return false;
        if (lower >= 'a' && lower <= 'z')
            charset_add(job, &cases, bytes[0] ^ 0x20, bytes[0] ^ 0x20);
    }
    charset_add_set(job, search->set, charset_view(job, &cases));
    VECTOR_FREE(job, &cases);
    return true;
}

static bool add_characters(struct character_search *search, const struct expr *expr, enum mode mode)
{
    struct lowering *lowering = search->lowering;
    if (search->steps_left == 0)
        return false;
    search->steps_left--;
    switch (expr->type) {
    case EXPR_CLASS:
        charset_add_set(lowering->job, search->set, expr->set);
        return true;
    case EXPR_LITERAL:
        return add_literal_character(search, expr, mode);
    case EXPR_CALL:
        return expr->rule->body && add_characters(search, expr->rule->body, mode);
    case EXPR_NODE:
        return !lower_makes_cell(lowering, expr->kind, mode) &&
               (mode != MODE_TREE ||
                lowering->grammar->kinds.items[expr->kind].shape == SHAPE_INLINE) &&
               add_characters(search, expr->children[0], mode);
    case EXPR_ATOM:
        return mode == MODE_TOKEN && add_characters(search, expr->children[0], mode);
    case EXPR_CHOICE:
        for (uint32_t i = 0; i < expr->count; i++)
            if (!add_characters(search, expr->children[i], mode))
                return false;
        return true;
    default:
        return false;
    }
}

/* Whether two alternatives of the search took the same character, which is two trees, not one. */
static bool overlaps_itself(struct job *job, uint64_t added, charset_builder *set)
{
    struct charset view = charset_view(job, set);
    for (uint32_t i = 0; i < view.count; i++)
        added -= view.ranges[i].last - view.ranges[i].first + 1;
    return added != 0;
}

bool lower_as_characters(struct lowering *lowering, const struct expr *expr, enum mode mode,
                         charset_builder *set)
{
    charset_builder found = {0};
    struct character_search search = {lowering, &found, CHARACTER_SEARCH_STEPS};
    bool single = add_characters(&search, expr, mode);
    if (single && !lowering->core->ordered && mode != MODE_TOKEN) {
        uint64_t added = 0;
        for (uint32_t i = 0; i < found.count; i++)
            added += found.items[i].last - found.items[i].first + 1;
        single = !overlaps_itself(lowering->job, added, &found);
    }
    if (single)
        charset_add_set(lowering->job, set, charset_view(lowering->job, &found));
    VECTOR_FREE(lowering->job, &found);
    return single;
}
