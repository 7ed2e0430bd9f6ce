/* Texts are joined without copying, so that building one from n pieces takes time linear in n. */
#include "engines/linear/formula.h"

#include "engines/base/number.h"
#include "engines/linear/reduction.h"

enum {
    LONGEST_BRIEF_TEXT = 60,
    MAX_TEXT_LENGTH = 1 << 30,
};

static bool is_text(struct datum datum)
{
    return datum.type == DATUM_TEXT || datum.type == DATUM_JOINED;
}

static vatparse_text flattened(struct job *job, struct datum text)
{
    if (text.type == DATUM_TEXT)
        return (vatparse_text){text.bytes, text.length};
    char *bytes = job_alloc(job, text.length), *next = bytes;
    datum_vector waiting = {0};
    VECTOR_PUSH(job, &waiting, text);
    while (waiting.count > 0) {
        struct datum piece = VECTOR_POP(&waiting);
        for (; piece.type == DATUM_JOINED; piece = piece.halves[0])
            VECTOR_PUSH(job, &waiting, piece.halves[1]);
        job_tick(job, 1 + piece.length / 64);
        memcpy(next, piece.bytes, piece.length);
        next += piece.length;
    }
    VECTOR_FREE(job, &waiting);
    return (vatparse_text){bytes, text.length};
}

void buffer_add_datum_json(struct job *job, text_buffer *buffer, struct datum datum)
{
    if (datum.type == DATUM_NUMBER)
        buffer_add_number(job, buffer, datum.number);
    else if (datum.type == DATUM_OPERATION)
        buffer_add_quoted(job, buffer, text_of(operation_names[datum.operation]));
    else
        buffer_add_quoted(job, buffer, flattened(job, datum));
}

void buffer_add_datum_brief(struct job *job, text_buffer *buffer, struct datum datum)
{
    if (datum.type == DATUM_OPERATION)
        buffer_add(job, buffer, text_of(operation_names[datum.operation]));
    else if (is_text(datum) && datum.length > LONGEST_BRIEF_TEXT)
        buffer_add(job, buffer, TEXT("\"...\""));
    else
        buffer_add_datum_json(job, buffer, datum);
}

static _Noreturn void fail_value(struct job *job, struct place place, struct datum datum,
                                 const char *wanted)
{
    text_buffer shown = {0};
    buffer_add_datum_brief(job, &shown, datum);
    job_fail(job, VATPARSE_RUNTIME, place, TEXT_FORMAT " is not %s",
             TEXT_ARGUMENTS(buffer_text(&shown)), wanted);
}

static double number_of(struct job *job, struct place place, struct datum datum)
{
    if (datum.type != DATUM_NUMBER)
        fail_value(job, place, datum, "a number");
    return datum.number;
}

static struct datum as_text(struct job *job, struct datum datum)
{
    if (is_text(datum))
        return datum;
    text_buffer shown = {0};
    buffer_add_datum_brief(job, &shown, datum);
    return (struct datum){DATUM_TEXT, shown.count, .bytes = shown.items};
}

static struct datum joined(struct job *job, struct place place, struct datum left,
                           struct datum right)
{
    if (left.length == 0 || right.length == 0)
        return left.length == 0 ? right : left;
    if ((uint64_t)left.length + right.length > MAX_TEXT_LENGTH)
        job_fail_limit(job, "text_length", MAX_TEXT_LENGTH, place, "a joined text is too long");
    struct datum *halves = job_alloc(job, 2 * sizeof *halves);
    halves[0] = left;
    halves[1] = right;
    return (struct datum){DATUM_JOINED, left.length + right.length, .halves = halves};
}

static bool are_equal(struct job *job, struct datum left, struct datum right)
{
    if (is_text(left) && is_text(right)) {
        job_tick(job, left.length / 64);
        return left.length == right.length &&
               text_equal(flattened(job, left), flattened(job, right));
    }
    if (left.type != right.type)
        return false;
    return left.type == DATUM_NUMBER ? left.number == right.number
                                     : left.operation == right.operation;
}

static struct datum apply(struct job *job, struct place place, enum operation operation,
                          const struct datum *arguments)
{
    struct datum result = {.type = DATUM_NUMBER};
    const char *fault = NULL;
    switch (operation) {
    case OPERATION_JOIN:
        return joined(job, place, as_text(job, arguments[0]), as_text(job, arguments[1]));
    case OPERATION_EQUAL:
    case OPERATION_UNEQUAL:
        result.number =
            are_equal(job, arguments[0], arguments[1]) == (operation == OPERATION_EQUAL);
        break;
    case OPERATION_NEGATE:
        result.number = -number_of(job, place, arguments[0]);
        break;
    case OPERATION_NOT:
        result.number = number_of(job, place, arguments[0]) == 0;
        break;
    case OPERATION_DECIMAL:
        if (!number_parse(job, flattened(job, as_text(job, arguments[0])), &result.number))
            fail_value(job, place, arguments[0], "a decimal number that a double can hold");
        break;
    default: {
        double left = number_of(job, place, arguments[0]);
        fault = operate_on_numbers(operation, left, number_of(job, place, arguments[1]),
                                   &result.number);
    }
    }
    if (fault)
        job_fail(job, VATPARSE_RUNTIME, place, "%s", fault);
    return result;
}

void formula_run(struct job *job, const struct reduct *reduct, datum_vector *values, uint32_t first,
                 vatparse_text text, struct place place)
{
    VECTOR_RESERVE(job, values, reduct->step_count);
    job_tick(job, 1 + reduct->step_count);
    struct datum *variables = values->items + first;
    struct datum *results = values->items + values->count, *top = results;
    for (uint32_t i = 0; i < reduct->step_count; i++) {
        const struct formula_step *step = &reduct->steps[i];
        switch (step->type) {
        case FORMULA_CONSTANT:
            *top++ = step->constant;
            break;
        case FORMULA_VARIABLE:
            *top++ = variables[step->index];
            break;
        case FORMULA_TEXT:
            *top++ = (struct datum){DATUM_TEXT, (uint32_t)text.length, .bytes = text.bytes};
            break;
        case FORMULA_APPLY:
            top -= step->index;
            if (top[-1].type != DATUM_OPERATION ||
                operation_arity(top[-1].operation) != step->index)
                fail_value(job, place, top[-1],
                           job_format(job, "an operation of %u value%s", step->index,
                                      step->index == 1 ? "" : "s"));
            top[-1] = apply(job, place, top[-1].operation, top);
            break;
        }
    }
    for (values->count = first; results < top; results++)
        values->items[values->count++] = *results;
}
