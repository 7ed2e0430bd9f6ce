/* The trees that parser rules make, and what is said about a grammar. */
#include <stdlib.h>

#include "tests/unit/support/cases.h"

#define GRAMMAR "grammar G; "

/* The fast engine and the chart must agree. */
#define assert_tree(rules, input, tree)                                                            \
    do {                                                                                           \
        assert_parses(GRAMMAR rules, input, "", tree);                                             \
        assert_parses(GRAMMAR rules, input, "engine=chart", tree);                                 \
    } while (0)

static void the_first_alternative_that_can_finish_wins(void **state)
{
    (void)state;
    assert_tree("s: a | b; a: 'x'; b: 'x';", "x", "['s',['a','x']]");
    assert_tree("s: (a | b) 'z'; a: 'x'; b: 'x' 'y';", "xyz", "['s',['b','x','y'],'z']");
    assert_tree("s: 'i' s ('e' s)? | 'x';", "iixex", "['s','i',['s','i',['s','x'],'e',['s','x']]]");
    assert_tree("s: a? 'x'; a: 'y'?;", "x", "['s',['a'],'x']");
}

static void loops_are_greedy_unless_marked(void **state)
{
    (void)state;
    assert_tree("s: a* b*; a: 'x'; b: 'x';", "xx", "['s',['a','x'],['a','x']]");
    assert_tree("s: a*? b*; a: 'x'; b: 'x';", "xx", "['s',['b','x'],['b','x']]");
    assert_tree("s: a+? b*; a: 'x'; b: 'x';", "xx", "['s',['a','x'],['b','x']]");
    assert_tree("s: a\?\? b?; a: 'x'; b: 'x';", "x", "['s',['b','x']]");
    assert_tree("s: c*; c: '<' .*? '>';", "<<><>", "['s',['c','<','<','>'],['c','<','>']]");
}

static void any_token_and_any_other_token(void **state)
{
    (void)state;
    assert_tree("s: . ~A ~(A | 'b'); A: 'a'; C: 'c';", "abc", "['s',['A','a'],'b',['C','c']]");
    assert_says(GRAMMAR "s: ~A; A: 'a'; B: 'b';", "a", "", "expected any token but 'a'");
    assert_rejects(GRAMMAR "s: 'a' .;", "a", "");
    assert_rejects(GRAMMAR "s: 'a' ~'a';", "a", "");
}

static void the_end_may_be_matched_anywhere_and_again(void **state)
{
    (void)state;
    assert_tree("s: t+ EOF; t: 'a' (';' | EOF);", "a;a", "['s',['t','a',';'],['t','a']]");
    assert_rejects(GRAMMAR "s: 'a' EOF 'a';", "aa", "");
}

#define ONE "['e','1']"

static void earlier_operators_bind_tighter(void **state)
{
    (void)state;
#define SUMS "e: <assoc=right> e '^' e | '-' e | e '*' e | e '+' e | e '!' | '~' e | '1';"
    assert_tree(SUMS, "1+1*1", "['e'," ONE ",'+',['e'," ONE ",'*'," ONE "]]");
    assert_tree(SUMS, "1+1+1", "['e',['e'," ONE ",'+'," ONE "],'+'," ONE "]");
    assert_tree(SUMS, "1^1^1", "['e'," ONE ",'^',['e'," ONE ",'^'," ONE "]]");
    assert_tree(SUMS, "-1^1", "['e','-',['e'," ONE ",'^'," ONE "]]");
    assert_tree(SUMS, "-1*1", "['e',['e','-'," ONE "],'*'," ONE "]");
    assert_tree(SUMS, "1+1!", "['e',['e'," ONE ",'+'," ONE "],'!']");
    assert_tree(SUMS, "1*~1+1", "['e'," ONE ",'*',['e','~',['e'," ONE ",'+'," ONE "]]]");
}

static void operators_may_hold_operands_or_be_nothing(void **state)
{
    (void)state;
    assert_tree("e: e '+' e | <assoc=right> e '?' e ':' e | '1';", "1?1+1:1?1:1",
                "['e'," ONE ",'?',['e'," ONE ",'+'," ONE "],':',"
                "['e'," ONE ",'?'," ONE ",':'," ONE "]]");
    assert_tree("e: e e | '1';", "111", "['e',['e'," ONE "," ONE "]," ONE "]");
    assert_says(GRAMMAR "e: e '+' e;", "", "", "needs an alternative that does not start with");
}

static void labels_stay_on_the_nodes(void **state)
{
    (void)state;
    const char *grammar = GRAMMAR "e: l=e op=('+' | '-') r+=e # Sum | N # Number; N: [0-9];";
    assert_says(grammar, "1+2", "format=json offsets=none",
                "{'rule':'e','alternative':'Sum','children':["
                "{'rule':'e','alternative':'Number','label':'l','children':["
                "{'token':'N','text':'1'}]},{'label':'op','text':'+'},"
                "{'rule':'e','alternative':'Number','label':'r','children':[");
}

static void the_start_is_the_rule_that_ends_in_eof(void **state)
{
    (void)state;
    assert_tree("a: 'x'; s: a EOF;", "x", "['s',['a','x']]");
    assert_tree("a: 'x'; one: 'y' EOF; s: a EOF;", "x", "['s',['a','x']]");
    assert_tree("line: 'x' ('\\n' | EOF); s: line+;", "x", "['s',['line','x']]");
    assert_tree("a: 'x'; b: 'y';", "x", "['a','x']");
    assert_parses(GRAMMAR "a: 'x'; s: a a EOF;", "x", "start=a", "['a','x']");
}

static void actions_are_skipped_with_a_warning(void **state)
{
    (void)state;
    const char *grammar = GRAMMAR "@parser::members { int f() { return '}'; } /* } */ }\n"
                                  "s [int a[]] returns [int b] locals [int c] @init { g(\"{\"); }\n"
                                  ": t[1] { it's } ; catch [E e] { } finally { }\n"
                                  "t [int a]: A <node=X>; A: 'a' { h(); };";
    assert_parses(grammar, "a", "", "['s',['t',['A','a']]]");
    assert_contains(warned(grammar, ""), "action 1:29: the named actions of grammar");
    assert_contains(warned(grammar, ""), "action 2:50: the actions of rule");
    assert_contains(warned(grammar, ""), "action 4:31: the actions of rule");
}

static void predicates_and_superclasses_are_refused_unless_ignored(void **state)
{
    (void)state;
    const char *predicate = GRAMMAR "s: t;\nt: {no()}? <fail='x'> 'a';";
    const char *superclass = GRAMMAR "options {\nsuperClass = my.Base; } s: 'a';";
    assert_starts(parsed(predicate, "a", ""), "grammar 2:4: rule 't' has a semantic predicate");
    assert_starts(parsed(superclass, "a", ""),
                  "grammar 2:14: grammar 'G' has the superClass 'my.Base'");
    assert_says(GRAMMAR "s: A; A: 'a' {no()}?;", "a", "", "rule 'A' has a semantic predicate");
    assert_says(predicate, "a", "predicates=ignore format=json", "may differ from ANTLR's");
    assert_says(superclass, "a", "predicates=ignore format=json", "may differ from ANTLR's");
}

static void faults_are_named_and_placed(void **state)
{
    (void)state;
    static const struct {
        const char *grammar, *answer;
    } cases[] = {
        {GRAMMAR "s: 'a'\nt: 'b';", "2:1: rule 's' must end with ';'"},
        {GRAMMAR "s: 'a'; s: 'b';", "1:20: rule 's' is defined twice"},
        {GRAMMAR "s: iten; item: 'a';", "did you mean 'item'?"},
        {GRAMMAR "s: A; A: B;", "1:21: lexer rule 'B' is not defined"},
        {GRAMMAR "s: A; A: s;", "cannot use parser rule 's'"},
        {GRAMMAR "s: [a-z];", "only a lexer rule"},
        {GRAMMAR "s: \"a\";", "literals are in single quotes"},
        {GRAMMAR "s: '';", "cannot be empty"},
        {GRAMMAR "s: 'a;", "1:15"},
        {GRAMMAR "s: '\\q';", "unknown escape \\q"},
        {GRAMMAR "s: 'a' {;", "1:19: this '{' is never closed"},
        {GRAMMAR "s: 'a' -> skip;", "a command can only end an alternative of a lexer rule"},
        {GRAMMAR "s: A; A: ~'ab';", "one character"},
        {GRAMMAR "import Other; s: 'a';", "1:19: cannot find the grammar 'Other'"},
        {"parser grammar P; s: A;", "needs a lexer grammar"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *answer = parsed(cases[i].grammar, "", "");
        assert_starts(answer, "grammar ");
        assert_contains(answer, cases[i].answer);
    }
    assert_contains(warned(GRAMMAR "s: NAMF | NAME; NAME: 'a';", ""), "no lexer rule makes token");
    char *deep = repeated(GRAMMAR "s: ", "(", 100000, "");
    assert_says(deep, "", "", "max_nesting");
    free(deep);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_alternative_that_can_finish_wins),
        cmocka_unit_test(loops_are_greedy_unless_marked),
        cmocka_unit_test(any_token_and_any_other_token),
        cmocka_unit_test(the_end_may_be_matched_anywhere_and_again),
        cmocka_unit_test(earlier_operators_bind_tighter),
        cmocka_unit_test(operators_may_hold_operands_or_be_nothing),
        cmocka_unit_test(labels_stay_on_the_nodes),
        cmocka_unit_test(the_start_is_the_rule_that_ends_in_eof),
        cmocka_unit_test(actions_are_skipped_with_a_warning),
        cmocka_unit_test(predicates_and_superclasses_are_refused_unless_ignored),
        cmocka_unit_test(faults_are_named_and_placed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
