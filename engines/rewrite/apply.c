/*
 * Runs groups of rules over a tree. A pass scans every list of siblings from left to right: before
 * the lists below it if it is top-down, and else after them. Only a nested group recurses.
 */
#include "engines/rewrite/match.h"

enum {
    /* The default for max_rewrites is the first, and the second for each node. */
    LEAST_REWRITES = 1000000,
    REWRITES_PER_NODE = 16,
    /* Rules that fire once in each pass would take hours to reach that, so passes count too. */
    VISITS_PER_REWRITE = 64,
};

struct rewriter {
    struct matching matching;
    uint64_t firings, most_firings;
    uint64_t visits;        /* to nodes, by passes that must be run again */
    uint64_t visits_budget; /* in rewrites */
};

struct pass {
    const struct group *group;
    uint64_t number; /* terms with a lower stamp were there when it began */
    uint64_t visits;
    const struct rewrite_rule *changed_by; /* the last rule to change the tree, or NULL */
};

static bool run_groups(struct rewriter *rewriter, struct groups groups, struct run *list);

static _Noreturn void fail_unsettled(struct rewriter *rewriter, const struct rewrite_rule *rule)
{
    struct job *job = rewriter->matching.terms.job;
    job->failure.hint = "look for a rule here whose result matches a pattern again";
    job_fail_limit(job, "max_rewrites", rewriter->most_firings, rule->place,
                   "the rewrite rules have not settled, and this one still fires");
}

/* The nested groups may change the nodes that a variable was bound to, so they get copies. */
static bool run_nested(struct rewriter *rewriter, const struct rewrite_rule *rule,
                       struct run *result)
{
    struct matching *matching = &rewriter->matching;
    for (uint32_t i = 0; i < rule->captured_count; i++) {
        struct binding *binding = &matching->bindings[rule->captured[i]];
        *binding = (struct binding){.run = terms_copy(&matching->terms, binding->run, 0)};
    }
    bool changed = run_groups(rewriter, rule->nested, result);
    for (uint32_t i = 0; i < rule->captured_count; i++)
        terms_free(&matching->terms, matching->bindings[rule->captured[i]].run);
    return changed;
}

/* Replaces what the rule matched between two terms. Returns whether that changed anything. */
static bool fire(struct rewriter *rewriter, const struct rewrite_rule *rule, struct run *list,
                 struct term *before, struct term *after)
{
    struct matching *matching = &rewriter->matching;
    struct run matched = list_between(list, before, after);
    struct span span = NO_SPAN;
    uint16_t label = 0;
    for (struct term *term = matched.first; term; term = run_next(matched, term)) {
        span = span_covering(span, term->span);
        label = label ? label : term->label;
        term->stamp = matching->pass;
    }

    bool is_same = rule->is_identity || spells_run(matching, rule->template, matched);
    struct run result = build_forms(matching, rule->template);
    if (result.first && result.first == result.last) {
        if (rule->template.count == 1 && rule->template.items[0].whole.action == USE_NONE)
            result.first->span = span;
        if (label)
            result.first->label = label;
    }
    bool changed = run_nested(rewriter, rule, &result) || !is_same;
    struct run remains = list_between(list, before, after);
    list_cut(list, remains);
    terms_free(&matching->terms, remains);
    list_insert(list, after, result);
    if (changed && ++rewriter->firings > rewriter->most_firings)
        fail_unsettled(rewriter, rule);
    return changed;
}

/* The earliest term at which a pattern could reach past `before`. */
static struct term *back_up(const struct group *group, const struct run *list, struct term *before)
{
    for (uint32_t i = 1; before && i < group->longest_pattern; i++)
        before = before->previous;
    return before ? before->next : list->first;
}

/* Fires the first rule that matches at `term`, if any. Returns the next term to try. */
static struct term *try_rules(struct rewriter *rewriter, struct pass *pass, struct run *list,
                              struct term *term)
{
    const struct group *group = pass->group;
    for (uint32_t i = 0; i < group->rule_count; i++) {
        const struct rewrite_rule *rule = &group->rules[i];
        struct term *before = term->previous, *after = term;
        if (!match_forms(&rewriter->matching, rule->pattern, list, &after))
            continue;
        if (!fire(rewriter, rule, list, before, after))
            return after;
        pass->changed_by = rule;
        if (!group->repeats)
            return group->top_down ? (before ? before->next : list->first) : after;
        /* Spliced children were scanned below; to scan them at every level would be quadratic. */
        if (rule->splices && !group->top_down)
            before = after ? after->previous : list->last;
        return back_up(group, list, before);
    }
    return term->next;
}

static void scan(struct rewriter *rewriter, struct pass *pass, struct run *list)
{
    for (struct term *term = list->first; term;) {
        bool skips_it =
            !pass->group->repeats && pass->group->top_down && term->stamp >= pass->number;
        job_tick(rewriter->matching.terms.job, 1);
        pass->visits++;
        term = skips_it ? term->next : try_rules(rewriter, pass, list, term);
    }
}

static bool run_pass(struct rewriter *rewriter, const struct group *group, struct run *list)
{
    struct terms *terms = &rewriter->matching.terms;
    struct pass pass = {.group = group, .number = ++rewriter->matching.pass};
    uint32_t base = terms->stack.count;
    if (group->top_down)
        scan(rewriter, &pass, list);
    for (struct term *term = list->first; term || terms->stack.count > base;) {
        if (!term) {
            term = VECTOR_POP(&terms->stack);
            if (!group->top_down)
                scan(rewriter, &pass, &term->children);
            term = term->next;
        } else if (term->type == VATPARSE_NODE_RULE) {
            if (group->top_down)
                scan(rewriter, &pass, &term->children);
            VECTOR_PUSH(terms->job, &terms->stack, term);
            term = term->children.first;
        } else {
            term = term->next;
        }
        job_tick(terms->job, 1);
    }
    if (!group->top_down)
        scan(rewriter, &pass, list);
    if (group->repeats && pass.changed_by) {
        rewriter->visits += pass.visits;
        if (rewriter->visits / VISITS_PER_REWRITE > rewriter->visits_budget)
            fail_unsettled(rewriter, pass.changed_by);
    }
    return pass.changed_by;
}

static bool run_groups(struct rewriter *rewriter, struct groups groups, struct run *list)
{
    bool changed = false;
    job_tick(rewriter->matching.terms.job, groups.count);
    for (const struct group *group = groups.items; group < groups.items + groups.count; group++) {
        for (bool again = true; again && run_pass(rewriter, group, list); again = group->repeats)
            changed = true;
    }
    return changed;
}

/* A tree has one root, so if the rules left none or several, the old root's name holds them. */
static struct term *root_over(struct matching *matching, struct run list, vatparse_node old_root)
{
    if (list.first && list.first == list.last)
        return list.first;
    if (matching->rewriting->name_of_kind[old_root.kind] == NO_NAME)
        job_fail(matching->terms.job, VATPARSE_RUNTIME, NOWHERE,
                 "the rewrite rules leave no single root");
    struct term *root = build_node(matching, old_root.kind, list);
    root->span = (struct span){old_root.start, old_root.end};
    return root;
}

void rewriting_apply(struct job *job, const struct rewriting *rewriting, struct tree *tree)
{
    vatparse_node old_root = *tree->root;
    uint64_t usual = LEAST_REWRITES + (uint64_t)old_root.size * REWRITES_PER_NODE;
    uint64_t asked = job->options->max_rewrites;
    struct rewriter rewriter = {
        .matching = {.terms = {.job = job, .tree = tree},
                     .rewriting = rewriting,
                     .bindings = JOB_ARRAY(job, struct binding, rewriting->slot_count)},
        .most_firings = asked ? asked : usual,
        .visits_budget = asked > usual ? asked : usual,
    };
    struct terms *terms = &rewriter.matching.terms;
    struct run list = run_of(terms_from_tape(terms));
    tree_free(job, tree);
    run_groups(&rewriter, rewriting->groups, &list);
    terms_to_tape(terms, root_over(&rewriter.matching, list, old_root), tree);
    terms_end(terms);
}
