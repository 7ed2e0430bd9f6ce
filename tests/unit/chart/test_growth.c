/* How the chart's work grows, in rods and not in time, and how it meets its limits. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/cases.h"

#define ON_CHART "notation=ebnf engine=chart "
#define SUM "e ::= e '+' e | 'a'"

/* `opener` and `closer` are each repeated, around `centre`. */
struct shape {
    const char *grammar, *opener, *centre, *closer;
};

static char *input_of(struct shape shape, size_t count)
{
    char *front = repeated("", shape.opener, count, shape.centre);
    char *input = repeated(front, shape.closer, count, "");
    free(front);
    return input;
}

static double statistic(struct shape shape, size_t count, const char *options, const char *name)
{
    char *input = input_of(shape, count);
    const char *answer = parsed(shape.grammar, input, options);
    free(input);
    assert_starts(answer, "{'ok':true");
    assert_contains(answer, name);
    return strtod(strstr(answer, name) + strlen(name), NULL);
}

/* Doubling the input multiplies the rods by no more than 2 to this power. */
static void assert_degree(struct shape shape, size_t count, int degree)
{
    static const char *const options[] = {ON_CHART "format=summary stats=true",
                                          ON_CHART "format=none stats=true trees=count"};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        double small = statistic(shape, count, options[i], "'rods':");
        double large = statistic(shape, 2 * count, options[i], "'rods':");
        if (large <= small || large > 1.1 * (1 << degree) * small)
            fail_msg("%s: %.0f rods, then %.0f", shape.grammar, small, large);
    }
}

static void recursion_and_nesting_are_linear(void **state)
{
    (void)state;
    static const struct shape shapes[] = {
        {"s ::= s 'a' | 'a'", "a", "", ""},
        {"s ::= 'a' s | 'a'", "a", "", ""},
        {"s ::= 'a' s | ''", "a", "", ""},
        {"s ::= '(' s ')' | 'a'", "(", "a", ")"},
        {"s ::= 'a' t?  t ::= 'b' s", "ab", "a", ""},
        {"s ::= 'a' s e | 'a'  e ::= ''", "a", "", ""},
        /* Lookahead cannot tell where these lists end. */
        {"s ::= l 'a' 'b'  l ::= 'a' l | 'a'", "a", "b", ""},
        {"s ::= l 'a' 'b'  l ::= 'a' m | ''  m ::= l", "a", "b", ""},
        {"s ::= p*  p ::= '<' (c* - (c* '>' c*)) '>'  c ::= [a-z<>]", "<ab>", "", ""},
    };
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++)
        assert_degree(shapes[i], 1000, 1);
}

static void unambiguous_grammars_are_at_most_quadratic(void **state)
{
    (void)state;
    assert_degree((struct shape){"s ::= 'a' s 'a' | 'a'", "a", "a", "a"}, 100, 2);
}

static void any_grammar_is_at_most_cubic(void **state)
{
    (void)state;
    assert_degree((struct shape){SUM, "a+", "a", ""}, 30, 3);
    assert_degree((struct shape){"s ::= s s s s | s s s | 'a' | 'a' 'a'", "a", "", ""}, 30, 3);
    assert_degree((struct shape){"s ::= s s | s | 'a' | ''", "a", "", ""}, 20, 3);
}

static void depth_costs_no_stack(void **state)
{
    (void)state;
    struct shape nest = {"s ::= '(' s ')' | a | b  a ::= 'x'  b ::= 'x'", "(", "x", ")"};
    assert_true(statistic(nest, 100000, ON_CHART "format=summary trees=count", "'s':") == 100001);
}

/* Whatever the budget, the answer is right or names the limit. */
static void counting_stays_within_the_budget(void **state)
{
    (void)state;
    vatparse_grammar *grammar = compiled(SUM, ON_CHART);
    char *input = repeated("a", "+a", 40, "");
    const char *answer;
    int refusals = -1;
    do {
        char options[64];
        snprintf(options, sizeof options, "format=none trees=count max_memory=%d",
                 (64 + 8 * ++refusals) << 10);
        answer = parsed_with(grammar, input, options);
    } while (strstr(answer, "max_memory"));
    assert_contains(answer, "'count':'2622127042276492108820'");
    assert_true(refusals > 10);
    free(input);
    vatparse_grammar_release(grammar);
}

static void the_deadline_ends_long_work(void **state)
{
    (void)state;
    char *sum = repeated("a", "+a", 20000, "");
    assert_says(SUM, sum, ON_CHART "timeout_ms=20", "timeout_ms");
    assert_says("s ::= ('a' | [a+] | '+')*", sum, ON_CHART "timeout_ms=1 trees=count format=none",
                "timeout_ms");
    free(sum);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recursion_and_nesting_are_linear),
        cmocka_unit_test(unambiguous_grammars_are_at_most_quadratic),
        cmocka_unit_test(any_grammar_is_at_most_cubic),
        cmocka_unit_test(depth_costs_no_stack),
        cmocka_unit_test(counting_stays_within_the_budget),
        cmocka_unit_test(the_deadline_ends_long_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
