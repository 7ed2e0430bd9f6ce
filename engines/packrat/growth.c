/*
 * Left recursion by growing a seed, with the meaning that Medeiros, Mascarenhas and Ierusalimschy
 * give it. A rule is matched again while that takes it further; within, a call of it at the same
 * position answers with the match before.
 *
 *     GROW done; CALL body; GROW_AGAIN; GROW_END; done: RETURN
 */
#include "engines/packrat/machine.h"

enum {
    GROW_TO_END = 3
};

bool group_is_growing(const struct machine *machine, uint32_t group)
{
    /* A group that starts growing within another cannot lead back to it without reading. */
    return machine->growths.count && VECTOR_LAST(&machine->growths).at == machine->at &&
           VECTOR_LAST(&machine->growths).group == group;
}

const struct instruction *step_GROW(struct machine *machine)
{
    const struct instruction *grow = machine->ip;
    for (uint32_t i = machine->growths.count; i-- > 0; machine->fuel--) {
        const struct growth *growth = &machine->growths.items[i];
        if (growth->at != machine->at || growth->group != grow->group)
            break;
        if (growth->rule == grow->operand)
            return machine_reuse(machine, growth->seed, code_at(grow, grow->target));
    }
    VECTOR_PUSH(machine->job, &machine->growths,
                (struct growth){grow->operand, grow->group, machine->at, machine->trail.cells.count,
                                .seed.end = NO_MATCH});
    machine_push_choice(machine, grow + GROW_TO_END, CHOICE_PLAIN);
    return grow + 1;
}

const struct instruction *step_GROW_AGAIN(struct machine *machine)
{
    struct growth *growth = &VECTOR_LAST(&machine->growths);
    const struct choice *guard = &VECTOR_LAST(&machine->choices);
    if (growth->seed.end != NO_MATCH && machine->at <= growth->seed.end)
        return machine_fail(machine);
    growth->seed = machine_record(machine, growth->first, guard->mark);
    machine_rewind(machine, guard->cells);
    growth->first = machine->trail.cells.count;
    machine->fuel -= cost_of_rereading(guard->at, machine->at);
    machine->at = guard->at;
    machine->mark = guard->mark;
    return machine->ip - 1;
}

const struct instruction *step_GROW_END(struct machine *machine)
{
    return machine_reuse(machine, VECTOR_POP(&machine->growths).seed, machine->ip + 1);
}
