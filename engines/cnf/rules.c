/* Recognising Chomsky normal form in a core, which has the terminals ready to match. */
#include "engines/cnf/rules.h"

#include "engines/base/graph.h"

struct reading {
    struct job *job;
    struct cnf_rules *rules;
    bool *queued; /* by type; shaping can give a type several rules in the core, all alike */
    VECTOR(const struct core_rule *) queue;
    bool start_is_called;
    bool met_unfit_token;
};

static const struct core_expr *inside(const struct core_expr *expr, uint32_t kind)
{
    return expr->type == CORE_NODE && expr->tag == kind ? expr->children[0] : expr;
}

static const struct core_expr *body_of(const struct core_rule *rule)
{
    return inside(rule->body, rule->source->kind);
}

static bool is_typed_call(const struct core_expr *expr)
{
    return expr->type == CORE_CALL && expr->rule->whole && expr->rule->source->kind != KIND_TEXT;
}

static bool is_token_call(const struct grammar *grammar, const struct core_expr *expr)
{
    return is_typed_call(expr) && grammar->kinds.items[expr->rule->source->kind].role == ROLE_TOKEN;
}

static uint32_t queue_type(struct reading *reading, const struct core_rule *rule)
{
    if (!reading->queued[rule->source->id])
        VECTOR_PUSH(reading->job, &reading->queue, rule);
    reading->queued[rule->source->id] = true;
    return rule->source->id;
}

static bool read_word(struct reading *reading, uint32_t type, const struct core_expr *expr)
{
    const struct grammar *grammar = reading->rules->grammar;
    struct word_rule word = {type, .leaf = grammar->core->trims ? KIND_TEXT : NO_LEAF, expr->place};
    bool is_token = is_token_call(grammar, expr);
    if (is_token) {
        word.leaf = expr->rule->source->kind;
        expr = body_of(expr->rule);
    }
    expr = inside(expr, KIND_TEXT);
    if (expr->type != CORE_TERMINAL || expr->nullable) {
        reading->met_unfit_token = is_token;
        return false;
    }
    word.terminal = expr->terminal;
    VECTOR_PUSH(reading->job, &reading->rules->words, word);
    return true;
}

static bool read_pair(struct reading *reading, uint32_t type, const struct core_expr *expr)
{
    struct cnf_rules *rules = reading->rules;
    if (expr->count != 2 || !is_typed_call(expr->children[0]) || !is_typed_call(expr->children[1]))
        return false;
    struct pair_rule pair = {.type = type, .place = expr->place};
    pair.sides.left = queue_type(reading, expr->children[0]->rule);
    pair.sides.right = queue_type(reading, expr->children[1]->rule);
    reading->start_is_called |= pair.sides.left == rules->start || pair.sides.right == rules->start;
    table_intern(reading->job, &rules->pair_numbers, KEY_OF(pair.sides), rules->pairs.count);
    VECTOR_PUSH(reading->job, &rules->pairs, pair);
    return true;
}

static bool read_alternative(struct reading *reading, uint32_t type, const struct core_expr *expr)
{
    struct cnf_rules *rules = reading->rules;
    job_tick(reading->job, 5);
    if (expr->type == CORE_SEQUENCE)
        return read_pair(reading, type, expr);
    if (expr->type != CORE_EMPTY)
        return read_word(reading, type, expr);
    if (type != rules->start || rules->accepts_nothing)
        return false;
    return rules->accepts_nothing = true;
}

static bool read_rule(struct reading *reading, const struct core_rule *rule)
{
    const struct core_expr *body = body_of(rule);
    if (body->type != CORE_CHOICE)
        return read_alternative(reading, rule->source->id, body);
    for (uint32_t i = 0; i < body->count; i++)
        if (!read_alternative(reading, rule->source->id, body->children[i]))
            return false;
    return true;
}

static void index_words(struct job *job, struct cnf_rules *rules)
{
    const struct tokenizer *tokenizer = rules->grammar->tokenizer;
    rules->symbol_count = tokenizer ? tokenizer->type_count : 256;
    edge_vector edges = {0};
    for (uint32_t word = 0; word < rules->words.count; word++) {
        const struct terminal *terminal = rules->words.items[word].terminal;
        job_tick(job, tokenizer ? 1 + terminal->type_count : rules->symbol_count / 4);
        for (uint32_t i = 0; tokenizer && i < terminal->type_count; i++)
            VECTOR_PUSH(job, &edges, (struct edge){terminal->types[i], word});
        for (uint32_t byte = 0; !tokenizer && byte < rules->symbol_count; byte++)
            if (bits_has(terminal->first, byte))
                VECTOR_PUSH(job, &edges, (struct edge){byte, word});
    }
    struct grouping words = group_edges(job, rules->symbol_count, &edges);
    rules->starts = words.starts;
    rules->by_symbol = words.targets;
}

/* The start rule as the user wrote it, below those that only lead to it. */
static const struct core_rule *find_start(const struct core *core)
{
    const struct core_expr *call = core->rules[0]->body;
    if (is_typed_call(call) && call->rule->source->internal)
        call = body_of(call->rule);
    return is_typed_call(call) ? call->rule : NULL;
}

const char *cnf_read_rules(struct job *job, const struct grammar *grammar, struct cnf_rules *rules)
{
    if (grammar->family != FAMILY_CONTEXT_FREE)
        return "it runs only context-free grammars";
    const struct core_rule *start = find_start(grammar->core);
    if (!start || grammar->explicit_leaves)
        return "the grammar is not in Chomsky normal form; check --to-cnf prints one that is";

    *rules = (struct cnf_rules){.grammar = grammar};
    struct reading reading = {job, rules, .queued = JOB_ARRAY(job, bool, grammar->rules.count)};
    rules->start = queue_type(&reading, start);
    const struct core_rule *faulty = NULL;
    for (uint32_t i = 0; i < reading.queue.count && !faulty; i++)
        if (!read_rule(&reading, reading.queue.items[i]))
            faulty = reading.queue.items[i];
    if (!faulty && rules->accepts_nothing && reading.start_is_called)
        faulty = start;
    if (faulty && reading.met_unfit_token)
        return job_format(job, "rule %s has a token that is not regular, or can be empty",
                          text_quoted(job, faulty->source->name));
    if (faulty)
        return job_format(job,
                          "rule %s is not in Chomsky normal form; "
                          "check --to-cnf prints a grammar that is",
                          text_quoted(job, faulty->source->name));
    index_words(job, rules);
    return NULL;
}
