/* Ford's notation, its extensions and its errors. */
#include <stdlib.h>

#include "tests/unit/support/cases.h"

#define PEG "notation=peg"

static void reads_fords_notation(void **state)
{
    (void)state;
    assert_parses("s <- a+ (b / 'c')? !. # note\na ← \"a\"\nb <- &[b] .", "aab", PEG,
                  "['s',['a','a'],['a','a'],['b','b']]");
    assert_parses("<a list> ← <item> <a list> / ε\n<item> ← 'x'", "x", PEG,
                  "['a list',['item','x'],['a list']]");
    assert_accepts("s <- a b a <- 'a'; b <-\n / 'b'\n / 'c'", "ac", PEG);
    assert_accepts("s <- 'a' /", "", PEG);
    assert_accepts("s <- < [a-z]+ > -- one\n // two\n /* three */", "ab", PEG);
}

static void choice_is_ordered_and_loops_never_give_back(void **state)
{
    (void)state;
    assert_rejects("s <- ('a' / 'ab') 'c'", "abc", PEG);
    assert_rejects("s <- 'a'* 'a'", "aa", PEG);
}

static void reads_escapes_and_classes(void **state)
{
    (void)state;
    assert_accepts(
        "s <- '\\n\\r\\t\\'\\\"\\\\\\x41\\101\\u00e9\\u{1F600}\\ud83d\\ude00\\U0001F600'",
        "\n\r\t'\"\\AAé😀😀😀", PEG);
    assert_accepts("s <- [\\]\\-] [a-] [^a-z] [\\u{100}-\\u{10FFFF}]", "]-é😀", PEG);
    assert_accepts("s <- [\\p{Lu}] \\p{L} [\\P{L}] [\\d] [\\s] [\\w] [\\D]", "Éж!7 _x", PEG);
    assert_rejects("s <- [\\p{Lu}]", "é", PEG);
    assert_rejects("s <- []", "a", PEG);
}

static void the_flag_i_ignores_case(void **state)
{
    (void)state;
    assert_accepts("s <- 'café'i [a-c]i", "CAFÉB", PEG);
    assert_rejects("s <- [^a]i", "A", PEG);
    assert_parses("s <- 'a'item\nitem <- 'b'", "ab", PEG, "['s','a',['item','b']]");
}

static void reads_counts(void **state)
{
    (void)state;
    const char *grammar = "s <- 'a'{2} 'b'{1,} 'c'{,2} 'd'{ 1, 2 }";
    assert_accepts(grammar, "aabd", PEG);
    assert_accepts(grammar, "aabbbccdd", PEG);
    assert_rejects(grammar, "aabcccd", PEG);
    assert_rejects(grammar, "abd", PEG);
}

static void cuts_have_two_spellings(void **state)
{
    (void)state;
    assert_rejects("s <- 'a' ↑ 'b' / 'ac'", "ac", PEG);
    assert_rejects("s <- 'a' ^ 'b' / 'ac'", "ac", PEG);
    assert_rejects("s <- 'a' ↓ 'b' / 'c'", "c", PEG);
    assert_rejects("s <- 'a' ^^ 'b' / 'c'", "c", PEG);
    assert_accepts("s <- 'a' ^^ 'b' / 'ac'", "ac", PEG);
}

static void errors_have_a_place_and_a_cause(void **state)
{
    (void)state;
    assert_parses("s <- 'a", "", PEG, "grammar 1:6: this string is not closed on its line");
    assert_parses("s <- [a", "", PEG, "grammar 1:6: this class is not closed on its line");
    assert_parses("s <- ('a'\nt <- 'b'", "", PEG, "grammar 1:6: this '(' is never closed");
    assert_parses("s <- 'a'\ns <- 'b'", "", PEG, "grammar 2:1: rule 's' is already defined");
    assert_says("s <- '\\q'", "", PEG, "1:7: unknown escape \\q");
    assert_says("s <- '\\x4'", "", PEG, "expected a hexadecimal digit");
    assert_says("s <- '\\ud800'", "", PEG, "half of a surrogate pair");
    assert_says("s <- [\\p{Nope}]", "", PEG, "unknown Unicode property 'Nope'");
    assert_says("s <- [[:alpha:]]", "", PEG, "POSIX classes are not supported");
    assert_says("s <- [9-0]", "", PEG, "1:7: this range runs backwards");
    assert_says("s <- !", "", PEG, "expected an expression");
    assert_says("s 'a'", "", PEG, "1:3: expected '<-'");
    assert_says("s <- x:'a'", "", PEG, "use the notation 'peggy'");
    assert_says("s <- 'a' ~ 'b'", "", PEG, "a cut is ^ here");
}

static void deep_nesting_meets_a_limit_in_every_reader(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"(", PEG},
        {"!", PEG},
        {"(", "notation=peggy"},
        {"a|1..,", "notation=peggy"},
        {"{ ", "notation=ebnf"},
        {"'ab' - ", "notation=ebnf"},
        {"[", "notation=abnf"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        char *grammar = repeated("s = ", cases[i][0], 20000, "\"a\"");
        assert_starts(parsed(grammar, "a", cases[i][1]), "limit ");
        free(grammar);
    }
}

static void another_tools_range_is_pointed_out(void **state)
{
    (void)state;
    assert_starts(warned("s <- 'a'..'z'", "notation=peg"), "dialect 1:9: in a PEG, .. is any two");
    assert_string_equal(warned("s <- 'a' . . 'z'", "notation=peg"), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_fords_notation),
        cmocka_unit_test(choice_is_ordered_and_loops_never_give_back),
        cmocka_unit_test(reads_escapes_and_classes),
        cmocka_unit_test(the_flag_i_ignores_case),
        cmocka_unit_test(reads_counts),
        cmocka_unit_test(cuts_have_two_spellings),
        cmocka_unit_test(errors_have_a_place_and_a_cause),
        cmocka_unit_test(deep_nesting_meets_a_limit_in_every_reader),
        cmocka_unit_test(another_tools_range_is_pointed_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
