/*
 * Turns left recursion into loops, by Rosenkrantz and Lewis's left-corner transform. A rule first
 * matches something that starts with no rule of its group, and then climbs: it matches what
 * follows that corner in some rule, folds a node over both, and so on up to itself.
 *
 * In a PEG this is done only where it equals growing a seed: for a rule that is left-recursive
 * by itself, with all its recursive alternatives before the others.
 */
#include "engines/packrat/prepare.h"

/* Each rule of a group gets a copy of the whole group, so a large one is left to the chart. */
enum {
    LARGEST_GROUP = 40
};

struct group {
    struct workpiece *work;
    uint32_t number;
    index_vector members;
};

static bool in_group(const struct group *group, const struct core_rule *rule)
{
    return rule->left_recursive && rule->left_group == group->number;
}

static bool starts_in_group(const struct group *group, const struct core_expr *expr);

static bool sequence_starts_in_group(const struct group *group, const struct core_expr *sequence,
                                     uint32_t from)
{
    for (uint32_t i = from; i < sequence->count; i++) {
        if (starts_in_group(group, sequence->children[i]))
            return true;
        if (!sequence->children[i]->nullable)
            break;
    }
    return false;
}

static bool starts_in_group(const struct group *group, const struct core_expr *expr)
{
    job_tick(group->work->job, 1);
    if (expr->type == CORE_CALL)
        return in_group(group, expr->rule);
    if (expr->type == CORE_SEQUENCE)
        return sequence_starts_in_group(group, expr, 0);
    for (uint32_t i = 0; i < expr->count; i++)
        if (starts_in_group(group, expr->children[i]))
            return true;
    return false;
}

/* Whether every call into the group at the expression's start has nothing at all before it. */
static bool has_plain_corners(const struct group *group, const struct core_expr *expr)
{
    switch (expr->type) {
    case CORE_CALL:
        return true;
    case CORE_SEQUENCE:
        return has_plain_corners(group, expr->children[0]) &&
               !(expr->children[0]->nullable && sequence_starts_in_group(group, expr, 1));
    case CORE_CHOICE:
    case CORE_NODE:
        for (uint32_t i = 0; i < expr->count; i++)
            if (!has_plain_corners(group, expr->children[i]))
                return false;
        return true;
    default:
        return !starts_in_group(group, expr);
    }
}

static struct core_expr *leaf(const struct group *group, enum core_type type, struct place place)
{
    return core_expr_new(group->work->arena, type, place, NULL, 0);
}

/* A choice among the alternatives, or NULL if there are none. */
static struct core_expr *choice_of(const struct group *group, const expr_list_builder *alternatives)
{
    if (alternatives->count == 0)
        return NULL;
    return core_expr_new(group->work->arena, CORE_CHOICE, alternatives->items[0]->place,
                         alternatives->items, alternatives->count);
}

/*
 * What is left of the expression after a call of `corner` at its start; or, with no corner, the
 * part of it that does not start in the group. NULL if that matches nothing.
 */
static struct core_expr *after_corner(const struct group *group, struct core_expr *expr,
                                      const struct core_rule *corner)
{
    struct workpiece *work = group->work;
    if (!starts_in_group(group, expr))
        return corner ? NULL : expr;
    if (expr->type == CORE_CALL)
        return corner && expr->rule->id == corner->id ? leaf(group, CORE_EMPTY, expr->place) : NULL;
    if (expr->type == CORE_CHOICE) {
        expr_list_builder alternatives = {0};
        for (uint32_t i = 0; i < expr->count; i++) {
            struct core_expr *rest = after_corner(group, expr->children[i], corner);
            if (rest)
                VECTOR_PUSH(work->job, &alternatives, rest);
        }
        return choice_of(group, &alternatives);
    }
    struct core_expr *rest = after_corner(group, expr->children[0], corner);
    if (!rest)
        return NULL;
    if (expr->type == CORE_NODE) {
        struct core_expr *fold = leaf(group, CORE_FOLD, expr->place);
        fold->tag = expr->tag;
        return workpiece_pair(work, CORE_SEQUENCE, rest, fold);
    }
    struct core_expr *sequence =
        core_expr_new(work->arena, CORE_SEQUENCE, expr->place, expr->children, expr->count);
    sequence->children[0] = rest;
    return sequence;
}

static bool is_proper_step(const struct group *group, const struct core_expr *alternative)
{
    if (alternative->type != CORE_SEQUENCE || alternative->children[0]->type != CORE_CALL ||
        !in_group(group, alternative->children[0]->rule))
        return false;
    bool consumes = false;
    for (uint32_t i = 1; i < alternative->count; i++) {
        if (alternative->children[i]->type == CORE_CUT ||
            alternative->children[i]->type == CORE_BACK_CUT)
            return false;
        consumes |= !alternative->children[i]->nullable;
    }
    return consumes;
}

static bool loop_equals_growth(const struct group *group, const struct core_expr *body)
{
    const struct core_expr *choice = body->type == CORE_NODE ? body->children[0] : body;
    if (group->members.count > 1 || choice->type != CORE_CHOICE)
        return false;
    uint32_t i = 0;
    while (i < choice->count && is_proper_step(group, choice->children[i]))
        i++;
    while (i < choice->count && !starts_in_group(group, choice->children[i]))
        i++;
    return i == choice->count;
}

static struct core_expr *or_nothing(const struct group *group, struct core_expr *expr,
                                    struct place place)
{
    return expr ? expr : leaf(group, CORE_CHOICE, place);
}

/* Whether the expression can be a call into the group and nothing more. */
static bool can_be_only_corner(const struct group *group, const struct core_expr *expr)
{
    if (expr->type == CORE_CALL)
        return in_group(group, expr->rule);
    if (expr->type == CORE_SEQUENCE) {
        for (uint32_t i = 1; i < expr->count; i++)
            if (!expr->children[i]->nullable)
                return false;
        return can_be_only_corner(group, expr->children[0]);
    }
    for (uint32_t i = 0; i < expr->count; i++)
        if (can_be_only_corner(group, expr->children[i]))
            return true;
    return false;
}

static struct core_expr *unroll_alone(const struct group *group, const struct core_rule *rule)
{
    struct place place = rule->body->place;
    struct core_expr *base = or_nothing(group, after_corner(group, rule->body, NULL), place);
    struct core_expr *step = after_corner(group, rule->body, rule);
    return workpiece_pair(group->work, CORE_SEQUENCE, base,
                          core_expr_new(group->work->arena, CORE_STAR, place, &step, 1));
}

/* For each member: what is left of it after `corner`, and then the climb from that member. */
static expr_list_builder ways_up(const struct group *group, const struct core_rule *corner,
                                 struct core_rule *const *climbs)
{
    struct workpiece *work = group->work;
    expr_list_builder ways = {0};
    for (uint32_t i = 0; i < group->members.count; i++) {
        struct core_expr *body = work->core.rules[group->members.items[i]]->body;
        struct core_expr *rest = after_corner(group, body, corner);
        if (rest)
            VECTOR_PUSH(work->job, &ways,
                        workpiece_pair(work, CORE_SEQUENCE, rest,
                                       workpiece_call(work, climbs[i], body->place)));
    }
    return ways;
}

static struct core_expr *unroll_together(const struct group *group, const struct core_rule *goal)
{
    struct workpiece *work = group->work;
    struct core_rule *climbs[LARGEST_GROUP];
    for (uint32_t i = 0; i < group->members.count; i++) {
        struct core_rule like = {.source = work->core.rules[group->members.items[i]]->source};
        climbs[i] = workpiece_add_rule(work, &like, (struct rule_traits){.continues = true});
    }
    for (uint32_t i = 0; i < group->members.count; i++) {
        const struct core_rule *corner = work->core.rules[group->members.items[i]];
        expr_list_builder ways = ways_up(group, corner, climbs);
        if (corner->id == goal->id)
            VECTOR_PUSH(work->job, &ways, leaf(group, CORE_EMPTY, goal->body->place));
        climbs[i]->body = choice_of(group, &ways);
    }
    expr_list_builder ways = ways_up(group, NULL, climbs);
    return or_nothing(group, choice_of(group, &ways), goal->body->place);
}

static bool can_unroll(const struct group *group, const struct core_rule *rule)
{
    if (!has_plain_corners(group, rule->body))
        return false;
    if (group->work->core.ordered)
        return loop_equals_growth(group, rule->body);
    /* A cycle through several rules is found later: their climbs are left-recursive. */
    return group->members.count == 1 ? !can_be_only_corner(group, rule->body)
                                     : group->members.count <= LARGEST_GROUP;
}

static void unroll_group(const struct group *group)
{
    struct workpiece *work = group->work;
    for (uint32_t i = 0; i < group->members.count; i++) {
        const struct core_rule *rule = work->core.rules[group->members.items[i]];
        if (!can_unroll(group, rule)) {
            work->obstacle = work->core.ordered ? NULL : rule;
            return;
        }
    }
    for (uint32_t i = 0; i < group->members.count; i++) {
        const struct core_rule *rule = work->core.rules[group->members.items[i]];
        struct core_expr *body =
            group->members.count == 1 ? unroll_alone(group, rule) : unroll_together(group, rule);
        work->rules.items[rule->id]->body = body;
        work->rules.items[rule->id]->left_recursive = false;
        work->traits.items[rule->id].reordered = !work->core.ordered;
    }
}

void unroll_left_recursion(struct workpiece *work)
{
    struct group *groups = JOB_ARRAY(work->job, struct group, work->core.rule_count);
    for (uint32_t id = 0; id < work->core.rule_count; id++) {
        const struct core_rule *rule = work->core.rules[id];
        if (rule->left_recursive)
            VECTOR_PUSH(work->job, &groups[rule->left_group].members, id);
    }
    for (uint32_t number = 0; number < work->core.rule_count && !work->obstacle; number++) {
        groups[number].work = work;
        groups[number].number = number;
        unroll_group(&groups[number]);
    }
}
