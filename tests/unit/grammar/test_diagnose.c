/* The findings of `check`. */
#include <stdio.h>

#include "tests/unit/support/cases.h"

#define assert_warns(grammar, warnings) assert_string_equal(warned(grammar, ""), warnings)
#define assert_shadowed(grammar, place) assert_starts(warned(grammar, ""), "shadowed " place ":")

static void undefined_rules_are_errors_with_the_nearest_name(void **state)
{
    (void)state;
    assert_warns("s ::= nmber\nnumber ::= '1'",
                 "grammar 1:7: rule 'nmber' is not defined; did you mean 'number'?");
    assert_warns("s <- alpha beta gamma",
                 "grammar 1:6: rule 'alpha' is not defined (also undefined: 'beta' and 'gamma')");
    assert_contains(warned("s = 1*DIGT", ""), "did you mean 'DIGIT'?");
}

static void unused_and_unreachable_rules_differ(void **state)
{
    (void)state;
    assert_warns(
        "s ::= 'a'\nu ::= u r | 'u'\nr ::= 'r'",
        "unused 2:1: rule 'u' is unused: no other rule calls it\n"
        "unreachable 3:1: rule 'r' is unreachable: the start rule, 's', never leads to it");
    assert_warns("%skip ws\ns ::= 'a'\nws ::= blank\nblank ::= ' '", "");
}

static void a_likelier_start_rule_is_named(void **state)
{
    (void)state;
    const char *grammar = "digit ::= [0-9]\nyear ::= digit+\ndate ::= year '-' year";
    assert_starts(warned(grammar, ""),
                  "start 1:1: the start rule, 'digit', covers 1 rule, but 'date' covers 3");
    assert_starts(warned(grammar, "start=digit"), "unreachable 2:1:");
    assert_string_equal(warned(grammar, "start=date"), "");
}

static void unproductive_rules_have_no_way_out(void **state)
{
    (void)state;
    assert_warns("s ::= 'a' | t\nt ::= '(' t ')'",
                 "unproductive 2:1: rule 't' is unproductive: it matches no input, since every way "
                 "through it leads to recursion without end");
    assert_starts(warned("s <- s 'a'", ""), "unproductive 1:1:");
    assert_warns("s ::= '(' s* ')'", "");
}

static void a_loop_over_nothing_is_an_error_only_in_a_peg(void **state)
{
    (void)state;
    assert_starts(warned("s ::= t*\nt ::= 'a'?", ""), "empty_loop 1:7: this loop in rule 's'");
    assert_starts(warned("s <- t*\nt <- 'a'?", ""),
                  "grammar 1:6: this loop in rule 's' would never");
    assert_starts(warned("s <- (!'a')+", ""), "grammar 1:");
    assert_warns("s <- ('a'?){3}", "");
    assert_warns("%token s\ns ::= ('a'?)*", "");
}

static void cycles_name_their_rules(void **state)
{
    (void)state;
    assert_starts(warned("s ::= s | 'a'", ""), "cycle 1:1: rule 's' is a cycle");
    assert_starts(warned("s ::= 'x'? t | 'a'\nt ::= s 'y'*", ""),
                  "cycle 1:1: rules 's' and 't' form a cycle");
    assert_warns("s ::= s 'a' | s s | 'a'", "");
}

static void finds_alternatives_that_can_never_match(void **state)
{
    (void)state;
    assert_warns("s <- '<' / '<='", "shadowed 1:12: this alternative of rule 's' can never match: "
                                    "alternative 1 matches first wherever it would");
    assert_shadowed("s <- 'a'* / 'b'", "1:13");
    assert_shadowed("s <- [a-z]+ / 'if'", "1:15");
    assert_shadowed("s <- t / t '+' s\nt <- '(' s ')' / 'n'", "1:10");
    assert_shadowed("s <- 'ab' 'c'? / 'x' / 'abd'", "1:24");
    assert_shadowed("s <- k / 'iffy'\nk <- 'if'", "1:10");
    assert_shadowed("s <- 'if'i / 'IFFY'i", "1:14");
}

static void spares_alternatives_that_can(void **state)
{
    (void)state;
    assert_warns("s <- '<=' / '<'", "");
    assert_warns("s <- 'a' !'b' / 'ab'", "");
    assert_warns("s <- !'if' [a-z]+ / 'if'", "");
    assert_warns("s <- 'if' / 'IF'i", "");
    assert_warns("s <- 'é' / 'è' / !.", "");
    assert_warns("s <- s '+' 'n' / s '-' 'n' / 'n'", "");
    assert_warns("%skip ws\ns <- 'in' / 'int'\nws <- ' '", "");
}

static void every_notation_gets_the_findings(void **state)
{
    (void)state;
    static const char *const grammars[][2] = {
        {"s = \"a\" / t\nt = \"b\" t\nu = \"c\"", "notation=abnf"},
        {"s = 'a' / t\nt = 'b' t\nu = 'c'", "notation=peggy"},
        {"start: \"a\" | t\nt: \"b\" t\nu: \"c\"", "notation=lark"},
        {"grammar G; s : 'a' | t ;\nt : 'b' t ;\nu : 'c' ;", "notation=antlr"},
        {"s -> 'a' | t\nt -> 'b' t\nu -> 'c'", "notation=cfg"},
        {"s: 'a'; t.\nt: 'b', t.\nu: 'c'.", "notation=ixml"},
    };
    for (size_t i = 0; i < sizeof grammars / sizeof grammars[0]; i++) {
        const char *warnings = warned(grammars[i][0], grammars[i][1]);
        assert_contains(warnings, "unproductive 2:1: rule 't'");
        assert_contains(warnings, "unused 3:1: rule 'u'");
    }
}

static void a_flood_is_cut_short(void **state)
{
    (void)state;
    char grammar[2000];
    int length = 0;
    for (int i = 0; i <= 100; i++)
        length += snprintf(grammar + length, sizeof grammar - (size_t)length, "r%d ::= 'a'\n", i);
    assert_contains(warned(grammar, ""),
                    "rule 'r50' is unused: no other rule calls it\n"
                    "unused: only the first 50 of 100 unused rules are listed");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(undefined_rules_are_errors_with_the_nearest_name),
        cmocka_unit_test(unused_and_unreachable_rules_differ),
        cmocka_unit_test(a_likelier_start_rule_is_named),
        cmocka_unit_test(unproductive_rules_have_no_way_out),
        cmocka_unit_test(a_loop_over_nothing_is_an_error_only_in_a_peg),
        cmocka_unit_test(cycles_name_their_rules),
        cmocka_unit_test(finds_alternatives_that_can_never_match),
        cmocka_unit_test(spares_alternatives_that_can),
        cmocka_unit_test(every_notation_gets_the_findings),
        cmocka_unit_test(a_flood_is_cut_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
