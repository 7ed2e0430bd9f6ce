/* Telling a grammar's notation from its text. */
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/cases.h"

static void expect(const char *notation, const char *text)
{
    vatparse_grammar *grammar = compiled(text, "");
    if (strcmp(vatparse_grammar_about(grammar)->notation, notation) != 0)
        fail_msg("%s\nis taken for %s", text, vatparse_grammar_about(grammar)->notation);
    vatparse_grammar_release(grammar);
}

static void the_first_defining_mark_decides(void **state)
{
    (void)state;
    expect("ebnf", "s ::= '<-' | 'return '");
    expect("ebnf", "/* not s <- t */\n%left '='\n[1] s ::= 'a'");
    expect("ebnf", "<s> ::= a / b | $ <s>");
    expect("ebnf", "s : 'a' s | 'b' ;");
    expect("peg", "# it's not ::=\ns <- '::=' / '%x41'");
    expect("peg", "<s> ← 'a'");
}

static void tells_abnf(void **state)
{
    (void)state;
    expect("abnf", "s = \"a\" / \"b\"");
    expect("abnf", "s = 1*DIGIT");
    expect("abnf", "s = 4DIGIT");
    expect("abnf", "s = %x41");
    expect("abnf", "s = ALPHA [ \"-\" ]");
    expect("abnf", "s = *( \"a\" )");
    expect("abnf", "s = \"a\"\ns =/ \"b\"");
    expect("abnf", "; it's a ::= b, {x} | <- y\ns = \"a\"");
    expect("abnf", "s = \"a\" ; don't return {this}");
    expect("abnf", "s = \"\\\" (*t \"'\") [a-b]\nt = \"t\"\na-b = 1#t");
}

static void tells_iso_and_wirth(void **state)
{
    (void)state;
    expect("ebnf", "s = \"a\"");
    expect("ebnf", "s = 'a' | 'b'");
    expect("ebnf", "s = \"a\", [\"b\"];");
    expect("ebnf", "S = \"a\" { \"/\" S } .");
    expect("ebnf", "s = DIGIT, {DIGIT}; DIGIT = \"0\" | \"1\";");
    expect("ebnf", "S = \"++\" T .\nT = \"t\" .");
    expect("ebnf", "(* a / b *) s = 3 * \"a\";");
    expect("ebnf", "s = { var t } .\nvar = 'v' | 'w' .\nt = 't' .");
}

static void tells_peggy(void **state)
{
    (void)state;
    expect("peggy", "s = [a-z]+ / \"b\"");
    expect("peggy", "s = 'a' / 'b'");
    expect("peggy", "/* note: x */ s = 'a' any / 'b'\nany = .");
    expect("peggy", "s\n  = head:\"a\"\n    tail:\"b\"");
    expect("peggy", "s \"thing\" = \"a\"");
    expect("peggy", "s = $\"a\"");
    expect("peggy", "s = \"a\" { return [1, 2] | 3; }");
    expect("peggy", "s = 'a' { f(1, 2); }");
    expect("peggy", "s = \"a\"|1.., \",\"|");
    expect("peggy", "s = !\"a\" .");
    expect("peggy", "s = [ \\t\\n]*");
    expect("peggy", "{{\n  x = a <- b;\n}}\ns = \"a\"");
    expect("peggy", "{\n  // helpers\n  const x = { a: 1 };\n}\ns = \"a\"");
}

static void tells_a_peg_written_with_equals_signs(void **state)
{
    (void)state;
    expect("peg", "# a note\ns = 'a' / 'b'");
    expect("peg", "%token s\ns = 'a' / 'b'");
    expect("peg", "s = 'a' ^ 'b' / 'c'");
}

static void leaves_other_notations_their_own(void **state)
{
    (void)state;
    expect("antlr", "grammar G;\ns : x='a' ;");
    expect("lark", "start: \"a\" -> b\n");
    expect("cfg", "S -> 'a' | S '='");
}

static void text_in_no_notation_is_refused(void **state)
{
    (void)state;
    assert_says("just some words", "", "", "no notation that can be told from its text");
    assert_says(" \n", "", "", "the grammar is empty");
}

static void unfinished_text_is_surveyed_to_its_end_and_no_further(void **state)
{
    (void)state;
    static const char *const tails[] = {"\"",  "'\\", "[", "[a-", "{",  "{return", "/*",
                                        "(* ", "%",   "#", "|1",  "<a", "*",       "1"};
    for (size_t i = 0; i < sizeof tails / sizeof tails[0]; i++) {
        char *grammar = repeated("s = t ", tails[i], 1, "");
        assert_starts(parsed(grammar, "", ""), "grammar 1:");
        free(grammar);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_defining_mark_decides),
        cmocka_unit_test(tells_abnf),
        cmocka_unit_test(tells_iso_and_wirth),
        cmocka_unit_test(tells_peggy),
        cmocka_unit_test(tells_a_peg_written_with_equals_signs),
        cmocka_unit_test(leaves_other_notations_their_own),
        cmocka_unit_test(text_in_no_notation_is_refused),
        cmocka_unit_test(unfinished_text_is_surveyed_to_its_end_and_no_further),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
