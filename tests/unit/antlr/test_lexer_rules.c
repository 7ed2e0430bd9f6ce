/* How lexer rules split a text. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/cases.h"

/* A lexer alone has one rule, named like the grammar, which takes any tokens. */
#define LEXER "lexer grammar L; "
#define assert_splits(rules, input, tokens)                                                        \
    assert_parses(LEXER rules, input, "", "['L'," tokens "]")

static void the_longest_match_wins_and_then_the_first_rule(void **state)
{
    (void)state;
    assert_splits("IF: 'if'; ID: [a-z]+; S: ' ' -> skip;", "if iffy i",
                  "['IF','if'],['ID','iffy'],['ID','i']");
    assert_splits("ID: [a-z]+; IF: 'if';", "if", "['ID','if']");
    assert_splits("A: 'a' | 'ab'; B: 'b';", "ab", "['A','ab']");
    assert_splits("A: 'a'; B: 'b'; C: 'abbc';", "abb", "['A','a'],['B','b'],['B','b']");
}

static void literals_of_the_parser_come_before_all_rules(void **state)
{
    (void)state;
    assert_parses("grammar G; s: 'if' | ID; ID: [a-z]+;", "if", "", "['s','if']");
    assert_parses("grammar G; s: 'if'; IF: 'if';", "if", "", "['s',['IF','if']]");
    assert_rejects("grammar G; s: 'if'; ID: [a-z]+; IF: 'if';", "if", "");
    assert_parses("grammar G; s: 'if'; fragment IF: 'if';", "if", "", "['s','if']");
}

static void fragments_make_no_tokens(void **state)
{
    (void)state;
    assert_splits("fragment D: [0-9]; N: D+; F: N '.' N;", "1.25", "['F','1.25']");
    assert_splits("fragment D: [0-9]; N: D+;", "1", "['N','1']");
    assert_splits("A: 'a' B; B: 'b' -> skip;", "bab", "['A','ab']");
}

static void sets_ranges_and_escapes(void **state)
{
    (void)state;
    assert_splits("A: [a-c\\]\\\\-]+; B: 'd'..'f';", "a]-ce", "['A','a]-c'],['B','e']");
    assert_splits("A: ~('a' | 'c'..'d' | [x]); B: .;", "bdx", "['A','b'],['B','d'],['B','x']");
    assert_splits("A: '\\u00e9\\u{1F600}' [\\u{4e00}-\\u9fff];", "é😀中", "['A','é😀中']");
    assert_splits("A: '\\n\\t\\'';", "\n\t'", "['A','\\n\\t'']");
    assert_splits("A: .;", "😀é", "['A','😀'],['A','é']");
}

static void unicode_properties(void **state)
{
    (void)state;
    assert_splits("U: [\\p{Lu}]; L: [\\p{Letter}]; N: [\\P{L}];", "Éé1",
                  "['U','É'],['L','é'],['N','1']");
    assert_splits("G: [\\p{Script=Greek}]; C: [\\p{InCyrillic}]; E: [\\p{Emoji}];", "λж😀",
                  "['G','λ'],['C','ж'],['E','😀']");
    assert_splits("I: [\\p{XID_Start}_] [\\p{xid_continue}]*;", "_é1", "['I','_é1']");
    assert_says(LEXER "A: [\\p{Elvish}];", "", "", "1:22: the Unicode property 'Elvish'");
}

static void case_is_ignored_by_grammar_or_by_rule(void **state)
{
    (void)state;
    assert_splits("options {caseInsensitive=true;} K: 'sé'; W: [a-c]+; O: ~[x];", "SÉaBy",
                  "['K','SÉ'],['W','aB'],['O','y']");
    assert_rejects(LEXER "options {caseInsensitive=true;} O: ~[x];", "X", "");
    assert_splits("A options {caseInsensitive=true;}: 'a'; B: 'b'; O: .;", "AB",
                  "['A','A'],['O','B']");
    assert_splits("options {caseInsensitive=true;} N options {caseInsensitive=false;}: 'n'; O: .;",
                  "nN", "['N','n'],['O','N']");
    assert_accepts("grammar G; options {caseInsensitive=true;} s: 'go';", "GO", "");
}

static void a_lazy_loop_stops_when_its_rule_has_matched(void **state)
{
    (void)state;
    assert_splits("C: '<' .*? '>';", "<a><b>", "['C','<a>'],['C','<b>']");
    assert_splits("C: '<' .* '>';", "<a><b>", "['C','<a><b>']");
    assert_splits("C: '<' .+? '>';", "<>>", "['C','<>>']");
    assert_splits("A: 'a' 'b'\?\?; B: 'b';", "ab", "['A','a'],['B','b']");
    assert_splits("Q: '|' ('^|' | .)*? '|';", "|a^|b|", "['Q','|a^|b|']");
    assert_splits("C: '<' .*? '>'; D: '<a>>';", "<a>>", "['D','<a>>']");
}

static void rules_may_recurse(void **state)
{
    (void)state;
    assert_splits("C: '(*' (C | .)*? '*)';", "(*a(*b*)c*)(**)", "['C','(*a(*b*)c*)'],['C','(**)']");
    assert_rejects(LEXER "P: '(' P* ')';", "(()", "");
    char *opened = repeated("", "(", 3000, ""), *nested = repeated(opened, ")", 3000, "");
    assert_says(LEXER "P: '(' P* ')';", nested, "format=summary", "'P':1");
    free(opened);
    free(nested);
    assert_says(LEXER "A: B 'a'; B: 'b'? A;", "", "", "is left-recursive");
}

static void a_rule_may_match_the_end(void **state)
{
    (void)state;
    assert_splits("C: '#' ~[\\n]* ('\\n' | EOF);", "#a\n#b", "['C','#a\\n'],['C','#b']");
    assert_splits("A: 'a'; LAST: 'a' EOF;", "aa", "['A','a'],['LAST','a']");
}

static void commands_decide_what_a_match_becomes(void **state)
{
    (void)state;
    assert_splits("A: 'a' -> skip | 'b';", "aba", "['A','b']");
    assert_splits("A: 'a' -> more; B: 'b';", "aabb", "['B','aab'],['B','b']");
    assert_splits("tokens {T} A: 'a' -> type(T); B: 'b' -> type(C); C: 'c';", "ab",
                  "['T','a'],['C','b']");
    assert_splits("A: 'a'; STOP: '.' -> type(EOF);", "a.anything", "['A','a']");
    assert_says(LEXER "A: 'a' -> type(B);", "", "", "1:33: no token is named 'B'");
    assert_says(LEXER "A: 'a' -> jump;", "", "", "the lexer's commands are");
}

static void other_channels_are_kept_on_request(void **state)
{
    (void)state;
    const char *grammar = "grammar G; channels {NOTES} s: t t EOF; t: A; A: 'a';"
                          "C: '#' -> channel(NOTES); W: ' ' -> channel(HIDDEN); S: '_' -> skip;";
    assert_parses(grammar, "#a _a#", "", "['s',['t',['A','a']],['t',['A','a']]]");
    assert_parses(grammar, "#a _a#", "hidden_tokens",
                  "['s',['C','#'],['t',['A','a']],['W',' '],['t',['A','a']],['C','#']]");
    assert_splits("A: 'a' -> channel(0); B: 'b' -> channel(7);", "ab", "['A','a']");
}

static void modes_have_rules_of_their_own(void **state)
{
    (void)state;
#define NESTING                                                                                    \
    "A: 'a'; O: '(' -> pushMode(IN); X: 'x' -> mode(IN); Z: 'z' -> popMode;"                       \
    "mode IN; B: 'a'; P: '(' -> pushMode(DEFAULT_MODE); C: ')' -> popMode;"
    assert_splits(NESTING, "(a(az)a",
                  "['O','('],['B','a'],['P','('],['A','a'],['Z','z'],['C',')'],['A','a']");
    assert_splits(NESTING, "xa", "['X','x'],['B','a']");
    assert_starts(parsed(LEXER NESTING, "x)", ""), "syntax 1:2");
    assert_splits("Q: '<' -> more, mode(S); mode S; E: '>' -> mode(0); I: . -> more;", "<ab><>",
                  "['E','<ab>'],['E','<>']");
    assert_says(LEXER "A: 'a' -> mode(M);", "", "", "no mode is named 'M'");
}

static void empty_matches_change_modes_but_never_loop(void **state)
{
    (void)state;
    assert_splits("A: 'a' -> pushMode(M); mode M; B: 'b'; OUT: -> skip, popMode;", "aba",
                  "['A','a'],['B','b'],['A','a']");
    assert_starts(parsed(LEXER "A: 'a'*;", "aab", ""), "syntax 1:3");
    assert_starts(parsed(LEXER "A: -> pushMode(DEFAULT_MODE);", "b", ""), "syntax 1:1");
}

static void text_that_makes_no_token_is_an_error(void **state)
{
    (void)state;
    const char *grammar = "grammar G; s: (A | Q)*; A: 'a'; Q: '<' .*? '>';";
    assert_starts(parsed(grammar, "aa?", ""), "syntax 1:3");
    assert_says(grammar, "a<bc", "", "is it left unclosed?");
}

/* The first has a state for each 25 letters, and the second 2^40 paths of calls. */
static void no_lexer_blows_up_the_compile(void **state)
{
    (void)state;
    char *rules = repeated(LEXER "A: [ab]* 'a'", " [ab]", 24, ";");
    char *text = repeated("bba", "b", 24, "");
    assert_accepts(rules, text, "max_memory=16M");
    free(rules);
    free(text);

    char doubling[2000] = LEXER "B: 'b'; A: F0; fragment F40: 'a';";
    for (int i = 0, length = (int)strlen(doubling); i < 40; i++)
        length += snprintf(doubling + length, sizeof doubling - (size_t)length,
                           "fragment F%d: F%d 'x' | F%d 'y';", i, i + 1, i + 1);
    assert_says(doubling, "b", "max_memory=128M", "lexer_paths");
}

static void a_type_may_be_given_by_its_number(void **state)
{
    (void)state;
    assert_splits("tokens {T} A: 'a' -> type(1); B: 'b' -> type(2); C: 'c'; D: 'd' -> type(0);",
                  "abd", "['T','a'],['C','b'],['D','d']");
    assert_parses("grammar G; s: 'x' B; A: 'a' -> type(1); B: 'b';", "ab", "",
                  "['s','a',['B','b']]");
    assert_says(LEXER "A: 'a' -> type(3); B: 'b';", "", "", "1:33: no token is named '3'");
}

static void a_keyword_that_cannot_win_is_pointed_out(void **state)
{
    (void)state;
    assert_string_equal(
        warned("grammar G; s: IF ID; ID: [a-z]+; IF: 'if';", ""),
        "unreachable 1:38: 'if' never becomes IF: ID matches it too, and comes first");
    assert_says("grammar G; s: IF ID; ID: [a-z]+; IF: 'if';", "if", "",
                "expected 'if' but found 'if' (hint: the lexer has read it as ID");
    assert_string_equal(warned("grammar G; s: IF ID; IF: 'if'; ID: [a-z]+;", ""), "");
    assert_string_equal(warned("grammar G; s: H C; C: '#' ('\\n' | EOF); H: '#';", ""), "");
    assert_starts(warned("grammar G; s: s '^'<assoc=right> s | 'x';", ""),
                  "precedence 1:17: assoc has no effect on a token");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_longest_match_wins_and_then_the_first_rule),
        cmocka_unit_test(literals_of_the_parser_come_before_all_rules),
        cmocka_unit_test(fragments_make_no_tokens),
        cmocka_unit_test(sets_ranges_and_escapes),
        cmocka_unit_test(unicode_properties),
        cmocka_unit_test(case_is_ignored_by_grammar_or_by_rule),
        cmocka_unit_test(a_lazy_loop_stops_when_its_rule_has_matched),
        cmocka_unit_test(rules_may_recurse),
        cmocka_unit_test(a_rule_may_match_the_end),
        cmocka_unit_test(commands_decide_what_a_match_becomes),
        cmocka_unit_test(other_channels_are_kept_on_request),
        cmocka_unit_test(modes_have_rules_of_their_own),
        cmocka_unit_test(empty_matches_change_modes_but_never_loop),
        cmocka_unit_test(text_that_makes_no_token_is_an_error),
        cmocka_unit_test(no_lexer_blows_up_the_compile),
        cmocka_unit_test(a_type_may_be_given_by_its_number),
        cmocka_unit_test(a_keyword_that_cannot_win_is_pointed_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
