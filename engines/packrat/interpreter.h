/*
 * The interpreter's loop, as threaded code. A function with computed gotos cannot be inlined, so
 * each build of it includes this after defining INTERPRETER, its name, and SPAN_KERNEL.
 */
#include "engines/packrat/instructions.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): labels and statements */
#define ADDRESS(name) &&name,
#define THEN_ADDRESS(first, second) ADDRESS(first##_##second)
#define TO_ADDRESS(first, second) ADDRESS(first##_TO_##second)
#define DISPATCH_NEXT goto *addresses[r.ip->opcode]
/* NOLINTEND(bugprone-macro-parentheses) */

#define PLAIN(name)                                                                                \
    name:                                                                                          \
    switch (run_##name(&r)) {                                                                      \
    case FLOW_ON:                                                                                  \
    case FLOW_JUMP:                                                                                \
        break;                                                                                     \
    case FLOW_FAIL:                                                                                \
        goto FAIL;                                                                                 \
    case FLOW_ATTEND:                                                                              \
        goto attend;                                                                               \
    case FLOW_MEMO:                                                                                \
        step = step_MEMO_CALL;                                                                     \
        goto take_step;                                                                            \
    }                                                                                              \
    DISPATCH_NEXT;
#define THEN(first, second) PLAIN(first##_##second)
#define TO(first, second) PLAIN(first##_TO_##second)
#define STEP(name)                                                                                 \
    name:                                                                                          \
    step = step_##name;                                                                            \
    goto take_step;

ALWAYS_INLINE void save_registers(const struct registers *r)
{
    r->machine->ip = r->ip;
    r->machine->at = r->at;
    r->machine->frame = r->frame;
    r->machine->trail.cells.count = r->cells;
    r->machine->mark = r->mark;
    r->machine->fuel = r->fuel;
}

ALWAYS_INLINE void load_registers(struct registers *r)
{
    r->ip = r->machine->ip;
    r->at = r->machine->at;
    r->frame = r->machine->frame;
    r->cells = r->machine->trail.cells.count;
    r->mark = r->machine->mark;
    r->fuel = r->machine->fuel;
}

ALWAYS_INLINE bool is_ready_for_step(const struct registers *r)
{
    return r->fuel >= 0 && has_room_for_choice(r) &&
           frame_above(r->frame, r->machine->protect) < r->machine->frames.capacity;
}

void INTERPRETER(struct machine *machine)
{
    static const void *const addresses[] = {PLAIN_OPCODES(ADDRESS) STEP_OPCODES(ADDRESS)
                                                FUSED_OPCODES(THEN_ADDRESS, TO_ADDRESS)};
    const struct input *input = machine->matcher.input;
    const void *symbols = input->tokens ? (const void *)input->tokens->types : input->bytes;
    struct registers r = {machine, SPAN_KERNEL, .symbols = symbols};
    const struct instruction *(*step)(struct machine * machine);

resume:
    load_registers(&r);
    DISPATCH_NEXT;

    PLAIN_OPCODES(PLAIN)
    FUSED_OPCODES(THEN, TO)
    STEP_OPCODES(STEP)

take_step:
    if (UNLIKELY(!is_ready_for_step(&r)))
        goto attend;
    save_registers(&r);
    machine->ip = step(machine);
    if (machine->ip)
        goto resume;
    return;

attend:
    save_registers(&r);
    if (machine_attend(machine))
        goto resume;
}
