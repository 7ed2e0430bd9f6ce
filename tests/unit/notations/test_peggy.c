/* Peggy's grammars, read without their JavaScript. */
#include "tests/unit/support/cases.h"

#define PEGGY "notation=peggy"

static void reads_rules_however_they_end(void **state)
{
    (void)state;
    assert_parses("s = a b; a = 'a' // one\nb\n  = \"b\" /* two */ / [c]", "ac", PEGGY,
                  "['s',['a','a'],['b','c']]");
    assert_accepts("s = a$b _\na$b 'shown' = 'a'\n_ = ' '*", "a ", PEGGY);
}

static void labels_are_kept_on_nodes_and_leaves(void **state)
{
    (void)state;
    assert_says("s = left:n op:'+' n\nn = [0-9]", "1+2", PEGGY " format=json offsets=none",
                "[{'rule':'n','label':'left','children':[{'text':'1'}]},"
                "{'label':'op','text':'+'},{'rule':'n','children':[{'text':'2'}]}]");
    assert_says("s = all:n+\nn = [0-9]", "12", PEGGY " format=json offsets=none",
                "{'rule':'n','label':'all','children':[{'text':'2'}]}");
}

static void a_dollar_makes_text_and_an_at_sign_plucks(void **state)
{
    (void)state;
    assert_parses("s = $(n '.' n) n\nn = [0-9]", "1.23", PEGGY, "['s','1.2',['n','3']]");
    assert_parses("s = '(' n @n @v:'x' ')'\nn = [0-9]", "(12x)", PEGGY, "['s',['n','2'],'x']");
}

static void reads_repetitions(void **state)
{
    (void)state;
    assert_accepts("s = 'a'|2| 'b'|1..| 'c'|..2| 'd'|..|", "aabbcc", PEGGY);
    assert_rejects("s = 'a'|2..3|", "aaaa", PEGGY);
    assert_accepts("s = 'a' |2..3, ',' / ';'|", "a,a;a", PEGGY);
    assert_rejects("s = 'a'|2..3, ','|", "a", PEGGY);
    assert_accepts("s = 'a'|.., ','| ','", "a,a,", PEGGY);
    assert_accepts("s = 'a'|.., ','|", "", PEGGY);
    assert_accepts("s = 'a'|.., '-'|2| |", "a--a", PEGGY);
}

static void delimiters_stay_in_the_tree(void **state)
{
    (void)state;
    assert_parses("s = n|.., comma|\nn = [0-9]\ncomma = ','", "1,2", PEGGY,
                  "['s',['n','1'],['comma',','],['n','2']]");
}

static void a_display_name_stands_for_its_rule_in_errors(void **state)
{
    (void)state;
    assert_parses("s = '=' n\nn \"a number\" = [0-9]+ '.' [0-9]+", "=1.x", PEGGY,
                  "syntax 1:2: expected a number but found '1'");
}

static void reads_javascripts_strings_and_classes(void **state)
{
    (void)state;
    assert_accepts("s = 'a\\\nb' '\\q\\v\\x41\\u0042\\u{1F600}' 'é'i", "abq\vAB😀É", PEGGY);
    assert_accepts("s = [a-z]i [^\\]] [\\p{Lu}]u [\\P{L}]iu [^]", "QxÉ1\n", PEGGY);
    assert_accepts("s = 'a'i_ [b]i_\n_ = ' '", "A B ", PEGGY);
    assert_accepts("s = [\\p{ID_Start}]u [\\p{Script=Greek}]", "aα", PEGGY);
    assert_accepts("s = [\\d]", "d", PEGGY);
}

static void halves_of_characters_are_joined(void **state)
{
    (void)state;
    assert_accepts("s = [\\uD800-\\uDBFF] [\\uDC00-\\uDFFF]", "😀", PEGGY);
    assert_accepts("s = '\\uD83D' [\\uDE00-\\uDE4F]", "😀", PEGGY);
    assert_rejects("s = '\\uD83D' [\\uDE01-\\uDE4F]", "😀", PEGGY);
    assert_accepts("s = [\\x80-\\uFFFF]+", "é😀", PEGGY);
}

static void code_is_skipped_with_one_warning(void **state)
{
    (void)state;
    const char *grammar = "{{ const a = {}; }}\n{ let b; }\n"
                          "s = n:'a' { if (n) { return [n]; } } / ('b' { return 1 }) 'c'";
    assert_accepts(grammar, "bc", PEGGY);
    assert_string_equal(warned(grammar, PEGGY), "action 1:1: 4 JavaScript code blocks are skipped");
    assert_contains(warned("s = 'a' { error('no') }", PEGGY), "only error() or expected()");
}

static void javascript_that_decides_the_match_is_refused(void **state)
{
    (void)state;
    assert_parses("s = t\nt = 'a' &{ return ok; }", "a", PEGGY,
                  "grammar 2:9: rule 't' has a semantic predicate, &{...}, "
                  "whose JavaScript cannot be run");
    assert_says("s = ! { return no; } 'a'", "a", PEGGY, "1:5: rule 's' has a semantic predicate");
    assert_says("s = n:'1' 'a'|n|", "1a", PEGGY, "1:15: rule 's' takes a repetition count");
    assert_says("s = 'a'|1..{ return 2 }|", "a", PEGGY, "takes a repetition count");
}

static void imported_names_are_looked_for_in_the_grammar(void **state)
{
    (void)state;
    assert_parses("import lib, {num as n} from './lib.js';\ns = n lib.word\nnum = '1'\nword = 'a'",
                  "1a", PEGGY, "['s',['num','1'],['word','a']]");
    assert_says("import {n} from './lib.js'\ns = n", "", PEGGY, "2:5: rule 'n' is not defined");
}

static void errors_have_a_place_and_a_cause(void **state)
{
    (void)state;
    assert_says("s = 'a' { return", "", PEGGY, "1:9: this code block is never closed");
    assert_says("s = 'a'\ns = 'b'", "", PEGGY, "2:1: rule 's' is already defined");
    assert_says("s = 'a' | 'b'", "", PEGGY, "1:9: | starts a repetition");
    assert_says("s = a | b", "", PEGGY, "1:7: | starts a repetition");
    assert_says("s = 'a'|3..2|", "", PEGGY, "at least 3 but at most 2");
    assert_says("s = 'a'|,|", "", PEGGY, "expected a count or '..'");
    assert_says("s =\nt = 'a'", "", PEGGY, "2:1: expected an expression");
    assert_says("s <- 'a'", "", PEGGY, "1:3: expected '='");
    assert_says("import", "", PEGGY, "expected a name to import");
    assert_says("s = ('a'?)*", "", PEGGY, "would never end");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_rules_however_they_end),
        cmocka_unit_test(labels_are_kept_on_nodes_and_leaves),
        cmocka_unit_test(a_dollar_makes_text_and_an_at_sign_plucks),
        cmocka_unit_test(reads_repetitions),
        cmocka_unit_test(delimiters_stay_in_the_tree),
        cmocka_unit_test(a_display_name_stands_for_its_rule_in_errors),
        cmocka_unit_test(reads_javascripts_strings_and_classes),
        cmocka_unit_test(halves_of_characters_are_joined),
        cmocka_unit_test(code_is_skipped_with_one_warning),
        cmocka_unit_test(javascript_that_decides_the_match_is_refused),
        cmocka_unit_test(imported_names_are_looked_for_in_the_grammar),
        cmocka_unit_test(errors_have_a_place_and_a_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
