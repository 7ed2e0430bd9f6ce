/* Rabin and Scott's subset construction. Columns that the same threads read share one closure. */
#include "engines/scan/dfa.h"

#include <string.h>

#include "engines/base/bits.h"

enum {
    WORDS_PER_ALIGNMENT = (MOVE_FLAGS + 1) / sizeof(uint32_t),
    LOOP_WORDS = sizeof(struct span_set) / sizeof(uint32_t),
    MAX_STATES = 1 << (32 - MOVE_FLAG_BITS),
    MAX_TABLE_WORDS = 1 << 29,
    SHALLOW_RECURSION = 1,
};
_Static_assert(LOOP_WORDS % WORDS_PER_ALIGNMENT == 0, "a span set must leave its row aligned");

static uint32_t unbuilt_move(uint32_t state)
{
    return state << MOVE_FLAG_BITS | MOVE_DETOUR;
}

/* Adds zeroed words to the table, and returns the index of the first. */
static uint32_t add_words(struct dfa *dfa, uint32_t count)
{
    count = (count + WORDS_PER_ALIGNMENT - 1) / WORDS_PER_ALIGNMENT * WORDS_PER_ALIGNMENT;
    if (dfa->rows.count + count > MAX_TABLE_WORDS)
        job_fail_memory(dfa->job);
    VECTOR_RESERVE(dfa->job, &dfa->rows, count);
    memset(dfa->rows.items + dfa->rows.count, 0, count * sizeof(uint32_t));
    dfa->rows.count += count;
    return dfa->rows.count - count;
}

/* The state whose threads are in `closure`. */
static uint32_t find_state(struct dfa *dfa)
{
    const index_vector *closure = &dfa->closure;
    if (closure->count == 0)
        return 0;
    vatparse_text key = {(const char *)closure->items, closure->count * sizeof *closure->items};
    uint32_t number = table_intern(dfa->job, &dfa->state_numbers, key, dfa->states.count);
    if (number < dfa->states.count)
        return number;
    if (number == MAX_STATES)
        job_fail_memory(dfa->job);
    struct dfa_state state = {dfa->members.count, closure->count, unbuilt_move(number), NO_VALUE,
                              false};
    bool reads = false;
    for (uint32_t i = 0; i < closure->count; i++) {
        const struct nfa_node *node = thread_node(&dfa->threads, closure->items[i]);
        if (node->type != NFA_ACCEPT)
            reads = true;
        else if (node->other < state.value)
            state.value = node->other;
        state.deep |= thread_recursion(&dfa->threads, closure->items[i]) > SHALLOW_RECURSION;
        VECTOR_PUSH(dfa->job, &dfa->members, closure->items[i]);
    }
    if (!reads) {
        uint32_t row = add_words(dfa, 1);
        dfa->rows.items[row + COLUMN_VALUE] = state.value;
        state.move = row * sizeof(uint32_t) | MOVE_ACCEPTS | MOVE_STOPS;
    }
    VECTOR_PUSH(dfa->job, &dfa->states, state);
    return number;
}

static void add_first_states(struct dfa *dfa)
{
    add_words(dfa, 1);
    VECTOR_PUSH(dfa->job, &dfa->states, (struct dfa_state){.move = MOVE_DEAD, .value = NO_VALUE});
    threads_queue(&dfa->threads, dfa->start_thread);
    threads_close(&dfa->threads, false, &dfa->closure);
    dfa->start = find_state(dfa);
}

void dfa_init(struct dfa *dfa, struct job *job, const struct nfa_node *nodes, uint32_t start,
              enum preference preference, const struct alphabet *alphabet)
{
    *dfa = (struct dfa){.job = job,
                        .alphabet = alphabet,
                        .threads = {.job = job, .nodes = nodes, .preference = preference}};
    VECTOR_RESERVE(job, &dfa->kernel_of_column, alphabet->column_count);
    dfa->start_thread = threads_start(&dfa->threads, start);
    add_first_states(dfa);
}

/* Moves each of these columns to a kernel that also has the thread. */
static void extend_kernels(struct dfa *dfa, uint32_t thread, const uint32_t *columns,
                           uint32_t count)
{
    VECTOR_RESERVE(dfa->job, &dfa->kernels, count);
    struct kernel *kernels = dfa->kernels.items;
    uint32_t first_new = dfa->kernels.count;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t *kernel = &dfa->kernel_of_column.items[columns[i]];
        if (kernels[*kernel].child < first_new) {
            kernels[*kernel].child = dfa->kernels.count;
            kernels[dfa->kernels.count++] = (struct kernel){.parent = *kernel, .thread = thread};
        }
        *kernel = kernels[*kernel].child;
    }
    dfa->threads.work += 1 + count / 4;
    job_tick(dfa->job, 1 + count / 4);
}

static void find_kernels(struct dfa *dfa, struct dfa_state state)
{
    static const uint32_t end = COLUMN_END;
    const struct alphabet *alphabet = dfa->alphabet;
    memset(dfa->kernel_of_column.items, 0, alphabet->column_count * sizeof(uint32_t));
    dfa->kernels.count = 0;
    VECTOR_PUSH(dfa->job, &dfa->kernels, (struct kernel){.move = MOVE_DEAD});
    for (uint32_t i = 0; i < state.count; i++) {
        uint32_t thread = dfa->members.items[state.first + i];
        const struct nfa_node *node = thread_node(&dfa->threads, thread);
        if (node->type == NFA_END) {
            extend_kernels(dfa, thread, &end, 1);
        } else if (node->type == NFA_SET) {
            const uint32_t *starts = &alphabet->set_starts[node->other];
            extend_kernels(dfa, thread, alphabet->set_columns + starts[0], starts[1] - starts[0]);
        }
    }
}

static uint32_t column_move(struct dfa *dfa, uint32_t column)
{
    struct kernel *kernels = dfa->kernels.items;
    uint32_t kernel = dfa->kernel_of_column.items[column];
    if (!kernels[kernel].move) {
        for (uint32_t link = kernel; link; link = kernels[link].parent)
            threads_queue_next(&dfa->threads, kernels[link].thread);
        threads_close(&dfa->threads, column == COLUMN_END, &dfa->closure);
        uint32_t state = find_state(dfa);
        kernels[kernel].move = dfa->states.items[state].move;
    }
    return kernels[kernel].move;
}

/* A lead byte loops if all its characters do; a run that starts at one then stops at another. */
static void add_loop(struct dfa *dfa, uint32_t own_move)
{
    const struct alphabet *alphabet = dfa->alphabet;
    uint64_t leaving[BYTE_SET_WORDS] = {0}, staying[BYTE_SET_WORDS];
    for (uint32_t run = 0; run < alphabet->run_count; run++) {
        struct char_range range = alphabet_range(alphabet, run);
        bool occurs = range.first < FIRST_SURROGATE || range.last > LAST_SURROGATE;
        if (occurs && column_move(dfa, alphabet->runs[run].column) != own_move)
            add_lead_bytes(leaving, range);
    }
    for (uint32_t i = 0; i < BYTE_SET_WORDS; i++)
        staying[i] = ~leaving[i];
    uint32_t at = add_words(dfa, LOOP_WORDS);
    span_set_init((struct span_set *)(dfa->rows.items + at), staying);
    dfa->threads.work += LOOP_WORDS + alphabet->run_count;
    job_tick(dfa->job, LOOP_WORDS + alphabet->run_count);
}

uint32_t dfa_build_row(struct dfa *dfa, uint32_t number)
{
    struct dfa_state state = dfa->states.items[number];
    if (!(state.move & MOVE_DETOUR))
        return state.move;
    uint32_t columns = dfa->alphabet->column_count;
    bool loops = false;
    find_kernels(dfa, state);
    for (uint32_t column = COLUMN_END; column < columns; column++)
        loops |= column_move(dfa, column) == state.move;
    if (loops)
        add_loop(dfa, state.move);
    uint32_t at = add_words(dfa, columns), *row = dfa->rows.items + at;
    row[COLUMN_VALUE] = state.value;
    row[COLUMN_DETOUR] = MOVE_DETOUR;
    for (uint32_t column = COLUMN_END; column < columns; column++)
        row[column] = dfa->kernels.items[dfa->kernel_of_column.items[column]].move;
    dfa->threads.work += columns;
    job_tick(dfa->job, columns);
    return dfa->states.items[number].move = at * sizeof(uint32_t) | (loops ? MOVE_LOOPS : 0) |
                                            (state.value != NO_VALUE ? MOVE_ACCEPTS : 0);
}

bool dfa_explore(struct dfa *dfa, uint64_t steps)
{
    bool whole = true;
    dfa_build_row(dfa, dfa->start);
    for (uint32_t state = 0; state < dfa->states.count; state++) {
        if (dfa->threads.work < steps && !dfa->states.items[state].deep)
            dfa_build_row(dfa, state);
        whole &= !(dfa->states.items[state].move & MOVE_DETOUR);
    }
    return whole;
}

void dfa_link(struct dfa *dfa)
{
    const struct dfa_state *states = dfa->states.items;
    for (uint32_t state = 0; state < dfa->states.count; state++) {
        if (states[state].move & (MOVE_DETOUR | MOVE_STOPS))
            continue;
        uint32_t *row = (uint32_t *)move_row(dfa->rows.items, states[state].move);
        for (uint32_t column = COLUMN_END; column < dfa->alphabet->column_count; column++)
            if (row[column] & MOVE_DETOUR)
                row[column] = states[row[column] >> MOVE_FLAG_BITS].move;
        job_tick(dfa->job, 1 + dfa->alphabet->column_count / 8);
    }
}

uint32_t dfa_forget(struct dfa *dfa, uint32_t state)
{
    struct dfa_state kept = dfa->states.items[state];
    index_vector members = dfa->members;
    dfa->members = (index_vector){0};
    dfa->states.count = dfa->rows.count = 0;
    table_free(dfa->job, &dfa->state_numbers);
    add_first_states(dfa);
    dfa->closure.count = 0;
    for (uint32_t i = 0; i < kept.count; i++)
        VECTOR_PUSH(dfa->job, &dfa->closure, members.items[kept.first + i]);
    VECTOR_FREE(dfa->job, &members);
    return find_state(dfa);
}

void dfa_free(struct dfa *dfa)
{
    threads_free(&dfa->threads);
    table_free(dfa->job, &dfa->state_numbers);
    VECTOR_FREE(dfa->job, &dfa->states);
    VECTOR_FREE(dfa->job, &dfa->members);
    VECTOR_FREE(dfa->job, &dfa->rows);
    VECTOR_FREE(dfa->job, &dfa->kernels);
    VECTOR_FREE(dfa->job, &dfa->kernel_of_column);
    VECTOR_FREE(dfa->job, &dfa->closure);
}
