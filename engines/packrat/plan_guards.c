/*
 * Follow sets, and the guards that they make needless.
 *
 * In a PEG, giving up a guard is sound only if nothing is committed between the choice and the
 * failure that stands in for it. So wherever a guard is popped or cut, anything may follow. Guards
 * and follow sets thus feed each other; both only grow, and are iterated to a fixed point.
 */
#include "engines/packrat/plan.h"

struct walk {
    struct plan *plan;
    bool blind;
    bool callee_changed;
};

void plan_viable(const struct plan *plan, const struct core_expr *alternative, uint64_t *set)
{
    memcpy(set, alternative->first, plan->words * sizeof *set);
    if (alternative->open)
        bits_add_all(set, plan_of(plan, alternative)->follow, plan->words);
}

/* The union, kept with `owner`. */
static const uint64_t *either(struct plan *plan, const struct core_expr *owner,
                              const uint64_t *first, const uint64_t *second)
{
    if (second == plan->all_symbols)
        return second;
    struct expr_plan *facts = plan_of(plan, owner);
    if (!facts->own_follow)
        facts->own_follow = plan_new_set(plan);
    bits_add_all(facts->own_follow, first, plan->words);
    bits_add_all(facts->own_follow, second, plan->words);
    return facts->own_follow;
}

/* Whether the alternative can fail before one of `wanted`, where something else could be tried. */
static bool needs_guard(const struct plan *plan, const struct core_expr *alternative,
                        const uint64_t *wanted)
{
    const struct expr_plan *facts = plan_of(plan, alternative);
    const uint64_t *tried =
        plan_blocks_others(plan, alternative) ? plan->all_symbols : alternative->first;
    uint64_t contested = 0;
    for (uint32_t i = 0; i < plan->words; i++) {
        uint64_t passed = (facts->sure ? facts->sure[i] : 0) | (facts->safe ? facts->safe[i] : 0);
        /* "Every byte beyond ASCII" takes in END_BYTE, where only an empty match is tried. */
        if (i >= 2 && alternative->nullable)
            passed = 0;
        contested |= tried[i] & wanted[i] & ~passed;
    }
    return contested != 0;
}

/* Not inlined, so that its scratch set is not in every frame of the walk. */
__attribute__((noinline)) static void find_guards(struct plan *plan, const struct core_expr *choice,
                                                  const uint64_t *follow)
{
    uint64_t later[MAX_SET_WORDS] = {0};
    for (uint32_t i = plan_of(plan, choice)->alternatives; i-- > 0;) {
        const struct core_expr *alternative = choice->children[i];
        plan_of(plan, alternative)->guarded |= needs_guard(plan, alternative, later);
        bits_add_all(later, alternative->first, plan->words);
        if (alternative->open)
            bits_add_all(later, follow, plan->words);
    }
}

static void pass_down(struct walk *walk, const struct core_expr *expr, const uint64_t *follow);

static void pass_along(struct walk *walk, const struct core_expr *sequence, const uint64_t *follow)
{
    struct plan *plan = walk->plan;
    for (uint32_t i = sequence->count; i-- > 0;) {
        const struct core_expr *part = sequence->children[i];
        pass_down(walk, part, follow);
        if (i == 0 || plan_of(plan, part)->cuts_early)
            follow = plan->all_symbols;
        else if (part->open)
            follow = either(plan, sequence->children[i - 1], part->first, follow);
        else
            follow = part->first;
    }
}

static void pass_into_loop(struct walk *walk, const struct core_expr *loop, const uint64_t *follow)
{
    struct plan *plan = walk->plan;
    const struct core_expr *turn = loop->children[0];
    struct expr_plan *facts = plan_of(plan, turn);
    if (plan->work.core.ordered)
        facts->guarded |= turn->nullable || needs_guard(plan, turn, follow);
    pass_down(walk, turn,
              facts->guarded ? plan->all_symbols : either(plan, turn, turn->first, follow));
}

static void pass_down(struct walk *walk, const struct core_expr *expr, const uint64_t *follow)
{
    struct plan *plan = walk->plan;
    job_tick(plan->job, 2);
    if (walk->blind)
        follow = plan->all_symbols;
    plan_of(plan, expr)->follow = follow;
    switch (expr->type) {
    case CORE_CALL: {
        struct rule_plan *callee = &plan->rules[expr->rule->id];
        if (bits_add_all(callee->follow, follow, plan->words))
            walk->callee_changed = callee->follow_changed = true;
        return;
    }
    case CORE_SEQUENCE:
        pass_along(walk, expr, follow);
        return;
    case CORE_STAR:
    case CORE_PLUS:
        pass_into_loop(walk, expr, follow);
        return;
    case CORE_CHOICE:
        if (plan->work.core.ordered)
            find_guards(plan, expr, follow);
        break;
    case CORE_AND:
    case CORE_NOT:
        follow = plan->all_symbols;
        break;
    case CORE_ATOM:
        if (!plan->work.core.ordered)
            follow = plan->all_symbols;
        else if (expr->after == AFTER_SKIP)
            follow = either(plan, expr->children[0], plan->skipped, follow);
        break;
    default:
        break;
    }
    for (uint32_t i = 0; i < expr->count; i++) {
        const struct core_expr *child = expr->children[i];
        pass_down(walk, child, plan_of(plan, child)->guarded ? plan->all_symbols : follow);
    }
}

static bool update_rule(void *context, uint32_t id)
{
    struct walk *walk = context;
    struct rule_plan *facts = &walk->plan->rules[id];
    const struct core_rule *rule = walk->plan->work.core.rules[id];
    if (!facts->follow_changed)
        return false;
    facts->follow_changed = walk->callee_changed = false;
    pass_down(walk, rule->body, rule->left_recursive ? walk->plan->all_symbols : facts->follow);
    return walk->callee_changed;
}

static const uint64_t *skipped_symbols(const struct plan *plan)
{
    const struct skipper *skipper = plan->work.core.skipper;
    uint64_t *skipped = plan_new_set(plan);
    for (uint32_t byte = 0; skipper && byte < COUNT_OF(skipper->blanks.has); byte++)
        if (skipper->blanks.has[byte])
            bits_add(skipped, byte);
    for (uint32_t i = 0; skipper && i < skipper->other_count; i++)
        bits_add_all(skipped, skipper->others[i]->first, BYTE_SET_WORDS);
    return skipped;
}

void plan_guards(struct plan *plan, bool blind)
{
    const struct core *core = &plan->work.core;
    plan->skipped = skipped_symbols(plan);
    for (uint32_t id = 0; id < core->rule_count; id++) {
        plan->rules[id].follow = plan_new_set(plan);
        plan->rules[id].follow_changed = true;
    }
    bits_add(plan->rules[0].follow, core->reads_tokens ? TOKEN_END : END_BYTE);
    graph_settle(plan->job, &plan->callees, update_rule, &(struct walk){plan, .blind = blind});
}
