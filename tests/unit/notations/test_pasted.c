/* Grammars as people save them, and as they paste them from specifications. */
#include <stdlib.h>

#include "engines/base/text.h"
#include "tests/unit/support/cases.h"

static const char *const samples[] = {
    "/* pairs */\n%token key\npair ::= key '=' (key\n  | [0-9])\nkey ::= [a-z]+\n",
    "(* pairs *)\n%token key\npair = key, '=',\n  ['-'], '1';\nkey = 'a', {'b'};\n",
    "<pair> ::= <key> = 1\n  | <key>\n<key> ::= ab\n",
    "; pairs\npair = key \"=\" ; so far\n  %x31\nkey = 1*%x61-7A\n",
    "# pairs\n%token key\npair <- key '=' (key\n  / [0-9])\nkey <- [a-z]+\n",
    "// pairs\npair\n  = k:key '=' [0-9] { return k; }\nkey \"key\" = $[a-z]+\n",
};

struct saving {
    const char *before;
    char old;
    const char *replacement, *after;
};

/* The result lasts until the next call. */
static const char *saved(const char *text, struct saving saving)
{
    static char changed[2048];
    char *end = stpcpy(changed, saving.before);
    for (const char *at = text; *at; at++)
        end = stpcpy(end, *at == saving.old ? saving.replacement : (char[]){*at, '\0'});
    stpcpy(end, saving.after);
    return changed;
}

/* Every sample must give its own tree after each `old` byte is replaced. */
static void expect_same_trees(const char *before, char old, const char *replacement)
{
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        const char *changed = saved(samples[i], (struct saving){before, old, replacement, ""});
        assert_parses(changed, "ab=1", "", "['pair',['key','ab'],'=1']");
    }
}

static void line_ends_do_not_matter(void **state)
{
    (void)state;
    expect_same_trees("", '\n', "\n");
    expect_same_trees("\ufeff", '\n', "\r\n");
    expect_same_trees("", '\n', "\r");
    expect_same_trees("\n\n", '\n', " \t\n\n");
    expect_same_trees("   ", '\n', "\n   ");
}

static void kinds_of_space_do_not_matter(void **state)
{
    (void)state;
    expect_same_trees("", ' ', "\t");
    expect_same_trees("", ' ', "\u00a0");
    expect_same_trees("", ' ', "\u2003 ");
}

/* Text in a request has no file name, so its notation must be told however it was saved. */
static void every_notation_is_told_however_it_is_saved(void **state)
{
    (void)state;
    static const char *const grammars[] = {
        "// a\ngrammar G;\ns : 'a' EOF ;\n",
        "// a\n?start: A+\nA: \"a\"\n",
        "{ a }\ns: 'a'.\n",
        "# a\nS -> A\nA -> 'a'\n",
        "# a\ns <- 'a'\n",
        "# a\nn <- 'a'\n%strengths\n n\n n -\n%results\n n\n n -\n",
        "# a\n%tokens\n 'a' -> t @ 1\n%pairs\n t t -> t @ 1\n",
    };
    static const struct saving savings[] = {
        {"", '\n', "\r", ""},          {"\ufeff", '\n', "\r\n", ""},
        {"", '\n', "\u00a0\n", ""},    {"", ' ', "\u00a0", ""},
        {"\n\t", ' ', "\t ", "\n \n"}, {"\n```text\n", '\n', "\n", "``` \n"},
    };
    for (size_t i = 0; i < COUNT_OF(grammars); i++) {
        vatparse_grammar *clean = compiled(grammars[i], "");
        for (size_t j = 0; j < COUNT_OF(savings); j++) {
            vatparse_grammar *grammar = compiled(saved(grammars[i], savings[j]), "");
            assert_string_equal(vatparse_grammar_about(grammar)->notation,
                                vatparse_grammar_about(clean)->notation);
            const char *tree = parsed_with(clean, "a", "");
            assert_starts(tree, "[");
            assert_string_equal(parsed_with(grammar, "a", ""), tree);
            vatparse_grammar_release(grammar);
        }
        vatparse_grammar_release(clean);
    }
}

static void page_breaks_of_an_rfc_are_passed(void **state)
{
    (void)state;
    const char *grammar =
        "RFC 9999                 Pairs: the Format               January 2030\n\n"
        "   pair  = key \"=\"\n\n\n"
        "O'Neil & Other, Ed.          Standards Track                   [Page 7]\n\f\n"
        "RFC 9999        Pairs: a \"Key = Value\" Format            January 2030\n\n\n"
        "           1*DIGIT\n\n"
        "Author                       Informational                    [Page 8]\r\n"
        "\fInternet-Draft                 Pairs                        May 2030\r\n"
        "   key   = 1*ALPHA\n";
    assert_parses(grammar, "ab=1", "keep=key", "['pair',['key','ab'],'=1']");
    assert_parses(saved(grammar, (struct saving){"", ' ', "\u00a0", ""}), "ab=1", "keep=key",
                  "['pair',['key','ab'],'=1']");
}

static void titles_between_numbered_rules_are_passed(void **state)
{
    (void)state;
    const char *grammar = "Pair\n[1]\tpair\t::=\tkey '='\nvalue\n"
                          "[2]\tkey\t::=\t[a-z]+\t[WFC: Short]\n"
                          "Right-hand value\n\n[3]\tvalue\t::=\t[0-9]\n";
    assert_parses(grammar, "a=1", "", "['pair',['key','a'],'=',['value','1']]");
    assert_starts(warned(grammar, ""), "dialect 1:1: this line is taken for a title");
    assert_says("[1] s ::= 'a'\n  typo\n[2] t ::= 'b'", "a", "", "'typo' is not defined");
    assert_says("[1] s ::= 'a' |\ntypo\n[2] t ::= 'b'", "a", "", "'typo' is not defined");
}

static void fences_around_code_are_passed(void **state)
{
    (void)state;
    assert_accepts("```ebnf\ns ::= 'a'\n```\n", "a", "");
    assert_accepts("  <CODE BEGINS> file \"s.abnf\"\n  s = %x61\n  <CODE ENDS>", "a", "");
}

static void numbers_and_notes_of_the_w3c_are_passed(void **state)
{
    (void)state;
    const char *grammar = "[1]\u00a0\u00a0 pair\t::=\tkey '=' [12]\t[WFC: Unique Key]\n"
                          "\t\t\t| key\t[ VC: No Value ]\n"
                          "[4a] \tkey\t   ::=   \t[a-z]+\t/* ws: explicit */\n";
    assert_parses(grammar, "ab=1", "", "['pair',['key','ab'],'=1']");
    assert_accepts("s ::= 'a' [VC:Name]", "a", "");
    assert_accepts("[1]\ns\n::=\nt\n[2]\nt\n::=\n'a'", "a", "");
    assert_accepts("s ::= 'a'\n  [12]\nt ::= 'b'", "a2", "");
}

static void a_word_processors_marks_are_named(void **state)
{
    (void)state;
    assert_says("s ::= ‘a’", "", "",
                "1:7: expected an expression or the next rule but found a curly quote");
    assert_says("<s> ::= “a”", "", "",
                "1:9: expected an expression or the next rule but found a curly quote");
    assert_says("s = “a” / %x41", "", "", "write a straight quote");
    assert_says("s <- 'a’", "", "", "a curly quote does not close it");
    assert_says("s = x:“a”", "", "", "write a straight quote");
    assert_says("s = %x41–5A", "", "", "a typographic dash");
    assert_says("s ::= [a–z]", "", "", "a typographic dash");
    assert_says("s <- [0–9]", "", "", "a typographic dash");
    assert_accepts("s <- '“' [‘’] [–—] [-–]", "“’—–", "");
}

static void what_is_not_grammar_is_named(void **state)
{
    (void)state;
    assert_says("s = t\n\n3.1.  Tokens\n\nt = %x61", "", "notation=abnf", "if this is a heading");
    assert_says("The syntax is\ns = %x61", "", "notation=abnf", "if this is a heading");
    assert_says("[1] Name ::= [http://www.w3.org/TR/REC-xml#NT-Name]", "", "",
                "1:14: this is a link to another specification");
    assert_says("s ::= 'a'\n@pass [#x20]+", "", "", "name it in %skip");
}

static void rules_after_a_mark_are_tokens(void **state)
{
    (void)state;
    assert_parses("s ::= t n\nt ::= 'a'\n@terminals\nn ::= d+\nd ::= [0-9]", "a12", "",
                  "['s',['t','a'],['n','12']]");
    assert_rejects("s ::= n '1'\n<?TOKENS?>\nn ::= [0-9]+", "11", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(line_ends_do_not_matter),
        cmocka_unit_test(kinds_of_space_do_not_matter),
        cmocka_unit_test(every_notation_is_told_however_it_is_saved),
        cmocka_unit_test(page_breaks_of_an_rfc_are_passed),
        cmocka_unit_test(titles_between_numbered_rules_are_passed),
        cmocka_unit_test(fences_around_code_are_passed),
        cmocka_unit_test(numbers_and_notes_of_the_w3c_are_passed),
        cmocka_unit_test(a_word_processors_marks_are_named),
        cmocka_unit_test(what_is_not_grammar_is_named),
        cmocka_unit_test(rules_after_a_mark_are_tokens),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
