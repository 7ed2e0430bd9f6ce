/* A run's beginning and end, its stacks and its fuel. */
#include "engines/packrat/machine.h"

enum {
    /* In one size class with the tape's frames, so that a small job opens fewer pages. */
    FIRST_FRAMES = 64,
    FIRST_CHOICES = 25,
    FIRST_CELLS = 128,
    FUEL = 1024,
    /* Memoising costs more than it saves until a symbol takes about this many steps. */
    STEPS_PER_SYMBOL_WITHOUT_MEMO = 8,
    MOST_OPEN_CHOICES = 1 << 14,
};

void machine_start(struct machine *machine, struct job *job, const struct program *program,
                   const struct input *input, struct budget budget)
{
    memset(machine, 0, sizeof *machine);
    machine->ip = program->code + CODE_START;
    machine->mark = program->trims ? 0 : UINT32_MAX;
    machine->granted = machine->fuel = FUEL;
    machine->code = program->code;
    machine->matcher.job = machine->job = job;
    machine->matcher.input = input;
    machine->program = program;
    machine->budget = budget;
    VECTOR_RESERVE(job, &machine->frames, FIRST_FRAMES);
    VECTOR_RESERVE(job, &machine->choices, FIRST_CHOICES);
    VECTOR_RESERVE(job, &machine->trail.cells, FIRST_CELLS);
    if (program->core)
        machine->expected.noted_at = JOB_ARRAY(job, uint32_t, program->core->expr_count);
    machine->frames.items[0] = (struct frame){0};
    machine_push_choice(machine, program->code + CODE_REJECT, CHOICE_SPENT);
}

enum halt machine_run(struct machine *machine)
{
    if (cpu_has_avx2())
        interpret_avx2(machine);
    else
        interpret_portable(machine);
    return machine->halt;
}

void machine_free(struct machine *machine)
{
    VECTOR_FREE(machine->job, &machine->trail.cells);
    VECTOR_FREE(machine->job, &machine->frames);
    VECTOR_FREE(machine->job, &machine->choices);
    memo_free(machine);
}

void machine_accept(struct machine *machine, struct outcome *outcome)
{
    outcome->verdict = VERDICT_ACCEPTED;
    outcome->trail = machine->trail;
    outcome->trail.cells.count = machine->accepted_cells;
    machine->trail = (struct trail){0};
}

/*
 * The memo table is used only after a tank of fuel that made little headway. A tank without it
 * thus follows one that reached new input, and there can be only linearly many of those.
 */
static bool refuel(struct machine *machine)
{
    uint64_t work = machine_work(machine);
    job_tick(machine->job, (uint64_t)(FUEL - (int64_t)machine->fuel) / 2);
    machine->memoises = machine->program->flavour == FLAVOUR_OBSERVED ||
                        machine->at < machine->furthest + FUEL / STEPS_PER_SYMBOL_WITHOUT_MEMO;
    if (machine->at > machine->furthest)
        machine->furthest = machine->at;
    machine->granted = work + FUEL;
    machine->fuel = FUEL;
    if (work <= machine->budget.base + machine->budget.rate * machine->furthest)
        return true;
    machine->halt = HALT_OVERRUN;
    return false;
}

/* A guess from the input so far, which saves copying a small trail again and again. */
static uint64_t cells_to_come(const struct machine *machine)
{
    enum {
        MOST_GROWTH = 7,
        SMALL_TRAIL = 1 << 17
    };
    uint64_t made = machine->trail.cells.count, most = made < SMALL_TRAIL ? made * MOST_GROWTH : 0;
    uint64_t unread = (uint64_t)input_end(machine->matcher.input) + 1 - machine->at;
    uint64_t forecast = made * unread / (machine->at + 1) * 9 / 8;
    return MOST_CELLS_AT_ONCE + (forecast < most ? forecast : most);
}

bool machine_attend(struct machine *machine)
{
    if (machine->choices.count == machine->choices.capacity &&
        machine->choices.count >= MOST_OPEN_CHOICES && !machine->program->ordered)
        forget_old_choices(machine);
    VECTOR_RESERVE(machine->job, &machine->frames,
                   (uint64_t)frame_above(machine->frame, machine->protect) + 1);
    VECTOR_RESERVE(machine->job, &machine->choices, 1);
    if (machine->trail.cells.capacity - machine->trail.cells.count < MOST_CELLS_AT_ONCE)
        VECTOR_RESERVE(machine->job, &machine->trail.cells, cells_to_come(machine));
    return machine->fuel >= 0 || refuel(machine);
}

void machine_push_frame(struct machine *machine, uint32_t resume)
{
    uint32_t frame = frame_above(machine->frame, machine->protect);
    machine->frames.items[frame] =
        (struct frame){machine->frame, resume, machine->at, machine->trail.cells.count};
    machine->frame = frame;
}

struct choice *machine_push_choice(struct machine *machine, const struct instruction *resume,
                                   enum choice_role role)
{
    struct choice *choice = &machine->choices.items[machine->choices.count++];
    *choice = (struct choice){.resume = code_distance(machine, resume),
                              .at = machine->at,
                              .frame = machine->frame,
                              .cells = machine->trail.cells.count,
                              .mark = machine->mark,
                              .leaf = machine->leaf,
                              .protect = machine->protect,
                              .role = role,
                              .quiet = machine->quiet};
    if (!machine->program->ordered)
        machine->protect = frame_above(machine->frame, machine->protect);
    return choice;
}

void machine_rewind(struct machine *machine, uint32_t count)
{
    machine->trail.cells.count = count < machine->keep ? machine->keep : count;
    if (count < machine->keep)
        trail_add(machine->job, &machine->trail, TAG_CANCEL, 0, 0, count);
}

struct match_record machine_record(struct machine *machine, uint32_t first, uint32_t mark)
{
    uint32_t last = machine->trail.cells.count;
    if (first < last)
        machine->keep = last;
    return (struct match_record){machine->at, machine->mark == mark ? 0 : machine->mark, first,
                                 last};
}

const struct instruction *machine_reuse(struct machine *machine, struct match_record match,
                                        const struct instruction *next)
{
    if (match.end == NO_MATCH)
        return machine_fail(machine);
    if (match.first < match.last) {
        trail_add(machine->job, &machine->trail, TAG_SPLICE, match.first, match.last,
                  machine->trail.cells.count);
        machine->trail.spliced = true;
    }
    /* Going back over it will be charged, though it was not read. */
    machine->granted -= (uint64_t)cost_of_rereading(machine->at, match.end);
    machine->at = match.end;
    if (match.mark > machine->mark)
        machine->mark = match.mark;
    return next;
}

const struct instruction *step_REJECT(struct machine *machine)
{
    machine->halt = machine->accepted ? HALT_ACCEPTED : HALT_REJECTED;
    return NULL;
}
