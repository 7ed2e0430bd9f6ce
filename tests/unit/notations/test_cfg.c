/* NLTK's notation for context-free grammars. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/unit/support/cases.h"

#define GREETING "S -> 'hello' N\nN -> 'you' | \"y'all\"\n"

static void the_input_is_words(void **state)
{
    (void)state;
    assert_parses(GREETING, " hello\t\r\nyou\n", "", "['S','hello',['N','you']]");
    assert_accepts(GREETING, "hello\u00a0y'all", "");
    assert_starts(parsed(GREETING, "helloyou", ""), "syntax 1:1: expected 'hello'");
    assert_says(GREETING, "hello yours", "", "but found 'yours'");
    assert_starts(parsed(GREETING, "hello", ""), "syntax 1:6: ");
}

static void the_start_is_the_first_rule_unless_one_is_named(void **state)
{
    (void)state;
    assert_parses("%start N\n" GREETING, "you", "", "['N','you']");
    assert_parses(GREETING "% start N", "you", "", "['N','you']");
    assert_parses(GREETING, "you", "start=N", "['N','you']");
}

static void productions_are_lines_and_may_lie_apart(void **state)
{
    (void)state;
    assert_parses("S -> A # why\r\nA -> 'a'\r\nS -> '#' \\\r\n  A |\r\n", "# a", "",
                  "['S','#',['A','a']]");
    assert_parses("S -> 'a' S |", "a", "", "['S','a',['S']]");
    assert_parses("S/NP->VP^<x>\nVP^<x> → 'é'", "é", "", "['S/NP',['VP^<x>','é']]");
    assert_says("S -> 'a'\nS -> 'a'", "a", "trees=count format=none", "'count':'1'");
}

static void an_undefined_nonterminal_is_a_warning(void **state)
{
    (void)state;
    assert_contains(warned("S -> 'a' | Missing", ""), "undefined 1:12: ");
    assert_accepts("S -> 'a' | Missing", "a", "");
    assert_rejects("S -> 'a' | Missing", "Missing", "");
    assert_contains(warned("S -> 'a' | 'New York'", ""), "'New York' never matches");
}

static void a_latin_1_byte_in_a_comment_is_a_warning(void **state)
{
    (void)state;
    assert_starts(warned("# by Ren\xe9\nS -> 'a'", ""), "encoding 1:9: ");
    assert_parses("# by Ren\xe9\nS -> 'été'", "été", "", "['S','été']");
}

static void faults_are_named_where_they_stand(void **state)
{
    (void)state;
    assert_parses("S -> 'a\nT -> 'b'", "a", "", "grammar 1:6: this quote is never closed");
    assert_says("S -> 'a' [0.5]", "a", "", "1:10: probabilities and features");
    assert_says("S[NUM=sg] -> 'a'", "a", "notation=cfg", "1:2: probabilities and features");
    assert_starts(parsed("S -> 'a'\nT 'b'", "a", ""), "grammar 2:3: expected");
    assert_says("%token S\nS -> 'a'", "a", "", "the only directive in this notation is %start");
}

static void tens_of_thousands_of_rules_are_read(void **state)
{
    (void)state;
    char *grammar;
    size_t length;
    FILE *stream = open_memstream(&grammar, &length);
    assert_non_null(stream);
    for (int i = 0; i < 10000; i++)
        fprintf(stream, "S -> N%d\nN%d -> 'w%d' N%d | 'w%d'\n", i, i, i, (i + 1) % 10000, i);
    assert_int_equal(fclose(stream), 0);
    assert_parses(grammar, "w9999 w0", "", "['S',['N9999','w9999',['N0','w0']]]");
    free(grammar);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_input_is_words),
        cmocka_unit_test(the_start_is_the_first_rule_unless_one_is_named),
        cmocka_unit_test(productions_are_lines_and_may_lie_apart),
        cmocka_unit_test(an_undefined_nonterminal_is_a_warning),
        cmocka_unit_test(a_latin_1_byte_in_a_comment_is_a_warning),
        cmocka_unit_test(faults_are_named_where_they_stand),
        cmocka_unit_test(tens_of_thousands_of_rules_are_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
