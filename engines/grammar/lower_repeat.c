/*
 * Spells counted repetitions out. The turns that must be there take a number of rules
 * logarithmic in their count; those that may be there take a linear number.
 */
#include "engines/grammar/lowering.h"

enum {
    MAX_OPTIONAL_TURNS = 100000,
    TURNS_WRITTEN_OUT = 8,
    TURNS_PER_RULE = 4,
};

struct turns {
    struct lowering *lowering;
    const struct expr *repeat;
    enum mode mode;
    struct core_rule *shared; /* the child, if it is called and not written out each time */
};

/* Whether a cut or a fold in the expression refers to something around it. */
static bool reaches_out(struct job *job, const struct expr *expr, bool cuts_count)
{
    job_tick(job, 1);
    if (expr->type == EXPR_FOLD)
        return true;
    if (expr->type == EXPR_CUT || expr->type == EXPR_BACK_CUT)
        return cuts_count;
    bool holds_cuts = expr->type == EXPR_CHOICE || expr->type == EXPR_REPEAT;
    for (uint32_t i = 0; i < expr->count; i++)
        if (reaches_out(job, expr->children[i], cuts_count && !holds_cuts))
            return true;
    return false;
}

static struct core_expr *one_turn(const struct turns *turns)
{
    if (turns->shared)
        return lower_call(turns->lowering, turns->shared, turns->repeat->place);
    return lower_expr(turns->lowering, turns->repeat->children[0], turns->mode);
}

static struct core_expr *make(const struct turns *turns, enum core_type type,
                              struct core_expr *const *children, uint32_t count)
{
    return core_expr_new(turns->lowering->arena, type, turns->repeat->place, children, count);
}

/* A turn that must be there. A choice of one keeps its cuts from committing anything outside. */
static struct core_expr *needed_turn(const struct turns *turns)
{
    struct core_expr *turn = one_turn(turns);
    bool may_cut = turns->lowering->core->ordered &&
                   reaches_out(turns->lowering->job, turns->repeat->children[0], true);
    return may_cut ? make(turns, CORE_CHOICE, &turn, 1) : turn;
}

static void add_needed_turns(const struct turns *turns, uint32_t count, core_vector *parts)
{
    struct lowering *lowering = turns->lowering;
    struct place place = turns->repeat->place;
    if (count <= TURNS_WRITTEN_OUT) {
        for (uint32_t i = 0; i < count; i++)
            VECTOR_PUSH(lowering->job, parts, needed_turn(turns));
        return;
    }
    for (struct core_rule *power = lower_helper(lowering, needed_turn(turns));;) {
        if (count & 1)
            VECTOR_PUSH(lowering->job, parts, lower_call(lowering, power, place));
        count >>= 1;
        if (count == 0)
            return;
        struct core_expr *halves[] = {lower_call(lowering, power, place),
                                      lower_call(lowering, power, place)};
        power = lower_helper(lowering, make(turns, CORE_SEQUENCE, halves, 2));
    }
}

/* (x (x (x)?)?)?, from the inside out. */
static struct core_expr *optional_turns(const struct turns *turns, uint32_t count)
{
    struct lowering *lowering = turns->lowering;
    struct place place = turns->repeat->place;
    if (count > MAX_OPTIONAL_TURNS)
        job_fail_limit(lowering->job, "optional_repeats", MAX_OPTIONAL_TURNS, place,
                       "this repetition's bounds are too far apart");
    struct core_expr *rest = make(turns, CORE_EMPTY, NULL, 0);
    for (uint32_t made = 0; made < count; made++) {
        if (made > 0 && made % TURNS_PER_RULE == 0)
            rest = lower_call(lowering, lower_helper(lowering, rest), place);
        struct core_expr *more =
            lower_sequence(lowering, place, (struct core_expr *[]){one_turn(turns), rest}, 2);
        struct core_expr *none = make(turns, CORE_EMPTY, NULL, 0);
        rest = make(turns, CORE_CHOICE,
                    turns->repeat->lazy ? (struct core_expr *[]){none, more}
                                        : (struct core_expr *[]){more, none},
                    2);
    }
    return rest;
}

struct core_expr *lower_repeat(struct lowering *lowering, const struct expr *repeat, enum mode mode)
{
    const struct expr *child = repeat->children[0];
    struct turns turns = {.lowering = lowering, .repeat = repeat, .mode = mode};
    bool loops = repeat->max == UNBOUNDED;
    bool loop_is_needed = loops && repeat->min > 0 && !child->nullable;
    uint32_t needed = repeat->min - loop_is_needed;
    uint32_t optional = loops ? 1 : repeat->max - repeat->min;
    if ((uint64_t)needed + optional > 1 && child->count > 0 &&
        !reaches_out(lowering->job, child, true))
        turns.shared = lower_helper(lowering, one_turn(&turns));

    core_vector parts = {0};
    add_needed_turns(&turns, needed, &parts);
    if (loops) {
        struct core_expr *turn = one_turn(&turns);
        VECTOR_PUSH(lowering->job, &parts,
                    make(&turns, loop_is_needed ? CORE_PLUS : CORE_STAR, &turn, 1));
        VECTOR_LAST(&parts)->lazy = repeat->lazy;
    } else {
        VECTOR_PUSH(lowering->job, &parts, optional_turns(&turns, optional));
    }
    struct core_expr *whole = lower_sequence(lowering, repeat->place, parts.items, parts.count);
    VECTOR_FREE(lowering->job, &parts);
    return whole;
}
