/*
 * Copies a core, putting small rules and rules with one caller in place of their calls. That
 * saves the call, and gives each copy a follow set of its own, which leaves fewer choices.
 */
#include "engines/packrat/prepare.h"

#include "engines/base/graph.h"

enum {
    SMALL_RULE = 48, /* expressions, with all that it calls */
    DEEPEST_INLINING = 96,
    INLINING_BUDGET = 60000, /* expressions copied, after which only the smallest rules are */
    TINY_RULE = 4,
};

struct rule_facts {
    uint32_t uses;
    uint32_t size; /* UNBOUNDED if it is recursive or not small */
    bool loops, folds;
    struct core_rule *copy;
};

struct copier {
    const struct workpiece *from;
    struct workpiece *to;
    struct rule_facts *facts;
    index_vector pending;
    const struct core_rule *rule; /* the one being copied */
    uint32_t copied;
    bool inlines, loops_as_rules;
};

struct core_rule *workpiece_add_rule(struct workpiece *work, const struct core_rule *like,
                                     struct rule_traits traits)
{
    struct core_rule *rule = arena_copy(work->arena, like, sizeof *like);
    rule->id = work->rules.count;
    VECTOR_PUSH(work->job, &work->rules, rule);
    VECTOR_PUSH(work->job, &work->traits, traits);
    return rule;
}

struct core_expr *workpiece_call(struct workpiece *work, struct core_rule *rule, struct place place)
{
    struct core_expr *call = core_expr_new(work->arena, CORE_CALL, place, NULL, 0);
    call->rule = rule;
    return call;
}

struct core_expr *workpiece_pair(struct workpiece *work, enum core_type type,
                                 struct core_expr *first, struct core_expr *second)
{
    return core_expr_new(work->arena, type, first->place, (struct core_expr *[]){first, second}, 2);
}

static void survey(struct copier *copier, const struct core_expr *expr, uint32_t id,
                   edge_vector *calls)
{
    struct rule_facts *facts = &copier->facts[id];
    job_tick(copier->to->job, 1);
    facts->size += facts->size <= SMALL_RULE;
    facts->loops |= expr->type == CORE_STAR || expr->type == CORE_PLUS;
    facts->folds |= expr->type == CORE_FOLD;
    if (expr->type == CORE_CALL) {
        VECTOR_PUSH(copier->to->job, calls, (struct edge){id, expr->rule->id});
        if (copier->facts[expr->rule->id].uses++ == 0)
            VECTOR_PUSH(copier->to->job, &copier->pending, expr->rule->id);
    }
    for (uint32_t i = 0; i < expr->count; i++)
        survey(copier, expr->children[i], id, calls);
}

static void find_facts(struct copier *copier)
{
    struct job *job = copier->to->job;
    uint32_t count = copier->from->rules.count;
    copier->facts = JOB_ARRAY(job, struct rule_facts, count);
    edge_vector calls = {0};
    VECTOR_PUSH(job, &copier->pending, 0);
    while (copier->pending.count) {
        uint32_t id = VECTOR_POP(&copier->pending);
        survey(copier, copier->from->rules.items[id]->body, id, &calls);
    }

    struct graph graph = graph_build(job, count, &calls);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t id = graph.order[i];
        struct rule_facts *facts = &copier->facts[id];
        uint64_t size = facts->size;
        for (uint32_t edge = graph.starts[id]; edge < graph.starts[id + 1]; edge++) {
            size += copier->facts[graph.targets[edge]].size;
            facts->loops |= copier->facts[graph.targets[edge]].loops;
        }
        facts->size = graph.cyclic[id] || size > SMALL_RULE ? UNBOUNDED : (uint32_t)size;
    }
}

static bool should_inline(const struct copier *copier, uint32_t id, uint32_t depth)
{
    const struct rule_facts *facts = &copier->facts[id];
    struct rule_traits traits = copier->from->traits.items[id];
    if (!copier->inlines || depth > DEEPEST_INLINING || facts->folds || traits.reordered ||
        traits.continues || copier->from->rules.items[id]->left_recursive)
        return false;
    return facts->uses == 1 ||
           facts->size <= (copier->copied < INLINING_BUDGET ? SMALL_RULE : TINY_RULE);
}

static struct core_rule *copy_of_rule(struct copier *copier, uint32_t id)
{
    struct rule_facts *facts = &copier->facts[id];
    if (!facts->copy) {
        struct rule_traits traits = copier->from->traits.items[id];
        traits.small = facts->size != UNBOUNDED && !facts->loops;
        facts->copy = workpiece_add_rule(copier->to, copier->from->rules.items[id], traits);
        VECTOR_PUSH(copier->to->job, &copier->pending, id);
    }
    return facts->copy;
}

static bool holds_fold(const struct core_expr *expr)
{
    for (uint32_t i = 0; i < expr->count; i++)
        if (holds_fold(expr->children[i]))
            return true;
    return expr->type == CORE_FOLD;
}

/* In a rule that grows, a loop made a rule might grow a seed of its own. */
static bool can_be_rule(const struct copier *copier, const struct core_expr *loop)
{
    return copier->loops_as_rules && !copier->rule->left_recursive &&
           !loop->children[0]->nullable && !holds_fold(loop);
}

/* Where a copy stands. */
struct site {
    uint32_t depth;
    bool in_choice; /* whether a cut here has anything to commit */
};

static struct core_expr *copy(struct copier *copier, const struct core_expr *expr,
                              struct site site);

/* x* is L <- x ↑ L / '', as in Ford's packrat parser, and x+ is M <- x L. */
static struct core_expr *loop_as_rule(struct copier *copier, const struct core_expr *loop,
                                      struct site site)
{
    struct workpiece *to = copier->to;
    struct core_rule like = {.source = copier->rule->source};
    struct core_rule *rule = workpiece_add_rule(to, &like, (struct rule_traits){0});
    struct core_expr *turn = copy(copier, loop->children[0], (struct site){site.depth + 1, true});
    struct core_expr *parts[] = {turn, core_expr_new(to->arena, CORE_CUT, loop->place, NULL, 0),
                                 workpiece_call(to, rule, loop->place)};
    struct core_expr *again = core_expr_new(to->arena, CORE_SEQUENCE, loop->place, parts, 3);
    rule->body = workpiece_pair(to, CORE_CHOICE, again,
                                core_expr_new(to->arena, CORE_EMPTY, loop->place, NULL, 0));
    struct core_expr *call = workpiece_call(to, rule, loop->place);
    if (loop->type == CORE_STAR)
        return call;
    turn = copy(copier, loop->children[0], (struct site){site.depth + 1, true});
    turn = core_expr_new(to->arena, CORE_CHOICE, loop->place, &turn, 1);
    return workpiece_pair(to, CORE_SEQUENCE, turn, call);
}

static struct core_expr *copy_sequence(struct copier *copier, const struct core_expr *sequence,
                                       struct site site)
{
    struct job *job = copier->to->job;
    expr_list_builder parts = {0};
    for (uint32_t i = 0; i < sequence->count; i++) {
        struct core_expr *part = copy(copier, sequence->children[i], site);
        if (part->type == CORE_SEQUENCE)
            for (uint32_t j = 0; j < part->count; j++)
                VECTOR_PUSH(job, &parts, part->children[j]);
        else if (part->type != CORE_EMPTY)
            VECTOR_PUSH(job, &parts, part);
    }
    struct core_expr *copied =
        parts.count == 1
            ? parts.items[0]
            : core_expr_new(copier->to->arena, parts.count ? CORE_SEQUENCE : CORE_EMPTY,
                            sequence->place, parts.items, parts.count);
    VECTOR_FREE(job, &parts);
    return copied;
}

static struct core_expr *copy(struct copier *copier, const struct core_expr *expr, struct site site)
{
    struct workpiece *to = copier->to;
    copier->copied++;
    site.depth++;
    switch (expr->type) {
    case CORE_CALL:
        if (!should_inline(copier, expr->rule->id, site.depth))
            return workpiece_call(to, copy_of_rule(copier, expr->rule->id), expr->place);
        return copy(copier, copier->from->rules.items[expr->rule->id]->body,
                    (struct site){site.depth, false});
    case CORE_SEQUENCE:
        return copy_sequence(copier, expr, site);
    case CORE_CUT:
    case CORE_BACK_CUT:
        return core_expr_new(to->arena, site.in_choice ? expr->type : CORE_EMPTY, expr->place, NULL,
                             0);
    case CORE_STAR:
    case CORE_PLUS:
        if (can_be_rule(copier, expr))
            return loop_as_rule(copier, expr, site);
        site.in_choice = true;
        break;
    case CORE_CHOICE:
    case CORE_AND:
    case CORE_NOT:
        site.in_choice = expr->type == CORE_CHOICE;
        break;
    default:
        break;
    }
    struct core_expr *copied =
        core_expr_new(to->arena, expr->type, expr->place, expr->children, expr->count);
    struct core_expr **children = copied->children;
    *copied = *expr;
    copied->children = children;
    for (uint32_t i = 0; i < expr->count; i++) {
        bool must_stay_a_call = expr->type == CORE_EXCEPT && i == 1;
        site.depth += must_stay_a_call ? DEEPEST_INLINING : 0;
        children[i] = copy(copier, expr->children[i], site);
    }
    return copied;
}

static void analyse(struct workpiece *work)
{
    work->core.rules = ARENA_ITEMS(work->arena, &work->rules);
    work->core.rule_count = work->rules.count;
    core_analyse(work->job, work->arena, &work->core);
    for (uint32_t id = 0; id < work->rules.count && !work->core.ordered; id++)
        if (work->rules.items[id]->left_recursive && !work->obstacle)
            work->obstacle = work->rules.items[id];
}

struct workpiece prepare(struct job *job, struct arena *arena, const struct core *core,
                         enum flavour flavour)
{
    struct arena scratch = {.job = job};
    struct workpiece unrolled = {.job = job, .arena = &scratch, .core = *core};
    for (uint32_t id = 0; id < core->rule_count; id++)
        workpiece_add_rule(&unrolled, core->rules[id], (struct rule_traits){0});
    if (flavour != FLAVOUR_OBSERVED)
        unroll_left_recursion(&unrolled);

    struct workpiece work = {.job = job, .arena = arena, .core = *core};
    if (unrolled.obstacle) {
        work.obstacle = unrolled.obstacle;
        return work;
    }
    struct copier copier = {
        .from = &unrolled,
        .to = &work,
        .inlines = flavour == FLAVOUR_FAST || flavour == FLAVOUR_EXPECTING,
        .loops_as_rules = flavour == FLAVOUR_LINEAR || flavour == FLAVOUR_EXPECTING_LINEAR,
    };
    find_facts(&copier);
    copy_of_rule(&copier, 0);
    while (copier.pending.count) {
        uint32_t id = VECTOR_POP(&copier.pending);
        copier.rule = unrolled.rules.items[id];
        copier.facts[id].copy->body = copy(&copier, copier.rule->body, (struct site){0});
    }
    analyse(&work);
    return work;
}
