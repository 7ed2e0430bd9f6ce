/* Forms of grammar that each engine must get right, though few grammars have them. */
#include "tests/unit/support/cases.h"

static void precedence_sees_operators_within_groups(void **state)
{
    (void)state;
    assert_parses("%left '+'\n"
                  "%left '*'\n"
                  "e ::= e (' '* '+' ' '*) e | e (' '* '*') e | [0-9]",
                  "1 *2 + 3", "notation=ebnf",
                  "['e',['e',['e','1'],' *',['e','2']],' + ',['e','3']]");
    assert_parses("%left '+'\n%left '*'\ne ::= e op e | [0-9]\nop ::= ' '? '+' | ' '? '*'",
                  "1 *2+3", "notation=ebnf",
                  "['e',['e',['e','1'],['op',' *'],['e','2']],['op','+'],['e','3']]");
    assert_says("%left '+'\n%left '*'\ne ::= (e '+' | e '*') e | [0-9]", "1*2+3",
                "notation=ebnf trees=count format=compact", "'count':'1'");
    assert_parses("%left '+'\n%left '*'\ne ::= (e '+')? e '*' e | [0-9]", "1*2", "notation=ebnf",
                  "grammar 3:18: the operators of this alternative differ in precedence; declare "
                  "them on one line, or choose a level with %prec");
    assert_string_equal(warned("%left '+'\n"
                               "%left '*'\n"
                               "%start sum\n"
                               "e ::= sum | e '*' e | [0-9]\n"
                               "sum ::= e '+' e",
                               "notation=ebnf"),
                        "precedence 5:1: precedence does not decide the top operator of rule "
                        "'sum'; start from 'e'");
}

static void a_word_ends_by_its_last_character(void **state)
{
    (void)state;
    assert_parses("%skip sp\ns <- 'é' [a-z]\nsp <- ' '", "é a", "notation=peg", "['s','é','a']");
    assert_parses("%skip sp\ns <- 'é' [a-z]\nsp <- ' '", "éa", "notation=peg",
                  "syntax 1:1: expected 'é' but found 'é' (hint: 'é' is here, but only as the "
                  "front of a longer word; is a space missing?)");
}

static void what_is_skipped_may_be_any_rule(void **state)
{
    (void)state;
    assert_parses("%skip sp c\ns <- 'a' (',' 'a')*\nsp <- ' '\nc <- '/*' (!'*/' .)* '*/'",
                  "a /* x */ , /**/a ", "notation=peg", "['s','a',',','a']");
    assert_parses("%skip sp c\ns <- 'a' (',' 'a')*\nsp <- ' '\nc <- '/*' (!'*/' .)* '*/'",
                  "a /* x ", "notation=peg",
                  "syntax 1:3: expected ',' or end of input but found '/'");
}

static void a_repeated_list_keeps_its_items(void **state)
{
    (void)state;
    assert_parses("s = ('a' 'b')|2, ','|", "ab,ab", "notation=peggy", "['s','ab,ab']");
}

static void an_inlined_token_is_anonymous_text(void **state)
{
    (void)state;
    assert_parses("%token n\ns <- n '+' n\nn <- [0-9]+", "1+2", "notation=peg inline=n",
                  "['s','1+2']");
    assert_parses("grammar g; s: N '+' N; N: [0-9];", "1+2", "notation=antlr inline=N",
                  "['s','1','+','2']");
    assert_parses("grammar g; s: N '+' N; N: [0-9];", "1+2",
                  "notation=antlr inline=N anonymous=drop", "['s']");
}

static void unseen_characters_get_a_hint(void **state)
{
    (void)state;
    assert_parses("s <- 'a' 'b'", "a\u200bb", "notation=peg",
                  "syntax 1:2: expected 'b' but found '\u200b' (hint: this is an invisible "
                  "character of no width; remove it)");
    assert_parses("s <- 'a' 'b'", "a\ufeffb", "notation=peg",
                  "syntax 1:2: expected 'b' but found '\ufeff' (hint: this is a byte-order mark "
                  "inside the text, as joining two files leaves; remove it)");
    assert_parses("s <- 'a' 'b'", "a\ufffdb", "notation=peg",
                  "syntax 1:2: expected 'b' but found '\ufffd' (hint: this character marks text "
                  "that was lost in converting from a legacy encoding; give the original file, "
                  "with the option encoding)");
}

static void people_are_shown_forests_and_placeholders(void **state)
{
    (void)state;
    assert_parses("s ::= s s | 'a'", "aaa", "format=text trees=forest",
                  "s 0..3\n"
                  "  s 0..2\n"
                  "    s 0..1\n"
                  "      'a' 0..1\n"
                  "    s 1..2\n"
                  "      'a' 1..2\n"
                  "  s 2..3\n"
                  "    'a' 2..3\n"
                  "count: 2\n"
                  "forest: s 0-3 = s 0-2, s 2-3 | s 0-1, s 1-3\n"
                  "forest: s 0-2 = s 0-1, s 1-2\n"
                  "forest: s 0-1 = 'a'\n"
                  "forest: s 1-2 = 'a'\n"
                  "forest: s 2-3 = 'a'\n"
                  "forest: s 1-3 = s 1-2, s 2-3");
    assert_parses("s ::= s s | 'a'", "aaa", "format=text trees=count",
                  "s 0..3\n"
                  "  s 0..2\n"
                  "    s 0..1\n"
                  "      'a' 0..1\n"
                  "    s 1..2\n"
                  "      'a' 1..2\n"
                  "  s 2..3\n"
                  "    'a' 2..3\n"
                  "count: 2\n"
                  "ambiguous: s 0-3 = s 0-2, s 2-3 | s 0-1, s 1-3");
    assert_parses("start: [B] \"c\"\nB: \"b\"", "c", "notation=lark format=text",
                  "start 0..1\n  null");
    assert_parses("start: [B] \"c\"\nB: \"b\"", "c", "notation=lark format=xml",
                  "<start start='0' end='1'><_null/></start>");
    assert_says("grammar g; s: x='a';", "a", "notation=antlr format=dot", "[label='x']");
}

static void a_cut_acts_within_a_counted_repetition(void **state)
{
    (void)state;
    assert_parses("s <- ('a' ↑ 'b' / 'ac'){1,3}", "abab", "notation=peg", "['s','abab']");
    assert_parses("s <- ('a' ↑ 'b' / 'ac'){1,3}", "ac", "notation=peg",
                  "syntax 1:2: expected 'b' but found 'c'");
}

static void exceptions_nest_and_may_be_recursive(void **state)
{
    (void)state;
    assert_parses("s ::= p - ('(' ')')\np ::= '(' p? ')'", "(())", "notation=ebnf engine=chart",
                  "['s',['p','(',['p','()'],')']]");
    assert_parses("s ::= p - ('(' ')')\np ::= '(' p? ')'", "()", "notation=ebnf engine=chart",
                  "syntax 1:2: expected '(' or ')' but found ')' (hint: ')' is here, but a "
                  "lookahead or an exception in the grammar rules it out)");
    assert_parses("s ::= ('a'* 'b') - (('a'* 'b') - n)\nn ::= 'a' n? 'b'", "ab",
                  "notation=ebnf engine=chart", "['s','ab']");
    assert_parses("s ::= ('a'* 'b') - (('a'* 'b') - n)\nn ::= 'a' n? 'b'", "aab",
                  "notation=ebnf engine=chart",
                  "syntax 1:3: expected 'a' or 'b' but found 'b' (hint: 'b' is here, but a "
                  "lookahead or an exception in the grammar rules it out)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(precedence_sees_operators_within_groups),
        cmocka_unit_test(a_word_ends_by_its_last_character),
        cmocka_unit_test(what_is_skipped_may_be_any_rule),
        cmocka_unit_test(a_repeated_list_keeps_its_items),
        cmocka_unit_test(an_inlined_token_is_anonymous_text),
        cmocka_unit_test(unseen_characters_get_a_hint),
        cmocka_unit_test(people_are_shown_forests_and_placeholders),
        cmocka_unit_test(a_cut_acts_within_a_counted_repetition),
        cmocka_unit_test(exceptions_nest_and_may_be_recursive),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
