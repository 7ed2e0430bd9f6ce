/* PEGs on the machine: what they mean, what they cost and what the machine says of them. */
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/cases.h"

#define PEG "notation=peg "

static void assert_long_input(const char *grammar, const char *options, char *input,
                              const char *part)
{
    assert_contains(parsed(grammar, input, options), part);
    free(input);
}

static void a_cut_commits_only_its_own_choice(void **state)
{
    (void)state;
    assert_accepts("s <- 'a' 'b' / 'a' 'c'", "ac", PEG);
    assert_rejects("s <- 'a' ↑ 'b' / 'a' 'c'", "ac", PEG);
    assert_accepts("s <- ('a' ↑ 'b' / 'a' 'c') / 'ac'", "ac", PEG);
    assert_accepts("s <- t / 'ac'\nt <- 'a' ↑ 'b'", "ac", PEG);
    assert_accepts("s <- ('a' 'b')* 'a'", "aba", PEG);
    assert_rejects("s <- ('a' ↑ 'b')* 'a'", "aba", PEG);
}

static void only_a_failure_between_the_cuts_backtracks(void **state)
{
    (void)state;
    const char *grammar = "s <- 'a' ↓ 'b' ↑ 'c' / .*";
    assert_rejects(grammar, "x", PEG);
    assert_accepts(grammar, "ax", PEG);
    assert_rejects(grammar, "abx", PEG);
    assert_accepts(grammar, "abc", PEG);
}

static void left_recursion_grows_a_seed(void **state)
{
    (void)state;
    assert_parses("e <- e '-' 'n' / 'n'", "n-n-n", PEG, "['e',['e',['e','n'],'-n'],'-n']");
    assert_parses("a <- b 'x' / 'a'\nb <- a 'y'", "ayx", PEG, "['a',['b',['a','a'],'y'],'x']");
    assert_parses("e <- e '-' e / 'n'", "n-n-n", PEG,
                  "['e',['e','n'],'-',['e',['e','n'],'-',['e','n']]]");
    assert_rejects("e <- e 'x'", "x", PEG);
}

static void shaping_leaves_left_recursion_its_language(void **state)
{
    (void)state;
    const char *grammar = "s <- a '.'\na <- b 'x' / 'a'\nb <- a 'y'";
    assert_parses(grammar, "ayxyx.", PEG "leaf=a", "['s',['a','ayxyx'],'.']");
    assert_parses(grammar, "ayxyx.", PEG "drop=a anonymous=drop", "['s']");
    assert_parses("%token n\ns <- n\nn <- n [0-9] / [0-9]", "123", PEG, "['s',['n','123']]");
}

/* Without the memo table, these would take exponential or quadratic time. */
static void backtracking_takes_linear_time(void **state)
{
    (void)state;
    char *closers = repeated("x", ")", 20000, "");
    assert_long_input("e <- t '+' e / t '-' e / t\nt <- '(' e ')' / 'x'", PEG "format=summary",
                      repeated("", "(", 20000, closers), "'e':20001,'t':20001");
    free(closers);
    assert_long_input("s <- (a / b)*\na <- ('x' 'y')* 'z'\nb <- 'xy'", PEG "format=summary",
                      repeated("", "xy", 200000, ""), "'b':200000");
    assert_long_input("s <- (a / b)*\na <- ('x' 'y')* 'z'\nb <- 'xy'", PEG,
                      repeated("", "xy", 100000, "!"), "syntax 1:200001");
    assert_long_input("a <- b 'x' / 'a'\nb <- a 'y'", PEG "format=summary",
                      repeated("a", "yx", 100000, ""), "'a':100001,'b':100000");
}

static void the_memo_table_forgets_what_no_choice_can_reach(void **state)
{
    (void)state;
    const char *grammar = "s <- (e ';')*\ne <- t '+' e / t '-' e / t\nt <- '(' e ')' / 'x'";
    assert_long_input(grammar, PEG "format=none max_memory=16M",
                      repeated("", "((((((((x))))))));", 60000, ""), "'ok':true");
}

static void an_error_lists_all_that_could_come_next(void **state)
{
    (void)state;
    assert_parses("s <- 'a' 'b'* ('c' / 'd')? 'e'", "abx", PEG,
                  "syntax 1:3: expected 'b', 'c', 'd' or 'e' but found 'x'");
    assert_parses("s <- 'a' 'b'?", "ax", PEG,
                  "syntax 1:2: expected 'b' or end of input but found 'x'");
    assert_parses("%token n\ns <- '(' n ')'\nn <- [0-9]+ '.' [0-9]+", "(x)", PEG,
                  "syntax 1:2: expected n but found 'x'");
    assert_says("s <- 'a' !('b' 'c' 'd') 'x'", "abc", PEG, "1:2: expected 'x'");
}

static void a_trace_shows_calls_and_recalls(void **state)
{
    (void)state;
    assert_says("s <- t 'x' / t 'y'\nt <- 'a'+", "aay", PEG "format=none trace=true",
                "[{'action':'enter','rule':'s','position':0},"
                "{'action':'enter','rule':'t','position':0},"
                "{'action':'match','rule':'t','position':2},"
                "{'action':'recall','rule':'t','position':0},"
                "{'action':'match','rule':'s','position':3}]");
}

static void an_audit_names_calls_kept_in_vain(void **state)
{
    (void)state;
    const char *grammar = "s <- t 'x' / t 'y'\nt <- 'a'+";
    assert_says(grammar, "aax", PEG "format=none audit_memo=true", "never used");
    assert_null(strstr(parsed(grammar, "aay", PEG "format=none audit_memo=true"), "in vain"));
}

static const char *plan_of(const char *source)
{
    vatparse_grammar *grammar = compiled(source, PEG);
    const char *plan = written(vatparse_describe(test_worker(), grammar, NULL));
    vatparse_grammar_release(grammar);
    return plan;
}

/* Of the two ways to write w, only the first calls a rule twice at one position. */
static void the_plan_memoises_only_what_is_retried(void **state)
{
    (void)state;
#define EXPR "\ne <- ('(' e ')' / [a-z]) ('?' e ':' e)?"
    assert_contains(plan_of("w <- e '@' e / e" EXPR), "\"topic\":\"memo\",\"rule\":\"w\"");
    assert_contains(plan_of("w <- e '@' e / e" EXPR), "\"topic\":\"choice\",\"rule\":\"w\"");
    assert_null(strstr(plan_of("w <- e ('@' e)?" EXPR), "\"memo\""));
    assert_contains(plan_of("w <- e ('@' e)?" EXPR), "\"topic\":\"cut\",\"rule\":\"e\"");
    assert_contains(plan_of("s <- ('ab' / 'cd') 'ef'* 'gh'?"), "decides 3 choices and repetitions");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cut_commits_only_its_own_choice),
        cmocka_unit_test(only_a_failure_between_the_cuts_backtracks),
        cmocka_unit_test(left_recursion_grows_a_seed),
        cmocka_unit_test(shaping_leaves_left_recursion_its_language),
        cmocka_unit_test(backtracking_takes_linear_time),
        cmocka_unit_test(the_memo_table_forgets_what_no_choice_can_reach),
        cmocka_unit_test(an_error_lists_all_that_could_come_next),
        cmocka_unit_test(a_trace_shows_calls_and_recalls),
        cmocka_unit_test(an_audit_names_calls_kept_in_vain),
        cmocka_unit_test(the_plan_memoises_only_what_is_retried),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
