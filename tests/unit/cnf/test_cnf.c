/* Typed rewriting: the post's example, the test of completeness, and what follows from it. */
#include <stdlib.h>
#include <string.h>

#include "tests/unit/chart/random_grammar.h"
#include "tests/unit/support/remarks.h"

#define ENGLISH                                                                                    \
    "S -> NP VP\nVP -> Vt NP\nNP -> Det N\nN -> Adj N | 'boy' | 'dragon'\n"                        \
    "Det -> 'a' | 'the'\nAdj -> 'young'\nVt -> 'saw'\n"
#define STICKY "S -> A A | S A\nA -> 'a'\n"

static const char *plan_of(const char *text)
{
    vatparse_grammar *grammar = compiled(text, "");
    const char *plan = written(vatparse_describe(test_worker(), grammar, &(vatparse_options){0}));
    vatparse_grammar_release(grammar);
    return plan;
}

#define SAW_A_DRAGON "(VP (Vt saw) (NP (Det a) (N dragon)))"
#define YOUNG_BOY "(N (Adj young) (N boy))"

static void the_dragon_takes_eleven_steps(void **state)
{
    (void)state;
    assert_trace(ENGLISH, "the young boy saw a dragon",
                 "20 R1 N the young boy saw a | (N dragon)\n"
                 "18 R1 Det the young boy saw | (Det a) (N dragon)\n"
                 "18 R2 NP the young boy saw | (NP (Det a) (N dragon))\n"
                 "14 R1 Vt the young boy | (Vt saw) (NP (Det a) (N dragon))\n"
                 "14 R2 VP the young boy | " SAW_A_DRAGON "\n"
                 "10 R1 N the young | (N boy) " SAW_A_DRAGON "\n"
                 "4 R1 Adj the | (Adj young) (N boy) " SAW_A_DRAGON "\n"
                 "4 R2 N the | " YOUNG_BOY " " SAW_A_DRAGON "\n"
                 "0 R1 Det | (Det the) " YOUNG_BOY " " SAW_A_DRAGON "\n"
                 "0 R2 NP | (NP (Det the) " YOUNG_BOY ") " SAW_A_DRAGON "\n"
                 "0 R2 S | (S (NP (Det the) " YOUNG_BOY ") " SAW_A_DRAGON ")");
}

static void auto_uses_it_only_where_the_test_passes(void **state)
{
    (void)state;
    assert_says(ENGLISH, "a boy saw a boy", "format=none", "'engine':'cnf'");
    assert_null(strstr(parsed(STICKY, "a a", "format=none"), "'engine':'cnf'"));
    assert_accepts(STICKY, "a a a", "");
}

static void check_names_the_rules_that_break_the_test(void **state)
{
    (void)state;
    assert_contains(plan_of(ENGLISH), "the test passes");
    assert_contains(plan_of(STICKY), "the test fails");
    assert_contains(plan_of(STICKY),
                    "S -> A A may apply too early for S -> S A, since S can end in A");
    assert_contains(plan_of("S -> A B | B A\nA -> 'a'\nB -> 'a'"), "can match at one place");
    assert_contains(plan_of("S -> A A | T T\nT -> A A\nA -> 'a'"),
                    "S -> A A and T -> A A have one right side");
    assert_contains(plan_of("s ::= a b  a ::= 'x'  b ::= 'xy'"), "can match at one place");
    assert_null(strstr(plan_of("S -> 'a' S | 'a'"), "is not used"));
    assert_says("S -> 'a' S | 'a'", "a", "engine=cnf", "is not in Chomsky normal form");
}

static void when_forced_it_says_that_it_may_be_at_fault(void **state)
{
    (void)state;
    assert_accepts(STICKY, "a a", "engine=cnf");
    assert_says(STICKY, "a a a", "engine=cnf", "syntax 1:3: no rule joins 'a' (A) to 'a a' (S)");
    assert_says(STICKY, "a a a", "engine=cnf", "the method, not the input, may be at fault");
    assert_says(STICKY, "a a", "engine=cnf trees=count", "this grammar may give more");
    assert_parses(ENGLISH, "a boy", "engine=cnf",
                  "syntax 1:6: the input rewrites to 'a boy' (NP), not to S");
    assert_says("S -> 'a' S | 'a'", "a", "engine=cnf", "rule 'S' is not in Chomsky normal form");
    assert_says("s <- 'a'", "a", "engine=cnf", "it runs only context-free grammars");
}

/* Whether cnf answered. Its tree and offsets must then be the chart's, and so must its verdict. */
static bool check_against_chart(const vatparse_grammar *on_cnf, const vatparse_grammar *on_chart,
                                const char *input, bool complete)
{
    const char *answer = parsed_with(on_cnf, input, "format=json");
    const char *plain = parsed_with(on_chart, input, "format=json trees=count");
    const char *tree = strstr(answer, "'tree':"), *plain_tree = strstr(plain, "'tree':");
    if (tree || complete)
        assert_int_equal(!tree, !plain_tree);
    if (tree && plain_tree && complete) {
        assert_contains(plain, "'count':'1'");
        assert_memory_equal(tree, plain_tree, strlen(tree) - 1);
    }
    return tree;
}

static void assert_as_chart(const char *text, const char *input)
{
    vatparse_grammar *on_cnf = compiled(text, "engine=cnf");
    vatparse_grammar *on_chart = compiled(text, "engine=chart");
    assert_true(check_against_chart(on_cnf, on_chart, input, true));
    vatparse_grammar_release(on_cnf);
    vatparse_grammar_release(on_chart);
}

#define PAIRS "s ::= k r  r ::= e v  e ::= '='  k ::= [a-zé]  v ::= number  number ::= [0-9]+\n"

static void other_notations_give_the_charts_tree(void **state)
{
    (void)state;
    assert_as_chart(ENGLISH, "  a boy\nsaw a boy\n");
    assert_as_chart("%token number\n" PAIRS, "é=12");
    assert_as_chart("%token number\n%skip space\n" PAIRS "space ::= ' '+", " a = 12 ");
    assert_as_chart("%token number\n%inline r\n%drop e\n" PAIRS, "a=1");
    assert_as_chart("S -> A A |\nA -> 'a'", " ");
}

enum {
    GRAMMAR_COUNT = 300,
    LONGEST_INPUT = 6,
};

static void make_grammar(struct random *random, struct text *text)
{
    uint32_t types = 3 + random_below(random, 3), pairs = 2 + random_below(random, 3);
    text_add(text, "A -> B C\nB -> 'x'\nC -> 'y'\nD -> C B\nE -> B B\n");
    for (uint32_t i = 0; i < pairs; i++) {
        uint32_t type = random_below(random, types), left = random_below(random, types);
        text_add(text, "%c -> %c %c\n", 'A' + type, 'A' + left, 'A' + random_below(random, types));
    }
}

/* On every input up to a length, the method is sound, and complete if the test says so. */
static void it_agrees_with_the_chart_on_random_grammars(void **state)
{
    (void)state;
    struct random random = random_seeded(1);
    int passing = 0, accepted = 0;
    for (int round = 0; round < GRAMMAR_COUNT; round++) {
        struct text text = {0};
        make_grammar(&random, &text);
        bool complete = strstr(plan_of(text.bytes), "the test passes");
        vatparse_grammar *on_cnf = compiled(text.bytes, "engine=cnf");
        vatparse_grammar *on_chart = compiled(text.bytes, "engine=chart");
        for (uint32_t words = 2; words < 2u << LONGEST_INPUT; words++) {
            struct text input = {0};
            for (uint32_t bits = words; bits > 1; bits /= 2)
                text_add(&input, "%c ", "xy"[bits % 2]);
            accepted += check_against_chart(on_cnf, on_chart, input.bytes, complete) && complete;
        }
        passing += complete;
        vatparse_grammar_release(on_cnf);
        vatparse_grammar_release(on_chart);
    }
    print_message("%d grammars pass the test, and accept %d inputs\n", passing, accepted);
    assert_true(passing > GRAMMAR_COUNT / 20 && accepted > 2 * passing);
}

static void depth_costs_only_the_jobs_memory(void **state)
{
    (void)state;
    char *input = repeated("the ", "young ", 100000, "boy saw a dragon");
    assert_says(ENGLISH, input, "engine=cnf format=summary", "'Adj':100000");
    assert_starts(parsed(ENGLISH, input, "engine=cnf max_memory=2000000"), "limit");
    free(input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_dragon_takes_eleven_steps),
        cmocka_unit_test(auto_uses_it_only_where_the_test_passes),
        cmocka_unit_test(check_names_the_rules_that_break_the_test),
        cmocka_unit_test(when_forced_it_says_that_it_may_be_at_fault),
        cmocka_unit_test(other_notations_give_the_charts_tree),
        cmocka_unit_test(it_agrees_with_the_chart_on_random_grammars),
        cmocka_unit_test(depth_costs_only_the_jobs_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
