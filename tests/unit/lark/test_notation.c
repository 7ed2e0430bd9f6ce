/* Lark's notation. Unless a case names an engine, it must hold on the LALR engine and the chart. */
#include "tests/unit/support/cases.h"

#include <stdlib.h>

#define LARK "notation=lark"
#define CHART LARK " engine=chart"
#define assert_tree(grammar, input, tree)                                                          \
    do {                                                                                           \
        assert_parses(grammar, input, LARK, tree);                                                 \
        assert_parses(grammar, input, CHART, tree);                                                \
    } while (0)
#define assert_refused(grammar, message) assert_says(grammar, "", LARK, message)
/* What the regular expression takes from the front of the input. */
#define assert_takes(regex, input, front)                                                          \
    assert_starts(parsed("start: " regex " /~?.+/s?", input, CHART), "['start','" front "'")

static void strings_are_filtered_and_patterns_kept(void **state)
{
    (void)state;
    assert_tree("start: \"a\" /b/ C _D\nC: \"c\"\n_D: /d/", "abcd", "['start','b',['C','c']]");
    assert_tree("!start: \"a\" _D\n_D: /d/", "ad", "['start','a',['_D','d']]");
    assert_tree("start: \"c\" C\nC: \"c\"", "cc", "['start',['C','c']]");
    assert_tree("!start: \"if\"i \"0\"..\"9\"", "iF7", "['start','iF','7']");
}

static void rules_are_inlined_and_renamed(void **state)
{
    (void)state;
    const char *grammar = "start: (x \";\")+\n?x: _y | \"(\" x \")\" -> group\n_y: /a/*";
    assert_tree(grammar, "a;aa;;(a);", "['start','a',['x','a','a'],['x'],['group','a']]");
    assert_tree("?start: x\nx: /a/", "a", "['x','a']");
    assert_parses("start: x\nx: /a/", "a", LARK " start=x", "['x','a']");
    assert_parses("start: x x\nx: /a/ -> y", "aa", LARK " inline=x", "['start','a','a']");
}

static void absent_parts_leave_placeholders(void **state)
{
    (void)state;
    assert_tree("start: [/a/] [\"b\"] /c/?", "", "['start',null]");
    assert_tree("start: /x/ [/a/ /b/ | /c/] /y/", "xy", "['start','x',null,null,'y']");
    assert_tree("start: [/a/ [/b/]] [_h] [/c/*]\n_h: /h/", "a", "['start','a',null]");
    assert_tree("start: x\n?x: /a/ [/b/]", "a", "['start',['x','a',null]]");
    assert_tree("start: [/a/]*", "", "['start',null]");
    assert_tree("start: [/a/]*", "aa", "['start','a','a']");

    char *input = repeated("", "b", 100, "");
    assert_starts(parsed("start: [/a/] x\nx: /b/+", input, LARK), "['start',null,['x','b','b',");
    free(input);
}

static void counts_and_templates(void **state)
{
    (void)state;
    assert_tree("start: /a/~2 /b/~0..2", "aab", "['start','a','a','b']");
    assert_rejects("start: /a/~2..3", "aaaa", LARK);
    assert_tree("start: list{pair{/a/}, \",\"}\nlist{x, s}: x (s x)*\npair{x}: x x", "aa,aa",
                "['start',['list',['pair','a','a'],['pair','a','a']]]");
    assert_refused("start: t{\"a\", \"b\"}\nt{x}: x", "1:8: 't' takes 1 argument, not 2");
    assert_refused("start: t\nt{x}: x", "1:8: 't' takes 1 argument, not 0");
    assert_refused("start: t{\"a\"}\nt{x}: x{x}", "2:7: 'x' takes 0 arguments, not 1");
    assert_starts(parsed("start: t{\"a\"}\nt{x}: x | t{t{x}}", "", LARK), "limit ");
}

static void directives(void **state)
{
    (void)state;
    assert_tree("start: N+\n%import common.SIGNED_NUMBER -> N\n%import common (WS, C_COMMENT)\n"
                "%ignore WS\n%ignore C_COMMENT",
                " -1.5e3 /* x */ .5 ", "['start',['N','-1.5e3'],['N','.5']]");
    assert_tree("start: /a/\n%override start: /b/\n%extend start: /c/", "c", "['start','c']");
    assert_rejects("start: /a/\n%override start: /b/", "a", LARK);
    assert_tree("start: A\nA: \"a\"\n%extend A: \"b\"", "b", "['start',['A','b']]");
    assert_parses("start: /a/\n%extend start: /./ -> b\n%extend start: /.+/ -> c", "a", CHART,
                  "['c','a']");
    assert_rejects("start: /a/\n%extend start: /b/\n%override start: /c/", "b", LARK);
    assert_tree("start: number\n%import python.number", "0x1f",
                "['start',['number',['python__HEX_NUMBER','0x1f']]]");
    assert_accepts("start: /a/\n%import common.NOTHING", "a", LARK);
    assert_refused("start: s\n%import python.stmt -> s",
                   "2:9: the built-in module 'python' has no 'stmt'");
    assert_tree("start: X | /a/\n%declare X", "a", "['start','a']");
    assert_contains(warned("start: X | /a/\n%declare X", LARK), "declared 2:10: ");
    assert_refused("start: /a/\nstart: /b/", "2:1: 'start' is defined twice");
    assert_refused("start: NUMBR\n%import common.NUMBR", "no 'NUMBR'; did you mean 'NUMBER'?");
    assert_refused("start: test\n%import python.test", "give Lark's python.lark");
    assert_refused("start: RULE\n%import lark.RULE", "give Lark's lark.lark");
    assert_refused("start: X\n%import .other.X", "'other.lark' was not found");
}

static void terminals_match_in_context(void **state)
{
    (void)state;
    const char *words =
        "start: \"if\" NAME -> test | NAME \"=\" -> set\nNAME: /[a-z]+/\n%ignore \" \"";
    assert_tree(words, "if if", "['test',['NAME','if']]");
    assert_tree(words, "iffy =", "['set',['NAME','iffy']]");
    /* Lark's LALR mode refuses these, and its Earley mode does not. */
    assert_tree(words, "if =", "['set',['NAME','if']]");
    assert_tree("start: a /x/ /y/ | b /x/ /z/\na: /a/\nb: /a/", "axz",
                "['start',['b','a'],'x','z']");
    assert_parses(words, "if ;", LARK, "syntax 1:4: expected '=' or NAME but found ';'");
}

static void lalr_settles_conflicts_as_lark_does(void **state)
{
    (void)state;
    assert_parses("?start: start \"-\" start | /./", "a-b-c", LARK,
                  "['start','a',['start','b','c']]");
    assert_parses("start: B | \"ab\"\nB: \"ab\"i", "ab", LARK, "['start']");
    assert_parses("start: (A | B)+\nA: \"a\"\nB: \"aa\"", "aa", LARK, "['start',['B','aa']]");
}

static void priorities_choose_among_trees(void **state)
{
    (void)state;
    assert_tree("start: a | b\na: /x/\nb.2: /x/", "x", "['start',['b','x']]");
    assert_tree("start: a | b\na.-1: /x/\nb: /x/", "x", "['start',['b','x']]");
    assert_tree("start: a | b\na: A\nb: B\nA: /x/\nB.2: /[x]/", "x", "['start',['b',['B','x']]]");

    const char *nested = "start: p q\np: x*\nq: y*\nx: /a/\ny.1: /a/";
    const char *heaviest = "['start',['p'],['q',['y','a'],['y','a']]]";
    assert_parses(nested, "aa", CHART, heaviest);
    assert_parses(nested, "aa", LARK " engine=descent", heaviest);
    assert_contains(parsed(nested, "aa", LARK " trees=count format=compact"), heaviest);
    assert_says(nested, "aa", LARK " trees=count format=none", "'count':'3'");
    assert_parses("start: (a? | b?)* | start\na: /x/\nb.2: /x/", "x", CHART, "['start',['b','x']]");
}

static void a_reading_that_ends_in_a_token_beats_one_that_ends_in_a_rule(void **state)
{
    (void)state;
    const char *atoms = "start: atom+\natom: name | \"true\"\nname: /[a-z]+/\n%ignore \" \"";
    assert_tree(atoms, "true x ", "['start',['atom'],['atom',['name','x']]]");
    assert_tree("start: (x | /./)+ \";\"\nx: /./\n%ignore /;;/", "a;;b;", "['start','a','b']");
    assert_tree("start: /a/ x?\nx: /b/?", "a", "['start','a']");
    assert_tree("start: x | /a/\nx.2: /a/", "a", "['start',['x','a']]");
    assert_parses("?start: start \"-\" start | /./", "a-b-c", CHART,
                  "['start',['start','a','b'],'c']");
}

static void regular_expressions_are_pythons(void **state)
{
    (void)state;
    assert_takes("/a|ab/", "ab", "a");
    assert_takes("/<.+?>/", "<a><b>", "<a>");
    assert_takes("/\\w+\\s\\d/", "é_ ٣x", "é_ ٣");
    assert_takes("/(?a:\\w+)/", "aé", "a");
    assert_takes("/é[a-c]{2,}/i", "ÉAbCd", "ÉAbC");
    assert_takes("/a b # c\n c/x", "abcd", "abc");
    assert_takes("/[]a-]+x{/", "]-ax{}", "]-ax{");
    assert_takes("/a+(?!b)/", "aaab", "aa");
    assert_takes("/(?P<q>[*_]+)a(?P=q)/", "**a***", "**a**");
    assert_takes("/(<)?a(?(1)>)\\b/", "<a>b", "<a>");
    assert_tree("start: /a/ /(?<=a)b$/", "ab", "['start','a','b']");
    assert_tree("start: X\nX: \"a\" | \"ab\"", "ab", "['start',['X','ab']]");
}

static void patterns_see_past_their_first_window(void **state)
{
    (void)state;
    char *input = repeated("", "é", 1000, "!");
    assert_parses("start: _A \"!\"\n_A: /é+(?=!)/", input, LARK, "['start']");
    assert_rejects("start: _A /.+/\n_A: /é+$/", input, LARK);
    free(input);
}

static void a_pattern_may_list_a_thousand_words(void **state)
{
    (void)state;
    char *grammar = repeated("start: /\\b(?:", "keyword|", 1000, "last)\\b/");
    assert_parses(grammar, "last", LARK, "['start','last']");
    free(grammar);
}

static void backtracking_meets_a_limit(void **state)
{
    (void)state;
    char *input = repeated("", "a", 60, "!");
    assert_starts(parsed("start: /(a|aa)+(?=[bc])/", input, LARK " timeout_ms=50"), "limit");
    free(input);
}

static void faults_are_placed(void **state)
{
    (void)state;
    assert_refused("start: valeu\nvalue: /a/", "1:8: 'valeu' is used but not defined; did you");
    assert_refused("start: A\nA: /a*/", "2:1: this terminal can match the empty string");
    assert_refused("start: A\nA: \"a\" A", "2:8: 'A' would contain itself");
    assert_refused("start: A\nA: start", "2:4: 'start' is a rule");
    assert_refused("start: /(a/", "1:8: this regular expression has a '(' that is never closed");
    assert_refused("start: /(?<=a+)b/", "1:8: this regular expression cannot be run");
    assert_refused("start: /\\N{DASH}/", "the unknown character name 'DASH'");
    assert_refused("start: /\\N{CJK UNIFIED IDEOGRAPH-0041}/", "unknown character name");
    assert_refused("start: /\\N/", "no {NAME}");
    assert_refused("start: 'a'", "double quotes");

    char *deep = repeated("start: /", "(", 100000, "/");
    assert_starts(parsed(deep, "", LARK), "limit ");
    free(deep);
}

static void a_grammar_too_large_for_a_table_still_runs(void **state)
{
    (void)state;
    char *grammar = repeated("start: ", "\"a\"? \"b\"? ", 20, "/c/");
    assert_parses(grammar, "abbc", LARK, "['start','c']");
    free(grammar);
}

static void huge_counts_are_counted_or_meet_a_limit(void **state)
{
    (void)state;
    char *input = repeated("", "a", 9000, "");
    assert_accepts("start: \"a\"~9000", input, LARK);
    assert_rejects("start: \"a\"~9001", input, LARK);
    free(input);
    assert_starts(parsed("start: \"a\"~0..4000000000", "", LARK), "limit ");
    assert_starts(parsed("start: [[[/a/~49]~49]~49]", "", LARK), "limit ");
    assert_refused("start: \"a\"~99999999999", "this number is too large");
    assert_refused("start: A\nA: \"a\"~4000000000", "2:1: this regular expression cannot be run");
}

static void ambiguity_is_settled_as_larks_earley_mode_settles_it(void **state)
{
    (void)state;
    /* A rule's own options come before those of the rules that it calls. */
    assert_parses("start: y x?\ny: \"c\" \"b\" | \"c\"\nx: \"b\"", "cb", CHART,
                  "['start',['y'],['x']]");
    /* One turn comes before two. */
    assert_parses("start: z+\nz: \"a\" | \"a\" \"a\"", "aa", CHART, "['start',['z']]");
    /* A token at the end wins, but not if it is in a loop. */
    assert_parses("!start: x | \"a\"\nx: \"a\"", "a", CHART, "['start','a']");
    assert_parses("!start: x | \"a\"+\nx: \"a\"", "a", CHART, "['start',['x']]");
    assert_parses("!start: (x | \"a\")+\nx: \"a\"", "a", CHART, "['start','a']");
}

static void characters_are_found_by_name(void **state)
{
    (void)state;
    assert_tree("start: /\\N{EM DASH}\\N{space}\\N{GRINNING FACE}/", "— 😀", "['start','— 😀']");
    assert_tree("start: /\\N{HANGUL SYLLABLE GA}\\N{CJK UNIFIED IDEOGRAPH-4E2D}/", "가中",
                "['start','가中']");
    assert_takes("/[\\N{DIGIT ONE}-\\N{DIGIT THREE}]+/", "1234", "123");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strings_are_filtered_and_patterns_kept),
        cmocka_unit_test(rules_are_inlined_and_renamed),
        cmocka_unit_test(absent_parts_leave_placeholders),
        cmocka_unit_test(counts_and_templates),
        cmocka_unit_test(directives),
        cmocka_unit_test(terminals_match_in_context),
        cmocka_unit_test(lalr_settles_conflicts_as_lark_does),
        cmocka_unit_test(priorities_choose_among_trees),
        cmocka_unit_test(a_reading_that_ends_in_a_token_beats_one_that_ends_in_a_rule),
        cmocka_unit_test(regular_expressions_are_pythons),
        cmocka_unit_test(characters_are_found_by_name),
        cmocka_unit_test(patterns_see_past_their_first_window),
        cmocka_unit_test(a_pattern_may_list_a_thousand_words),
        cmocka_unit_test(backtracking_meets_a_limit),
        cmocka_unit_test(faults_are_placed),
        cmocka_unit_test(a_grammar_too_large_for_a_table_still_runs),
        cmocka_unit_test(huge_counts_are_counted_or_meet_a_limit),
        cmocka_unit_test(ambiguity_is_settled_as_larks_earley_mode_settles_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
