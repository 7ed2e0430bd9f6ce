/*
 * What a core says of itself: what can be empty, what can start each expression, and which rules
 * recurse. Each answer may err only towards "can".
 */
#include "engines/grammar/core.h"

#include "engines/base/graph.h"

struct analysis {
    struct job *job;
    struct arena *arena;
    struct core *core;
    struct table set_ids;
    VECTOR(const uint64_t *) sets;
    const uint64_t **terminal_sets, **rule_sets;
    const uint64_t *no_symbols;
};

struct core_expr *core_expr_new(struct arena *arena, enum core_type type, struct place place,
                                struct core_expr *const *children, uint32_t count)
{
    struct core_expr *expr = arena_alloc(arena, 1, sizeof *expr + count * sizeof *children);
    expr->type = type;
    expr->place = place;
    expr->count = count;
    expr->children = (struct core_expr **)(expr + 1);
    for (uint32_t i = 0; i < count; i++)
        expr->children[i] = children[i];
    return expr;
}

static void number_and_link(struct analysis *analysis, struct core_expr *expr, uint32_t caller,
                            edge_vector *to_callers)
{
    job_tick(analysis->job, 1);
    expr->id = analysis->core->expr_count++;
    expr->nullable = expr->open = false;
    if (expr->type == CORE_CALL)
        VECTOR_PUSH(analysis->job, to_callers, (struct edge){expr->rule->id, caller});
    for (uint32_t i = 0; i < expr->count; i++)
        number_and_link(analysis, expr->children[i], caller, to_callers);
}

static void mark_empty(struct job *job, struct core_expr *expr)
{
    job_tick(job, 1);
    uint32_t nullable = 0, open = 0;
    for (uint32_t i = 0; i < expr->count; i++) {
        mark_empty(job, expr->children[i]);
        nullable += expr->children[i]->nullable;
        open += expr->children[i]->open;
    }
    switch (expr->type) {
    case CORE_TERMINAL:
        expr->nullable = expr->terminal->nullable || expr->terminal->type == TERMINAL_END;
        expr->open = expr->nullable && expr->terminal->type != TERMINAL_END;
        break;
    case CORE_CALL:
    case CORE_EXCEPT: {
        const struct core_expr *like = expr->count ? expr->children[0] : expr->rule->body;
        expr->nullable = like->nullable;
        expr->open = like->open;
        break;
    }
    case CORE_CHOICE:
        expr->nullable = nullable > 0;
        expr->open = open > 0;
        break;
    case CORE_STAR:
    case CORE_NOT:
        expr->nullable = expr->open = true;
        break;
    default:
        expr->nullable = expr->type == CORE_AND || nullable == expr->count;
        expr->open = open == expr->count;
    }
}

static bool update_empty(void *context, uint32_t id)
{
    struct analysis *analysis = context;
    struct core_expr *body = analysis->core->rules[id]->body;
    bool was_nullable = body->nullable, was_open = body->open;
    mark_empty(analysis->job, body);
    return body->nullable != was_nullable || body->open != was_open;
}

static const uint64_t *intern_set(struct analysis *analysis, const uint64_t *set)
{
    vatparse_text key = {(const char *)set, analysis->core->set_words * sizeof *set};
    uint32_t id = table_intern(analysis->job, &analysis->set_ids, key, analysis->sets.count);
    if (id == analysis->sets.count)
        VECTOR_PUSH(analysis->job, &analysis->sets, arena_copy(analysis->arena, set, key.length));
    return analysis->sets.items[id];
}

static const uint64_t *terminal_set(struct analysis *analysis, const struct terminal *terminal)
{
    const uint64_t **known = &analysis->terminal_sets[terminal->id];
    if (*known)
        return *known;
    uint64_t set[MAX_SET_WORDS] = {0};
    if (terminal->type == TERMINAL_END)
        bits_add(set, analysis->core->reads_tokens ? TOKEN_END : END_BYTE);
    else if (terminal->type != TERMINAL_TOKENS)
        memcpy(set, terminal->first, sizeof terminal->first);
    else
        for (uint32_t i = 0; i < terminal->type_count; i++)
            bits_add(set, terminal->types[i] % MAX_SYMBOLS);
    return *known = intern_set(analysis, set);
}

/* How many of its children can have a say in an expression's first symbol. */
static uint32_t leading_children(const struct core_expr *expr)
{
    if (expr->type == CORE_NOT)
        return 0;
    if (expr->type == CORE_EXCEPT)
        return 1;
    if (expr->type == CORE_SEQUENCE)
        for (uint32_t i = 0; i < expr->count; i++)
            if (!expr->children[i]->open)
                return i + 1;
    return expr->count;
}

static void gather_first(struct analysis *analysis, const struct core_expr *expr, uint32_t rule,
                         uint64_t *own, edge_vector *edges)
{
    job_tick(analysis->job, 2);
    if (expr->type == CORE_TERMINAL)
        bits_add_all(own, terminal_set(analysis, expr->terminal), analysis->core->set_words);
    if (expr->type == CORE_CALL)
        VECTOR_PUSH(analysis->job, edges, (struct edge){rule, expr->rule->id});
    for (uint32_t i = 0, leading = leading_children(expr); i < leading; i++)
        gather_first(analysis, expr->children[i], rule, own, edges);
}

/* Apart from mark_first, so that its scratch set is not in every frame of that recursion. */
__attribute__((noinline)) static const uint64_t *
unite_first(struct analysis *analysis, struct core_expr *const *exprs, uint32_t count)
{
    uint64_t set[MAX_SET_WORDS] = {0};
    for (uint32_t i = 0; i < count; i++)
        bits_add_all(set, exprs[i]->first, analysis->core->set_words);
    return intern_set(analysis, set);
}

static void mark_first(struct analysis *analysis, struct core_expr *expr)
{
    job_tick(analysis->job, 2);
    for (uint32_t i = 0; i < expr->count; i++)
        mark_first(analysis, expr->children[i]);
    uint32_t leading = leading_children(expr);
    if (expr->type == CORE_TERMINAL)
        expr->first = terminal_set(analysis, expr->terminal);
    else if (expr->type == CORE_CALL)
        expr->first = analysis->rule_sets[expr->rule->id];
    else if (leading <= 1)
        expr->first = leading ? expr->children[0]->first : analysis->no_symbols;
    else
        expr->first = unite_first(analysis, expr->children, leading);
}

static void find_first_sets(struct analysis *analysis)
{
    struct job *job = analysis->job;
    const struct core *core = analysis->core;
    size_t words = core->set_words;
    analysis->no_symbols = unite_first(analysis, NULL, 0);
    analysis->terminal_sets = JOB_ARRAY(job, const uint64_t *, core->terminal_count);
    analysis->rule_sets = JOB_ARRAY(job, const uint64_t *, core->rule_count);

    uint64_t *sets = JOB_ARRAY(job, uint64_t, core->rule_count * words);
    edge_vector edges = {0};
    for (uint32_t id = 0; id < core->rule_count; id++)
        gather_first(analysis, core->rules[id]->body, id, sets + id * words, &edges);
    struct graph graph = graph_build(job, core->rule_count, &edges);
    graph_close_sets(job, &graph, sets, core->set_words);
    for (uint32_t id = 0; id < core->rule_count; id++)
        analysis->rule_sets[id] = intern_set(analysis, sets + id * words);
    for (uint32_t id = 0; id < core->rule_count; id++)
        mark_first(analysis, core->rules[id]->body);
    job_free(job, sets, core->rule_count * words * sizeof *sets);
}

static void gather_left_calls(struct job *job, const struct core_expr *expr, uint32_t rule,
                              edge_vector *edges)
{
    job_tick(job, 1);
    if (expr->type == CORE_CALL)
        VECTOR_PUSH(job, edges, (struct edge){rule, expr->rule->id});
    for (uint32_t i = 0; i < expr->count; i++) {
        gather_left_calls(job, expr->children[i], rule, edges);
        if (expr->type == CORE_SEQUENCE && !expr->children[i]->nullable)
            break;
    }
}

static void find_left_recursion(struct job *job, const struct core *core)
{
    edge_vector edges = {0};
    for (uint32_t id = 0; id < core->rule_count; id++)
        gather_left_calls(job, core->rules[id]->body, id, &edges);
    struct graph graph = graph_build(job, core->rule_count, &edges);
    for (uint32_t id = 0; id < core->rule_count; id++) {
        core->rules[id]->left_recursive = graph.cyclic[id];
        core->rules[id]->left_group = graph.component[id];
    }
}

/* What `A - B` derives must not depend on itself through B: it would then have no one meaning. */
static void check_exceptions(struct job *job, const struct graph *graph,
                             const struct core_rule *rule, const struct core_expr *expr)
{
    job_tick(job, 1);
    if (expr->type == CORE_EXCEPT &&
        graph->component[expr->children[1]->rule->id] == graph->component[rule->id])
        job_fail(job, VATPARSE_GRAMMAR, expr->children[1]->place,
                 "rule %s is recursive through the right side of this \"-\"",
                 text_quoted(job, rule->source->name));
    for (uint32_t i = 0; i < expr->count; i++)
        check_exceptions(job, graph, rule, expr->children[i]);
}

void core_analyse(struct job *job, struct arena *arena, struct core *core)
{
    struct analysis analysis = {.job = job, .arena = arena, .core = core};
    edge_vector to_callers = {0};
    core->expr_count = 0;
    for (uint32_t id = 0; id < core->rule_count; id++)
        number_and_link(&analysis, core->rules[id]->body, id, &to_callers);

    struct graph callers = graph_build(job, core->rule_count, &to_callers);
    for (uint32_t id = 0; id < core->rule_count; id++) {
        core->rules[id]->recursive = callers.cyclic[id];
        if (callers.cyclic[id])
            check_exceptions(job, &callers, core->rules[id], core->rules[id]->body);
    }
    graph_settle(job, &callers, update_empty, &analysis);
    find_first_sets(&analysis);
    find_left_recursion(job, core);
}
