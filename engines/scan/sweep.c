/* Building a sweep, nearest states first, and running it. */
#include "engines/scan/sweep.h"

#include <string.h>

#include "engines/scan/automaton.h"

enum {
    STOP = 0,
    STEP_ENDS = 1,
    ASCII_COUNT = 0x80,
    MOST_BYTES = 4 << 20,
    MOST_ROWS_PER_STATE = 4, /* a mode's states are copied for each mode that pushes it */
    BLOCK = 16,              /* bytes that are read between two branches */
};
_Static_assert((int)BLOCK <= (int)INPUT_PADDING, "a block may start at the end of the text");

/* The columns before those of ASCII. */
enum {
    SWEEP_COLUMN_END,
    SWEEP_COLUMN_WIDE,
    FIRST_SWEEP_COLUMN
};

struct state {
    struct sweep_modes modes;
    uint32_t move;  /* of the mode's automaton */
    uint32_t fresh; /* the match in hand is still empty */
};

struct builder {
    struct job *job;
    const struct lexer *lexer;
    uint8_t samples[FIRST_SWEEP_COLUMN + ASCII_COUNT]; /* a byte of each column */
    uint32_t column_count, row_size, most_rows;
    VECTOR(struct state) states; /* by row */
    struct table state_numbers;
    VECTOR(char) rows;
};

static bool reads_alike(const struct lexer *lexer, uint8_t one, uint8_t other)
{
    for (uint32_t mode = 0; mode < lexer->mode_count; mode++) {
        const uint8_t *columns = lexer->modes[mode]->alphabet.column_of_byte;
        if (columns[one] != columns[other])
            return false;
    }
    return true;
}

static void assign_columns(struct builder *builder, uint8_t column_of_byte[static 256])
{
    memset(column_of_byte, SWEEP_COLUMN_WIDE, 256);
    column_of_byte[END_BYTE] = SWEEP_COLUMN_END;
    builder->column_count = FIRST_SWEEP_COLUMN;
    for (uint32_t byte = 0; byte < ASCII_COUNT; byte++) {
        uint32_t column = FIRST_SWEEP_COLUMN;
        while (column < builder->column_count &&
               !reads_alike(builder->lexer, builder->samples[column], (uint8_t)byte))
            column++;
        if (column == builder->column_count)
            builder->samples[builder->column_count++] = (uint8_t)byte;
        column_of_byte[byte] = (uint8_t)column;
        job_tick(builder->job, (uint64_t)column * builder->lexer->mode_count / 8);
    }
}

/* Valid until the next row is added. */
static struct sweep_row *row_at(const struct builder *builder, uint32_t offset)
{
    return (struct sweep_row *)(builder->rows.items + offset);
}

static void add_row(struct builder *builder, struct state state)
{
    VECTOR_PUSH(builder->job, &builder->states, state);
    VECTOR_RESERVE(builder->job, &builder->rows, builder->row_size);
    memset(builder->rows.items + builder->rows.count, 0, builder->row_size);
    builder->rows.count += builder->row_size;
}

/* The offset of the state's row, which is blank if it is new. */
static uint32_t find_row(struct builder *builder, struct state state)
{
    if (state.move == MOVE_DEAD || (state.move & MOVE_DETOUR))
        return STOP;
    uint32_t count = builder->states.count;
    uint32_t number =
        count < builder->most_rows
            ? table_intern(builder->job, &builder->state_numbers, KEY_OF(state), count)
            : table_find(&builder->state_numbers, KEY_OF(state));
    if (number == count)
        add_row(builder, state);
    return number == TABLE_ABSENT ? STOP : number * builder->row_size;
}

static bool loops_beyond_ascii(const struct span_set *loop)
{
    return loop && !memchr(&loop->has[ASCII_COUNT], false, END_BYTE - ASCII_COUNT);
}

/* Where the state's own match is over, it steps as the row at `next` does, unless that is STOP. */
static void fill_steps(struct builder *builder, uint32_t offset, struct state state, uint32_t next)
{
    const struct automaton *automaton = builder->lexer->modes[state.modes.mode];
    const uint32_t *moves = move_row(automaton->rows, state.move);
    struct state target = {state.modes, MOVE_DEAD, false};
    uint32_t target_row = STOP;
    for (uint32_t column = FIRST_SWEEP_COLUMN; column < builder->column_count; column++) {
        uint32_t move = state.move & MOVE_STOPS
                            ? MOVE_DEAD
                            : moves[automaton->alphabet.column_of_byte[builder->samples[column]]];
        if (move != target.move && move != MOVE_DEAD) {
            target.move = move;
            target_row = find_row(builder, target);
        }
        uint32_t onward = next == STOP ? STOP : row_at(builder, next)->steps[column] | STEP_ENDS;
        row_at(builder, offset)->steps[column] = move == MOVE_DEAD ? onward : target_row;
    }
    job_tick(builder->job, builder->column_count / 2);
}

/* The offset of the row at which a match starts in these modes, with its steps filled. */
static uint32_t find_start(struct builder *builder, struct sweep_modes modes)
{
    struct state state = {modes, builder->lexer->modes[modes.mode]->start, true};
    uint32_t new_offset = builder->rows.count, offset = find_row(builder, state);
    if (offset == new_offset)
        fill_steps(builder, offset, state, STOP);
    return offset;
}

/* False if the action needs more of the stack of modes than a state knows. */
static bool change_modes(struct sweep_modes *modes, const struct lexer_action *action)
{
    for (uint32_t i = 0; i < action->change_count; i++) {
        struct mode_change change = action->changes[i];
        bool pushed = modes->outer != NO_MODE;
        if (change.type == MODE_SET)
            modes->mode = change.mode;
        else if (change.type == MODE_PUSH && !pushed)
            *modes = (struct sweep_modes){change.mode, modes->mode};
        else if (change.type == MODE_POP && pushed)
            *modes = (struct sweep_modes){modes->outer, NO_MODE};
        else
            return false;
    }
    return true;
}

/* Notes what a match that ends in the row does. Returns the row where the next one starts. */
static uint32_t fill_ending(struct builder *builder, struct sweep_row *row,
                            const struct lexer_action *action)
{
    job_tick(builder->job, action->change_count);
    if (action->lexeme == LEXEME_TOKEN)
        *(action->channel == CHANNEL_HIDDEN ? &row->hidden_type : &row->type) = action->type;
    else if (action->lexeme != LEXEME_SKIP)
        return STOP;
    return change_modes(&row->after, action) ? find_start(builder, row->after) : STOP;
}

static void fill_row(struct builder *builder, uint32_t offset, struct state state)
{
    const struct lexer *lexer = builder->lexer;
    const uint32_t *moves = move_row(lexer->modes[state.modes.mode]->rows, state.move);
    struct sweep_row *row = row_at(builder, offset);
    row->after = state.modes;
    row->loop = state.move & MOVE_LOOPS ? row_loop(moves) : NULL;
    if (loops_beyond_ascii(row->loop))
        row->steps[SWEEP_COLUMN_WIDE] = offset;
    uint32_t next = state.move & MOVE_ACCEPTS
                        ? fill_ending(builder, row, &lexer->actions[moves[COLUMN_VALUE]])
                        : STOP;
    fill_steps(builder, offset, state, next);
}

static void plan_size(struct builder *builder)
{
    uint32_t even_columns = (builder->column_count + 1) & ~1U; /* so that rows stay aligned */
    builder->row_size = sizeof(struct sweep_row) + even_columns * sizeof(uint32_t);
    uint64_t rows = 0, fitting = MOST_BYTES / builder->row_size;
    for (uint32_t mode = 0; mode < builder->lexer->mode_count; mode++)
        rows += builder->lexer->modes[mode]->state_count;
    VECTOR_RESERVE(builder->job, &builder->rows,
                   (rows < fitting ? rows + 1 : fitting) * builder->row_size);
    rows *= MOST_ROWS_PER_STATE;
    builder->most_rows = (uint32_t)(rows < fitting ? rows : fitting);
}

const struct sweep *sweep_build(struct arena *arena, const struct lexer *lexer)
{
    struct builder builder = {.job = arena->job, .lexer = lexer};
    struct sweep *sweep = ARENA_NEW(arena, struct sweep);
    assign_columns(&builder, sweep->column_of_byte);
    plan_size(&builder);
    add_row(&builder, (struct state){0});
    uint32_t *starts = ARENA_ARRAY(arena, uint32_t, lexer->mode_count);
    for (uint32_t mode = 0; mode < lexer->mode_count; mode++)
        starts[mode] = find_start(&builder, (struct sweep_modes){mode, NO_MODE});
    for (uint32_t i = 1; i < builder.states.count; i++)
        if (!builder.states.items[i].fresh)
            fill_row(&builder, i * builder.row_size, builder.states.items[i]);
    sweep->starts = starts;
    sweep->rows = ARENA_ITEMS(arena, &builder.rows);
    VECTOR_FREE(builder.job, &builder.rows);
    VECTOR_FREE(builder.job, &builder.states);
    table_free(builder.job, &builder.state_numbers);
    return sweep;
}

uint32_t sweep_run(const struct sweep *sweep, struct matcher *matcher, uint32_t mode, uint32_t at,
                   struct sweep_end ends[static SWEEP_MOST_ENDS])
{
    const uint8_t *bytes = matcher->input->bytes;
    const uint32_t *first_steps = sweep_row(sweep, 0)->steps;
    size_t count = 0, row = sweep->starts[mode];
    while (row != STOP && count <= SWEEP_MOST_ENDS - BLOCK) {
        const uint8_t *block = bytes + at;
        size_t count_before = count;
        uint32_t start = at;
#pragma GCC unroll 16
        for (uint32_t i = 0; i < BLOCK; i++) {
            /* Each step waits for the one before, so `row` is added last. */
            const char *column = (const char *)&first_steps[sweep->column_of_byte[block[i]]];
            size_t step = *(const uint32_t *)(column + row);
            ends[count].row = (uint32_t)row;
            ends[count].at = at + i;
            count += step & STEP_ENDS;
            row = step & ~(size_t)STEP_ENDS;
        }
        at += BLOCK;
        const struct span_set *loop = sweep_row(sweep, (uint32_t)row)->loop;
        if (count == count_before && loop)
            at = (uint32_t)(span_end(loop, bytes + at) - bytes);
        job_tick(matcher->job, 2 + (at - start) / 32);
    }
    return (uint32_t)count;
}
