/* What patterns match, what templates build, and in which order groups apply them. */
#include <stdlib.h>

#include "engines/base/text.h"
#include "tests/unit/support/cases.h"

static const char sums[] = "%skip space\n%token id\n"
                           "sum ::= sum '+' id | id  id ::= [a-z]+  space ::= ' '";
/* Each input is its own tree: a(b c) is (a (b) (c)). */
static const char terms[] = "%anonymous drop\n%inline term list\n"
                            "top ::= term*  term ::= a | b | c  list ::= ('(' term* ')')?\n"
                            "a ::= 'a' list  b ::= 'b' list  c ::= 'c' list";

static const char *rewritten(const char *grammar, const char *input, const char *options,
                             const char *rules)
{
    char *all = repeated(options, " rewrite=", 1, rules);
    const char *answer = parsed(grammar, input, all);
    free(all);
    return answer;
}

#define assert_rewrites(grammar, input, rules, answer)                                             \
    assert_string_equal(rewritten(grammar, input, "format=sexp", rules), answer)
#define assert_refuses(rules, part) assert_contains(rewritten(sums, "a", "", rules), part)

static void matches_nodes_texts_and_variables(void **state)
{
    (void)state;
    assert_rewrites(sums, "a+b", "(sum ?x '+' ?y) -> (add ?y ?x)", "(add (id 'b') (sum (id 'a')))");
    assert_rewrites(sums, "a+b", "(sum ?x) -> ?x; '+' -> ;", "(sum (id 'a') (id 'b'))");
    assert_rewrites(sums, "a+b", "(id \"b\") -> (id \"\\u00e9\\n\") ()",
                    "(sum (sum (id 'a')) '+' (id '\xc3\xa9\\n') ())");
    assert_rewrites(sums, "a", "(id _) -> (); { () -> (none) }", "(sum (none))");
    assert_rewrites(terms, "a(b)c", "(_ _) -> (one)", "(top (one) (c))");
    assert_rewrites(terms, "a(b)c(a)", "?x:(c ?y) -> (both ?x ?y)",
                    "(top (a (b)) (both (c (a)) (a)))");
    assert_rewrites(terms, "a(a(b))b(c)", "(?n (?n ?x)) -> (?n ?x)", "(top (a (b)) (b (c)))");
}

static void a_rest_takes_what_its_neighbours_leave(void **state)
{
    (void)state;
    const char *rotate = "(a ?first ?middle... ?last) -> (a ?last ?middle... ?first)";
    assert_rewrites(terms, "a(b)", rotate, "(top (a (b)))");
    assert_rewrites(terms, "a(bc)", rotate, "(top (a (c) (b)))");
    assert_rewrites(terms, "a(baac)", rotate, "(top (a (c) (a) (a) (b)))");
    assert_rewrites(terms, "a(bc)a", "(a ?xs...) -> ?xs... ?xs...", "(top (b) (c) (b) (c))");
    assert_rewrites(terms, "a(bc)a(cb)", "(a ... (c)) ->", "(top (a (c) (b)))");
}

static void a_repeated_variable_needs_equal_trees(void **state)
{
    (void)state;
    const char *same = "(a ?x ?x) -> (same ?x)";
    assert_rewrites(terms, "a(b(c)b(c))", same, "(top (same (b (c))))");
    assert_rewrites(terms, "a(b(c)b(cc))", same, "(top (a (b (c)) (b (c) (c))))");
    assert_rewrites(terms, "b(ac)c(ac)b(a)c(c)", "(b ?xs...) (c ?xs...) -> (same)",
                    "(top (same) (b (a)) (c (c)))");
    assert_rewrites(sums, "ab + ab", "(sum (sum ?x) _ ?x) -> (twice ?x)", "(twice (id 'ab'))");
    assert_rewrites(sums, "ab + a", "(sum (sum ?x) _ ?x) -> (twice ?x)",
                    "(sum (sum (id 'ab')) '+' (id 'a'))");
}

static void the_first_rule_that_matches_fires(void **state)
{
    (void)state;
    assert_rewrites(terms, "a(b)a(c)", "(a (b)) -> (one); (a _) -> (two)", "(top (one) (two))");
    assert_rewrites(terms, "a(b)a(c)", "repeat { (a (b)) -> (a (b)); (a _) -> (two) }",
                    "(top (a (b)) (two))");
}

static void groups_have_a_direction(void **state)
{
    (void)state;
#define PAIR "{ (a (a ?x...)) -> (b ?x...) }"
    assert_rewrites(terms, "a(a(a))", "top-down" PAIR, "(top (b (a)))");
    assert_rewrites(terms, "a(a(a))", "bottom-up" PAIR, "(top (a (b)))");
    assert_rewrites(terms, "a(a(a))", "once top-down" PAIR ";", "(top (b (a)))");
    assert_rewrites(terms, "a(a(a))", PAIR "(b) -> (c)", "(top (a (c)))");
}

static void once_never_rewrites_what_it_made(void **state)
{
    (void)state;
#define GROW "once { (a ?x...) -> (a (a ?x...)); ?b:(b) -> (c ?b) }"
    assert_rewrites(terms, "a(a)b", "top-down " GROW, "(top (a (a (a (a)))) (c (b)))");
    assert_rewrites(terms, "a(a)b", "bottom-up " GROW, "(top (a (a (a (a)))) (c (b)))");
    assert_rewrites(terms, "a(a(b)c)", "top-down { (a ?x...) -> ?x... }", "(top (b) (c))");
    assert_rewrites(terms, "aaaaa", "(a) (a) -> (a)", "(top (a) (a) (a))");
}

static void repeat_goes_on_until_nothing_changes(void **state)
{
    (void)state;
    assert_rewrites(terms, "aaaaa", "repeat { (a) (a) -> (a) }", "(top (a))");
    assert_rewrites(terms, "cbacba",
                    "repeat { (b) (a) -> (a) (b); (c) ?x:(a) -> ?x (c); (c) (b) -> (b) (c) }",
                    "(top (a) (a) (b) (b) (c) (c))");
#define ADD "repeat { (a (b ?x) ?y) -> (b (a ?x ?y)); (a (c) ?y) -> ?y }"
    assert_rewrites(terms, "a(b(b(c))b(c))", "top-down " ADD, "(top (b (b (b (c)))))");
    assert_rewrites(terms, "a(b(b(c))b(c))", "bottom-up " ADD, "(top (b (b (b (c)))))");
}

static void a_result_that_is_what_was_matched_is_no_change(void **state)
{
    (void)state;
    assert_rewrites(sums, "a+b", "repeat { (id _) -> (id 'x') }",
                    "(sum (sum (id 'x')) '+' (id 'x'))");
    assert_rewrites(sums, "a+b", "repeat { (sum (sum ?x) _ ?y) -> (sum (sum ?y) '+' ?y) }",
                    "(sum (sum (id 'b')) '+' (id 'b'))");
    assert_rewrites(terms, "a(bcc)", "repeat { (a _ ?xs...) -> (a (c) ?xs...) }",
                    "(top (a (c) (c) (c)))");
    assert_rewrites(terms, "a(b(c)c)", "repeat { (?n (_ ?x) ...) -> (?n (?n ?x)) }",
                    "(top (top (top (c))))");
}

static void a_rule_sets_off_its_nested_groups(void **state)
{
    (void)state;
    assert_rewrites(terms, "a(b)b", "?x:(a ...) -> ?x then { (b) -> (c) } then { (c) -> (c) (c) }",
                    "(top (a (c) (c)) (b))");
    assert_rewrites(terms, "a(b)b", "repeat { ?x:(a ...) -> ?x then { (b) -> (c) } }",
                    "(top (a (c)) (b))");
#define SUBSTITUTE "(a ?name ?value ?body) -> ?body then "
    assert_rewrites(terms, "a(bc(b)c(bcb))b", SUBSTITUTE "top-down { ?name -> ?value }",
                    "(top (c (c (b)) (c) (c (b))) (b))");
    assert_rewrites(terms, "a(bc)", "(a ?x ?y) -> (a ?x ?x ?y) then { ?x -> ?y; ?y -> ?x }",
                    "(top (a (c) (c) (b)))");
}

static void the_root_holds_whatever_replaces_it(void **state)
{
    (void)state;
    assert_rewrites(sums, "a+b", "(sum ?x...) -> ?x...", "(sum (id 'a') '+' (id 'b'))");
    assert_rewrites(sums, "a", "(sum _) ->", "(sum)");
    assert_rewrites(sums, "a", "(sum (id ?text)) -> ?text", "'a'");
}

static void the_root_may_be_a_token(void **state)
{
    (void)state;
    const char *options = "format=sexp start=id";
    assert_string_equal(rewritten(sums, "a", options, "(sum) ->"), "(id 'a')");
    assert_string_equal(rewritten(sums, "a", options, "?x -> (all ?x ?x)"),
                        "(all (id 'a') (id 'a'))");
    assert_string_equal(rewritten(sums, "a", options, "(id _) ->"), "(id)");
}

static void spans_and_labels_carry_over(void **state)
{
    (void)state;
    assert_string_equal(
        rewritten(sums, "a + bc", "format=text",
                  "(sum (sum ?x) '+' (id ?y)) -> (call (args (name ?y) '+') 'op' ?x)"),
        "call 0..6\n  args 2..6\n    name 'bc' 4..6\n    '+' 2..3\n  'op' 6..6\n"
        "  id 'a' 0..1");
    assert_contains(rewritten(sums, " yes", "format=json", "(sum (id 'yes')) -> (flag '1')"),
                    "'tree':{'token':'flag','start':1,'end':4,'text':'1'}");
    assert_string_equal(rewritten("grammar g; s : left=N N; N : [0-9];", "12",
                                  "format=text offsets=none", "(N ?n) -> (digit ?n)"),
                        "s\n  left: digit '1'\n  digit '2'");
}

static void a_name_over_one_text_is_a_token_unless_it_is_a_rule(void **state)
{
    (void)state;
    assert_string_equal(
        rewritten(sums, "a", "format=xml offsets=none", "(id ?t) -> (id ?t ?t) (sum ?t) (new ?t)"),
        "<sum><id>aa</id><sum>a</sum><new>a</new></sum>");
    assert_contains(rewritten(sums, "a", "format=json offsets=none", "(id ?t) -> (id) (sum ?t)"),
                    "[{'rule':'id','children':[]},{'rule':'sum','children':[{'text':'a'}]}]");
    assert_contains(rewritten(sums, "a", "format=summary", "(id ?t) -> (new ?t) (new)"),
                    "{'sum':1,'new':2}");
}

static void serves_every_notation_and_every_tree(void **state)
{
    (void)state;
    static const char *const grammars[][2] = {
        {"notation=abnf", "s = X\nX = \"a\"\n"}, {"notation=ixml", "s: x. x: 'a'."},
        {"notation=cfg", "s -> x\nx -> 'a'"},    {"notation=antlr", "grammar g; s : x; x : 'a';"},
        {"notation=lark", "start: x\nx: \"a\""},
    };
    for (size_t i = 0; i < COUNT_OF(grammars); i++)
        assert_string_equal(rewritten(grammars[i][1], "a", grammars[i][0], "(_ (x ...)) -> (y)"),
                            "['y']");
    assert_rewrites("<two words> ::= 'a'", "a", "(|two words| ?x) -> (|_| ?x)", "(|_| 'a')");
    assert_string_equal(
        rewritten("e ::= e e | 'a'", "aaa", "format=sexp trees=all", "(e 'a') -> 'a'"),
        "(e (e 'a' 'a') 'a')\n(e 'a' (e 'a' 'a'))");
}

static void invisible_xml_stays_well_formed(void **state)
{
    (void)state;
    const char *grammar = "s: @k, x. k: 'a'. x: 'b'.", *options = "notation=ixml format=xml";
    assert_string_equal(rewritten(grammar, "ab", options, "(x _) -> () (y '<')"),
                        "<s k='a'><y>&lt;</y></s>");
    assert_contains(rewritten(grammar, "ab", options, "(x _) -> (|two words|)"), "D03");
    assert_contains(rewritten(grammar, "ab", options, "(s ...) -> ()"), "D06");
}

static void checks_rules_when_they_are_compiled(void **state)
{
    (void)state;
    assert_refuses("(id _) -> ;\n(sun _) ->",
                   "grammar 2:2: neither the grammar nor a template makes a node 'sun'; did you "
                   "mean 'sum'?");
    assert_contains(rewritten(terms, "", "", "(list) ->"), "'list' is inlined or dropped");
    assert_refuses("(sum ?left) -> ?lift", "1:16: the pattern has no variable ?lift; did you mean");
    assert_refuses("(sum ?x) -> ; (id _) -> ?x", "no variable ?x");
    assert_refuses("(sum ?x...) -> ?x", "?x stands for a list of nodes, not for one node");
    assert_refuses("(sum ?x) -> (?x)", "?x stands for one node, not for a node's name");
    assert_refuses("(sum ... '+' ...) ->", "1:14: a pattern may have one ... in each node");
    assert_refuses("?x... ->", "and none outside");
    assert_refuses("(sum _) -> _", "_ can stand only in a pattern");
    assert_refuses("(sum x) -> x", "1:6: a bare word is no form");
    assert_refuses("(sum ?x) -> ?x\n(id _) ->", "1:1: this rule needs a ';'");
    assert_refuses("(sum ?x", "1:1: this '(' is never closed");
    assert_refuses("repeat { (id _) -> ", "1:8: this '{' is never closed");
    assert_refuses("(id _) (id _)", "expected '->'");
    assert_refuses("(id _) -> then (id _) ->", "expected a group in braces");
    assert_refuses("}", "expected a rule or a group");
    assert_contains(warned(terms, "rewrite=(a '(' _ ')') ->"), "rewrite 1:4: the tree has no anon");
    char *deep = repeated("", "(sum ", 100000, "");
    assert_refuses(deep, "max_nesting");
    free(deep);
}

static void rules_that_never_settle_meet_a_limit(void **state)
{
    (void)state;
    const char *swap = "(c) -> ;\nrepeat { (a ?x ?y) -> (a ?y ?x) }";
    assert_starts(rewritten(terms, "a(ab)", "max_rewrites=1000", swap),
                  "limit 2:10: the rewrite rules have not settled");
    assert_contains(rewritten(terms, "a(ab)", "max_memory=1M", swap), "(max_rewrites is 1000064)");
    assert_contains(rewritten(terms, "a(ab)", "max_rewrites=99999999999 timeout_ms=20", swap),
                    "timeout_ms");
    assert_contains(rewritten(terms, "a(b)", "max_memory=4M", "repeat { (a ?x) -> (a (b ?x ?x)) }"),
                    "max_memory");
}

/* At this length, a pass that were quadratic would meet the deadline. */
static void deep_trees_take_linear_time(void **state)
{
    (void)state;
    static const char *const rules[] = {
        "(sum (all ?xs...) '+' ?y) -> (all ?xs... ?y); (sum ?x) -> (all ?x)",
        "repeat { (sum ?xs...) -> ?xs...; '+' -> }",
        "top-down repeat { (sum (sum ?xs...) '+' ?ys...) -> (sum ?xs... ?ys...) }",
        "top-down { ?x:(sum ...) -> (all ?x ?x) then top-down { (all ?x ?x) -> (ok); } }",
    };
    static const char *const answers[] = {"'id':100001,'all':1}", "{'sum':1,'id':100001}",
                                          "{'sum':1,'id':100001}", "{'ok':1}"};
    char *chain = repeated("a", "+a", 100000, "");
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        assert_contains(rewritten(sums, chain, "format=summary timeout_ms=30000", rules[i]),
                        answers[i]);
    free(chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_nodes_texts_and_variables),
        cmocka_unit_test(a_rest_takes_what_its_neighbours_leave),
        cmocka_unit_test(a_repeated_variable_needs_equal_trees),
        cmocka_unit_test(the_first_rule_that_matches_fires),
        cmocka_unit_test(groups_have_a_direction),
        cmocka_unit_test(once_never_rewrites_what_it_made),
        cmocka_unit_test(repeat_goes_on_until_nothing_changes),
        cmocka_unit_test(a_result_that_is_what_was_matched_is_no_change),
        cmocka_unit_test(a_rule_sets_off_its_nested_groups),
        cmocka_unit_test(the_root_holds_whatever_replaces_it),
        cmocka_unit_test(the_root_may_be_a_token),
        cmocka_unit_test(spans_and_labels_carry_over),
        cmocka_unit_test(a_name_over_one_text_is_a_token_unless_it_is_a_rule),
        cmocka_unit_test(serves_every_notation_and_every_tree),
        cmocka_unit_test(invisible_xml_stays_well_formed),
        cmocka_unit_test(checks_rules_when_they_are_compiled),
        cmocka_unit_test(rules_that_never_settle_meet_a_limit),
        cmocka_unit_test(deep_trees_take_linear_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
