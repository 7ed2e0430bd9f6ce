/* Mistakes in an ANTLR grammar, and syntax that few grammars use. */
#include "tests/unit/support/cases.h"

static void a_mistake_is_named_with_its_place(void **state)
{
    (void)state;
    assert_parses("grammar g; @members x", "", "notation=antlr",
                  "grammar 1:21: expected an action in braces but found 'x'");
    assert_parses("grammar g; options { a = ; }", "", "notation=antlr",
                  "grammar 1:26: expected a value but found ';'");
    assert_parses("grammar g; options { caseInsensitive = yes; } s: 'a';", "", "notation=antlr",
                  "grammar 1:40: caseInsensitive is true or false");
    assert_parses("grammar g; s: ~t; t: 'a';", "", "notation=antlr",
                  "grammar 1:16: in this rule, ~ applies only to tokens");
    assert_parses("grammar g; s: A; A: ~('a'+);", "", "notation=antlr",
                  "grammar 1:26: expected ')' but found '+'");
    assert_parses("grammar g; s: ('a' # x);", "", "notation=antlr",
                  "grammar 1:20: a # label can only end an alternative of a parser rule");
    assert_parses("grammar g; s returns x : 'a';", "", "notation=antlr",
                  "grammar 1:22: expected '[' but found 'x'");
    assert_parses("lexer grammar g; s: 'a';", "", "notation=antlr",
                  "grammar 1:18: parser rule 's' cannot be in a lexer grammar");
    assert_parses("grammar g; fragment s: 'a';", "", "notation=antlr",
                  "grammar 1:21: the name of a fragment must start in upper case");
    assert_parses("grammar g; s: 'a'; EOF: 'b';", "", "notation=antlr",
                  "grammar 1:20: EOF is the end of the input, and cannot be defined");
    assert_parses("grammar g; s: A; A: [];", "", "notation=antlr",
                  "grammar 1:21: a set cannot be empty; write \\] for a bracket");
}

static void rare_syntax_is_read(void **state)
{
    (void)state;
    assert_parses("grammar g; options { a = {x}; } s: 'a';", "a", "notation=antlr", "['s','a']");
    assert_parses("grammar g; s: (@init {} : 'a');", "a", "notation=antlr", "['s','a']");
    assert_parses("grammar g; s throws a, b : 'a';", "a", "notation=antlr", "['s','a']");
    assert_parses("grammar g; tokens { A, B } s: 'a';", "a", "notation=antlr", "['s','a']");
    assert_parses("grammar g; s: 'a' { \"\\\"}\" \\} };", "a", "notation=antlr", "['s','a']");
    assert_parses("grammar g; s: A; A: [\\p{Control}];", "\t", "notation=antlr",
                  "['s',['A','\\t']]");
    assert_parses("grammar g; s: 'a' # one | 'b' # two;", "b", "notation=antlr format=text",
                  "s #two 0..1\n  'b' 0..1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mistake_is_named_with_its_place),
        cmocka_unit_test(rare_syntax_is_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
