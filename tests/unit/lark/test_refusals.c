/* Mistakes in a Lark grammar, and parts of regular expressions that few grammars use. */
#include "tests/unit/support/remarks.h"

static void a_mistake_is_named_with_its_place(void **state)
{
    (void)state;
    assert_parses("start: (\"a\" -> b) \"c\"", "", "notation=lark",
                  "grammar 1:9: an alias can only name a whole alternative of a rule");
    assert_parses("start: _x\n_x: \"a\" -> b", "", "notation=lark",
                  "grammar 2:5: '_x' is always inlined, so it can have no alias");
    assert_parses("A: \"a\"", "", "notation=lark", "grammar 1:1: the grammar has no rules");
    assert_parses(
        "start: t{\"a\"}\nt{x}: x\n%extend t{y}: y", "", "notation=lark",
        "grammar 3:9: 't' cannot be extended: it is only declared, or has other parameters");
    assert_parses("start: \"a\" -> B", "", "notation=lark",
                  "grammar 1:15: expected a name in lower case but found 'B'");
    assert_parses("start: \"a", "", "notation=lark", "grammar 1:8: this string is never closed");
    assert_parses("start: \"\"", "", "notation=lark", "grammar 1:8: a terminal cannot be empty");
    assert_parses("start: \"\\ud800\"", "", "notation=lark",
                  "grammar 1:15: U+D800 is a surrogate, not a character");
    assert_parses("start: /a\nb/", "", "notation=lark",
                  "grammar 1:8: only a regular expression with the x flag may span lines");
    assert_parses("start: \"ab\"..\"c\"", "", "notation=lark",
                  "grammar 1:8: each end of a range must be one character");
    assert_parses("start: \"a\"..b", "", "notation=lark",
                  "grammar 1:13: expected a string but found 'b'");
    assert_parses("start.99999999999: \"a\"", "", "notation=lark",
                  "grammar 1:7: this number is too large");
    assert_parses("%import common", "", "notation=lark",
                  "grammar 1:9: an import needs a module and a name: common.INT");
    assert_parses(
        "%include x", "", "notation=lark",
        "grammar 1:1: expected %import, %ignore, %declare, %override or %extend but found '%'");
    assert_parses("start: A\nA: \"a\" -> b", "", "notation=lark",
                  "grammar 2:4: a terminal can have no alias and use no template");
}

static void a_bad_regular_expression_is_named(void **state)
{
    (void)state;
    assert_parses("start: /a{99999999999}/", "", "notation=lark",
                  "grammar 1:8: this regular expression has a number that is too large");
    assert_parses("start: /(?P<a/", "", "notation=lark",
                  "grammar 1:8: this regular expression has no '>' where one is needed");
    assert_parses("start: /\\p{Nope}/", "", "notation=lark",
                  "grammar 1:8: this regular expression has the unknown Unicode property 'Nope'");
    assert_parses("start: /\\q/", "", "notation=lark",
                  "grammar 1:8: this regular expression has the unknown escape \\q");
    assert_parses("start: /[a/", "", "notation=lark",
                  "grammar 1:8: this regular expression has a '[' that is never closed");
    assert_parses(
        "start: /[z-a]/", "", "notation=lark",
        "grammar 1:8: this regular expression has a range that runs backwards or ends in a class");
    assert_parses("start: /\\1/", "", "notation=lark",
                  "grammar 1:8: this regular expression has a reference to a group that does not "
                  "come before it");
    assert_parses("start: /(?P=x)/", "", "notation=lark",
                  "grammar 1:8: this regular expression has a reference to a group that does not "
                  "come before it");
    assert_parses("start: /(?z)/", "", "notation=lark",
                  "grammar 1:8: this regular expression has an unknown kind of group after '(?'");
    assert_parses("start: /a{3,2}/", "", "notation=lark",
                  "grammar 1:8: this regular expression has a repetition whose least count is "
                  "above its greatest");
    assert_parses("start: /*/", "", "notation=lark",
                  "grammar 1:8: this regular expression has a repetition with nothing to repeat");
    assert_parses("start: /a)/", "", "notation=lark",
                  "grammar 1:8: this regular expression has a ')' that closes nothing");
}

static void rare_regular_expressions_match_as_in_python(void **state)
{
    (void)state;
    assert_parses("start: A\nA: /\\p{Lu}\\PL/", "É1", "notation=lark", "['start',['A','É1']]");
    assert_parses("start: A\nA: /\\101[\\7]/", "A\a", "notation=lark",
                  "['start',['A','A\\u0007']]");
    assert_parses("start: A\nA: /(a|b)\\1/", "bb", "notation=lark", "['start',['A','bb']]");
    assert_parses("start: A\nA: /(a|b)\\1/", "ab", "notation=lark",
                  "syntax 1:1: expected A but found 'a'");
    assert_parses("start: A\nA: /(?>a+)a/", "aa", "notation=lark",
                  "syntax 1:1: expected A but found 'a'");
    assert_parses("start: A\nA: /a(?#note)b/", "ab", "notation=lark", "['start',['A','ab']]");
    assert_parses("start: A\nA: /(?i)a(?-i:b)/", "Ab", "notation=lark", "['start',['A','Ab']]");
    assert_parses("start: A\nA: /(?i)a(?-i:b)/", "AB", "notation=lark",
                  "syntax 1:1: expected A but found 'A'");
    assert_parses("start: A\nA: /^a\\b/", "a", "notation=lark", "['start',['A','a']]");
    assert_parses("start: A\nA: /(?ai)k/", "K", "notation=lark", "['start',['A','K']]");
    assert_parses("start: A\nA: /(?ai)k/", "\u212a", "notation=lark",
                  "syntax 1:1: expected A but found '\u212a'");
    assert_parses("start: \"a\" \\\n \"b\"", "ab", "notation=lark", "['start']");
    assert_parses("start: A\nA: \"\\x41\" \"]\"..\"^\"", "A^", "notation=lark",
                  "['start',['A','A^']]");
    assert_parses("first: \"a\"\nsecond: \"b\"", "a", "notation=lark", "['first']");
}

static void the_lalr_engine_traces_and_drops(void **state)
{
    (void)state;
    assert_string_equal(remarked("trace", "start: x B\nx: \"a\"\nB: \"b\"", "ab",
                                 "notation=lark engine=lalr trace"),
                        "0 shift 'a'\n1 reduce x\n1 shift B\n2 reduce start");
    assert_parses("start: x B\nx: \"a\"\nB: \"b\"", "ab", "notation=lark engine=lalr drop=x",
                  "['start',['B','b']]");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mistake_is_named_with_its_place),
        cmocka_unit_test(a_bad_regular_expression_is_named),
        cmocka_unit_test(rare_regular_expressions_match_as_in_python),
        cmocka_unit_test(the_lalr_engine_traces_and_drops),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
