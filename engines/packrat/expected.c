/*
 * What a PEG wanted at the furthest place it reached. A run notes whole expressions, since its
 * lookahead never tries most of their terminals; those are listed afterwards.
 */
#include "engines/packrat/machine.h"

const struct instruction *step_EXPECT(struct machine *machine)
{
    struct expectations *expected = &machine->expected;
    const struct core_expr *expr = machine->ip->expr;
    if (machine->quiet || machine->at < expected->at)
        return machine->ip + 1;
    if (machine->at > expected->at) {
        expected->at = machine->at;
        expected->exprs.count = 0;
        expected->end = false;
    }
    expected->end |= !expr;
    if (expr && expected->noted_at[expr->id] != machine->at + 1) {
        expected->noted_at[expr->id] = machine->at + 1;
        VECTOR_PUSH(machine->job, &expected->exprs, expr);
    }
    return machine->ip + 1;
}

const struct instruction *step_HUSH(struct machine *machine)
{
    machine_push_frame(machine, machine->quiet);
    machine->quiet = true;
    return machine->ip + 1;
}

const struct instruction *step_UNHUSH(struct machine *machine)
{
    const struct frame *frame = &machine->frames.items[machine->frame];
    machine->quiet = frame->resume;
    machine->frame = frame->parent;
    return machine->ip + 1;
}

struct listing {
    struct job *job;
    struct outcome *outcome;
    VECTOR(const struct core_expr *) pending;
    bool *listed; /* by rule */
};

static void list_expr(struct listing *listing, const struct core_expr *expr)
{
    struct job *job = listing->job;
    struct outcome *outcome = listing->outcome;
    switch (expr->type) {
    case CORE_TERMINAL:
        VECTOR_PUSH(job, &outcome->expected, expr->terminal);
        break;
    case CORE_ATOM:
    case CORE_NAMED:
        if (expr->display.length)
            VECTOR_PUSH(job, &outcome->expected_names, expr->display);
        break;
    case CORE_NOT:
        break;
    case CORE_CALL:
        if (!listing->listed[expr->rule->id])
            VECTOR_PUSH(job, &listing->pending, expr->rule->body);
        listing->listed[expr->rule->id] = true;
        break;
    default:
        for (uint32_t i = 0; i < expr->count; i++) {
            const struct core_expr *child = expr->children[i];
            VECTOR_PUSH(job, &listing->pending, child);
            if (expr->type == CORE_SEQUENCE && (!child->nullable || child->type == CORE_AND))
                break;
        }
    }
}

void report_expected(const struct machine *machine, struct outcome *outcome)
{
    struct job *job = machine->job;
    const struct expectations *expected = &machine->expected;
    struct listing listing = {job, outcome,
                              .listed = JOB_ARRAY(job, bool, machine->program->core->rule_count)};
    outcome->failed_at = expected->at;
    if (expected->end)
        VECTOR_PUSH(job, &outcome->expected_names, TEXT("end of input"));
    for (uint32_t i = 0; i < expected->exprs.count; i++) {
        VECTOR_PUSH(job, &listing.pending, expected->exprs.items[i]);
        for (; listing.pending.count; job_tick(job, 1))
            list_expr(&listing, VECTOR_POP(&listing.pending));
    }
}
