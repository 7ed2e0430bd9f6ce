/* Stateless reducers: all that they do is in the grammar's two tables. */
#include "engines/base/graph.h"
#include "engines/linear/formula.h"
#include "engines/linear/reduction.h"
#include "engines/tree/spans.h"

/* What the tokens from `start` up to `end` have been reduced to. */
struct item {
    uint32_t term;
    int32_t priority;
    uint32_t start, end;
};

struct reducer {
    struct reduction *reduction;
    struct job *job;
    const struct linear_table *table;
    VECTOR(struct item) stack; /* no pair in it reduces, but perhaps the last */
    datum_vector values;       /* those of the stack's items, in order */
};

static uint32_t value_count(const struct reducer *reducer, const struct item *item)
{
    return reducer->table->terms[item->term].value_count;
}

/* Tracing */

static void add_item(const struct reducer *reducer, text_buffer *row, const struct item *item,
                     const struct datum *values)
{
    struct job *job = reducer->job;
    buffer_add(job, row, reducer->table->terms[item->term].name);
    for (uint32_t i = 0; i < value_count(reducer, item); i++) {
        buffer_add(job, row, i == 0 ? TEXT("(") : TEXT(", "));
        buffer_add_datum_brief(job, row, values[i]);
    }
    if (value_count(reducer, item) > 0)
        buffer_add(job, row, TEXT(")"));
    buffer_add_priority(job, row, item->priority);
}

/* A row is the whole string after a step: the stack, then the tokens that are not yet read. */
static void trace(struct reducer *reducer, const char *action)
{
    struct job *job = reducer->job;
    const struct reduction *reduction = reducer->reduction;
    const struct item *top = &VECTOR_LAST(&reducer->stack), *item = top + 1;
    const struct datum *values = reducer->values.items + reducer->values.count;
    while (item > reducer->stack.items && top - item < TRACE_WINDOW)
        values -= value_count(reducer, --item);

    text_buffer row = {0};
    if (item > reducer->stack.items)
        buffer_add(job, &row, TEXT("... "));
    for (; item <= top; values += value_count(reducer, item++)) {
        add_item(reducer, &row, item, values);
        buffer_add(job, &row, item < top ? TEXT(" ") : TEXT(""));
    }
    reduction_add_unread(reduction, &row, top->end, reduction->input->tokens->count);
    VECTOR_PUSH(job, &reduction->outcome->steps,
                (struct step){action, reducer->table->terms[top->term].name, buffer_text(&row),
                              top->start});
}

/* Reducing */

static void read_token(struct reducer *reducer, uint32_t position)
{
    const struct reduction *reduction = reducer->reduction;
    const struct reduct *reduct = reduction_token(reduction, position);
    formula_run(reducer->job, reduct, &reducer->values, reducer->values.count,
                reduction_text(reduction, position),
                input_place(input_offset(reduction->input, position)));
    VECTOR_PUSH(reducer->job, &reducer->stack,
                (struct item){reduct->term, reduct->priority, position, position + 1});
}

/* Reduces the last pair for as long as it can. */
static void reduce_top(struct reducer *reducer)
{
    struct job *job = reducer->job;
    while (reducer->stack.count >= 2) {
        struct item *right = &VECTOR_LAST(&reducer->stack), *left = right - 1;
        const struct reduct *reduct = linear_pair(reducer->table, left->term, right->term);
        if (!reduct || left->priority < right->priority)
            return;
        uint32_t first =
            reducer->values.count - value_count(reducer, left) - value_count(reducer, right);
        formula_run(job, reduct, &reducer->values, first, TEXT(""),
                    input_place(input_offset(reducer->reduction->input, left->end - 1)));
        if (reduct->priority_source != PRIORITY_OF_LEFT)
            left->priority =
                reduct->priority_source == PRIORITY_OF_RIGHT ? right->priority : reduct->priority;
        left->term = reduct->term;
        left->end = right->end;
        reducer->stack.count--;
        if (reducer->reduction->wants_nodes)
            spans_add(job, &reducer->reduction->nodes, reducer->table->terms[left->term].kind,
                      left->start, left->end);
        if (job->options->trace)
            trace(reducer, "reduce");
    }
}

/* When nothing else reduces, the last item's priority becomes 0. */
static void finish(struct reducer *reducer)
{
    while (reducer->stack.count >= 2 && VECTOR_LAST(&reducer->stack).priority != 0) {
        VECTOR_LAST(&reducer->stack).priority = 0;
        if (reducer->job->options->trace)
            trace(reducer, "lower");
        reduce_top(reducer);
    }
}

/*
 * Blaming. A reducer only finds at the end that it is stuck. The fault is taken to be the first
 * item that could not serve its left neighbour whatever came after it, priorities aside.
 */

/* For each term, whether it is, or can grow on its right into, a partner for `left`. */
static const bool *find_partners(const struct reducer *reducer, const struct graph *origins,
                                 const struct item *left)
{
    const struct linear_table *table = reducer->table;
    bool *partners = JOB_ARRAY(reducer->job, bool, table->term_count);
    for (uint32_t term = 0; term < table->term_count; term++)
        partners[term] =
            left ? linear_pair(table, left->term, term) != NULL : table->terms[term].accepted;
    graph_spread(reducer->job, origins, partners);
    return partners;
}

/* Edges lead from the result of each rule to its left term. */
static struct graph find_origins(const struct reducer *reducer)
{
    const struct linear_table *table = reducer->table;
    edge_vector edges = {0};
    for (uint32_t left = 0; left < table->term_count; left++) {
        job_tick(reducer->job, table->term_count);
        for (uint32_t right = 0; right < table->term_count; right++)
            if (linear_pair(table, left, right))
                VECTOR_PUSH(reducer->job, &edges,
                            (struct edge){linear_pair(table, left, right)->term, left});
    }
    return graph_build(reducer->job, table->term_count, &edges);
}

/* Blames the token at `position`, and expects those that are partners instead. */
static void blame_token(const struct reducer *reducer, const bool *partners, uint32_t position)
{
    const struct tokenizer *tokenizer = reducer->reduction->tokenizer;
    struct outcome *outcome = reducer->reduction->outcome;
    outcome->failed_at = position;
    for (uint32_t type = FIRST_TOKEN_TYPE; type < tokenizer->type_count; type++)
        if (partners[reducer->table->tokens[type].term])
            VECTOR_PUSH(reducer->job, &outcome->expected_names, tokenizer->types[type].display);
}

static const char *described(const struct reducer *reducer, const struct item *item)
{
    return job_format(
        reducer->job, "%s (" TEXT_FORMAT ")",
        tokens_quoted(reducer->job, reducer->reduction->input, item->start, item->end),
        TEXT_ARGUMENTS(reducer->table->terms[item->term].name));
}

static void blame(const struct reducer *reducer)
{
    struct job *job = reducer->job;
    const struct reduction *reduction = reducer->reduction;
    struct outcome *outcome = reduction->outcome;
    struct graph origins = find_origins(reducer);
    const bool **known = JOB_ARRAY(job, const bool *, reducer->table->term_count);
    const bool *partners = find_partners(reducer, &origins, NULL);
    const struct item *item = NULL;
    outcome->verdict = VERDICT_REJECTED;
    for (uint32_t i = 0; i < reducer->stack.count; i++) {
        job_tick(job, 1);
        item = &reducer->stack.items[i];
        if (!partners[item->term]) {
            if (partners[reduction_token(reduction, item->start)->term]) {
                outcome->failed_at = item->end - 1;
                outcome->message =
                    job_format(job, "%s cannot %s", described(reducer, item),
                               i > 0 ? job_format(job, "follow %s", described(reducer, item - 1))
                                     : "start the input");
            } else {
                blame_token(reducer, partners, item->start);
            }
            break;
        }
        if (!known[item->term])
            known[item->term] = find_partners(reducer, &origins, item);
        partners = known[item->term];
        item = NULL;
    }
    if (!item)
        blame_token(reducer, partners, reduction->input->tokens->count);
    if (!outcome->message && outcome->expected_names.count == 0)
        outcome->message = "no rule reduces the input any further";
}

/* A term with several values gives an array, and one with none gives null. */
static vatparse_text value_as_json(const struct reducer *reducer)
{
    uint32_t count = reducer->values.count;
    text_buffer json = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (count > 1)
            buffer_add(reducer->job, &json, i == 0 ? TEXT("[") : TEXT(","));
        buffer_add_datum_json(reducer->job, &json, reducer->values.items[i]);
    }
    if (count != 1)
        buffer_add(reducer->job, &json, count == 0 ? TEXT("null") : TEXT("]"));
    return buffer_text(&json);
}

static struct reducer read_all(struct reduction *reduction)
{
    struct reducer reducer = {
        .reduction = reduction, .job = reduction->job, .table = reduction->table};
    for (uint32_t position = 0; position < reduction->input->tokens->count; position++) {
        read_token(&reducer, position);
        reduce_top(&reducer);
    }
    return reducer;
}

static bool is_whole(const struct reducer *reducer)
{
    return reducer->stack.count == 1 &&
           reducer->table->terms[reducer->stack.items[0].term].accepted;
}

bool probe_stateless(struct reduction *reduction)
{
    struct reducer reducer = read_all(reduction);
    blame(&reducer);
    finish(&reducer);
    return is_whole(&reducer);
}

void reduce_stateless(struct reduction *reduction)
{
    const struct tokens *tokens = reduction->input->tokens;
    struct reducer reducer = read_all(reduction);
    finish(&reducer);
    if (!is_whole(&reducer)) {
        blame(&reducer);
        return;
    }
    if (tokens->count == 1)
        spans_add(reducer.job, &reduction->nodes,
                  reduction->tokenizer->types[tokens->types[0]].kind, 0, 1);
    reduction->outcome->value = value_as_json(&reducer);
    reduction->outcome->verdict = VERDICT_ACCEPTED;
}
