/* The three dialects of `ebnf`, and what is said of a grammar that is in none. */
#include "tests/unit/support/cases.h"

#define EBNF "notation=ebnf"

static void reads_the_w3c_dialect(void **state)
{
    (void)state;
    assert_parses("s ::= a+ (b | 'c')? /* note */\na ::= \"a\"\nb ::= #x62", "aab", EBNF,
                  "['s',['a','a'],['a','a'],['b','b']]");
    assert_parses("s ::= [a-c#x41-#x43_]* [^a-z]", "aB_é", EBNF, "['s','aB_é']");
    assert_accepts("s ::= [-+] [+-] [^] [#x5D]", "-+^]", EBNF);
    assert_accepts("s ::= #x1F600 . 'z'", "😀éz", EBNF);
    assert_accepts("s ::= 'a'{2,3} 'b'{2}", "aaabb", EBNF);
    assert_rejects("s ::= 'a'{2,3}", "aaaa", EBNF);
    assert_accepts("s ::= a b a ::= 'a' b ::= 'b'", "ab", EBNF);
}

static void a_backslash_is_an_ordinary_character(void **state)
{
    (void)state;
    assert_accepts("s ::= '\\' [\\] \"\\n\"", "\\\\\\n", EBNF);
    assert_rejects("s ::= '\\n'", "\n", EBNF);
    assert_starts(warned("s ::= [ \\t] '\\n'", EBNF), "dialect 1:7: a backslash is an ordinary");
    assert_says("s ::= '\\''", "", EBNF, "1:7: EBNF has no backslash escapes");
}

static void reads_textbook_bnf(void **state)
{
    (void)state;
    assert_parses("<a list> ::= <item> <a list> | ε\n<item> ::= 'x'", "x", EBNF,
                  "['a list',['item','x'],['a list']]");
    assert_parses("<e> ::= <t> + <e> | <t>\n<t> ::= ( <e> ) | id", "(id+id)", EBNF " inline=t",
                  "['e','(',['e','id+',['e','id']],')']");
    assert_accepts("<n> ::= <d> | <n><d>\n<d> ::= 0 | 1 | ... | 9", "1907", EBNF);
    assert_accepts("<s> ::= 'a' <empty> | λ", "", EBNF);
    assert_accepts("<s> ::= 'a' [ <b> ] { ',' <b> }\n<b> ::= 'b'", "a,b,b", EBNF);
    assert_accepts("s → 'a' s | %empty", "aa", EBNF);
    assert_accepts("s : s 'a' | 'b' ;", "ba", EBNF);
}

static void unquoted_marks_that_could_mean_two_things_are_refused(void **state)
{
    (void)state;
    assert_says("<s> ::= if <s>* x", "", EBNF,
                "1:15: this mark could be a terminal or a repetition");
    assert_says("<s> ::= x { <s> }", "", EBNF, "1:11: this bracket could be a terminal");
}

static void reads_iso_and_wirth(void **state)
{
    (void)state;
    assert_parses("list = item, {',', item}; (* a (* nested *) note *) item = ['-'], '1';", "1,-1",
                  EBNF, "['list',['item','1'],',',['item','-1']]");
    assert_accepts("S = 'a' {B} [\"c\"] .\nB = \"0\" … \"9\" .", "a12c", EBNF);
    assert_parses("whole number = digit 1, {digit 1};\ndigit 1 = '1';", "1", EBNF,
                  "['whole number',['digit 1','1']]");
    assert_accepts("s = 3 * 'a', {'b'}-;", "aaab", EBNF);
    assert_rejects("s = 3 * 'a', {'b'}-;", "aaa", EBNF);
    assert_accepts("s = [a-z]+, [s];", "abc", EBNF);
    assert_accepts("s = 'a' | ;", "", EBNF);
}

static void reads_the_standards_other_spellings(void **state)
{
    (void)state;
    assert_accepts("s = (/ 'a' /), (: 'b' ! 'c' :).", "bcb", EBNF);
    assert_accepts("s = (: 'b' :), (/ 'a' / 'c' /);", "ba", EBNF);
    assert_starts(parsed("s = 'a' !'b';", "a", EBNF), "grammar 1:9:");
}

static void brackets_are_a_class_unless_they_hold_grammar(void **state)
{
    (void)state;
    assert_accepts("s ::= [ab]\nab ::= 'x'", "a", EBNF);
    assert_accepts("s ::= [sign] 'x'\nsign ::= '-'", "x", EBNF);
    assert_accepts("s ::= ['+' | '-'] 'x'", "x", EBNF);
    assert_accepts("s ::= ['\"]", "\"", EBNF);
}

static void doubtful_readings_are_pointed_out(void **state)
{
    (void)state;
    assert_starts(warned("s ::=\n | 'a'\n | 'b'", EBNF),
                  "dialect 2:2: nothing stands before this |");
    assert_starts(warned("s ::= /* any letter */", EBNF),
                  "dialect 1:1: this rule has only a comment");
    assert_starts(warned("s ::= 'a'\ns ::= 'b'", EBNF),
                  "dialect 2:1: this rule is already defined");
    assert_accepts("s ::= 'a'\ns ::= 'b'", "b", EBNF);
}

static void errors_have_a_place_and_a_cause(void **state)
{
    (void)state;
    assert_parses("s ::= 'a", "", EBNF, "grammar 1:7: this string is not closed on its line");
    assert_parses("s ::= [a\n]", "", EBNF, "grammar 1:7: this class is not closed on its line");
    assert_parses("s ::= ('a'\nt ::= 'b'", "", EBNF, "grammar 1:7: this '(' is never closed");
    assert_parses("s ::= 'a' /* b", "", EBNF, "grammar 1:11: this comment is never closed");
    assert_parses("s = 'a' (* (* *)", "", EBNF, "grammar 1:9: this comment is never closed");
    assert_parses("/* nothing */", "", EBNF, "grammar 1:1: the grammar has no rules");
    assert_says("s ::= []", "", EBNF, "1:7: this class is empty");
    assert_says("s ::= [z-a]", "", EBNF, "1:8: this range runs backwards, from U+007A to U+0061");
    assert_says("s ::= 'z'..'a'", "", EBNF, "1:7: this range runs backwards");
    assert_says("s ::= 'ab'..'z'", "", EBNF, "between two single characters");
    assert_says("s ::= #x110000", "", EBNF, "U+110000 is past the last character");
    assert_says("s ::= #xD800", "", EBNF, "half of a surrogate pair");
    assert_says("s ::= 'a'{3,2}", "", EBNF, "at least 3 but at most 2");
    assert_says("s ::= 'a' - 'z'", "", EBNF, "- makes an exception; a range is written [a-z]");
    assert_says("s ::= 'a' -", "", EBNF, "expected an expression but found the end of the grammar");
    assert_says("s ::= 0 s | 1", "", EBNF, "1:7: a number is a count");
    assert_says("s = ? any letter ?;", "", EBNF, "1:5: a special sequence is prose");
    assert_says("s ::= 'a' .\nt ::= 'b'", "", EBNF, "2:1: the first rule ends with a full stop");
    assert_says("s 'a'", "", EBNF, "1:3: expected '::=' or '='");
}

static void another_notation_is_named(void **state)
{
    (void)state;
    assert_says("s <- 'a'", "", EBNF, "this looks like the notation 'peg'");
    assert_says("s ::= 'a' / 'b'", "", EBNF, "is the notation 'abnf' or 'peg'?");
}

static void reads_what_lecture_notes_leave_unsaid(void **state)
{
    (void)state;
    assert_parses("<n> ::= '-'? <d>+\n<d> ::= 0 | 1 | ... | 8 | 9\n", "-59", EBNF,
                  "['n','-',['d','5'],['d','9']]");
    assert_parses("s = 10 | 2 * 'a';", "10", EBNF, "['s','10']");
    assert_parses("<s> ::= a <s> b | epsilon", "ab", EBNF, "['s','a',['s'],'b']");
    assert_parses("s -> 'a' s | epsilon  epsilon -> 'e'", "e", EBNF, "['s',['epsilon','e']]");
    assert_parses("s -> ('a' (';' | EOF))+", "a;a", EBNF, "['s','a;a']");
    assert_rejects("s -> ('a' (';' | EOF))+", "aa", EBNF);
    assert_parses("s -> 'a' EOF  EOF -> '$'", "a$", EBNF, "['s','a',['EOF','$']]");
    assert_parses("E -> T E'\nE' -> '+' T E' | ε\nT -> 'x'", "x+x", EBNF,
                  "['E',['T','x'],['E'','+',['T','x'],['E'']]]");
    assert_parses("s ::= t' = 't\nt ::= 'x'", "x = x", EBNF, "['s',['t','x'],' = ',['t','x']]");
    assert_parses("<s> ::= 'a' <t> ; the start\n<t> ::= u ; u ::= 'b'", "ab", EBNF,
                  "['s','a',['t',['u','b']]]");
}

static void other_tools_habits_are_not_misread(void **state)
{
    (void)state;
    assert_says("s = /[0-9]+/ ;", "1", EBNF, "1:5: EBNF has no regular expressions");
    assert_says("s ::= 'a' /b*/", "a", EBNF, "1:11: EBNF has no regular expressions");
    assert_accepts("s = 'a' /'b' /'c'/'d' / (/'e'/);", "d", EBNF);
    assert_starts(warned("E -> E + T | T\nT -> 'x'", EBNF), "dialect 1:8: this mark repeats");
    assert_string_equal(warned("E -> T+ T * | T +\nT -> 'x'", EBNF), "");
    assert_parses("s ::= [#x41 - #x43]+", "B", EBNF, "['s','B']");
    assert_rejects("s ::= [#x41 - #x43]+", " ", EBNF);
    assert_parses("s = [+-]? [01]+ [t]; t = 'x';", "-10", EBNF, "['s','-10']");
    assert_starts(warned("s ::= '\\u0041'", EBNF), "dialect 1:7: a backslash is an ordinary");
    assert_string_equal(warned("s ::= '\\u' [0-9]", EBNF), "");
    assert_starts(warned("s ::= [\\s\\w]", EBNF), "dialect 1:7: a backslash is an ordinary");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_the_w3c_dialect),
        cmocka_unit_test(a_backslash_is_an_ordinary_character),
        cmocka_unit_test(reads_textbook_bnf),
        cmocka_unit_test(unquoted_marks_that_could_mean_two_things_are_refused),
        cmocka_unit_test(reads_iso_and_wirth),
        cmocka_unit_test(reads_the_standards_other_spellings),
        cmocka_unit_test(brackets_are_a_class_unless_they_hold_grammar),
        cmocka_unit_test(doubtful_readings_are_pointed_out),
        cmocka_unit_test(errors_have_a_place_and_a_cause),
        cmocka_unit_test(another_notation_is_named),
        cmocka_unit_test(reads_what_lecture_notes_leave_unsaid),
        cmocka_unit_test(other_tools_habits_are_not_misread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
