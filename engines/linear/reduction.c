/* Arithmetic, and the parts of a trace. */
#include "engines/linear/reduction.h"

#include <math.h>

static double compute(enum operation operation, double left, double right)
{
    switch (operation) {
    case OPERATION_ADD:
        return left + right;
    case OPERATION_SUBTRACT:
        return left - right;
    case OPERATION_MULTIPLY:
        return left * right;
    case OPERATION_DIVIDE:
        return left / right;
    case OPERATION_REMAINDER:
        return fmod(left, right);
    case OPERATION_POWER:
        return pow(left, right);
    case OPERATION_MIN:
        return fmin(left, right);
    case OPERATION_MAX:
        return fmax(left, right);
    case OPERATION_AND:
        return left != 0 && right != 0;
    case OPERATION_OR:
        return left != 0 || right != 0;
    case OPERATION_LESS:
        return left < right;
    case OPERATION_AT_MOST:
        return left <= right;
    case OPERATION_GREATER:
        return left > right;
    case OPERATION_AT_LEAST:
        return left >= right;
    case OPERATION_EQUAL:
        return left == right;
    default:
        return left != right;
    }
}

const char *operate_on_numbers(enum operation operation, double left, double right, double *result)
{
    if ((operation == OPERATION_DIVIDE || operation == OPERATION_REMAINDER) && right == 0)
        return "division by zero";
    *result = compute(operation, left, right);
    if (isfinite(*result))
        return NULL;
    return isnan(*result) ? "the result is not a real number" : "the result is too large";
}

void buffer_add_priority(struct job *job, text_buffer *buffer, int32_t priority)
{
    if (priority == PRIORITY_HIGHEST)
        buffer_add(job, buffer, TEXT("@inf"));
    else if (priority == PRIORITY_LOWEST)
        buffer_add(job, buffer, TEXT("@-inf"));
    else
        buffer_format(job, buffer, "@%d", priority);
}

void reduction_add_unread(const struct reduction *reduction, text_buffer *row, uint32_t start,
                          uint32_t end)
{
    for (uint32_t at = start; at < end; at++) {
        if (at - start == TRACE_WINDOW) {
            buffer_add(reduction->job, row, TEXT(" ..."));
            return;
        }
        buffer_add(reduction->job, row, TEXT(" "));
        buffer_add(reduction->job, row, reduction_text(reduction, at));
        buffer_add_priority(reduction->job, row, reduction_token(reduction, at)->priority);
    }
}
