/*
 * Section 4 of Feiglin and Kaplinski's "Linear Reduction": whatever the operators' functions and
 * priorities, the reducer computes what EVAL does. Here each function puts its operands in
 * brackets, so two values are equal only if they were grouped alike.
 */
#include <string.h>

#include "tests/unit/chart/random_grammar.h"
#include "tests/unit/support/cases.h"

enum {
    REDUCER_COUNT = 200,
    INPUTS_PER_REDUCER = 25,
    OPERATOR_COUNT = 5,
};

static const char operators[OPERATOR_COUNT + 1] = "+-*/^";

#define F_OF_U_AND_V "join(join(join('[', u), f), join(v, ']'))"

static void write_reducer(const uint32_t *priorities, struct text *text)
{
    text_add(text, "%%start X\n"
                   "%%pairs\n"
                   "X(u) S(f) -> SX(u, f) @ right\n"
                   "SX(u, f) SX(v, g) -> SX(" F_OF_U_AND_V ", g) @ right\n"
                   "SX(u, f) X(v) -> X(" F_OF_U_AND_V ") @ right\n"
                   "X(u) rparen -> rparenX(u) @ right\n"
                   "SX(u, f) rparenX(v) -> rparenX(" F_OF_U_AND_V ") @ right\n"
                   "lparen rparenX(u) -> X(u) @ left\n"
                   "%%tokens\n"
                   "[a-z] -> X(text) @ inf\n"
                   "'(' -> lparen @ inf\n"
                   "')' -> rparen @ 0\n");
    for (int i = 0; i < OPERATOR_COUNT; i++)
        text_add(text, "'%c' -> S(text) @ %u\n", operators[i], priorities[i]);
}

static void make_expression(struct random *random, int depth, struct text *input)
{
    for (uint32_t operands = 1 + random_below(random, 6); operands > 0; operands--) {
        if (depth > 0 && random_one_in(random, 4)) {
            text_add(input, "(");
            make_expression(random, depth - 1, input);
            text_add(input, ")");
        } else {
            text_add(input, "%c", 'a' + random_below(random, 26));
        }
        if (operands > 1)
            text_add(input, "%c", operators[random_below(random, OPERATOR_COUNT)]);
    }
}

/* The last of the loosest operators outside parentheses, or NULL. */
static const char *loosest_operator(const uint32_t *priorities, const char *start, const char *end)
{
    const char *loosest = NULL;
    uint32_t lowest = UINT32_MAX;
    for (int depth = 0; start < end; start++) {
        depth += (*start == '(') - (*start == ')');
        const char *known = strchr(operators, *start);
        if (known && depth == 0 && priorities[known - operators] <= lowest) {
            lowest = priorities[known - operators];
            loosest = start;
        }
    }
    return loosest;
}

/* EVAL. A group at the front is evaluated when the splitting reaches it, to the same effect. */
static void evaluate(const uint32_t *priorities, const char *start, const char *end,
                     struct text *value)
{
    const char *split = loosest_operator(priorities, start, end);
    if (split) {
        text_add(value, "[");
        evaluate(priorities, start, split, value);
        text_add(value, "%c", *split);
        evaluate(priorities, split + 1, end, value);
        text_add(value, "]");
    } else if (*start == '(') {
        evaluate(priorities, start + 1, end - 1, value);
    } else {
        text_add(value, "%c", *start);
    }
}

static void reduction_computes_what_eval_does(void **state)
{
    (void)state;
    struct random random = random_seeded(1);
    for (int round = 0; round < REDUCER_COUNT; round++) {
        uint32_t priorities[OPERATOR_COUNT], levels = 1 + random_below(&random, 6);
        for (int i = 0; i < OPERATOR_COUNT; i++)
            priorities[i] = random_below(&random, levels);
        struct text text = {0};
        write_reducer(priorities, &text);
        vatparse_grammar *grammar = compiled(text.bytes, "");
        for (int i = 0; i < INPUTS_PER_REDUCER; i++) {
            struct text input = {0}, field = {0};
            make_expression(&random, 3, &input);
            text_add(&field, "'value':'");
            evaluate(priorities, input.bytes, input.bytes + input.length, &field);
            text_add(&field, "'");
            const char *answer = parsed_with(grammar, input.bytes, "format=summary");
            if (!strstr(answer, field.bytes))
                fail_msg("%s\ngives %s for %s", text.bytes, answer, input.bytes);
        }
        vatparse_grammar_release(grammar);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(reduction_computes_what_eval_does)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
