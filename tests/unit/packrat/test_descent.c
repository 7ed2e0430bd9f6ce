/* When the descent engine answers, and when it leaves an input to the chart. */
#include <stdlib.h>
#include <string.h>

#include "engines/tree/trail.h"
#include "tests/unit/support/cases.h"

#define DESCENT "'engine':'descent'"
#define CHART "'engine':'chart'"

/* Checks which engine answered, and that its tree is the chart's. */
static void assert_answers(const char *grammar, const char *input, const char *engine)
{
    char *answer = strdup(parsed(grammar, input, "notation=ebnf format=json"));
    assert_contains(answer, engine);
    const char *plain = parsed(grammar, input, "notation=ebnf format=json engine=chart");
    assert_true(strcmp(strstr(answer, "'tree'"), strstr(plain, "'tree'")) == 0);
    free(answer);
}

static void it_backtracks_into_rules_that_have_returned(void **state)
{
    (void)state;
    assert_answers("s ::= a 'ab' a ::= 'a'*", "aaab", DESCENT);
    assert_answers("s ::= w w w ::= [a-zé]+", "aéé", DESCENT);
    assert_answers("s ::= (w - 'if') | k  w ::= [a-z]+  k ::= 'if'", "if", DESCENT);
}

static void a_rule_for_each_character_gives_the_same_tree_when_stamped(void **state)
{
    (void)state;
    const char *grammar = "s ::= c* 'z!'  c ::= l | d | '_' | 'x' 'y'  l ::= w  w ::= [a-zé]"
                          "  d ::= [0-9]";
    char *input = repeated("", "abc12_éxyz", 300, "z!");
    assert_answers(grammar, input, DESCENT);
    free(input);
    input = repeated("12", "a", 2 * MOST_REPEATS + 3, "z!");
    assert_answers(grammar, input, DESCENT);
    free(input);
}

static void it_runs_left_recursion_as_loops(void **state)
{
    (void)state;
    assert_answers("e ::= e '+' t | t  t ::= t '*' 'n' | 'n'", "n+n*n+n", DESCENT);
    assert_answers("a ::= b 'x' | 'a'  b ::= a 'y' | b 'z'", "ayzxyx", DESCENT);
}

static void a_loop_that_finds_two_trees_cannot_order_them(void **state)
{
    (void)state;
    assert_answers("e ::= e '+' e | 'n'", "n+n", DESCENT);
    assert_answers("e ::= e '+' e | 'n'", "n+n+n", CHART);
}

static void an_exponential_search_is_given_up(void **state)
{
    (void)state;
    char *input = repeated("", "a", 200, "c");
    assert_answers("s ::= p* 'b' | p* 'c'  p ::= 'a' | 'a' 'a'", input, CHART);
    free(input);
}

static void old_choices_are_forgotten(void **state)
{
    (void)state;
    const char *grammar = "s ::= list 'x' | list 'y'  list ::= item*  item ::= ' '* inner ' '*  "
                          "inner ::= '(' list ')' | 'a'";
    char *input = repeated("", "( a ) ", 30000, "x");
    assert_answers(grammar, input, DESCENT);
    input[strlen(input) - 1] = 'y';
    assert_answers(grammar, input, CHART);
    free(input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_backtracks_into_rules_that_have_returned),
        cmocka_unit_test(a_rule_for_each_character_gives_the_same_tree_when_stamped),
        cmocka_unit_test(it_runs_left_recursion_as_loops),
        cmocka_unit_test(a_loop_that_finds_two_trees_cannot_order_them),
        cmocka_unit_test(an_exponential_search_is_given_up),
        cmocka_unit_test(old_choices_are_forgotten),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
