/* The directives that `ebnf` and `peg` share. Each case runs in both. */
#include "tests/unit/support/cases.h"

static const char *const both[] = {"notation=ebnf", "notation=peg"};

#define assert_both(grammar, input, answer)                                                        \
    (assert_starts(parsed(grammar, input, both[0]), answer),                                       \
     assert_starts(parsed(grammar, input, both[1]), answer))

#define LET "%skip ws\n%token id\ns ::= 'let' id '=' [0-9] | id\nid ::= [a-z]+\nws ::= ' ' | '_'"

static void start_chooses_the_rule(void **state)
{
    (void)state;
    assert_both("a ::= 'a'\nb ::= 'b'\n%start b # the second", "b", "['b','b']");
    assert_both("%skip ws\nws ::= ' '\ns ::= 'a'", " a", "['s','a']");
    assert_parses("%start b\na ::= 'a'\nb ::= 'b'", "a", "start=a", "['a','a']");
}

static void skipped_text_makes_no_node_and_each_terminal_is_a_leaf(void **state)
{
    (void)state;
    assert_both(LET, "  let ab =_1 ", "['s','let',['id','ab'],'=','1']");
    assert_both(LET, "a b", "syntax 1:3:");
    assert_both("%skip ws, note\ns ::= 'a'+\nws ::= ' '\nnote ::= '(' (note | [^()])* ')'",
                "(x (y)) a()a", "['s','a','a']");
}

static void a_word_does_not_match_the_front_of_a_longer_one(void **state)
{
    (void)state;
    assert_both(LET, "letter", "['s',['id','letter']]");
    assert_both(LET, "letx=1", "syntax 1:5:");
    assert_both("s ::= 'let' [a-z]", "letx", "['s','letx']");
}

static void a_token_is_one_leaf(void **state)
{
    (void)state;
    assert_both("%token n\ns ::= n ',' n\nn ::= d+\nd ::= [0-9]", "12,3",
                "['s',['n','12'],',',['n','3']]");
    assert_both("%token n\ns ::= n '1'\nn ::= [0-9]+", "11", "syntax 1:3:");
    assert_parses("%token t\ns ::= t\nt ::= 'a' | 'ab'", "ab", both[0], "['s',['t','ab']]");
    assert_rejects("%token t\ns ::= t\nt ::= 'a' | 'ab'", "ab", both[1]);
}

#define PAIR "s ::= p\np ::= k '=' v\nk ::= 'k'\nv ::= k k\n"

static void shaping_directives_are_defaults_for_the_options(void **state)
{
    (void)state;
    assert_both(PAIR "%inline p\n%leaf v", "k=kk", "['s',['k','k'],'=',['v','kk']]");
    assert_both(PAIR "%drop k\n%anonymous drop", "k=kk", "['s',['p',['v']]]");
    assert_both(PAIR "%keep v", "k=kk", "['s','k=',['v','kk']]");
    assert_parses(PAIR "%anonymous drop\n%keep v", "k=kk", "anonymous=keep",
                  "['s','k=',['v','kk']]");
}

static void errors_have_a_place_and_a_cause(void **state)
{
    (void)state;
    assert_both("%tokn s\ns ::= 'a'", "",
                "grammar 1:1: unknown directive '%tokn'; did you mean '%token'?");
    assert_both("%skip\ns ::= 'a'", "", "grammar 1:1: %skip needs an argument on its line");
    assert_both("%skip ' '\ns ::= 'a'", "", "grammar 1:7: expected a rule's name");
    assert_both("%token nmber\ns ::= number\nnumber ::= '1'", "",
                "grammar 1:8: rule 'nmber' is not defined; did you mean 'number'?");
    assert_both("%inline t\ns ::= 'a'", "", "grammar 1:9:");
    assert_both("%start s\n%start s\ns ::= 'a'", "", "grammar 2:8: the start rule is already");
    assert_both("%start s t\ns ::= 'a'", "", "grammar 1:10: expected the end of the line");
    assert_both("%anonymous no\ns ::= 'a'", "", "grammar 1:12: expected 'keep' or 'drop'");
    assert_both("s ::= 'a' %token s", "", "grammar 1:11: expected an expression or the next rule");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(start_chooses_the_rule),
        cmocka_unit_test(skipped_text_makes_no_node_and_each_terminal_is_a_leaf),
        cmocka_unit_test(a_word_does_not_match_the_front_of_a_longer_one),
        cmocka_unit_test(a_token_is_one_leaf),
        cmocka_unit_test(shaping_directives_are_defaults_for_the_options),
        cmocka_unit_test(errors_have_a_place_and_a_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
