/* Chooses small rules, callees first, so that a rule's weight includes what is inlined into it. */
#include "engines/chart/inlining.h"

#include "engines/base/graph.h"

enum {
    MAX_WEIGHT = 40, /* in expressions; it also bounds how much deeper the compiler recurses */
    MAX_GRAMMAR_WEIGHT = 20000,
};

struct weighing {
    const enum inlining *choices;
    const uint32_t *weights;
    uint32_t weight;
    bool folds;
    bool has_steps; /* it does more than choose one terminal or one rule */
};

static void add_calls(struct job *job, uint32_t rule, const struct core_expr *expr,
                      edge_vector *calls)
{
    job_tick(job, 2);
    if (expr->type == CORE_CALL)
        VECTOR_PUSH(job, calls, (struct edge){rule, expr->rule->id});
    for (uint32_t i = 0; i < expr->count; i++)
        add_calls(job, rule, expr->children[i], calls);
}

static void weigh(struct weighing *weighing, const struct core_expr *expr)
{
    weighing->weight++;
    if (expr->type == CORE_CALL && weighing->choices[expr->rule->id] == INLINE_ALWAYS)
        weighing->weight += weighing->weights[expr->rule->id];
    weighing->folds |= expr->type == CORE_FOLD;
    weighing->has_steps |= expr->count && expr->type != CORE_CHOICE && expr->type != CORE_NODE;
    for (uint32_t i = 0; i < expr->count; i++)
        weigh(weighing, expr->children[i]);
}

bool worth_inlining(const struct core *core)
{
    return core->expr_count <= MAX_GRAMMAR_WEIGHT;
}

const enum inlining *choose_inlining(struct job *job, const struct core *core,
                                     const uint32_t *cycles)
{
    edge_vector calls = {0};
    for (uint32_t rule = 0; rule < core->rule_count; rule++)
        add_calls(job, rule, core->rules[rule]->body, &calls);
    struct graph graph = graph_build(job, core->rule_count, &calls);

    enum inlining *choices = JOB_ARRAY(job, enum inlining, core->rule_count);
    uint32_t *weights = JOB_ARRAY(job, uint32_t, core->rule_count);
    for (uint32_t i = 0; i < core->rule_count; i++) {
        uint32_t rule = graph.order[i];
        struct weighing body = {.choices = choices, .weights = weights};
        weigh(&body, core->rules[rule]->body);
        weights[rule] = body.weight;
        /* Folds and cycles both need to know where their rule starts. */
        if (body.weight > MAX_WEIGHT || body.folds || cycles[rule])
            continue;
        if (!graph.cyclic[rule])
            choices[rule] = INLINE_ALWAYS;
        else if (!body.has_steps)
            choices[rule] = INLINE_ONCE;
    }
    return choices;
}
