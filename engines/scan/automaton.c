/* Freezing automata, and running them past what was frozen. */
#include "engines/scan/automaton.h"

#include "engines/base/utf8.h"
#include "engines/scan/dfa.h"
#include "engines/scan/span_avx2.h"

enum {
    /* A step is a few nanoseconds, and adds at most one word to the table. */
    BASE_STEPS = 1 << 14,
    STEPS_PER_THREAD = 256,
    MOST_STEPS = 1 << 23,
    MOST_LAZY_WORDS = 1 << 20,   /* of one automaton in one parse */
    MOST_STATES_AHEAD = 1 << 10, /* of an automaton that may have no end of them */
};

struct lazy_states {
    struct table numbers; /* by the automaton's address */
    VECTOR(struct dfa *) dfas;
};

static void describe_start(struct automaton *automaton)
{
    automaton->nullable = automaton->start & MOVE_ACCEPTS;
    if (automaton->start & MOVE_STOPS)
        return;
    const struct alphabet *alphabet = &automaton->alphabet;
    const uint32_t *row = move_row(automaton->rows, automaton->start);
    automaton->nullable |= row[COLUMN_END] & MOVE_ACCEPTS;
    for (uint32_t run = 0; run < alphabet->run_count; run++)
        if (row[alphabet->runs[run].column] != MOVE_DEAD)
            add_lead_bytes(automaton->first, alphabet_range(alphabet, run));
}

static void freeze_alphabet(struct arena *arena, struct alphabet *alphabet, bool with_sets)
{
    const uint32_t *starts = alphabet->set_starts, *columns = alphabet->set_columns;
    alphabet->runs =
        arena_copy(arena, alphabet->runs, (alphabet->run_count + 1) * sizeof *alphabet->runs);
    alphabet->set_starts = alphabet->set_columns = NULL;
    if (with_sets) {
        uint32_t count = alphabet->set_count;
        alphabet->set_starts = arena_copy(arena, starts, (count + 1) * sizeof *starts);
        alphabet->set_columns = arena_copy(arena, columns, starts[count] * sizeof *columns);
    }
}

/* The allowance grows as subroutines are expanded. Returns whether all rows are built. */
static bool explore(struct dfa *dfa, uint32_t node_count, uint64_t most_steps)
{
    for (uint64_t size = node_count;; size = dfa->threads.all.count) {
        uint64_t steps = BASE_STEPS + size * STEPS_PER_THREAD;
        if (dfa_explore(dfa, steps < most_steps ? steps : most_steps))
            return true;
        if (steps >= most_steps || dfa->threads.all.count <= size + size / 8)
            return false;
    }
}

const struct automaton *automaton_build_within(struct arena *arena, struct nfa *nfa,
                                               uint64_t most_steps)
{
    struct automaton *automaton = ARENA_NEW(arena, struct automaton);
    automaton->alphabet = alphabet_build(nfa->job, nfa->sets.items, nfa->sets.count);
    struct dfa dfa;
    dfa_init(&dfa, nfa->job, nfa->nodes.items, nfa->start, nfa->preference, &automaton->alphabet);
    bool whole = explore(&dfa, nfa->nodes.count, most_steps);
    dfa_link(&dfa);
    automaton->rows = ARENA_ITEMS(arena, &dfa.rows);
    automaton->start = dfa.states.items[dfa.start].move;
    automaton->state_count = dfa.states.count;
    if (!whole) {
        automaton->nodes = ARENA_ITEMS(arena, &nfa->nodes);
        automaton->start_node = nfa->start;
        automaton->preference = nfa->preference;
    }
    freeze_alphabet(arena, &automaton->alphabet, !whole);
    describe_start(automaton);
    dfa_free(&dfa);
    nfa_free(nfa);
    return automaton;
}

const struct automaton *automaton_build(struct arena *arena, struct nfa *nfa)
{
    return automaton_build_within(arena, nfa, MOST_STEPS);
}

static struct dfa *lazy_dfa(struct matcher *matcher, const struct automaton *automaton)
{
    struct job *job = matcher->job;
    if (!matcher->lazy)
        matcher->lazy = JOB_NEW(job, struct lazy_states);
    struct lazy_states *lazy = matcher->lazy;
    uint32_t number = table_intern(job, &lazy->numbers, KEY_OF(automaton), lazy->dfas.count);
    if (number == lazy->dfas.count) {
        VECTOR_PUSH(job, &lazy->dfas, JOB_NEW(job, struct dfa));
        dfa_init(lazy->dfas.items[number], job, automaton->nodes, automaton->start_node,
                 automaton->preference, &automaton->alphabet);
    }
    return lazy->dfas.items[number];
}

/* Builds the state that the move in word `slot` of the table names, and returns the true move. */
static uint32_t build_target(struct dfa *dfa, uint32_t slot)
{
    uint32_t state = dfa->rows.items[slot] >> MOVE_FLAG_BITS;
    if (dfa->rows.count + dfa->members.count > MOST_LAZY_WORDS)
        return dfa_build_row(dfa, dfa_forget(dfa, state));
    uint32_t move = dfa_build_row(dfa, state);
    dfa->rows.items[slot] = move;
    return move;
}

struct finding {
    struct match match;
    uint32_t move; /* MOVE_DEAD, unless the search halted at the input's end with a way on */
};

/*
 * Runs on the frozen rows, or on those of `dfa`. False if it needs a state that is not frozen.
 * If it `halts`, it does not read the end of the input as one more character.
 */
static bool search(struct matcher *matcher, const struct automaton *automaton, struct dfa *dfa,
                   uint32_t at, bool halts, struct finding *finding)
{
    const struct alphabet *alphabet = &automaton->alphabet;
    const uint8_t *bytes = matcher->input->bytes, *next = bytes + at;
    uint32_t move = dfa ? dfa_build_row(dfa, dfa->start) : automaton->start;
    *finding = (struct finding){.match = {NO_MATCH, 0}, .move = MOVE_DEAD};
    for (;;) {
        const uint32_t *rows = dfa ? dfa->rows.items : automaton->rows, *row = move_row(rows, move);
        const uint8_t *before = next;
        if ((move & MOVE_LOOPS) && row_loop(row)->has[*next])
            next = span_end(row_loop(row), next);
        job_tick(matcher->job, 1 + (uint64_t)(next - before) / 32);
        if (move & MOVE_ACCEPTS)
            finding->match = (struct match){(uint32_t)(next - bytes), row[COLUMN_VALUE]};
        if (move & MOVE_STOPS)
            return true;
        uint32_t column = COLUMN_END;
        if (halts && *next == END_BYTE) {
            finding->move = move;
            return true;
        }
        if (*next != END_BYTE) {
            column = *next < 0x80 ? alphabet->column_of_byte[*next]
                                  : alphabet_column(alphabet, utf8_decode(next));
            next += utf8_length(*next);
        }
        move = row[column];
        if (move & MOVE_DETOUR) {
            if (!dfa)
                return false;
            move = build_target(dfa, (uint32_t)(row + column - rows));
        }
    }
}

static struct finding find(struct matcher *matcher, const struct automaton *automaton, uint32_t at,
                           bool halts)
{
    struct finding finding;
    if (!search(matcher, automaton, NULL, at, halts, &finding))
        search(matcher, automaton, lazy_dfa(matcher, automaton), at, halts, &finding);
    return finding;
}

struct match automaton_match_fully(struct matcher *matcher, const struct automaton *automaton,
                                   uint32_t at)
{
    return find(matcher, automaton, at, false).match;
}

bool automaton_is_unfinished(struct matcher *matcher, const struct automaton *automaton,
                             uint32_t at)
{
    return find(matcher, automaton, at, true).move != MOVE_DEAD;
}

index_vector automaton_values_ahead(struct matcher *matcher, const struct automaton *automaton,
                                    uint32_t at)
{
    struct job *job = matcher->job;
    struct dfa *dfa = automaton->nodes ? lazy_dfa(matcher, automaton) : NULL;
    struct finding finding;
    search(matcher, automaton, dfa, at, true, &finding);

    struct table met = {0};
    index_vector moves = {0}, values = {0};
    VECTOR_PUSH(job, &moves, finding.move);
    for (uint32_t i = 0; i < moves.count && !(dfa && i == MOST_STATES_AHEAD); i++) {
        uint32_t move = moves.items[i];
        if (dfa && (move & MOVE_DETOUR))
            move = dfa_build_row(dfa, move >> MOVE_FLAG_BITS);
        const uint32_t *row = move_row(dfa ? dfa->rows.items : automaton->rows, move);
        if (move & MOVE_ACCEPTS)
            VECTOR_PUSH(job, &values, row[COLUMN_VALUE]);
        if (move & MOVE_STOPS)
            continue;
        job_tick(job, automaton->alphabet.column_count);
        for (uint32_t column = COLUMN_END; column < automaton->alphabet.column_count; column++)
            if (table_intern(job, &met, KEY_OF(row[column]), moves.count) == moves.count)
                VECTOR_PUSH(job, &moves, row[column]);
    }
    table_free(job, &met);
    VECTOR_FREE(job, &moves);
    return values;
}

TARGET_AVX2 static struct match match_avx2(struct matcher *matcher,
                                           const struct automaton *automaton, uint32_t at)
{
    return automaton_match_with(span_end_avx2, matcher, automaton, matcher->input->bytes, at);
}

struct match automaton_match(struct matcher *matcher, const struct automaton *automaton,
                             uint32_t at)
{
    if (cpu_has_avx2())
        return match_avx2(matcher, automaton, at);
    return automaton_match_with(span_end_portable, matcher, automaton, matcher->input->bytes, at);
}
