/*
 * What each plain instruction does. These are all inlined into the interpreter, where `struct
 * registers` never has its address taken and so lives in the processor's.
 */
#ifndef ENGINES_PACKRAT_INSTRUCTIONS_H
#define ENGINES_PACKRAT_INSTRUCTIONS_H

#include <endian.h>

#include "engines/base/utf8.h"
#include "engines/packrat/machine.h"
#include "engines/scan/automaton.h"

struct registers {
    struct machine *machine;
    span_kernel *span;
    const void *symbols; /* the input's bytes, or its tokens' types */
    const struct instruction *ip;
    uint32_t at, frame, cells, mark;
    int32_t fuel;
};

enum flow {
    FLOW_ON,
    FLOW_JUMP,
    FLOW_FAIL,
    FLOW_ATTEND, /* machine_attend must run before the instruction that is now at `ip` */
    FLOW_MEMO,
};

#define INSTRUCTION(name) ALWAYS_INLINE enum flow run_##name(struct registers *r)

ALWAYS_INLINE const uint8_t *here(const struct registers *r)
{
    return (const uint8_t *)r->symbols + r->at;
}

ALWAYS_INLINE uint32_t next_type(const struct registers *r)
{
    return ((const uint32_t *)r->symbols)[r->at];
}

ALWAYS_INLINE enum flow go_on(struct registers *r)
{
    r->ip++;
    return FLOW_ON;
}

/* Every loop has a jump, a call or a failure, so only those burn fuel. */
ALWAYS_INLINE enum flow go_to(struct registers *r, const struct instruction *place)
{
    r->ip = place;
    return UNLIKELY(--r->fuel < 0) ? FLOW_ATTEND : FLOW_JUMP;
}

ALWAYS_INLINE enum flow jump_if(struct registers *r, bool condition)
{
    return condition ? go_to(r, code_at(r->ip, r->ip->target)) : go_on(r);
}

ALWAYS_INLINE enum flow advance_if(struct registers *r, bool matched, uint32_t length)
{
    if (UNLIKELY(!matched))
        return FLOW_FAIL;
    r->at += length;
    return go_on(r);
}

/* Most runs are empty or one byte long, and a vector is slower for those. */
ALWAYS_INLINE void pass_span(struct registers *r, const struct span_set *set)
{
    if (set->has[*here(r)]) {
        r->at++;
        if (set->has[*here(r)])
            r->at = (uint32_t)(r->span(set, here(r)) - (const uint8_t *)r->symbols);
    }
}

INSTRUCTION(BYTE)
{
    return advance_if(r, *here(r) == r->ip->byte, 1);
}

INSTRUCTION(WORD)
{
    uint64_t next;
    memcpy(&next, here(r), sizeof next);
    uint64_t differences = le64toh(next ^ r->ip->word) << (64 - 8 * r->ip->byte);
    return advance_if(r, differences == 0, r->ip->byte);
}

INSTRUCTION(SET)
{
    uint8_t lead = *here(r);
    if (UNLIKELY(lead >= 0x80))
        return advance_if(r, r->ip->set->has[lead], utf8_length(lead));
    return advance_if(r, r->ip->set->has[lead], 1);
}

INSTRUCTION(TERMINAL)
{
    const struct terminal *terminal = r->ip->terminal;
    uint32_t end = terminal_match(&r->machine->matcher, terminal, r->at);
    return advance_if(r, end != NO_MATCH, end - r->at);
}

INSTRUCTION(CLASS)
{
    if (UNLIKELY(*here(r) >= 0x80))
        return run_TERMINAL(r);
    return advance_if(r, bits_has(r->ip->terminal->first, *here(r)), 1);
}

INSTRUCTION(AUTOMATON)
{
    uint32_t end =
        automaton_match_with(r->span, &r->machine->matcher, r->ip->automaton, r->symbols, r->at)
            .end;
    return advance_if(r, end != NO_MATCH, end - r->at);
}

INSTRUCTION(TOKEN)
{
    return advance_if(r, next_type(r) == r->ip->operand, 1);
}

INSTRUCTION(TOKEN_SET)
{
    return advance_if(r, bits_has(r->ip->symbols, next_type(r)), 1);
}

INSTRUCTION(END)
{
    return advance_if(r, r->at == input_end(r->machine->matcher.input), 0);
}

INSTRUCTION(OPTION)
{
    r->at += *here(r) == r->ip->byte;
    return go_on(r);
}

INSTRUCTION(SPAN)
{
    pass_span(r, r->ip->set);
    return go_on(r);
}

INSTRUCTION(MARK)
{
    r->mark = r->at;
    return go_on(r);
}

INSTRUCTION(SKIP_BLANKS)
{
    r->mark = r->at;
    return run_SPAN(r);
}

INSTRUCTION(SKIP)
{
    const bool *starts_other = r->machine->program->starts_skipped;
    run_SKIP_BLANKS(r);
    if (UNLIKELY(starts_other[*here(r)]))
        r->at = skipper_pass(&r->machine->matcher, r->machine->program->skipper, r->at);
    return FLOW_ON;
}

INSTRUCTION(JUMP)
{
    return jump_if(r, true);
}

INSTRUCTION(IF_BYTE)
{
    return jump_if(r, *here(r) == r->ip->byte);
}

INSTRUCTION(UNLESS_BYTE)
{
    return jump_if(r, *here(r) != r->ip->byte);
}

INSTRUCTION(IF_SET)
{
    return jump_if(r, r->ip->flags[*here(r)]);
}

INSTRUCTION(IF_TOKEN)
{
    return jump_if(r, bits_has(r->ip->symbols, next_type(r)));
}

INSTRUCTION(DISPATCH)
{
    return go_to(r, code_at(r->ip, r->ip->table[*here(r)]));
}

INSTRUCTION(DISPATCH_TOKEN)
{
    return go_to(r, code_at(r->ip, r->ip->table[next_type(r)]));
}

/* Frames */

ALWAYS_INLINE struct frame *frame_at(const struct registers *r, uint32_t frame)
{
    return &r->machine->frames.items[frame];
}

/* False if there is no room. */
ALWAYS_INLINE bool push_frame(struct registers *r, uint32_t resume)
{
    uint32_t frame = frame_above(r->frame, r->machine->protect);
    if (UNLIKELY(frame >= r->machine->frames.capacity))
        return false;
    *frame_at(r, frame) = (struct frame){r->frame, resume, r->at, r->cells};
    r->frame = frame;
    return true;
}

ALWAYS_INLINE enum flow call(struct registers *r, const struct instruction *resume)
{
    return push_frame(r, code_distance(r->machine, resume)) ? run_JUMP(r) : FLOW_ATTEND;
}

INSTRUCTION(CALL)
{
    return call(r, r->ip + 1);
}

INSTRUCTION(MEMO_CALL)
{
    return r->machine->memoises ? FLOW_MEMO : call(r, r->ip + 2);
}

INSTRUCTION(RETURN)
{
    const struct frame *frame = frame_at(r, r->frame);
    r->frame = frame->parent;
    return go_to(r, code_at(r->machine->code, (int32_t)frame->resume));
}

INSTRUCTION(OPEN)
{
    return push_frame(r, 0) ? go_on(r) : FLOW_ATTEND;
}

INSTRUCTION(POP)
{
    r->frame = frame_at(r, r->frame)->parent;
    return go_on(r);
}

INSTRUCTION(PROGRESS)
{
    return frame_at(r, r->frame)->start == r->at ? FLOW_FAIL : run_POP(r);
}

/* Cells */

/* False if there is no room. */
ALWAYS_INLINE bool add_cell(struct registers *r, uint32_t start, uint32_t first)
{
    cell_vector *cells = &r->machine->trail.cells;
    if (UNLIKELY(r->cells == cells->capacity))
        return false;
    cells->items[r->cells++] =
        (struct cell){r->ip->operand, start, r->mark < r->at ? r->mark : r->at, first};
    return true;
}

INSTRUCTION(CLOSE)
{
    const struct frame *frame = frame_at(r, r->frame);
    uint32_t parent = frame->parent;
    if (!add_cell(r, frame->start, frame->first))
        return FLOW_ATTEND;
    r->frame = parent;
    return go_on(r);
}

INSTRUCTION(FOLD)
{
    const struct frame *frame = frame_at(r, r->frame);
    for (uint32_t depth = r->ip->depth; UNLIKELY(depth); depth--)
        frame = frame_at(r, frame->parent);
    return add_cell(r, frame->start, frame->first) ? go_on(r) : FLOW_ATTEND;
}

INSTRUCTION(BEGIN)
{
    r->machine->leaf = r->at;
    return go_on(r);
}

INSTRUCTION(LEAF)
{
    return add_cell(r, r->machine->leaf, r->cells) ? go_on(r) : FLOW_ATTEND;
}

/* A byte that is read again after backtracking is counted only once. */
ALWAYS_INLINE void add_repeat(struct registers *r, uint32_t start, uint32_t cells_a_byte)
{
    struct machine *machine = r->machine;
    machine->trail.cells.items[r->cells] = (struct cell){TAG_REPEAT, start, r->at, r->cells};
    r->cells++;
    r->fuel -= cost_of_rereading(start, r->at);
    if (start >= machine->repeated_to) {
        machine->trail.repeated_bytes += r->at - start;
        machine->trail.repeated_cells += (uint64_t)cells_a_byte * (r->at - start);
        machine->repeated_to = r->at;
    }
}

INSTRUCTION(STAMP)
{
    const struct stamps *stamps = r->ip->stamps;
    const cell_vector *cells = &r->machine->trail.cells;
    for (uint8_t which; (which = stamps->of_byte[*here(r)]); r->at++) {
        if (UNLIKELY(cells->capacity - r->cells < MOST_CELLS_AT_ONCE || --r->fuel < 0))
            return FLOW_ATTEND;
        const struct stamp *stamp = &stamps->list[which];
        uint32_t start = r->at;
        while (stamps->of_byte[here(r)[1]] == which && r->at - start < MOST_REPEATS)
            r->at++;
        if (start < r->at)
            add_repeat(r, start, stamp->count);
        for (uint32_t first = r->cells, left = stamp->count; left > 0; left--)
            cells->items[r->cells++] =
                (struct cell){stamp->tags[left - 1], r->at, r->at + 1, first};
    }
    return go_on(r);
}

/* Choices */

ALWAYS_INLINE bool has_room_for_choice(const struct registers *r)
{
    return LIKELY(r->machine->choices.count < r->machine->choices.capacity);
}

ALWAYS_INLINE struct choice *push_choice(struct registers *r, const struct instruction *resume)
{
    struct machine *machine = r->machine;
    struct choice *choice = &machine->choices.items[machine->choices.count++];
    choice->resume = code_distance(machine, resume);
    choice->at = r->at;
    choice->frame = r->frame;
    choice->cells = r->cells;
    choice->mark = r->mark;
    choice->leaf = machine->leaf;
    choice->protect = machine->protect;
    choice->role = r->ip->byte;
    choice->quiet = machine->quiet;
    return choice;
}

ALWAYS_INLINE void protect_frames(struct registers *r)
{
    r->machine->protect = frame_above(r->frame, r->machine->protect);
}

/* Pops the top choice, and goes back to where it was pushed. */
ALWAYS_INLINE const struct choice *go_back(struct registers *r)
{
    struct machine *machine = r->machine;
    const struct choice *choice = &VECTOR_POP(&machine->choices);
    if (r->at > choice->at)
        r->fuel -= cost_of_rereading(choice->at, r->at);
    r->at = choice->at;
    r->frame = choice->frame;
    r->cells = choice->cells;
    r->mark = choice->mark;
    machine->leaf = choice->leaf;
    machine->protect = choice->protect;
    machine->quiet = choice->quiet;
    if (UNLIKELY(r->cells < machine->keep)) {
        machine_rewind(machine, r->cells);
        r->cells = machine->trail.cells.count;
    }
    return choice;
}

INSTRUCTION(FAIL)
{
    return go_to(r, code_at(r->machine->code, (int32_t)go_back(r)->resume));
}

INSTRUCTION(GUARD)
{
    if (!has_room_for_choice(r))
        return FLOW_ATTEND;
    push_choice(r, code_at(r->ip, r->ip->resume));
    return run_JUMP(r);
}

INSTRUCTION(TRY)
{
    if (!has_room_for_choice(r))
        return FLOW_ATTEND;
    push_choice(r, code_at(r->ip, r->ip->resume));
    protect_frames(r);
    return run_JUMP(r);
}

INSTRUCTION(SPAN_BACK)
{
    uint32_t start = r->at;
    if (r->ip->set->has[*here(r)]) {
        if (!has_room_for_choice(r))
            return FLOW_ATTEND;
        pass_span(r, r->ip->set);
        push_choice(r, r->ip + 1)->extra = start;
        protect_frames(r);
    }
    r->ip += 2;
    return FLOW_ON;
}

INSTRUCTION(COMMIT)
{
    r->machine->choices.count--;
    return run_JUMP(r);
}

INSTRUCTION(BACK_COMMIT)
{
    go_back(r);
    return go_to(r, r->ip + 1);
}

INSTRUCTION(FAIL_TWICE)
{
    r->machine->choices.count--;
    return FLOW_FAIL;
}

/* Pairs */

#define PAIR(name, first, way, second)                                                             \
    INSTRUCTION(name)                                                                              \
    {                                                                                              \
        enum flow flow = run_##first(r);                                                           \
        return flow == (way) ? run_##second(r) : flow;                                             \
    }
#define THEN(first, second) PAIR(first##_##second, first, FLOW_ON, second)
#define TO(first, second) PAIR(first##_TO_##second, first, FLOW_JUMP, second)
FUSED_OPCODES(THEN, TO)
#undef PAIR
#undef THEN
#undef TO

#endif
