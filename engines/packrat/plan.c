/* The properties that an expression has whatever stands around it. */
#include "engines/packrat/plan.h"

#include "engines/base/utf8.h"

uint64_t *plan_new_set(const struct plan *plan)
{
    return JOB_ARRAY(plan->job, uint64_t, plan->words);
}

static void link_calls(struct plan *plan, const struct core_expr *expr, uint32_t caller,
                       edge_vector *to_callers, bool *makes_cells)
{
    job_tick(plan->job, 1);
    if (expr->type == CORE_CALL)
        VECTOR_PUSH(plan->job, to_callers, (struct edge){expr->rule->id, caller});
    makes_cells[caller] |= expr->type == CORE_NODE || expr->type == CORE_FOLD;
    for (uint32_t i = 0; i < expr->count; i++)
        link_calls(plan, expr->children[i], caller, to_callers, makes_cells);
}

static void plan_rules(struct plan *plan)
{
    struct job *job = plan->job;
    const struct core *core = &plan->work.core;
    bool *makes_cells = JOB_ARRAY(job, bool, core->rule_count);
    bool *suspect = JOB_ARRAY(job, bool, core->rule_count);
    edge_vector edges = {0};
    for (uint32_t id = 0; id < core->rule_count; id++) {
        link_calls(plan, core->rules[id]->body, id, &edges, makes_cells);
        suspect[id] = plan->work.traits.items[id].reordered;
    }
    struct graph callers = graph_build(job, core->rule_count, &edges);
    graph_spread(job, &callers, makes_cells);
    for (uint32_t i = 0; i < edges.count; i++)
        edges.items[i] = (struct edge){edges.items[i].to, edges.items[i].from};
    plan->callees = graph_build(job, core->rule_count, &edges);
    graph_spread(job, &plan->callees, suspect);
    for (uint32_t id = 0; id < core->rule_count; id++)
        plan->rules[id] =
            (struct rule_plan){.makes_cells = makes_cells[id], .suspect = suspect[id]};
}

static bool holds_all_beyond_ascii(struct charset set)
{
    uint32_t covered = 0x7f;
    for (uint32_t i = 0; i < set.count; i++) {
        if (covered + 1 >= FIRST_SURROGATE && covered < LAST_SURROGATE)
            covered = LAST_SURROGATE;
        if (set.ranges[i].first <= covered + 1 && set.ranges[i].last > covered)
            covered = set.ranges[i].last;
    }
    return covered == LAST_CODE_POINT;
}

/* The bytes before which the terminal matches one character. */
static const uint64_t *single_characters(struct plan *plan, const struct terminal *terminal)
{
    bool single = terminal->type == TERMINAL_CLASS ||
                  (terminal->type == TERMINAL_LITERAL && terminal->literal.length == 1);
    if (!single || terminal->word_boundary)
        return NULL;
    uint64_t *sure = plan_new_set(plan);
    sure[0] = terminal->first[0];
    sure[1] = terminal->first[1];
    if (terminal->type == TERMINAL_CLASS && holds_all_beyond_ascii(terminal->set))
        sure[2] = sure[3] = UINT64_MAX;
    return sure;
}

void sure_add_except(uint64_t *sure, const uint64_t *more, const uint64_t *rivals)
{
    uint64_t all_but_end = UINT64_MAX >> 1;
    bool rivals_beyond_ascii = rivals[2] || (rivals[3] & all_but_end);
    for (uint32_t i = 0; i < BYTE_SET_WORDS && (i < 2 || !rivals_beyond_ascii); i++)
        sure[i] |= i < 2 ? more[i] & ~rivals[i] : more[i];
}

/* A PEG's alternative has the earlier ones for rivals; a context-free one has all the others. */
static const uint64_t *sure_of_choice(struct plan *plan, const struct core_expr *choice)
{
    bool ordered = plan->work.core.ordered;
    uint64_t seen[BYTE_SET_WORDS] = {0}, contested[BYTE_SET_WORDS] = {0};
    for (uint32_t i = 0; i < choice->count && !ordered; i++) {
        const struct core_expr *alternative = choice->children[i];
        if (alternative->open)
            return NULL;
        for (uint32_t word = 0; word < BYTE_SET_WORDS; word++)
            contested[word] |= seen[word] & alternative->first[word];
        bits_add_all(seen, alternative->first, BYTE_SET_WORDS);
    }
    uint64_t *sure = NULL;
    for (uint32_t i = 0; i < choice->count; i++) {
        const struct core_expr *alternative = choice->children[i];
        if (plan_of(plan, alternative)->sure) {
            sure = sure ? sure : plan_new_set(plan);
            sure_add_except(sure, plan_of(plan, alternative)->sure, contested);
        }
        if (ordered && plan_blocks_others(plan, alternative))
            break;
        if (ordered)
            bits_add_all(contested, alternative->first, BYTE_SET_WORDS);
    }
    return sure;
}

/* !a !b c is sure where c is, and neither a nor b can start. */
static const uint64_t *sure_of_sequence(struct plan *plan, const struct core_expr *sequence)
{
    const uint64_t *last = plan_of(plan, sequence->children[sequence->count - 1])->sure;
    uint64_t refused[BYTE_SET_WORDS] = {0};
    for (uint32_t i = 0; i + 1 < sequence->count && last; i++) {
        const struct core_expr *part = sequence->children[i];
        if (part->type != CORE_NOT || part->children[0]->open)
            return NULL;
        bits_add_all(refused, part->children[0]->first, BYTE_SET_WORDS);
    }
    if (!last)
        return NULL;
    uint64_t *sure = plan_new_set(plan);
    sure_add_except(sure, last, refused);
    return sure;
}

static const uint64_t *sure_of(struct plan *plan, const struct core_expr *expr)
{
    switch (expr->type) {
    case CORE_TERMINAL:
        return expr->after == AFTER_NOTHING ? single_characters(plan, expr->terminal) : NULL;
    case CORE_CHOICE:
        return sure_of_choice(plan, expr);
    case CORE_SEQUENCE:
        return sure_of_sequence(plan, expr);
    case CORE_NAMED:
    case CORE_ATOM:
        return expr->after == AFTER_NOTHING ? plan_of(plan, expr->children[0])->sure : NULL;
    default:
        return NULL;
    }
}

static const uint64_t *safe_of_choice(struct plan *plan, const struct core_expr *choice)
{
    uint64_t *safe = NULL;
    for (uint32_t i = 0; i < choice->count; i++) {
        const struct expr_plan *alternative = plan_of(plan, choice->children[i]);
        if (alternative->cuts || choice->children[i]->nullable)
            break;
        if (alternative->safe) {
            safe = safe ? safe : plan_new_set(plan);
            bits_add_all(safe, alternative->safe, BYTE_SET_WORDS);
        }
    }
    return safe;
}

static const uint64_t *safe_of_sequence(struct plan *plan, const struct core_expr *sequence)
{
    for (uint32_t i = 1; i < sequence->count; i++)
        if (!plan_of(plan, sequence->children[i])->infallible)
            return plan_of(plan, sequence)->sure;
    return plan_of(plan, sequence->children[0])->safe;
}

static const uint64_t *safe_of(struct plan *plan, const struct core_expr *expr)
{
    switch (expr->type) {
    case CORE_TERMINAL:
        return single_characters(plan, expr->terminal);
    case CORE_CALL:
        return expr->rule->left_recursive ? NULL : plan_of(plan, expr->rule->body)->safe;
    case CORE_CHOICE:
        return safe_of_choice(plan, expr);
    case CORE_SEQUENCE:
        return safe_of_sequence(plan, expr);
    case CORE_PLUS:
    case CORE_NODE:
    case CORE_NAMED:
    case CORE_ATOM:
        return plan_of(plan, expr->children[0])->cuts ? NULL
                                                      : plan_of(plan, expr->children[0])->safe;
    default:
        return NULL;
    }
}

static void plan_choice(struct plan *plan, const struct core_expr *choice)
{
    struct expr_plan *facts = plan_of(plan, choice);
    bool cut = false;
    while (facts->alternatives < choice->count) {
        const struct expr_plan *alternative =
            plan_of(plan, choice->children[facts->alternatives++]);
        if (alternative->infallible && plan->work.core.ordered) {
            facts->infallible = !cut;
            return;
        }
        cut |= alternative->cuts;
    }
}

/* For what matches when all its children do, one after another. */
static void plan_parts(struct plan *plan, const struct core_expr *expr)
{
    struct expr_plan *facts = plan_of(plan, expr);
    bool at_start = true;
    facts->infallible = true;
    for (uint32_t i = 0; i < expr->count; i++) {
        const struct expr_plan *part = plan_of(plan, expr->children[i]);
        facts->infallible &= part->infallible;
        facts->cuts |= part->cuts;
        facts->cuts_back |= part->cuts_back;
        facts->cuts_early |= part->cuts_back || (at_start && part->cuts_early);
        at_start &= expr->children[i]->nullable;
    }
}

static void plan_expr(struct plan *plan, const struct core_expr *expr)
{
    struct expr_plan *facts = plan_of(plan, expr);
    job_tick(plan->job, 2);
    facts->makes_cells = expr->type == CORE_NODE || expr->type == CORE_FOLD ||
                         (expr->type == CORE_CALL && plan->rules[expr->rule->id].makes_cells);
    for (uint32_t i = 0; i < expr->count; i++) {
        plan_expr(plan, expr->children[i]);
        facts->makes_cells |= plan_of(plan, expr->children[i])->makes_cells;
    }
    switch (expr->type) {
    case CORE_CUT:
    case CORE_BACK_CUT:
        facts->infallible = facts->cuts = facts->cuts_early = true;
        facts->cuts_back = expr->type == CORE_BACK_CUT;
        break;
    case CORE_CHOICE:
        plan_choice(plan, expr);
        break;
    case CORE_CALL:
        facts->infallible =
            !expr->rule->left_recursive && plan_of(plan, expr->rule->body)->infallible;
        break;
    case CORE_STAR:
        facts->infallible = !plan_of(plan, expr->children[0])->cuts;
        break;
    case CORE_EMPTY:
    case CORE_FOLD:
    case CORE_SEQUENCE:
    case CORE_NODE:
    case CORE_NAMED:
    case CORE_ATOM:
        plan_parts(plan, expr);
        break;
    default:
        break;
    }
    if (!plan->work.core.reads_tokens)
        facts->sure = sure_of(plan, expr);
    if (plan->work.core.ordered)
        facts->safe = safe_of(plan, expr);
}

bool plan_blocks_others(const struct plan *plan, const struct core_expr *alternative)
{
    return plan->work.core.ordered && (alternative->open || plan_of(plan, alternative)->cuts_early);
}

bool is_one_character(const struct plan *plan, const struct core_expr *expr)
{
    const uint64_t *sure = plan_of(plan, expr)->sure;
    if (!sure || expr->nullable)
        return false;
    for (uint32_t i = 0; i < BYTE_SET_WORDS; i++)
        if (expr->first[i] & ~sure[i])
            return false;
    return true;
}

struct plan plan_make(struct workpiece work)
{
    struct plan plan = {.job = work.job,
                        .work = work,
                        .words = work.core.set_words,
                        .exprs = JOB_ARRAY(work.job, struct expr_plan, work.core.expr_count),
                        .rules = JOB_ARRAY(work.job, struct rule_plan, work.core.rule_count)};
    plan.all_symbols = memset(plan_new_set(&plan), 0xff, plan.words * sizeof(uint64_t));
    plan_rules(&plan);
    /* Callees come first. Within a cycle, nothing is known of one that has yet to come. */
    for (uint32_t i = 0; i < work.core.rule_count; i++)
        plan_expr(&plan, work.core.rules[plan.callees.order[i]]->body);
    plan_guards(&plan, false);
    if (work.core.ordered)
        plan_memo(&plan);
    return plan;
}
