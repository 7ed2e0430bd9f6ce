/* Settles a finished model: where it starts, what can match nothing, and what grows a seed. */
#include "engines/base/graph.h"
#include "engines/grammar/model.h"

static struct rule *first_written_rule(const struct grammar *grammar)
{
    for (uint32_t i = 0; i < grammar->rules.count; i++)
        if (grammar->rules.items[i]->body && !grammar->rules.items[i]->internal)
            return grammar->rules.items[i];
    return NULL;
}

static void settle_start(struct grammar *grammar)
{
    struct job *job = grammar->draft->job;
    vatparse_text name = job->options->start;
    if (name.length) {
        grammar->start = grammar_find(grammar, name);
        if (!grammar->start || !grammar->start->body)
            job_fail(job, VATPARSE_REQUEST, NOWHERE, "start: the grammar has no rule %s%s",
                     text_quoted(job, name), grammar_suggest(grammar, name));
    }
    if (!grammar->start)
        grammar->start = first_written_rule(grammar);
    if (!grammar->start && grammar->family <= FAMILY_PEG)
        job_fail(job, VATPARSE_GRAMMAR, (struct place){0, 0}, "the grammar has no rules");
}

static bool mark_nullable(struct job *job, struct expr *expr)
{
    job_tick(job, 1);
    uint32_t nullable_children = 0;
    for (uint32_t i = 0; i < expr->count; i++)
        nullable_children += mark_nullable(job, expr->children[i]);
    switch (expr->type) {
    case EXPR_LITERAL:
    case EXPR_CLASS:
        return false;
    case EXPR_TERMINAL:
        return expr->nullable = expr->terminal->nullable;
    case EXPR_CALL:
        return expr->nullable = expr->rule->nullable;
    case EXPR_CHOICE:
        return expr->nullable = nullable_children > 0;
    case EXPR_REPEAT:
        return expr->nullable = expr->min == 0 || nullable_children > 0;
    case EXPR_EXCEPT:
        return expr->nullable = expr->children[0]->nullable;
    case EXPR_AND:
    case EXPR_NOT:
        return expr->nullable = true;
    default:
        return expr->nullable = nullable_children == expr->count;
    }
}

static bool update_rule(void *context, uint32_t id)
{
    const struct grammar *grammar = context;
    struct rule *rule = grammar->rules.items[id];
    bool was_nullable = rule->nullable;
    rule->nullable = rule->body && mark_nullable(grammar->draft->job, rule->body);
    return rule->nullable != was_nullable;
}

static void add_callers(struct job *job, edge_vector *edges, uint32_t caller,
                        const struct expr *expr)
{
    job_tick(job, 1);
    if (expr->type == EXPR_CALL)
        VECTOR_PUSH(job, edges, (struct edge){expr->rule->id, caller});
    for (uint32_t i = 0; i < expr->count; i++)
        add_callers(job, edges, caller, expr->children[i]);
}

static void add_left_calls(struct job *job, edge_vector *edges, uint32_t caller,
                           const struct expr *expr)
{
    job_tick(job, 1);
    if (expr->type == EXPR_CALL)
        VECTOR_PUSH(job, edges, (struct edge){caller, expr->rule->id});
    for (uint32_t i = 0; i < expr->count; i++) {
        add_left_calls(job, edges, caller, expr->children[i]);
        if (expr->type == EXPR_SEQUENCE && !expr->children[i]->nullable)
            break;
    }
}

static void find_growing_rules(struct grammar *grammar)
{
    struct job *job = grammar->draft->job;
    edge_vector edges = {0};
    for (uint32_t id = 0; id < grammar->rules.count; id++)
        if (grammar->rules.items[id]->body)
            add_left_calls(job, &edges, id, grammar->rules.items[id]->body);
    struct graph left_calls = graph_build(job, grammar->rules.count, &edges);
    for (uint32_t id = 0; id < grammar->rules.count; id++)
        grammar->rules.items[id]->grows = left_calls.cyclic[id];
}

void grammar_seal(struct grammar *grammar)
{
    struct draft *draft = grammar->draft;
    if (!draft->start_settled)
        settle_start(grammar);

    edge_vector edges = {0};
    for (uint32_t id = 0; id < grammar->rules.count; id++)
        if (grammar->rules.items[id]->body)
            add_callers(draft->job, &edges, id, grammar->rules.items[id]->body);
    struct graph callers = graph_build(draft->job, grammar->rules.count, &edges);
    graph_settle(draft->job, &callers, update_rule, grammar);
    for (uint32_t i = 0; i < draft->skips.count; i++)
        mark_nullable(draft->job, draft->skips.items[i]);
    if (grammar->family == FAMILY_PEG)
        find_growing_rules(grammar);
}
