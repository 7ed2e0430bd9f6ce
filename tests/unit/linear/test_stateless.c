/* Stateless reducers: the paper's calculator, the notation, and the errors. */
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/remarks.h"

#define CALC bundled_text("calc")
#define DIGITS "%tokens\n[0-9] -> n(decimal(text)) @ inf\n%pairs\n"
/* A reducer of two digits, a and b. */
#define COMPUTING(formula) DIGITS "n(a) n(b) -> n(" formula ") @ right\n"

static int step_count(const char *input)
{
    int count = 1;
    for (const char *at = remarked("trace", CALC, input, "trace"); *at; at++)
        count += *at == '\n';
    return count;
}

static void the_papers_examples_take_its_steps(void **state)
{
    (void)state;
    assert_trace(CALC, "1+2·3+4",
                 "0 reduce pending pending(1, add)@1 2@inf ·@2 3@inf +@1 4@inf\n"
                 "2 reduce pending pending(1, add)@1 pending(2, multiply)@2 3@inf +@1 4@inf\n"
                 "5 reduce pending pending(1, add)@1 pending(2, multiply)@2 pending(3, add)@1 "
                 "4@inf\n"
                 "2 reduce pending pending(1, add)@1 pending(6, add)@1 4@inf\n"
                 "0 reduce pending pending(7, add)@1 4@inf\n"
                 "7 lower number pending(7, add)@1 number(4)@0\n"
                 "0 reduce number number(11)@0");
    assert_value(CALC, "2·((1+2)·2)+1", "13");
    assert_int_equal(step_count("2·((1+2)·2)+1"), 13);
}

static void the_result_has_a_tree_and_a_value(void **state)
{
    (void)state;
    assert_parses(CALC, "1+2", "",
                  "['number',['pending',['number','1'],['operator','+']],['number','2']]");
    assert_parses(CALC, " 7 ", "", "['number','7']");
    assert_value(CALC, "8 - 3 - 2", "3");
    assert_value(CALC, "8 / 4 / 4", "0.5");
    assert_value(CALC, "-3 + 4", "1");
    assert_value(CALC, "2 * -(1 + 2) - -1", "-5");
}

static void an_error_is_placed_at_the_first_item_with_no_use(void **state)
{
    (void)state;
    assert_starts(parsed(CALC, "1 + * 2", ""), "syntax 1:5: expected");
    assert_starts(parsed(CALC, "1 +", ""), "syntax 1:4: expected");
    assert_starts(parsed(CALC, "(1", ""), "syntax 1:3: expected");
    assert_starts(parsed(CALC, "1 2", ""), "syntax 1:3: ");
    assert_starts(parsed(CALC, "1)", ""), "syntax 1:2: ");
    assert_starts(parsed(CALC, "", ""), "syntax 1:1: expected");
    assert_parses(CALC, "1 ? 2", "", "syntax 1:3: no token starts with '?'");
    assert_parses(CALC, "1 / (2 - 2)", "", "runtime 1:3: division by zero");
}

static void formulas_compute_with_numbers_and_texts(void **state)
{
    (void)state;
    assert_value(COMPUTING("power(a, b)"), "25", "32");
    assert_value(COMPUTING("remainder(a, b)"), "74", "3");
    assert_value(COMPUTING("subtract(max(a, b), min(a, b))"), "27", "5");
    assert_value(COMPUTING("and(less(a, b), not(equal(a, 0)))"), "27", "1");
    assert_value(COMPUTING("join(join(a, '-'), b)"), "123", "'1-2-3'");
    assert_value(DIGITS "n(a) n(b) -> both(b, a) @ 0\n", "12", "[2,1]");
    assert_value(DIGITS "n(_) n(_) -> done @ 0\n", "12", "null");
    assert_says(COMPUTING("add(a, 'x')"), "12", "", "runtime 1:1: 'x' is not a number");
    assert_says(COMPUTING("a(b)"), "12", "", "1 is not an operation of 1 value");
    assert_says(COMPUTING("power(a, b)"), "9999", "", "the result is too large");
}

static void tokens_are_parsing_expressions_and_the_longest_wins(void **state)
{
    (void)state;
    const char *grammar = "%tokens\n'if' -> key @ 0\nword -> name @ 0\n%pairs\n"
                          "word <- !'x' \\p{L}+\n";
    assert_parses(grammar, "if", "", "['key','if']");
    assert_parses(grammar, "ifé", "", "['name','ifé']");
    assert_rejects(grammar, "xy", "");
}

static void faults_in_a_reducer_are_named_where_they_stand(void **state)
{
    (void)state;
    assert_says(COMPUTING("ad(a, b)"), "1", "", "grammar 4:16: 'ad' is neither a variable nor");
    assert_says(COMPUTING("add(a)"), "1", "", "'add' takes two values");
    assert_says(COMPUTING("a, b"), "1", "", "'n' has 2 values here, but 1 elsewhere");
    assert_says(COMPUTING("a") "n(a) n(b) -> n(b) @ 0\n", "1", "", "this pair already has a rule");
    assert_says(DIGITS "n(a) m -> n(a) @ 0\n", "1", "", "no token or pair becomes 'm'");
    assert_says(DIGITS "n(a) n(a) -> n(a) @ 0\n", "1", "", "already has a variable 'a'");
    assert_says(DIGITS "n(a) n(b) -> n(a) @ high\n", "1", "", "expected a priority");
}

static void depth_and_growth_meet_only_limits(void **state)
{
    (void)state;
    char *opening = repeated("", "1+(", 100000, "1");
    char *nested = repeated(opening, ")", 100000, "");
    assert_says(CALC, nested, "format=summary", "'value':100001");
    assert_starts(parsed(CALC, nested, "max_memory=2000000"), "limit");
    free(opening);
    free(nested);
    assert_starts(parsed(COMPUTING("join(a, a)"), "1111111111111111111111111111111111111111", ""),
                  "limit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_examples_take_its_steps),
        cmocka_unit_test(the_result_has_a_tree_and_a_value),
        cmocka_unit_test(an_error_is_placed_at_the_first_item_with_no_use),
        cmocka_unit_test(formulas_compute_with_numbers_and_texts),
        cmocka_unit_test(tokens_are_parsing_expressions_and_the_longest_wins),
        cmocka_unit_test(faults_in_a_reducer_are_named_where_they_stand),
        cmocka_unit_test(depth_and_growth_meet_only_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
