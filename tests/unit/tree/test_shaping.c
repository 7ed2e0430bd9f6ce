/* The shaping options give one tree on every engine, and never change the language. */
#include <stdlib.h>

#include "engines/base/text.h"
#include "tests/unit/support/cases.h"

/* The same rules as a PEG, and as a context-free grammar on each of its engines. */
static void assert_shapes(const char *directives, const char *input, const char *options,
                          const char *answer)
{
    static const char peg[] = "list <- '[' item (',' ' '* item)* ']'\n"
                              "item <- pair / word\npair <- word '=' word?\nword <- [a-z]+\n"
                              "space <- ' '";
    static const char ebnf[] = "list ::= '[' item (',' ' '* item)* ']'\n"
                               "item ::= pair | word\npair ::= word '=' word?\nword ::= [a-z]+\n"
                               "space ::= ' '";
    static const char *const ways[][2] = {
        {peg, " notation=peg"}, {ebnf, " notation=ebnf"}, {ebnf, " notation=ebnf engine=chart"}};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        char *grammar = repeated(directives, "\n", 1, ways[i][0]);
        char *all = repeated(options, "", 0, ways[i][1]);
        assert_starts(parsed(grammar, input, all), answer);
        free(grammar);
        free(all);
    }
}

static void neighbouring_text_is_one_leaf(void **state)
{
    (void)state;
    assert_shapes("", "[ab,  c]", "",
                  "['list','[',['item',['word','ab']],',  ',['item',['word','c']],']']");
    assert_shapes("", "[a=,b]", "inline=item,pair",
                  "['list','[',['word','a'],'=,',['word','b'],']']");
    assert_shapes("", "[a=b,c]", "keep=list", "['list','[a=b,c]']");
}

static void with_skipping_each_terminal_is_a_leaf(void **state)
{
    (void)state;
    assert_shapes("%skip space\n%token word", " [a = ,b] ", "inline=item,pair",
                  "['list','[',['word','a'],'=',',',['word','b'],']']");
}

static void a_leaf_is_a_token(void **state)
{
    (void)state;
    assert_shapes("", "[a=b]", "leaf=item", "['list','[',['item','a=b'],']']");
    assert_shapes("", "[a]", "leaf=list", "['list','[a]']");
    assert_parses("s <- t 'a'\nt <- 'b'?", "a", "leaf=t", "['s',['t',''],'a']");
    assert_parses("s <- t 'a'\nt <- 'b'?", "a", "", "['s',['t'],'a']");
}

static void dropping_takes_the_text_too(void **state)
{
    (void)state;
    assert_shapes("", "[a=b,c]", "drop=pair inline=item", "['list','[',',',['word','c'],']']");
    assert_shapes("", "[a=b]", "anonymous=drop", "['list',['item',['pair',['word'],['word']]]]");
    assert_shapes("", "[a=b]", "anonymous=drop keep=word leaf=word",
                  "['list',['word','a'],['word','b']]");
}

static void the_root_is_always_a_node(void **state)
{
    (void)state;
    assert_shapes("", "[a]", "inline=list,item,word", "['list','[a]']");
    assert_shapes("", "[a]", "drop=list", "['list']");
    assert_parses("s <- '(' s? ')'", "(())", "inline=s", "['s','(())']");
}

static void an_option_replaces_its_directive(void **state)
{
    (void)state;
    const char *directives = "%inline item\n%leaf word\n%anonymous drop";
    assert_shapes(directives, "[a]", "", "['list',['word','a']]");
    assert_shapes(directives, "[a]", "inline=", "['list',['item',['word','a']]]");
    assert_shapes(directives, "[a]", "anonymous=keep drop=word", "['list','[',']']");
}

static void the_language_stays_the_same(void **state)
{
    (void)state;
    static const char *const options[] = {"", "drop=word", "leaf=item", "keep=pair", "format=none"};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        assert_shapes("", "[a,=]", options[i], "syntax 1:4: expected ' ' or [a-z] but found '='");
    assert_shapes("", "[a]", "drop=wrod",
                  "request: drop: the grammar has no rule 'wrod'; did you mean 'word'?");
    assert_parses(
        "grammar G; s: A; A: DIGIT+; fragment DIGIT: [0-9];", "1", "drop=DIGIT",
        "request: drop: the grammar has no rule 'DIGIT', and its trees have no such token");
    assert_parses("start: _A\n_A: \"a\"", "a", "notation=lark drop=_A",
                  "request: drop: the grammar has no rule '_A', and its trees have no such token");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neighbouring_text_is_one_leaf),
        cmocka_unit_test(with_skipping_each_terminal_is_a_leaf),
        cmocka_unit_test(a_leaf_is_a_token),
        cmocka_unit_test(dropping_takes_the_text_too),
        cmocka_unit_test(the_root_is_always_a_node),
        cmocka_unit_test(an_option_replaces_its_directive),
        cmocka_unit_test(the_language_stays_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
