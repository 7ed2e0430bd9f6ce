/* The steps that only a context-free program has, and the upkeep of the choices that it leaves. */
#include "engines/base/utf8.h"
#include "engines/packrat/machine.h"

/* The search under the innermost barrier has the choices above it. */
static struct choice *innermost_barrier(struct machine *machine)
{
    struct choice *choice = &VECTOR_LAST(&machine->choices);
    for (; choice->role != CHOICE_BARRIER; choice--)
        machine->fuel--;
    return choice;
}

const struct instruction *step_EXCEPT(struct machine *machine)
{
    machine_push_choice(machine, code_at(machine->ip, machine->ip->target), CHOICE_BARRIER);
    uint32_t start = machine->frames.items[machine->frame].start;
    machine->fuel -= cost_of_rereading(start, machine->at);
    machine->at = start;
    return machine->ip + 1;
}

const struct instruction *step_EXCEPT_CHECK(struct machine *machine)
{
    const struct choice *barrier = innermost_barrier(machine);
    if (barrier->at == machine->at)
        machine->choices.count = (uint32_t)(barrier - machine->choices.items);
    return machine_fail(machine);
}

const struct instruction *step_LONGEST(struct machine *machine)
{
    const struct instruction *end = code_at(machine->ip, machine->ip->target);
    machine_push_choice(machine, end, CHOICE_BARRIER)->extra = NO_MATCH;
    return machine->ip + 1;
}

const struct instruction *step_LONGEST_NOTE(struct machine *machine)
{
    struct choice *barrier = innermost_barrier(machine);
    if (barrier->extra == NO_MATCH || barrier->extra < machine->at)
        barrier->extra = machine->at;
    return machine_fail(machine);
}

const struct instruction *step_LONGEST_END(struct machine *machine)
{
    uint32_t end = resumed_choice(machine)->extra;
    if (end == NO_MATCH)
        return machine_fail(machine);
    machine->at = end;
    return machine->ip + 1;
}

const struct instruction *step_GIVE_BACK(struct machine *machine)
{
    const struct instruction *give = machine->ip;
    const uint8_t *bytes = machine->matcher.input->bytes;
    struct choice span = *resumed_choice(machine);
    while (machine->at > span.extra) {
        uint8_t next = bytes[--machine->at];
        if (utf8_is_continuation(next) || !bits_has(give->symbols, next))
            continue;
        machine->fuel -= (int32_t)((span.at - machine->at) / 4);
        if (machine->at > span.extra)
            machine_push_choice(machine, give, span.role)->extra = span.extra;
        return code_at(give, give->target);
    }
    machine->fuel -= (int32_t)((span.at - machine->at) / 4);
    return machine_fail(machine);
}

/* Whether the choice could lead to a parse that the run must know of. */
static bool is_scrutinised(const struct machine *machine, const struct choice *choice)
{
    return machine->scrutiny == SCRUTINY_ALL ||
           (machine->scrutiny == SCRUTINY_SUSPECTS && choice->role == CHOICE_SUSPECT);
}

/*
 * A choice that is not suspect leads only to parses that come later than this one in the order
 * that defines the first tree. So this one is the first if the suspects lead to none.
 */
const struct instruction *step_ACCEPT(struct machine *machine)
{
    machine->halt = machine->accepted ? HALT_SECOND_TREE : HALT_ACCEPTED;
    if (machine->accepted)
        return NULL;
    machine->accepted = true;
    machine->keep = machine->accepted_cells = machine->trail.cells.count;
    uint32_t kept = 1;
    for (uint32_t i = 1; i < machine->choices.count; i++)
        if (is_scrutinised(machine, &machine->choices.items[i]))
            machine->choices.items[kept++] = machine->choices.items[i];
    machine->choices.count = kept;
    return kept > 1 ? machine_fail(machine) : NULL;
}

static void mark_frames(const struct machine *machine, uint32_t frame, uint32_t *places)
{
    for (; !places[frame]; frame = machine->frames.items[frame].parent)
        places[frame] = 1;
}

/* Slides the frames that are still needed down over the others. */
static void compact_frames(struct machine *machine)
{
    uint32_t count = frame_above(machine->frame, machine->protect), kept = 0;
    uint32_t *places = JOB_ARRAY(machine->job, uint32_t, count);
    mark_frames(machine, machine->frame, places);
    for (uint32_t i = 0; i < machine->choices.count; i++)
        mark_frames(machine, machine->choices.items[i].frame, places);
    for (uint32_t frame = 0; frame < count; frame++) {
        if (!places[frame])
            continue;
        places[frame] = kept;
        machine->frames.items[kept] = machine->frames.items[frame];
        machine->frames.items[kept++].parent = places[machine->frames.items[frame].parent];
    }
    machine->frame = places[machine->frame];
    machine->protect = 0;
    for (uint32_t i = 0; i < machine->choices.count; i++) {
        struct choice *choice = &machine->choices.items[i];
        choice->frame = places[choice->frame];
        choice->protect = machine->protect;
        machine->protect = frame_above(choice->frame, machine->protect);
    }
    job_free(machine->job, places, count * sizeof *places);
    job_tick(machine->job, count / 2);
}

/* It is safe because a search that fails altogether decides nothing: the chart then runs. */
void forget_old_choices(struct machine *machine)
{
    enum {
        MOST_FRAMES_PER_CHOICE = 64
    };
    struct choice *choices = machine->choices.items;
    uint32_t forgotten = machine->choices.count / 2;
    if (machine->accepted || machine->protect / MOST_FRAMES_PER_CHOICE > machine->choices.count)
        return;
    for (uint32_t i = 1; i <= forgotten; i++)
        if (choices[i].role == CHOICE_BARRIER || is_scrutinised(machine, &choices[i]))
            return;
    machine->choices.count -= forgotten;
    memmove(choices + 1, choices + 1 + forgotten, (machine->choices.count - 1) * sizeof *choices);
    compact_frames(machine);
}
