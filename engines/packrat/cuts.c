/*
 * Mizushima, Maeda and Yamaguchi's cut, and Redziejowski's backward cut. A guard that is cut stays
 * on the stack for its COMMIT, but resumes at a failure.
 */
#include "engines/packrat/machine.h"

const struct instruction *step_CUT(struct machine *machine)
{
    struct choice *guard = &VECTOR_LAST(&machine->choices);
    guard->resume = code_distance(machine, machine_fail(machine));
    guard->role = CHOICE_SPENT;
    return machine->ip + 1;
}

const struct instruction *step_WAIT(struct machine *machine)
{
    struct choice *guard = &VECTOR_LAST(&machine->choices);
    guard->extra = guard->resume;
    guard->resume = code_distance(machine, machine_fail(machine));
    return machine->ip + 1;
}

const struct instruction *step_REVIVE(struct machine *machine)
{
    struct choice *guard = &VECTOR_LAST(&machine->choices);
    if (guard->role != CHOICE_SPENT)
        guard->resume = guard->extra;
    return machine->ip + 1;
}
