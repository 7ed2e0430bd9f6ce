/* Lang-X, the stateful reducer: reading each body's tokens, and trying each against the stack. */
#include "engines/base/number.h"
#include "engines/linear/langx/machine.h"
#include "engines/linear/langx/print.h"
#include "engines/tree/spans.h"

/* The last item of the innermost body, or NULL. */
static const struct item *top_of(const struct machine *machine)
{
    return machine->stack.count > VECTOR_LAST(&machine->bodies).base ? &VECTOR_LAST(&machine->stack)
                                                                     : NULL;
}

/* The tree shows the program's own body, the only one that runs exactly once. */
static bool builds_tree(const struct machine *machine)
{
    return machine->bodies.count == 1 && machine->reduction->wants_nodes;
}

static void add_node(struct machine *machine, enum langx_term term, const struct item *item)
{
    struct reduction *reduction = machine->reduction;
    spans_add(machine->job, &reduction->nodes, reduction->table->terms[term].kind, item->start,
              item->end);
}

/* Reduces the item with the top of the stack for as long as that works, and pushes what is left. */
static void settle(struct machine *machine, struct item item)
{
    while (top_of(machine)) {
        job_tick(machine->job, 2);
        bool shown = builds_tree(machine) && item.start < item.end;
        struct item left = VECTOR_POP(&machine->stack);
        enum langx_term node = LANGX_TERM_COUNT;
        enum reduced reduced = langx_reduce(machine, &left, &item, &node);
        if (reduced == REDUCED_NOT) {
            machine->stack.count++;
            if (item.term == LANGX_END)
                langx_reject_stuck(machine, &left);
            break;
        }
        value_release(&machine->values, left.value);
        if (item.start == item.end)
            item.end = left.end;
        item.start = left.start;
        if (node == LANGX_TERM_COUNT)
            node = item.term;
        if (shown)
            add_node(machine, node, &item);
        if (reduced == REDUCED_TO_NOTHING)
            item.term = node;
        if (machine->job->options->trace)
            langx_trace(machine, node, &item);
        if (reduced == REDUCED_TO_NOTHING)
            return;
    }
    if (item.term != LANGX_END)
        VECTOR_PUSH(machine->job, &machine->stack, item);
}

/* The token that an item takes without looking it up, and what to call it; or no name. */
static struct raw_need {
    enum langx_term token;
    const char *name;
} raw_need_of(const struct item *top)
{
    switch (top ? top->term : LANGX_VALUE) {
    case LANGX_LET:
    case LANGX_FUN:
        return (struct raw_need){LANGX_NAME, "a name"};
    case LANGX_FUN_NAME:
        return (struct raw_need){LANGX_OPEN_PAREN, "a pattern in parentheses"};
    case LANGX_FUN_PATTERN:
    case LANGX_IF_TEST:
        return (struct raw_need){LANGX_OPEN_BRACE, "code in braces"};
    case LANGX_IF_THEN:
        return (struct raw_need){LANGX_OPEN_BRACE, "a second branch in braces"};
    default:
        return (struct raw_need){0};
    }
}

/* Makes the token's item a name, or the whole of the pattern or code that it opens. */
static void capture(struct machine *machine, struct item *item, struct raw_need need)
{
    if (item->term != need.token) {
        bool at_end = item->start == machine->reduction->input->tokens->count;
        langx_reject(machine, item->start, "expected %s but found %s", need.name,
                     at_end ? "end of input" : langx_quoted(machine, item->start));
    }
    if (item->term == LANGX_NAME)
        return;
    bool is_code = item->term == LANGX_OPEN_BRACE;
    item->term = is_code ? LANGX_CODE : LANGX_PATTERN;
    item->end = is_code ? machine->links[item->start] + 1 : langx_pattern_end(machine, item->start);
    VECTOR_LAST(&machine->bodies).next = item->end;
    if (builds_tree(machine))
        add_node(machine, item->term, item);
}

static vat_handle read_number(struct machine *machine, uint32_t position)
{
    double number;
    if (!number_parse(machine->job, reduction_text(machine->reduction, position), &number))
        langx_reject(machine, position, "%s is not a decimal number that a double can hold",
                     langx_quoted(machine, position));
    return value_number(&machine->values, number);
}

/* The innermost body's next token, or the ";" that ends it, which has no tokens. */
static struct item next_item(struct machine *machine)
{
    struct body *body = &VECTOR_LAST(&machine->bodies);
    uint32_t at = body->next++;
    if (at == body->end)
        return (struct item){
            .term = LANGX_END, .priority = PRIORITY_LOWEST, .start = at, .end = at};
    const struct reduct *token = reduction_token(machine->reduction, at);
    struct item item = {
        .term = token->term, .priority = token->priority, .start = at, .end = at + 1};
    if (item.term == LANGX_OPERATOR)
        item.operation = token->steps[0].constant.operation;
    return item;
}

static void step(struct machine *machine)
{
    struct item item = next_item(machine);
    struct raw_need need = raw_need_of(top_of(machine));
    if (need.name) {
        capture(machine, &item, need);
    } else if (item.term == LANGX_NUMBER || item.term == LANGX_NAME) {
        item.value = item.term == LANGX_NAME ? langx_look_up(machine, item.start)
                                             : read_number(machine, item.start);
        item.term = LANGX_VALUE;
    } else if (item.term == LANGX_OPEN_BRACE) {
        frames_open_scope(&machine->frames);
        return;
    } else if (item.term == LANGX_CLOSE_BRACE) {
        frames_close_scope(&machine->frames);
        return;
    }
    settle(machine, item);
}

/* Returns the program's result. */
static struct item run(struct machine *machine)
{
    for (;;) {
        job_tick(machine->job, 2);
        const struct body *body = &VECTOR_LAST(&machine->bodies);
        if (body->next <= body->end) {
            step(machine);
            continue;
        }
        struct item result = langx_leave(machine);
        if (machine->bodies.count == 0)
            return result;
        if (result.value.address)
            settle(machine, result);
    }
}

void reduce_langx(struct reduction *reduction)
{
    uint32_t count = reduction->input->tokens->count;
    struct machine machine = {.job = reduction->job, .reduction = reduction};
    values_begin(&machine.values, machine.job);
    frames_begin(&machine.frames, &machine.values);
    langx_link(&machine);
    VECTOR_PUSH(machine.job, &machine.bodies,
                (struct body){.end = count, .caller = NO_CALLER, .result_end = count});

    struct item result = run(&machine);
    add_node(&machine, LANGX_PROGRAM, &result);
    text_buffer json = {0};
    if (result.value.address)
        buffer_add_value_json(machine.job, &json, result.value);
    else
        buffer_add(machine.job, &json, TEXT("null"));
    reduction->outcome->value = buffer_text(&json);
    reduction->outcome->verdict = VERDICT_ACCEPTED;
}
