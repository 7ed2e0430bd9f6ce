/*
 * Puts skipping in place. Where what is skipped can never be mistaken for a terminal, engines
 * pass it in one step, with a skipper. Elsewhere it is a rule that follows every terminal, and
 * gives back what a terminal needs.
 */
#include "engines/grammar/lowering.h"

enum {
    UNWRAPPING_STEPS = 200
};

/* What may be skipped, taken apart: any number of these in any order is the same as before. */
struct pieces {
    struct lowering *lowering;
    bool splits_patterns; /* whether an ordered atom may be taken apart too */
    uint32_t steps_left;
    charset_builder characters;
    VECTOR(const struct expr *) others;
};

static bool has_only_nullable_children(const struct expr *expr)
{
    for (uint32_t i = 0; i < expr->count; i++)
        if (!expr->children[i]->nullable)
            return false;
    return true;
}

/* Whether any number of this expression is any number of its children. */
static bool is_only_its_children(const struct expr *expr)
{
    switch (expr->type) {
    case EXPR_EMPTY:
    case EXPR_CHOICE:
    case EXPR_NODE:
    case EXPR_LABEL:
    case EXPR_NAMED:
        return true;
    case EXPR_ATOM:
        return !expr->ordered;
    case EXPR_REPEAT:
        return expr->min <= 1 && expr->max >= 1;
    case EXPR_SEQUENCE:
        return has_only_nullable_children(expr);
    default:
        return false;
    }
}

static void take_apart(struct pieces *pieces, const struct expr *expr);

/* Takes an ordered atom apart only if it is all single characters: its order then has no say. */
static bool take_pattern_apart(struct pieces *pieces, const struct expr *atom)
{
    struct job *job = pieces->lowering->job;
    struct pieces inner = {pieces->lowering, true, .steps_left = pieces->steps_left};
    take_apart(&inner, atom->children[0]);
    pieces->steps_left = inner.steps_left;
    if (inner.others.count == 0)
        charset_add_set(job, &pieces->characters, charset_view(job, &inner.characters));
    return inner.others.count == 0;
}

static void take_apart(struct pieces *pieces, const struct expr *expr)
{
    bool may_go_on = pieces->steps_left > 0;
    pieces->steps_left -= may_go_on;
    if (may_go_on && expr->type == EXPR_CALL) {
        if (expr->rule->body)
            take_apart(pieces, expr->rule->body);
    } else if (may_go_on && is_only_its_children(expr)) {
        for (uint32_t i = 0; i < expr->count; i++)
            take_apart(pieces, expr->children[i]);
    } else if (expr->type == EXPR_ATOM) {
        if (!may_go_on || !pieces->splits_patterns || !take_pattern_apart(pieces, expr))
            VECTOR_PUSH(pieces->lowering->job, &pieces->others, expr);
    } else if (!lower_as_characters(pieces->lowering, expr, MODE_TOKEN, &pieces->characters)) {
        VECTOR_PUSH(pieces->lowering->job, &pieces->others, expr);
    }
}

static struct pieces find_pieces(struct lowering *lowering, bool splits_patterns)
{
    const expr_vector *skips = &lowering->grammar->draft->skips;
    struct pieces pieces = {.lowering = lowering, .splits_patterns = splits_patterns};
    for (uint32_t i = 0; i < skips->count; i++) {
        pieces.steps_left = UNWRAPPING_STEPS;
        take_apart(&pieces, skips->items[i]);
    }
    return pieces;
}

/* In a context-free grammar, a piece such as a comment takes its one match. NULL if it cannot. */
static const struct terminal *piece_terminal(struct lowering *lowering, const struct expr *piece)
{
    if (lowering->core->ordered)
        return NULL;
    bool is_atom = piece->type == EXPR_ATOM;
    return lower_regular(lowering, is_atom ? piece->children[0] : piece, is_atom && piece->ordered,
                         (vatparse_text){0});
}

static bool shadows_a_terminal(const struct lowering *lowering, const uint64_t *skipped)
{
    for (uint32_t i = 0; i < lowering->skipping.count; i++)
        if (bits_overlap(lowering->skipping.items[i]->first, skipped, BYTE_SET_WORDS))
            return true;
    return false;
}

/* NULL if skipping involves a choice. */
static const struct skipper *make_skipper(struct lowering *lowering)
{
    struct job *job = lowering->job;
    struct pieces pieces = find_pieces(lowering, true);
    VECTOR(const struct terminal *) others = {0};
    uint64_t blanks[BYTE_SET_WORDS] = {0}, skipped[BYTE_SET_WORDS] = {0};

    struct charset characters = charset_view(job, &pieces.characters);
    for (uint32_t byte = 0; byte < 0x80; byte++)
        if (charset_has(characters, byte))
            bits_add(blanks, byte);
    charset_subtract(job, &pieces.characters, (struct charset){&(struct char_range){0, 0x7f}, 1});
    if (charset_view(job, &pieces.characters).count)
        VECTOR_PUSH(job, &others, lower_class(lowering, charset_view(job, &pieces.characters)));
    for (uint32_t i = 0; i < pieces.others.count; i++)
        VECTOR_PUSH(job, &others, piece_terminal(lowering, pieces.others.items[i]));

    bits_add_all(skipped, blanks, BYTE_SET_WORDS);
    for (uint32_t i = 0; i < others.count; i++) {
        if (!others.items[i] || bits_overlap(skipped, others.items[i]->first, BYTE_SET_WORDS))
            return NULL;
        bits_add_all(skipped, others.items[i]->first, BYTE_SET_WORDS);
    }
    /* A PEG never gives back what it has skipped. */
    if (!lowering->core->ordered && shadows_a_terminal(lowering, skipped))
        return NULL;

    struct skipper *skipper = ARENA_NEW(lowering->arena, struct skipper);
    span_set_init(&skipper->blanks, blanks);
    skipper->others = ARENA_ITEMS(lowering->arena, &others);
    skipper->other_count = others.count;
    return skipper;
}

static struct core_expr *bare_terminal(struct lowering *lowering, const struct terminal *terminal,
                                       struct place place)
{
    struct core_expr *expr = core_expr_new(lowering->arena, CORE_TERMINAL, place, NULL, 0);
    expr->terminal = terminal;
    return expr;
}

static struct core_expr *lower_piece(struct lowering *lowering, const struct expr *piece)
{
    const struct terminal *terminal = piece_terminal(lowering, piece);
    if (terminal)
        return bare_terminal(lowering, terminal, piece->place);
    struct core_expr *inside = lower_expr(lowering, piece, MODE_TOKEN);
    if (!lowering->core->ordered)
        inside = lower_call(lowering, lower_helper(lowering, inside), piece->place);
    return core_expr_new(lowering->arena, CORE_ATOM, piece->place, &inside, 1);
}

/* Its terminals and atoms have no display, so that errors do not list them. */
static struct core_rule *make_skip_rule(struct lowering *lowering)
{
    struct job *job = lowering->job;
    struct place place = lowering->grammar->draft->skips.items[0]->place;
    lowering->source = grammar_helper(lowering->grammar, TEXT("%skip"), place);
    struct pieces pieces = find_pieces(lowering, false);

    core_vector alternatives = {0};
    for (uint32_t i = 0; i < pieces.others.count; i++)
        VECTOR_PUSH(job, &alternatives, lower_piece(lowering, pieces.others.items[i]));
    if (pieces.characters.count) {
        const struct expr *characters =
            expr_class(lowering->grammar, place, charset_view(job, &pieces.characters));
        const struct terminal *terminal =
            lower_regular(lowering, characters, false, (vatparse_text){0});
        VECTOR_PUSH(job, &alternatives, bare_terminal(lowering, terminal, place));
    }
    struct core_expr *one =
        core_expr_new(lowering->arena, CORE_CHOICE, place, alternatives.items, alternatives.count);
    return lower_helper(lowering, core_expr_new(lowering->arena, CORE_STAR, place, &one, 1));
}

bool lower_skips(struct lowering *lowering)
{
    lowering->core->skipper = make_skipper(lowering);
    if (lowering->core->skipper)
        return false;

    struct core_rule *skip = make_skip_rule(lowering);
    lower_pending(lowering);
    for (uint32_t i = 0; i < lowering->skipping.count; i++) {
        struct core_expr *expr = lowering->skipping.items[i];
        struct core_expr *parts[] = {arena_copy(lowering->arena, expr, sizeof *expr),
                                     lower_call(lowering, skip, expr->place)};
        parts[0]->after = AFTER_MARK;
        *expr = *core_expr_new(lowering->arena, CORE_SEQUENCE, expr->place, parts, 2);
    }
    struct core_rule *entry = lowering->rules.items[0];
    struct core_expr *parts[] = {lower_call(lowering, skip, entry->body->place), entry->body};
    entry->body = lower_sequence(lowering, entry->body->place, parts, 2);
    return true;
}
