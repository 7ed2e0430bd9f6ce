/* Automata made from random expressions, against matchers that just walk the expression. */
#include "engines/base/utf8.h"
#include "engines/grammar/regular.h"
#include "engines/scan/automaton.h"
#include "engines/scan/decode.h"
#include "tests/unit/support/bare_job.h"
#include "tests/unit/support/random.h"

enum {
    LONGEST = 60 /* so that a set of offsets is one word */
};

static const uint32_t letters[] = {'a', 'b', 'c', 0xe8, 0xe9, 0x4e2d, 0x1f600};

struct trial {
    struct random random;
    bool ordered;
    struct grammar *grammar;
    struct input input;
    uint32_t matches; /* that were not empty, in all rounds */
};

static uint32_t below(struct trial *trial, uint32_t bound)
{
    return random_below(&trial->random, bound);
}

static uint32_t random_letter(struct trial *trial)
{
    return letters[below(trial, below(trial, 2) ? 2 : COUNT_OF(letters))];
}

static struct expr *random_terminal(struct trial *trial)
{
    struct job *job = trial->grammar->draft->job;
    if (below(trial, 2)) {
        text_buffer text = {0};
        do
            buffer_add_char(job, &text, random_letter(trial));
        while (!below(trial, 3));
        return expr_literal(trial->grammar, NOWHERE, buffer_text(&text), false);
    }
    charset_builder set = {0};
    charset_add(job, &set, random_letter(trial), random_letter(trial));
    if (!below(trial, 3))
        charset_negate(job, &set);
    return expr_class(trial->grammar, NOWHERE, charset_view(job, &set));
}

static struct expr *random_expr(struct trial *trial, int depth);

/* Backtracking matchers differ about empty turns, so an ordered loop has none. */
static struct expr *random_repeat(struct trial *trial, int depth)
{
    struct expr *child = random_expr(trial, depth);
    if (trial->ordered)
        child = expr_binary(trial->grammar, EXPR_SEQUENCE, random_terminal(trial), child);
    uint32_t min = below(trial, 3), max = below(trial, 3) ? UNBOUNDED : min + below(trial, 3);
    struct expr *repeat = expr_repeat(trial->grammar, child, min, max);
    repeat->lazy = !below(trial, 3);
    return repeat;
}

static struct expr *random_expr(struct trial *trial, int depth)
{
    struct grammar *grammar = trial->grammar;
    uint32_t pick = depth ? below(trial, 12) : 0;
    if (pick < 2)
        return below(trial, 16) ? random_terminal(trial) : expr_leaf(grammar, EXPR_EMPTY, NOWHERE);
    if (pick < 5)
        return random_repeat(trial, depth - 1);
    struct expr *left = random_expr(trial, depth - 1);
    if (pick == 5) {
        struct rule *rule = grammar_helper(grammar, TEXT("part"), NOWHERE);
        rule->body = left;
        return expr_call(grammar, NOWHERE, rule);
    }
    enum expr_type type = pick % 2 ? EXPR_SEQUENCE : EXPR_CHOICE;
    if (pick == 6 && !trial->ordered)
        type = EXPR_EXCEPT;
    return expr_binary(grammar, type, left, random_expr(trial, depth - 1));
}

static void random_input(struct trial *trial, struct job *job, uint32_t length)
{
    text_buffer text = {0};
    for (uint32_t letter = 'a'; text.count + UTF8_MAX_LENGTH <= length;) {
        letter = below(trial, 2) ? letter : random_letter(trial);
        buffer_add_char(job, &text, letter);
    }
    decode_input(job, buffer_text(&text), false, &trial->input);
}

static uint32_t terminal_end_at(const struct input *input, const struct expr *expr, uint32_t at)
{
    const uint8_t *bytes = input->bytes + at;
    if (expr->type == EXPR_CLASS)
        return at < input->length && charset_has(expr->set, utf8_decode(bytes))
                   ? at + utf8_length(*bytes)
                   : NO_MATCH;
    vatparse_text wanted = expr->type == EXPR_LITERAL ? expr->literal : TEXT("");
    bool found = wanted.length <= input->length - at && !memcmp(bytes, wanted.bytes, wanted.length);
    return found ? at + (uint32_t)wanted.length : NO_MATCH;
}

static uint64_t all_ends(const struct input *input, const struct expr *expr, uint64_t starts);

static uint64_t ends_of_repeat(const struct input *input, const struct expr *expr, uint64_t starts)
{
    for (uint32_t turn = 0; turn < expr->min; turn++)
        starts = all_ends(input, expr->children[0], starts);
    uint64_t ends = starts;
    for (uint32_t turn = expr->min; turn < expr->max && starts; turn++) {
        starts = all_ends(input, expr->children[0], starts) & ~ends;
        ends |= starts;
    }
    return ends;
}

/* Every offset at which a match from one of `starts` can end. */
static uint64_t all_ends(const struct input *input, const struct expr *expr, uint64_t starts)
{
    struct expr *const *children = expr->children;
    if (expr->type == EXPR_CALL)
        return all_ends(input, expr->rule->body, starts);
    if (expr->type == EXPR_SEQUENCE)
        return all_ends(input, children[1], all_ends(input, children[0], starts));
    if (expr->type == EXPR_CHOICE)
        return all_ends(input, children[0], starts) | all_ends(input, children[1], starts);
    if (expr->type == EXPR_REPEAT)
        return ends_of_repeat(input, expr, starts);
    uint64_t ends = 0;
    for (; starts; starts &= starts - 1) {
        uint64_t start = starts & -starts;
        if (expr->type == EXPR_EXCEPT) {
            ends |= all_ends(input, children[0], start) & ~all_ends(input, children[1], start);
            continue;
        }
        uint32_t end = terminal_end_at(input, expr, __builtin_ctzll(start));
        ends |= end == NO_MATCH ? 0 : UINT64_C(1) << end;
    }
    return ends;
}

/* What a backtracking matcher has yet to match. */
struct goal {
    const struct expr *expr;
    uint32_t turns; /* that a repetition has had */
    const struct goal *rest;
};

static uint32_t first_end(const struct input *input, const struct goal *goal, uint32_t at);

static uint32_t either(const struct input *input, const struct goal *first,
                       const struct goal *second, uint32_t at)
{
    uint32_t end = first_end(input, first, at);
    return end != NO_MATCH ? end : first_end(input, second, at);
}

static uint32_t first_end(const struct input *input, const struct goal *goal, uint32_t at)
{
    if (!goal || at == NO_MATCH)
        return at;
    const struct expr *expr = goal->expr;
    const struct goal *rest = goal->rest;
    if (expr->type == EXPR_CALL)
        return first_end(input, &(struct goal){expr->rule->body, 0, rest}, at);
    if (expr->count == 0)
        return first_end(input, rest, terminal_end_at(input, expr, at));
    if (expr->type == EXPR_REPEAT) {
        struct goal again = {expr, goal->turns + 1, rest}, turn = {expr->children[0], 0, &again};
        if (goal->turns < expr->min || goal->turns == expr->max)
            return first_end(input, goal->turns < expr->min ? &turn : rest, at);
        return expr->lazy ? either(input, rest, &turn, at) : either(input, &turn, rest, at);
    }
    struct goal right = {expr->children[1], 0, rest};
    if (expr->type == EXPR_CHOICE)
        return either(input, &(struct goal){expr->children[0], 0, rest}, &right, at);
    return first_end(input, &(struct goal){expr->children[0], 0, &right}, at);
}

static uint32_t plain_end(const struct trial *trial, const struct expr *expr, uint32_t at)
{
    if (trial->ordered)
        return first_end(&trial->input, &(struct goal){.expr = expr}, at);
    uint64_t ends = all_ends(&trial->input, expr, UINT64_C(1) << at);
    return ends ? 63U - __builtin_clzll(ends) : NO_MATCH;
}

static void check_every_way(struct matcher *matcher, const struct automaton *automaton, uint32_t at,
                            uint32_t end)
{
    const uint8_t *bytes = matcher->input->bytes;
    assert_int_equal(automaton_match(matcher, automaton, at).end, end);
    assert_int_equal(automaton_match_fully(matcher, automaton, at).end, end);
    assert_int_equal(automaton_match_with(span_end_portable, matcher, automaton, bytes, at).end,
                     end);
    if (end == at)
        assert_true(automaton->nullable);
    else if (end != NO_MATCH)
        assert_true(automaton->first[bytes[at] / 64] >> bytes[at] % 64 & 1);
}

static void check_random_expr(struct job *job, void *context)
{
    struct trial *trial = context;
    struct arena arena = {.job = job};
    trial->grammar = grammar_new(job, &arena);
    const struct expr *expr = random_expr(trial, 4);
    const struct automaton *automaton = regular_automaton(trial->grammar, expr, trial->ordered);
    for (int i = 0; automaton && i < 4; i++) {
        random_input(trial, job, below(trial, trial->ordered ? LONGEST / 3 : LONGEST));
        struct matcher matcher = {.job = job, .input = &trial->input};
        for (uint32_t at = 0; at <= trial->input.length; at++) {
            if (utf8_is_continuation(trial->input.bytes[at]))
                continue;
            uint32_t end = plain_end(trial, expr, at);
            check_every_way(&matcher, automaton, at, end);
            trial->matches += end != NO_MATCH && end > at;
        }
    }
}

static void run_rounds(bool ordered, bare_body *check)
{
    struct trial trial = {.random = random_seeded(6), .ordered = ordered};
    for (int round = 0; round < 1000; round++)
        run_in_job("", check, &trial);
    assert_true(trial.matches > 2000);
}

static void the_longest_match_is_found(void **state)
{
    (void)state;
    run_rounds(false, check_random_expr);
}

static void an_ordered_match_is_the_backtracking_one(void **state)
{
    (void)state;
    run_rounds(true, check_random_expr);
}

/* Equal seeds give equal automata: any graph of sets, splits and ends. */
static const struct automaton *random_graph(struct arena *arena, struct random random,
                                            uint64_t steps)
{
    enum {
        NODES = 12
    };
    struct nfa nfa = {.job = arena->job, .preference = random_below(&random, 3)};
    for (uint32_t node = 0; node < NODES; node++) {
        uint32_t pick = random_below(&random, 12), next = random_below(&random, NODES);
        struct char_range range = {letters[pick % 2], letters[random_below(&random, 5) + 1]};
        if (node >= NODES - 2)
            nfa_accept(&nfa, node);
        else if (pick < 5)
            nfa_set(&nfa, (struct charset){&range, 1}, next);
        else
            nfa_add(&nfa, pick == 5 ? NFA_END : NFA_SPLIT, next, random_below(&random, NODES));
        nfa.nodes.items[node].lazy = pick == 6;
    }
    return automaton_build_within(arena, &nfa, steps);
}

static void check_lazy_states(struct job *job, void *context)
{
    struct trial *trial = context;
    struct arena arena = {.job = job};
    struct random seed = {random_next(&trial->random)};
    const struct automaton *whole = random_graph(&arena, seed, UINT64_MAX);
    const struct automaton *part = random_graph(&arena, seed, below(trial, 2) * 300);
    assert_null(whole->nodes);
    random_input(trial, job, LONGEST);
    struct matcher matcher = {.job = job, .input = &trial->input};
    for (uint32_t at = 0; at <= trial->input.length; at++) {
        if (utf8_is_continuation(trial->input.bytes[at]))
            continue;
        struct match match = automaton_match(&matcher, whole, at);
        check_every_way(&matcher, part, at, match.end);
        assert_int_equal(automaton_match(&matcher, part, at).value, match.value);
        assert_int_equal(automaton_is_unfinished(&matcher, part, at),
                         automaton_is_unfinished(&matcher, whole, at));
        trial->matches += part->nodes && match.end != NO_MATCH && match.end > at;
    }
}

static void states_built_late_are_those_built_early(void **state)
{
    (void)state;
    run_rounds(false, check_lazy_states);
}

/* [ab]* "a" [ab]{30} has a state for every 31 letters. */
static void check_explosion(struct job *job, void *random)
{
    enum {
        TAIL = 30,
        LENGTH = 150000
    };
    struct arena arena = {.job = job};
    struct grammar *grammar = grammar_new(job, &arena);
    struct expr *letter = expr_range(grammar, NOWHERE, 'a', 'b');
    struct expr *parts[] = {expr_repeat(grammar, letter, 0, UNBOUNDED),
                            expr_range(grammar, NOWHERE, 'a', 'a'),
                            expr_repeat(grammar, letter, TAIL, TAIL)};
    const struct automaton *automaton = regular_automaton(
        grammar, expr_new(grammar, EXPR_SEQUENCE, NOWHERE, parts, COUNT_OF(parts)), false);
    assert_in_range(automaton->state_count, 1, 5000);

    char *text = job_alloc(job, LENGTH);
    uint32_t end = NO_MATCH;
    for (uint32_t i = 0; i < LENGTH; i++) {
        text[i] = "ab"[random_below(random, 2)];
        end = text[i] == 'a' && i + TAIL < LENGTH ? i + TAIL + 1 : end;
    }
    struct input input;
    decode_input(job, (vatparse_text){text, LENGTH}, false, &input);
    struct matcher matcher = {.job = job, .input = &input};
    assert_int_equal(automaton_match(&matcher, automaton, 0).end, end);
}

static void endless_states_take_bounded_memory(void **state)
{
    (void)state;
    struct random random = random_seeded(7);
    run_in_job("max_memory=24M", check_explosion, &random);
}

static void check_recursion(struct job *job, void *context)
{
    (void)context;
    struct arena arena = {.job = job};
    struct grammar *grammar = grammar_new(job, &arena);
    struct rule *rule = grammar_helper(grammar, TEXT("r"), NOWHERE);
    struct expr *call = expr_call(grammar, NOWHERE, rule);
    struct expr *letter = expr_range(grammar, NOWHERE, 'a', 'a');
    struct expr *tail = expr_binary(grammar, EXPR_SEQUENCE, letter, call);
    rule->body = expr_binary(grammar, EXPR_CHOICE, tail, letter);
    assert_non_null(regular_automaton(grammar, call, false));
    rule->body = expr_binary(grammar, EXPR_CHOICE,
                             expr_binary(grammar, EXPR_SEQUENCE, tail, letter), letter);
    assert_null(regular_automaton(grammar, call, false));
    struct expr *many = expr_repeat(grammar, letter, 1000, 1000);
    assert_null(regular_automaton(grammar, expr_repeat(grammar, many, 1000, 1000), false));
}

static void what_is_not_regular_or_too_large_is_declined(void **state)
{
    (void)state;
    run_in_job("", check_recursion, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_longest_match_is_found),
        cmocka_unit_test(an_ordered_match_is_the_backtracking_one),
        cmocka_unit_test(states_built_late_are_those_built_early),
        cmocka_unit_test(endless_states_take_bounded_memory),
        cmocka_unit_test(what_is_not_regular_or_too_large_is_declined),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
