/* Gives variables their slots, and decides which uses may move nodes and which must copy them. */
#include "engines/rewrite/scope.h"

static void check_sort(struct job *job, const struct variable *bound, struct variable used)
{
    static const char *const meanings[] = {
        [SORT_NODE] = "one node", [SORT_REST] = "a list of nodes", [SORT_NAME] = "a node's name"};
    if (bound->sort != used.sort)
        job_fail(job, VATPARSE_GRAMMAR, used.place, "?" TEXT_FORMAT " stands for %s, not for %s",
                 TEXT_ARGUMENTS(used.name), meanings[bound->sort], meanings[used.sort]);
}

/* The slot of a named variable, or the count of slots. */
static uint32_t find_slot(struct scope *scope, struct variable wanted)
{
    job_tick(scope->job, scope->variables.count);
    for (uint32_t slot = 0; slot < scope->variables.count; slot++) {
        struct variable *variable = &scope->variables.items[slot];
        if (variable->sort == SORT_LITERAL || !text_equal(variable->name, wanted.name))
            continue;
        check_sort(scope->job, variable, wanted);
        variable->captured |= slot < scope->own && variable->sort != SORT_NAME;
        return slot;
    }
    return scope->variables.count;
}

struct use scope_match(struct scope *scope, struct variable variable)
{
    uint32_t count = scope->variables.count;
    uint32_t slot = variable.sort == SORT_LITERAL ? count : find_slot(scope, variable);
    if (slot < count)
        return (struct use){USE_COMPARE, slot};
    VECTOR_PUSH(scope->job, &scope->variables, variable);
    if (scope->most == slot)
        scope->most++;
    return (struct use){USE_BIND, slot};
}

static struct use take_slot(struct scope *scope, uint32_t slot)
{
    struct variable *variable = &scope->variables.items[slot];
    bool moves = slot >= scope->own && !variable->enclosed && !variable->taken;
    variable->taken = true;
    return (struct use){moves ? USE_MOVE : USE_COPY, slot};
}

static struct use take_literal(struct scope *scope, vatparse_text text)
{
    job_tick(scope->job, scope->variables.count);
    for (uint32_t slot = scope->own; slot < scope->variables.count; slot++) {
        const struct variable *variable = &scope->variables.items[slot];
        if (variable->sort == SORT_LITERAL && !variable->taken && text_equal(variable->name, text))
            return take_slot(scope, slot);
    }
    return (struct use){USE_NONE, 0};
}

struct use scope_take(struct scope *scope, struct variable variable)
{
    if (variable.sort == SORT_LITERAL)
        return take_literal(scope, variable.name);
    uint32_t slot = find_slot(scope, variable);
    if (slot < scope->variables.count)
        return take_slot(scope, slot);
    struct suggestion suggestion = {.wanted = variable.name};
    for (uint32_t i = 0; i < scope->variables.count; i++) {
        job_tick(scope->job, 1 + variable.name.length);
        if (scope->variables.items[i].sort == variable.sort)
            suggestion_offer(&suggestion, scope->variables.items[i].name);
    }
    job_fail(scope->job, VATPARSE_GRAMMAR, variable.place,
             "the pattern has no variable ?" TEXT_FORMAT "%s", TEXT_ARGUMENTS(variable.name),
             suggestion_phrase(scope->job, &suggestion));
}

void scope_close(struct scope *scope, uint32_t outer, struct arena *arena,
                 struct rewrite_rule *rule)
{
    index_vector captured = {0};
    for (uint32_t slot = scope->own; slot < scope->variables.count; slot++)
        if (scope->variables.items[slot].captured)
            VECTOR_PUSH(scope->job, &captured, slot);
    rule->captured = ARENA_ITEMS(arena, &captured);
    rule->captured_count = captured.count;
    VECTOR_FREE(scope->job, &captured);
    scope->variables.count = scope->own;
    scope->own = outer;
}
