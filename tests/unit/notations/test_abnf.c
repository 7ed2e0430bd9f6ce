/* ABNF as RFC 5234 and RFC 7405 define it and as other RFCs use it. */
#include "tests/unit/support/cases.h"

#define ABNF "notation=abnf"

static void reads_every_kind_of_terminal(void **state)
{
    (void)state;
    assert_accepts("s = \"ab\" %i\"cd\" %s\"eF\"", "AbcDeF", ABNF);
    assert_rejects("s = %s\"eF\"", "ef", ABNF);
    assert_accepts("s = %x41.42 %d67-69 %b1000110 %X1F600", "ABDF😀", ABNF);
    assert_rejects("s = %x41", "a", ABNF);
    assert_accepts("s = \"\\\" \";\" \"\"", "\\;", ABNF);
    assert_accepts("s = %xD800 / \"a\"", "a", ABNF);
}

static void strings_ignore_only_ascii_case(void **state)
{
    (void)state;
    assert_rejects("s = \"k\"", "\u212a", ABNF);
    assert_rejects("s = \"s\"", "\u017f", ABNF);
}

static void reads_every_kind_of_repetition(void **state)
{
    (void)state;
    const char *grammar = "s = 2\"a\" *\"b\" 1*\"c\" *2\"d\" 1*2\"e\" [\"f\"] 0\"g\"";
    assert_accepts(grammar, "aace", ABNF);
    assert_accepts(grammar, "aabbccddeef", ABNF);
    assert_rejects(grammar, "aacddde", ABNF);
    assert_rejects(grammar, "aaceg", ABNF);
}

static void alternatives_are_unordered_and_repetitions_give_back(void **state)
{
    (void)state;
    assert_accepts("s = (\"a\" / \"ab\") \"c\"", "abc", ABNF);
    assert_parses("s = *ALPHA last\nlast = \"z\"", "azz", ABNF " inline=ALPHA",
                  "['s','az',['last','z']]");
}

static void names_have_no_case_and_rules_can_grow(void **state)
{
    (void)state;
    assert_parses("s = ITEM item\nItem = \"a\"\nitem =/ \"b\"", "ab", ABNF,
                  "['s',['Item','a'],['Item','b']]");
    assert_parses("s = \"x\"\nOther = \"a\"", "a", ABNF " start=OTHER", "['Other','a']");
    assert_says("s = \"a\"\nS = \"b\"", "", ABNF, "2:1: rule 'S' is already defined");
}

static void core_rules_yield_to_the_grammars_own(void **state)
{
    (void)state;
    assert_accepts("s = ALPHA BIT CHAR CRLF CTL DIGIT DQUOTE HEXDIG LWSP OCTET VCHAR",
                   "a1~\r\n\0019\"f \t\r\n ÿ!", ABNF);
    assert_accepts("s = char\nchar = %xE9", "é", ABNF);
    assert_accepts("s = 2ALPHA\nALPHA =/ \"_\"", "a_", ABNF);
    assert_string_equal(warned("s = LWSP", ABNF), "");
}

static void core_rules_are_rules_like_any_other(void **state)
{
    (void)state;
    assert_accepts("s = LWSP\nCRLF = [CR] LF", "\n ", ABNF);
    assert_parses("s = DIGIT", "7", ABNF " inline=ALPHA,DIGIT", "['s','7']");
    assert_parses("; no rules", "", ABNF, "grammar 1:1: the grammar has no rules");
}

static void rules_may_be_indented_and_continued(void **state)
{
    (void)state;
    assert_accepts("   s = a ; first\r\n         ; more\r\n       / \"b\"\r\n\r\n   a = \"a\"", "b",
                   ABNF);
}

static void reads_the_lists_of_http(void **state)
{
    (void)state;
    assert_accepts("s = 1#\"a\"", ", a ,, a,", ABNF);
    assert_rejects("s = 1#\"a\"", ",", ABNF);
    assert_accepts("s = #\"a\"", "", ABNF);
    assert_rejects("s = 1#2\"a\"", "a,a,a", ABNF);
}

static void prose_is_refused_only_where_it_would_run(void **state)
{
    (void)state;
    assert_accepts("s = \"a\" 0<anything>\nt = <unused words>", "a", ABNF);
    assert_accepts("s = <t>\nt = \"a\"", "a", ABNF);
    assert_accepts("s = t\nt = <t, see RFC 3986>\nt = \"a\"", "a", ABNF);
    assert_says("s = t\nt = <any text>", "", ABNF,
                "2:5: rule 't' is given in prose, which cannot be run: '<any text>'");
}

static void errors_have_a_place_and_a_cause(void **state)
{
    (void)state;
    assert_says("s = \"a", "", ABNF, "1:5: this string is not closed on its line");
    assert_says("s = (\"a\"\nt = \"b\"", "", ABNF, "1:5: this '(' is never closed");
    assert_says("s = \"a\" /\nt = \"b\"", "", ABNF, "2:1: the next rule starts here");
    assert_says("s = %x39-30", "", ABNF, "1:5: this range runs backwards");
    assert_says("s = %xG", "", ABNF, "1:7: expected a hexadecimal digit");
    assert_says("s = %b012", "", ABNF, "1:9: expected a space after the number");
    assert_says("s = %q41", "", ABNF, "expected x, d, b, s or i after %");
    assert_says("s = 3*2\"a\"", "", ABNF, "1:5: this repetition wants at least 3 but at most 2");
    assert_says("s = 99999999999\"a\"", "", ABNF, "1:5: this number is too large");
    assert_says("s = 'a'", "", ABNF, "ABNF's strings take double quotes");
    assert_says("s = DIGIT+", "", ABNF, "ABNF repeats with a prefix");
    assert_says("s = \"a\" # note", "", ABNF, "ABNF's comments start with ;");
    assert_says("s = t t = \"a\"", "", ABNF, "a rule starts on a line of its own");
    assert_says("s \"a\"", "", ABNF, "1:3: expected '='");
}

static void a_definition_may_be_repeated_but_not_changed(void **state)
{
    (void)state;
    assert_says("s = 1*t / %x30-39\nt = \"a\"\nS = 1*T ; again\n / %d48-57", "a",
                ABNF " trees=count format=none", "'count':'1'");
    assert_says("s = 1*t\ns = 2*t\nt = \"a\"", "", ABNF, "2:1: rule 's' is already defined");
    assert_says("s = %x30-39\ns = %x30-38", "", ABNF, "is already defined");
    assert_says("s = \"a\"\ns = %s\"a\"", "", ABNF, "is already defined");
    assert_says("s = ALPHA\ns = DIGIT", "", ABNF, "is already defined");
}

static void an_undefined_rule_is_refused_only_where_it_would_run(void **state)
{
    (void)state;
    const char *grammar = "s = \"a\"\nlink = URI";
    assert_accepts(grammar, "a", ABNF);
    assert_contains(warned(grammar, ABNF), "undefined 2:8: rule 'URI' is not defined");
    assert_starts(parsed(grammar, "a", ABNF " start=link"),
                  "grammar 2:8: rule 'URI' is not defined");
}

static void ranges_of_bytes_are_pointed_out(void **state)
{
    (void)state;
    const char *grammar = "s = %xC2-DF %x80-BF";
    assert_starts(warned(grammar, ABNF), "dialect 1:13: this range looks like bytes");
    assert_accepts(grammar, "é", ABNF " encoding=bytes");
    assert_string_equal(warned("s = %x80-10FFFF", ABNF), "");
}

static void a_quote_in_angle_brackets_is_that_character(void **state)
{
    (void)state;
    assert_parses("s = <\"> \"a\" <\">", "\"a\"", "notation=abnf", "['s','\\'a\\'']");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_kind_of_terminal),
        cmocka_unit_test(strings_ignore_only_ascii_case),
        cmocka_unit_test(reads_every_kind_of_repetition),
        cmocka_unit_test(alternatives_are_unordered_and_repetitions_give_back),
        cmocka_unit_test(names_have_no_case_and_rules_can_grow),
        cmocka_unit_test(core_rules_yield_to_the_grammars_own),
        cmocka_unit_test(core_rules_are_rules_like_any_other),
        cmocka_unit_test(rules_may_be_indented_and_continued),
        cmocka_unit_test(reads_the_lists_of_http),
        cmocka_unit_test(prose_is_refused_only_where_it_would_run),
        cmocka_unit_test(errors_have_a_place_and_a_cause),
        cmocka_unit_test(a_definition_may_be_repeated_but_not_changed),
        cmocka_unit_test(an_undefined_rule_is_refused_only_where_it_would_run),
        cmocka_unit_test(ranges_of_bytes_are_pointed_out),
        cmocka_unit_test(a_quote_in_angle_brackets_is_that_character),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
