/* What a Lang-X run tells its user: errors and the trace. */
#include "engines/linear/langx/machine.h"
#include "engines/linear/langx/print.h"

enum {
    LONGEST_BRIEF_VALUE = 40
};

/* The rules are both the syntax and the meaning, so whatever stops them is a syntax error. */
void langx_reject(const struct machine *machine, uint32_t position, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *message = job_vformat(machine->job, format, arguments);
    va_end(arguments);
    job_fail(machine->job, VATPARSE_SYNTAX,
             input_place(input_offset(machine->reduction->input, position)), "%s", message);
}

const char *langx_brief(const struct machine *machine, vat_handle value)
{
    text_buffer shown = {0};
    buffer_add_value(machine->job, &shown, value, LONGEST_BRIEF_VALUE);
    VECTOR_PUSH(machine->job, &shown, '\0');
    return shown.items;
}

const char *langx_quoted(const struct machine *machine, uint32_t position)
{
    return tokens_quoted(machine->job, machine->reduction->input, position, position + 1);
}

void langx_reject_stuck(const struct machine *machine, const struct item *item)
{
    static const char *const faults[LANGX_TERM_COUNT] = {
        [LANGX_OPERATOR] = "has no value before it",
        [LANGX_MINUS] = "needs a number after it",
        [LANGX_OPEN_PAREN] = "is not closed around one value, or several with commas between",
        [LANGX_OPEN_BRACKET] = "is not closed; every element of a list ends in \";\"",
        [LANGX_ELEMENTS] = "is not closed; every element of a list ends in \";\"",
        [LANGX_CLOSE_PAREN] = "has no value before it",
        [LANGX_CLOSE_BRACKET] = "closes no list; every element of one ends in \";\"",
        [LANGX_COMMA] = "has no value before it",
        [LANGX_PERIOD] = "needs a number after it",
        [LANGX_COLON] = "needs a type after it",
        [LANGX_EQUALS] = "needs \"let\" and a name before it",
        [LANGX_IF] = "needs a number after it",
        [LANGX_PENDING] = "needs one value after it",
        [LANGX_CLOSED] = "closes nothing",
        [LANGX_CLOSED_TUPLE] = "closes nothing",
        [LANGX_TUPLE] = "is not part of a product in parentheses",
        [LANGX_INDEX] = "has no list before it",
        [LANGX_TARGET] = "needs \"=\" after it",
        [LANGX_ASSIGN] = "needs one value and a \";\" after it",
        [LANGX_CAST] = "has no value before it",
    };
    langx_reject(machine, item->start, "%s %s",
                 tokens_quoted(machine->job, machine->reduction->input, item->start, item->end),
                 faults[item->term] ? faults[item->term] : "is unfinished");
}

static void add_item(const struct machine *machine, text_buffer *row, const struct item *item)
{
    struct job *job = machine->job;
    buffer_format(job, row, "%s%s", row->count ? " " : "", langx_term_names[item->term]);
    if (item->value.address) {
        buffer_add(job, row, TEXT("("));
        buffer_add_value(job, row, item->value, LONGEST_BRIEF_VALUE);
        if (item->term == LANGX_PENDING)
            buffer_format(job, row, ", %s", operation_names[item->operation]);
        buffer_add(job, row, TEXT(")"));
    }
    buffer_add_priority(job, row, item->priority);
}

/* A row is the innermost body after the step: its stack, the new item and the unread tokens. */
void langx_trace(struct machine *machine, enum langx_term term, const struct item *item)
{
    const struct body *body = &VECTOR_LAST(&machine->bodies);
    text_buffer row = {0};
    uint32_t first = body->base;
    if (machine->stack.count - first > TRACE_WINDOW) {
        first = machine->stack.count - TRACE_WINDOW;
        buffer_add(machine->job, &row, TEXT("..."));
    }
    for (uint32_t i = first; i < machine->stack.count; i++)
        add_item(machine, &row, &machine->stack.items[i]);
    if (item->term < LANGX_PATTERN)
        add_item(machine, &row, item);
    bool starts_with_space = row.count == 0 && body->next < body->end;
    reduction_add_unread(machine->reduction, &row, body->next, body->end);
    vatparse_text detail = buffer_text(&row);
    detail.bytes += starts_with_space;
    detail.length -= starts_with_space;
    VECTOR_PUSH(machine->job, &machine->reduction->outcome->steps,
                (struct step){"reduce", text_of(langx_term_names[term]), detail, item->start});
}
