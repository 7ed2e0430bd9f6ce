/* Mistakes in the smaller notations. */
#include "tests/unit/support/cases.h"

static void a_mistake_in_a_general_notation_is_named(void **state)
{
    (void)state;
    assert_parses("s <- 'a'\n<- 'b'", "", "notation=peg",
                  "grammar 2:1: expected an expression or the next rule but found '<'");
    assert_parses("= 'a'", "", "notation=peggy",
                  "grammar 1:1: expected a rule's name but found '='");
    assert_parses("s <- 'a'{3,2}", "", "notation=peg",
                  "grammar 1:9: this repetition wants at least 3 but at most 2");
    assert_parses("s = %b2", "", "notation=abnf",
                  "grammar 1:7: expected a binary digit but found '2'");
    assert_parses("s = 3 * ;", "", "notation=ebnf",
                  "grammar 1:9: expected an expression but found ';'");
    assert_parses("%anonymous drop now\ns <- 'a'", "", "notation=peg",
                  "grammar 1:17: expected the end of the line but found 'now'");
    assert_parses("S -> 'a' ; B", "", "notation=cfg",
                  "grammar 1:10: expected a nonterminal, a quoted word, '|' or the end of the line "
                  "but found ';'");
    assert_parses("%start S T\nS -> 'a'", "", "notation=cfg",
                  "grammar 1:10: expected the end of the line but found 'T'");
}

static void a_mistake_in_binding_tables_is_named(void **state)
{
    (void)state;
    assert_parses("%strengths\n a\n a 1\n a 1", "", "notation=binding",
                  "grammar 4:2: 'a' already has a row");
    assert_parses("%strengths", "", "notation=binding",
                  "grammar 1:11: expected a line of types, to head the columns but found the end "
                  "of the grammar");
    assert_parses("%strengths\n a\n a 65536", "", "notation=binding",
                  "grammar 3:4: a strength is at most 65535");
    assert_parses("%brackets x", "", "notation=binding",
                  "grammar 1:11: expected a bracket in quotes but found 'x'");
    assert_parses("%strengths\n a\n a 1\n%results\n a\n a a\n", "", "notation=binding",
                  "grammar 2:2: nothing has type 'a': give it a token rule of that name");
    assert_parses("a <- 'x' a\n%strengths\n a\n a 1\n%results\n a\n a a\n", "", "notation=binding",
                  "grammar 1:10: rule 'a' is recursive, which a token rule may not be");
    assert_parses("a <- 'x' ↑ 'y'\n%strengths\n a\n a 1\n%results\n a\n a a\n", "",
                  "notation=binding", "grammar 1:10: a token rule may not have a cut");
    assert_parses("a <- b\n%strengths\n a\n a 1\n%results\n a\n a a\n", "", "notation=binding",
                  "grammar 1:6: rule 'b' is not defined; did you mean 'a'?");
    assert_parses("a <- 'x'\na <- 'y'\n%strengths\n a\n a 1\n%results\n a\n a a\n", "",
                  "notation=binding", "grammar 2:1: rule 'a' is already defined");
    assert_string_equal(warned("a <- 'x'\nb <- 'y'\n%strengths\n a\n a 1\n%results\n a\n a a\n",
                               "notation=binding"),
                        "unused 2:1: rule 'b' is unused: no token leads to it");
    assert_parses("a <- 'x' !. / 'y' ''\n%strengths\n a\n a 1\n%results\n a\n a a\n", "yx",
                  "notation=binding", "['a',['a','y'],['a','x']]");
}

static void a_mistake_in_a_reducer_is_named(void **state)
{
    (void)state;
    assert_parses("%tokens\n 'a' -> t(,) @ 1", "", "notation=linear",
                  "grammar 2:11: expected a value but found ','");
    assert_parses("%tokens\n '' -> t @ 1", "", "notation=linear",
                  "grammar 2:2: a token needs some text to match");
    assert_parses("%tokens\n 'a' -> t @ 1 x", "", "notation=linear",
                  "grammar 2:15: expected the end of the line but found 'x'");
    assert_parses("%tokens\n 'a' -> @ 1", "", "notation=linear",
                  "grammar 2:9: expected the name of a term but found '@'");
    assert_parses("%start t", "", "notation=linear", "grammar 1:1: the grammar has no %tokens");
    assert_parses("%language c", "", "notation=linear", "grammar 1:10: the only language is langx");
    assert_parses("%tokens\n 'a' -> t @ 1\n%language langx", "", "notation=linear",
                  "grammar 3:10: %language comes once, before the tables");
    assert_parses("%language langx\n%pairs\n a b -> c @ 1", "", "notation=linear",
                  "grammar 2:7: the pair rules of Lang-X cannot be changed");
    assert_parses("%tokens\n 'a' -> t(1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1) @ 1", "",
                  "notation=linear", "grammar 2:9: a term has at most 16 values");
}

static void a_mistake_in_rewrite_rules_is_named(void **state)
{
    (void)state;
    assert_parses("s <- 'a'", "a", "notation=peg rewrite=? ->",
                  "grammar 1:2: expected a variable's name but found ' '");
    assert_parses("s <- 'a'", "a", "notation=peg rewrite=(|a",
                  "grammar 1:2: this name is not closed on its line");
    assert_parses("s <- 'a'", "a", "notation=peg rewrite=(s) -> )",
                  "grammar 1:8: expected a form, 'then' or ';' but found ')'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mistake_in_a_general_notation_is_named),
        cmocka_unit_test(a_mistake_in_binding_tables_is_named),
        cmocka_unit_test(a_mistake_in_a_reducer_is_named),
        cmocka_unit_test(a_mistake_in_rewrite_rules_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
