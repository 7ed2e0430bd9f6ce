/* Pairwise binding: Apter's examples, the notation, and the errors. */
#include <stdlib.h>

#include "tests/unit/support/remarks.h"

#define K bundled_text("k")
#define APL bundled_text("apl")
#define TOKENS "x <- [0-9]\nf <- '+'\n"
#define STRENGTHS "%strengths\n x f\n x 1 3\n f 2 0\n"
#define RESULTS "%results\n x f\n x x f\n f x -\n"
#define TABLES TOKENS STRENGTHS RESULTS

static void the_trace_has_the_nine_rows_of_the_paper(void **state)
{
    (void)state;
    assert_trace(K, "+/'a*-b+c",
                 "9 start  n v n v v n a a v\n"
                 "6 bind v n v v v n a a v\n"
                 "6 bind n n v v n a a v\n"
                 "5 bind n n v n a a v\n"
                 "3 bind v n v a a v\n"
                 "3 bind n n a a v\n"
                 "0 bind v n a v\n"
                 "0 bind v n v\n"
                 "0 bind n n");
}

static void a_tie_is_not_a_drop(void **state)
{
    (void)state;
    assert_parses(K, "a b c", "", "['n',['n',['n','a'],['n','b']],['n','c']]");
    assert_parses(K, "+-*", "", "['v',['v',['v','+'],['v','-']],['v','*']]");
}

static void a_group_is_a_node_with_its_brackets(void **state)
{
    (void)state;
    assert_parses(K, "3#(+)", "", "['n',['v',['n','3'],['v','#']],['n','(',['v','+'],')']]");
    assert_parses(K, "((a))", "", "['n','(',['n','(',['n','a'],')'],')']");
    assert_starts(parsed(K, "(+/'a*-b+c)%+/a*b+c", ""), "['n',");
    assert_parses(K, "/", "", "['a','/']");
}

static void trees_are_shaped_like_any_other(void **state)
{
    (void)state;
    assert_parses(K, "(a)", "anonymous=drop", "['n',['n','a']]");
    assert_says(K, "a+b", "trees=count format=none", "'count':'1'");
}

static void dyadic_operators_take_their_right_operand_first(void **state)
{
    (void)state;
    assert_parses(APL, "+.×", "",
                  "['function',['function','+'],['monadic',['dyadic','.'],['function','×']]]");
    assert_starts(parsed(APL, "a+.×b[1]", ""), "['array',['bound',['array','a'],['function',");
    assert_parses(APL, "(+)", "", "['function','(',['function','+'],')']");
}

static void an_error_names_the_pair_that_cannot_bind(void **state)
{
    (void)state;
    assert_parses(K, "/a", "", "syntax 1:1: cannot bind '/' (a) to 'a' (n)");
    assert_parses(K, "1+(/2)", "", "syntax 1:4: cannot bind '/' (a) to '2' (n)");
    assert_parses(K, "a)", "", "syntax 1:2: ')' closes nothing");
    assert_parses(K, "a;b", "", "syntax 1:2: no token starts with ';'");
    assert_starts(parsed(K, "(a", ""), "syntax 1:3: expected ')'");
    assert_starts(parsed(APL, "(a]", ""), "syntax 1:3: expected ')'");
    assert_starts(parsed(K, "()", ""), "syntax 1:2: expected");
    assert_starts(parsed(K, "", ""), "syntax 1:1: expected");
}

static void start_limits_the_type_of_the_whole(void **state)
{
    (void)state;
    assert_accepts(TABLES, "1+", "");
    assert_says("%start x\n" TABLES, "1+", "", "binds to '1+' (f), which is not a start type");
    assert_accepts("%start x\n" TABLES, "1+", "start=f");
}

static void faults_in_a_table_are_named_where_they_stand(void **state)
{
    (void)state;
    assert_says(TOKENS STRENGTHS, "1", "", "the grammar has no %results table");
    assert_parses(TOKENS "%strengths\n x f\n x 1\n", "1", "",
                  "grammar 5:5: this row has no entry under 'f'");
    assert_says(TOKENS "%strengths\n x f\n x 1 1\n" RESULTS, "1", "", "has no row for 'f'");
    assert_says(TOKENS STRENGTHS "%results\n x f\n x x g\n", "1", "", "9:6: 'g' is not a type");
    assert_says(TABLES STRENGTHS, "1", "", "this table has been given before");
    assert_says(TABLES "%brackets '|' '|' x\n", "1", "", "'|' is already a bracket");
    assert_says(TABLES "%bracket '(' ')' x\n", "1", "", "%brackets");
    assert_says(TABLES, "1", "engine=chart", "the engine chart cannot run this grammar");
}

static void depth_costs_only_the_jobs_memory(void **state)
{
    (void)state;
    char *opening = repeated("", "(", 100000, "a");
    char *nested = repeated(opening, ")", 100000, "");
    assert_says(K, nested, "format=summary", "'n':100001");
    assert_starts(parsed(K, nested, "max_memory=2000000"), "limit");
    free(opening);
    free(nested);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_trace_has_the_nine_rows_of_the_paper),
        cmocka_unit_test(a_tie_is_not_a_drop),
        cmocka_unit_test(a_group_is_a_node_with_its_brackets),
        cmocka_unit_test(trees_are_shaped_like_any_other),
        cmocka_unit_test(dyadic_operators_take_their_right_operand_first),
        cmocka_unit_test(an_error_names_the_pair_that_cannot_bind),
        cmocka_unit_test(start_limits_the_type_of_the_whole),
        cmocka_unit_test(faults_in_a_table_are_named_where_they_stand),
        cmocka_unit_test(depth_costs_only_the_jobs_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
