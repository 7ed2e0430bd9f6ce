/*
 * Which calls of a PEG need the memo table. A rule is called twice at one position only if the
 * first call is speculative (it runs under a guard, or it may match nothing) and the second is
 * retried (it can run after such a guard or call). So only speculative calls store and only
 * retried ones probe, and neither does unless the other kind calls the same rule.
 *
 * Small rules are never memoised: running one again costs no more than looking it up.
 */
#include "engines/packrat/plan.h"

struct rule_state {
    bool speculative, retried; /* whether any call of it is */
    bool retries;              /* whether what comes after a call of it is retried */
    bool stored, probed;
};

struct walk {
    struct plan *plan;
    struct rule_state *rules;
    bool changed;
};

/* What is known of the point that a walk has reached. */
struct point {
    bool retried;
    bool costly; /* whether a rule that is not small has been called since this was cleared */
};

static void raise_flag(struct walk *walk, bool *flag, bool value)
{
    walk->changed |= value && !*flag;
    *flag |= value;
}

static void visit_call(struct walk *walk, const struct core_expr *call, bool speculative,
                       struct point *point)
{
    struct rule_state *callee = &walk->rules[call->rule->id];
    if (walk->plan->work.traits.items[call->rule->id].small)
        return;
    struct expr_plan *facts = plan_of(walk->plan, call);
    facts->stores |= speculative || call->nullable;
    facts->probes |= point->retried;
    callee->stored |= facts->stores;
    callee->probed |= facts->probes;
    raise_flag(walk, &callee->speculative, facts->stores);
    raise_flag(walk, &callee->retried, facts->probes);
    point->retried |= callee->retries || call->nullable;
    point->costly = true;
}

static void visit(struct walk *walk, const struct core_expr *expr, bool speculative,
                  struct point *point);

/* Visits one alternative from `start`, and returns whether the next alternative is retried. */
static bool visit_alternative(struct walk *walk, const struct core_expr *alternative, bool guarded,
                              bool speculative, bool retried, struct point *after)
{
    struct point inside = {.retried = retried};
    visit(walk, alternative, speculative || guarded, &inside);
    after->retried |= inside.retried || (guarded && inside.costly);
    after->costly |= inside.costly;
    return retried || (guarded && inside.costly);
}

static void visit(struct walk *walk, const struct core_expr *expr, bool speculative,
                  struct point *point)
{
    struct plan *plan = walk->plan;
    bool retried = point->retried;
    job_tick(plan->job, 1);
    if (expr->type == CORE_CALL) {
        visit_call(walk, expr, speculative, point);
    } else if (expr->type == CORE_CHOICE) {
        for (uint32_t i = 0; i < plan_of(plan, expr)->alternatives; i++) {
            const struct core_expr *alternative = expr->children[i];
            retried = visit_alternative(walk, alternative, plan_of(plan, alternative)->guarded,
                                        speculative, retried, point);
        }
    } else if (expr->type == CORE_AND || expr->type == CORE_NOT) {
        visit_alternative(walk, expr->children[0], true, speculative, retried, point);
    } else if (is_loop(expr)) {
        /* A turn comes after the turn before it, which an earlier pass has looked at. */
        struct expr_plan *facts = plan_of(plan, expr);
        struct point turn = {.retried = retried || facts->probes};
        visit(walk, expr->children[0], speculative || plan_of(plan, expr->children[0])->guarded,
              &turn);
        if (!retried)
            raise_flag(walk, &facts->probes, turn.retried);
        point->retried |=
            turn.retried || (turn.costly && plan_of(plan, expr->children[0])->guarded);
        point->costly |= turn.costly;
    } else {
        for (uint32_t i = 0; i < expr->count; i++)
            visit(walk, expr->children[i], speculative, point);
    }
}

static bool has_retry(const struct plan *plan, const struct core_expr *expr, bool guarded)
{
    if (expr->type == CORE_CALL)
        return !plan->work.traits.items[expr->rule->id].small && (guarded || expr->nullable);
    guarded |= expr->type == CORE_AND || expr->type == CORE_NOT;
    for (uint32_t i = 0; i < expr->count; i++)
        if (has_retry(plan, expr->children[i],
                      guarded || plan_of(plan, expr->children[i])->guarded))
            return true;
    return false;
}

static void find_retrying_rules(struct walk *walk)
{
    struct plan *plan = walk->plan;
    const struct core *core = &plan->work.core;
    uint64_t *retries = JOB_ARRAY(plan->job, uint64_t, core->rule_count);
    for (uint32_t id = 0; id < core->rule_count; id++) {
        bool grows = core->rules[id]->left_recursive;
        retries[id] = grows || has_retry(plan, core->rules[id]->body, false);
        walk->rules[id].speculative = walk->rules[id].retried = grows;
    }
    graph_close_sets(plan->job, &plan->callees, retries, 1);
    for (uint32_t id = 0; id < core->rule_count; id++)
        walk->rules[id].retries = retries[id];
}

static bool update_rule(void *context, uint32_t id)
{
    struct walk *walk = context;
    bool changed = false;
    do {
        walk->changed = false;
        struct point start = {.retried = walk->rules[id].retried};
        visit(walk, walk->plan->work.core.rules[id]->body, walk->rules[id].speculative, &start);
        changed |= walk->changed;
    } while (walk->changed);
    return changed;
}

static void keep_matched_sites(struct walk *walk, const struct core_expr *expr)
{
    struct expr_plan *facts = plan_of(walk->plan, expr);
    bool is_call = expr->type == CORE_CALL;
    facts->stores &= is_call && walk->rules[expr->rule->id].probed;
    facts->probes &= is_call && walk->rules[expr->rule->id].stored;
    for (uint32_t i = 0; i < expr->count; i++)
        keep_matched_sites(walk, expr->children[i]);
}

void plan_memo(struct plan *plan)
{
    const struct core *core = &plan->work.core;
    struct walk walk = {plan, .rules = JOB_ARRAY(plan->job, struct rule_state, core->rule_count)};
    find_retrying_rules(&walk);
    graph_settle(plan->job, &plan->callees, update_rule, &walk);
    for (uint32_t id = 0; id < core->rule_count; id++)
        keep_matched_sites(&walk, core->rules[id]->body);
}
