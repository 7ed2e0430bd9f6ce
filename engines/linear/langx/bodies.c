/* Code and patterns, which are ranges of tokens, and the bodies that run them. */
#include "engines/linear/langx/machine.h"

/* Endless recursion meets these even if the job has no limits of its own. */
enum {
    MAX_BODY_DEPTH = 2000000,
    MAX_TAIL_CALLS = 20000000,
};

void langx_link(struct machine *machine)
{
    struct job *job = machine->job;
    uint32_t count = machine->reduction->input->tokens->count;
    index_vector parens = {0}, braces = {0};
    machine->links = JOB_ARRAY(job, uint32_t, count);
    for (uint32_t at = 0; at < count; at++) {
        job_tick(job, 1);
        enum langx_term term = term_at(machine, at);
        machine->links[at] = NO_PARTNER;
        if (term == LANGX_NAME)
            machine->links[at] =
                frames_name(&machine->frames, reduction_text(machine->reduction, at));
        else if (term == LANGX_OPEN_PAREN)
            VECTOR_PUSH(job, &parens, at);
        else if (term == LANGX_OPEN_BRACE)
            VECTOR_PUSH(job, &braces, at);
        else if (term == LANGX_CLOSE_PAREN && parens.count > 0)
            machine->links[VECTOR_POP(&parens)] = at;
        else if (term == LANGX_CLOSE_BRACE && braces.count > 0)
            machine->links[VECTOR_POP(&braces)] = at;
        else if (term == LANGX_CLOSE_BRACE)
            langx_reject(machine, at, "%s closes nothing", langx_quoted(machine, at));
    }
    if (braces.count > 0)
        langx_reject(machine, VECTOR_LAST(&braces), "%s is never closed",
                     langx_quoted(machine, VECTOR_LAST(&braces)));
    VECTOR_FREE(job, &parens);
    VECTOR_FREE(job, &braces);
}

uint32_t langx_pattern_end(const struct machine *machine, uint32_t position)
{
    uint32_t closer = machine->links[position];
    if (closer == NO_PARTNER)
        langx_reject(machine, position, "%s is never closed", langx_quoted(machine, position));
    for (uint32_t at = position; at < closer; at++) {
        job_tick(machine->job, 1);
        enum langx_term term = term_at(machine, at);
        if (term != LANGX_NAME && term != LANGX_COMMA && term != LANGX_OPEN_PAREN &&
            term != LANGX_CLOSE_PAREN)
            langx_reject(machine, at, "a pattern has only names and patterns, not %s",
                         langx_quoted(machine, at));
    }
    return closer + 1;
}

static uint32_t count_members(const struct machine *machine, uint32_t pattern)
{
    uint32_t count = 0;
    for (uint32_t at = pattern + 1; at < machine->links[pattern]; at++) {
        count += term_at(machine, at) != LANGX_COMMA;
        if (term_at(machine, at) == LANGX_OPEN_PAREN)
            at = machine->links[at];
    }
    return count;
}

/* Each name or inner pattern, from the left, takes the last of `unmatched`. */
static void bind_pattern(struct machine *machine, uint32_t pattern, const struct item *call)
{
    struct values *values = &machine->values;
    VECTOR_PUSH(machine->job, &machine->unmatched, value_share(values, call->value));
    for (uint32_t at = pattern; machine->unmatched.count > 0; at++) {
        job_tick(machine->job, 2);
        enum langx_term term = term_at(machine, at);
        uint32_t count = term == LANGX_OPEN_PAREN ? count_members(machine, at) : 1;
        if (term != LANGX_NAME && count == 1)
            continue;
        vat_handle value = VECTOR_POP(&machine->unmatched);
        if (term == LANGX_NAME) {
            frames_bind(&machine->frames, machine->links[at], value);
        } else if (value_of(value)->form == FORM_PRODUCT && value_of(value)->count == count) {
            while (count-- > 0)
                VECTOR_PUSH(machine->job, &machine->unmatched, value_part(values, value, count));
        } else {
            langx_reject(
                machine, call->start, "%s does not fit the pattern %s", langx_brief(machine, value),
                tokens_quoted(machine->job, machine->reduction->input, at, machine->links[at] + 1));
        }
        value_release(values, value);
    }
}

/* Whether the innermost body has nothing left to do but pass on the next result. */
static bool is_finished(const struct machine *machine)
{
    const struct body *body = &VECTOR_LAST(&machine->bodies);
    if (machine->bodies.count == 1 || machine->stack.count > body->base)
        return false;
    for (uint32_t at = body->next; at < body->end; at++) {
        job_tick(machine->job, 1);
        if (term_at(machine, at) != LANGX_END)
            return false;
    }
    return true;
}

/* Runs the code in a new body, or in place of one that is finished. */
static struct body *enter(struct machine *machine, uint32_t code, const struct item *call)
{
    if (!is_finished(machine)) {
        if (machine->bodies.count > MAX_BODY_DEPTH)
            job_fail_limit(machine->job, "call_depth", MAX_BODY_DEPTH,
                           input_place(input_offset(machine->reduction->input, call->start)),
                           "calls are nested too deeply");
        VECTOR_PUSH(machine->job, &machine->bodies,
                    (struct body){.base = machine->stack.count,
                                  .caller = NO_CALLER,
                                  .result_start = call->start,
                                  .result_end = call->end});
    }
    struct body *body = &VECTOR_LAST(&machine->bodies);
    body->next = code + 1;
    body->end = machine->links[code];
    return body;
}

void langx_branch(struct machine *machine, uint32_t code, const struct item *call)
{
    enter(machine, code, call);
}

void langx_call(struct machine *machine, vat_handle closure, const struct item *call)
{
    uint32_t name = value_of(closure)->definition, pattern = name + 1;
    struct body *body = enter(machine, machine->links[pattern] + 1, call);
    if (body->caller == NO_CALLER)
        body->caller = machine->frames.callers.count;
    else if (++body->tail_calls > MAX_TAIL_CALLS)
        job_fail_limit(machine->job, "tail_calls", MAX_TAIL_CALLS,
                       input_place(input_offset(machine->reduction->input, call->start)),
                       "too many calls in a row have ended in another");
    frames_call(&machine->frames, value_of(closure), body->caller + 1);
    /* Binding itself only now keeps a closure out of its own snapshot, which would be a cycle. */
    frames_bind(&machine->frames, machine->links[name], closure);
    bind_pattern(machine, pattern, call);
}

struct item langx_leave(struct machine *machine)
{
    struct body body = VECTOR_POP(&machine->bodies);
    struct item result = {.term = LANGX_VALUE,
                          .priority = PRIORITY_HIGHEST,
                          .start = body.result_start,
                          .end = body.result_end};
    for (uint32_t i = machine->stack.count; i-- > body.base;) {
        const struct item *item = &machine->stack.items[i];
        if (item->term != LANGX_VALUE)
            langx_reject_stuck(machine, item);
        if (result.value.address)
            value_release(&machine->values, item->value);
        else
            result.value = item->value;
    }
    machine->stack.count = body.base;
    if (body.caller != NO_CALLER)
        frames_return(&machine->frames, body.caller);
    return result;
}
