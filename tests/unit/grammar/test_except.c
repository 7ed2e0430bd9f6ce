/* The W3C's A - B: what A derives and B does not, over the same span. */
#include "tests/unit/support/cases.h"

static void takes_characters_out_of_a_class(void **state)
{
    (void)state;
    const char *comment = "s ::= '<!--' ((c - '-') | '-' (c - '-'))* '-->'\nc ::= [#x20-#x10FFFF]";
    assert_parses(comment, "<!--a-é-->", "inline=c", "['s','<!--a-é-->']");
    assert_parses(comment, "<!--a-->", "", "['s','<!--',['c','a'],'-->']");
    assert_rejects(comment, "<!--a--b-->", "");
    assert_rejects("s ::= [a-z] - [aeiou] - 'y'", "y", "");
}

static void only_the_whole_span_counts(void **state)
{
    (void)state;
    const char *grammar = "s ::= name - ('if' | 'in')\nname ::= [a-z]+";
    assert_rejects(grammar, "if", "");
    assert_parses(grammar, "i", "", "['s',['name','i']]");
    assert_parses(grammar, "iffy", "", "['s',['name','iffy']]");
    assert_parses("s ::= (a - 'xx') a\na ::= 'x'+", "xxx", "", "['s',['a','x'],['a','xx']]");
}

static void ends_a_section_at_its_first_closer(void **state)
{
    (void)state;
    const char *grammar = "s ::= (data ']]>')+\ndata ::= c* - (c* ']]>' c*)\nc ::= [#x20-#x7E]";
    assert_parses(grammar, "a]]]>]]>b]]>", "inline=c",
                  "['s',['data','a]'],']]>',['data'],']]>',['data','b'],']]>']");
    assert_says(grammar, "a]]>b]]>", "trees=count format=none", "'count':'1'");
}

static void either_side_may_be_recursive_or_empty(void **state)
{
    (void)state;
    const char *unbalanced = "s ::= [()]* - b\nb ::= ('(' b ')')*";
    assert_accepts(unbalanced, "(()", "");
    assert_rejects(unbalanced, "(())()", "");
    assert_rejects(unbalanced, "", "");
    assert_accepts("s ::= [a-z]+ - ([a-z]+ - 'ok')", "ok", "");
    assert_rejects("s ::= [a-z]+ - ([a-z]+ - 'ok')", "no", "");
}

static void binds_tighter_than_sequence_and_needs_no_spaces(void **state)
{
    (void)state;
    assert_accepts("s ::= 'x' [a-z] - 'b' 'b'", "xab", "");
    assert_rejects("s ::= word-key\nword ::= [a-z]+\nkey ::= 'if'", "if", "");
    assert_rejects("s = letter - 'b', 'c'; letter = 'a' | 'b';", "bc", "");
}

static void keeps_keywords_out_of_tokens(void **state)
{
    (void)state;
    const char *inside = "%skip ws\n%token id\ns ::= 'if' id | id id\n"
                         "id ::= [a-z]+ - 'if'\nws ::= ' '";
    assert_parses(inside, "iffy x", "", "['s',['id','iffy'],['id','x']]");
    assert_says(inside, "if x", "trees=count format=none", "'count':'1'");
    const char *outside = "%skip ws\n%token id\ns ::= (id - 'if')+\nid ::= [a-z]+\nws ::= ' '";
    assert_parses(outside, "a iffy ", "", "['s',['id','a'],['id','iffy']]");
    assert_rejects(outside, "a if b", "");
}

static void a_rule_cannot_except_itself(void **state)
{
    (void)state;
    assert_starts(parsed("s ::= 'aa' - t\nt ::= s", "aa", ""), "grammar 1:");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(takes_characters_out_of_a_class),
        cmocka_unit_test(only_the_whole_span_counts),
        cmocka_unit_test(ends_a_section_at_its_first_closer),
        cmocka_unit_test(either_side_may_be_recursive_or_empty),
        cmocka_unit_test(binds_tighter_than_sequence_and_needs_no_spaces),
        cmocka_unit_test(keeps_keywords_out_of_tokens),
        cmocka_unit_test(a_rule_cannot_except_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
