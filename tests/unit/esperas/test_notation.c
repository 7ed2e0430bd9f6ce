/* The Esperas notation: plain rules, logic over spans, tokens, and what is refused. */
#include <stdio.h>
#include <stdlib.h>

#include "engines/base/text.h"
#include "tests/unit/support/remarks.h"

#define ESPERAS "notation=esperas"
#define INTS "zero -> < int > ; one < int > -> < int > ; "

/* The chart and the engine for rewrites must give one answer. */
#define assert_both(grammar, input, answer)                                                        \
    do {                                                                                           \
        assert_parses(grammar, input, ESPERAS, answer);                                            \
        assert_parses(grammar, input, ESPERAS " engine=esperas", answer);                          \
    } while (0)

static void rules_may_be_set_apart_in_many_ways(void **state)
{
    (void)state;
    static const char *const grammars[] = {
        INTS,
        "zero -> < int > /\\ one < int > -> < int >",
        "( zero -> < int > ) /\\\r\n( one < int > -> < int > ) // the successor",
        "zero -> <int>\none <int> -> <int>\n",
        "< ( > < int > /\\\n \"one\" < int > \\/ /zero/ -> < int > < ) >",
        "zero -> < int > /\\\none < int > -> < int >\n< int >",
    };
    for (size_t i = 0; i < COUNT_OF(grammars); i++)
        assert_both(grammars[i], "one zero", "['int','one',['int','zero']]");
}

static void plain_rules_run_on_the_chart(void **state)
{
    (void)state;
    assert_parses(INTS, "one\n zero", "format=none",
                  "{'ok':true,'engine':'descent','value':'one zero'}");
    assert_says("<e> + <e> \\/ /[0-9]+/ -> <e>", "1+2+3+4", "format=none trees=count",
                "'engine':'chart','value':'1 + 2 + 3 + 4','count':'5'");
    assert_both(INTS, "one one", "syntax 1:8: expected 'one' or 'zero' but found end of input");
    assert_both("-> <s> ; \"(\" <s> \")\" <s> -> <s>", "()", "['s','(',['s'],')',['s']]");
    assert_both("<s> \\/ a -> <s>", "a", "['s','a']");
    assert_says(INTS "x -> a b", "zero", "engine=chart", "request: the engine chart cannot run");
    assert_says(INTS "x -> a b", "zero", "trees=count", "cannot count or list trees");
}

static void plain_rules_complete_a_word(void **state)
{
    (void)state;
    vatparse_grammar *grammar = compiled(INTS, "");
    vatparse_options options = options_of("");
    assert_contains(written(vatparse_complete(test_worker(), grammar, TEXT("one ze"), 6, &options)),
                    "\"literals\":[\"zero\"]");
    vatparse_grammar_release(grammar);
}

static void inputs_may_hold_nonterminals(void **state)
{
    (void)state;
    assert_both(INTS, "one < int >", "['int','one',['int','< int >']]");
    assert_both(INTS, "<int>", "['int','<int>']");
    assert_both("A A -> S ; α -> A ; β -> A", "A β", "['S',['A','A'],['A','β']]");
    assert_both("A A -> S ; α -> A ; β -> A", "S", "['S','S']");
    assert_both("\"<\" /[a-z]+/ \">\" -> <tag>", "<tag>", "['tag','<','tag','>']");
}

static void tokens_are_longest_matches_of_whole_words(void **state)
{
    (void)state;
    const char *grammar = "let /[a-z]+/ ( = \\/ == ) ( /[0-9]+/ \\/ /\"[^\"]*\"/ ) -> <s>";
    assert_both(grammar, "let let==12", "['s','let','let','==','12']");
    assert_both(grammar, "let x=\"a b\"", "['s','let','x','=','\\'a b\\'']");
    assert_both(grammar, "letx=1", "syntax 1:1: expected 'let' but found 'letx'");
    assert_both("λ /[a-z]/i -> <s>", "λX", "['s','λ','X']");
    assert_both("/(a+)b\\1/ -> <s>", "aabaa", "['s','aabaa']");
    assert_says("/a1/ /a2/ /a3/ /a4/ /a5/ /a6/ /a7/ /a8/ /a./ -> <s>", "a1 a2 a3 a4 a5 a6 a7 a8 a1",
                ESPERAS " format=none", "{'ok':true,'engine':'esperas'");
}

static void a_conjunction_goes_beyond_context_free_languages(void **state)
{
    (void)state;
    const char *grammar = "<ab> <cs> /\\ <as> <bc> -> <s> ; a <ab> b \\/ a b -> <ab> ;"
                          "b <bc> c \\/ b c -> <bc> ; a <as> \\/ a -> <as> ; c <cs> \\/ c -> <cs>";
    assert_parses(grammar, "a b c", "", "['s',['ab','a','b'],['cs','c']]");
    for (int counts = 0; counts < 64; counts++) {
        int a = 1 + counts % 4, b = 1 + counts / 4 % 4, c = 1 + counts / 16;
        char input[32];
        snprintf(input, sizeof input, "%.*s%.*s%.*s", 2 * a, "a a a a ", 2 * b, "b b b b ", 2 * c,
                 "c c c c ");
        assert_starts(parsed(grammar, input, ""), a == b && b == c ? "[" : "syntax");
    }
}

static void negation_keeps_keywords_from_being_identifiers(void **state)
{
    (void)state;
    const char *grammar = "let <id> -> <s> ; /[a-z]+/ /\\ ~<key> -> <id> ; if \\/ let -> <key>";
    assert_both(grammar, "let iffy", "['s','let',['id','iffy']]");
    assert_both(grammar, "let if", "syntax 1:5: expected < id > but found 'if'");
    assert_accepts("a ~b c -> <s>", "a b b c", "");
    assert_accepts("a ~b c -> <s>", "a c", "");
    assert_rejects("a ~b c -> <s>", "a b c", "");
    assert_accepts("~ ~ ~ ( a \\/ ~ b ) -> <s>", "b", "");
    assert_rejects("~ ~ ~ ( a \\/ ~ b ) -> <s>", "c", "");
}

/* As a disjunctive normal form, this would have 2^200 terms. */
static void formulas_do_not_grow_exponentially(void **state)
{
    (void)state;
    char *grammar = repeated("", "( a \\/ b c ) /\\ ", 200, "( b c \\/ d ) -> <s> ;");
    assert_parses(grammar, "b c", "max_memory=8M", "['s','b','c']");
    assert_rejects(grammar, "a", "max_memory=8M");
    free(grammar);
}

static void shaping_and_tree_rewriting_apply(void **state)
{
    (void)state;
    const char *grammar = INTS "two -> one one zero";
    assert_parses(grammar, "two", "anonymous=drop", "['int',['int',['int']]]");
    assert_parses(grammar, "two", "inline=int", "['int','one','one','zero']");
    assert_parses(grammar, "two", "leaf=int", "['int','one one zero']");
    assert_parses(grammar, "two", "rewrite=(int \"one\" ?n) -> ?n", "['int','zero']");
}

static void faults_are_refused_by_name(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "1:1: the grammar has no rules"},
        {"a → <s>", "1:1: the grammar has no rules; a rule is written"},
        {"a -> <t> ; ~<s> -> <s>", "1:12: 's' is recursive through '~'"},
        {"a -> <s> ; <<X>> -> b", "1:12: the variable 'X' has no type"},
        {"a -> <X> ; b -> <<X>> c", "1:17: the variable 'X' has no value here"},
        {"a -> <X> ; ( <<X>> \\/ b ) c -> d", "1:14: a variable inside this formula"},
        {"a -> <s> b -> <t>", "1:12: a rule has only one '->'"},
        {"a -> ( b -> c )", "1:6: a rule inside a rule is not supported"},
        {"a -> b \\/ c", "1:8: '\\/' in a result is not supported"},
        {"a -> <x> /\\ <y> ;", "1:13: this may be a second result or a start phrase"},
        {"a -> /b/ c", "1:6: a regular expression in a result"},
        {"-> a b", "1:1: a rewrite with an empty left side"},
        {"a <-> b", "1:3: '<->' between phrases"},
        {"< < ( > > a -> b", "1:1: this '< < ( > >' is never closed"},
        {"< ( > a -> b < < ) > >", "1:1: this '< ( >' is closed by another kind"},
        {"<<<X>>> -> b", "1:1: variables with three or more"},
        {"/a -> <s>", "1:1: this regular expression is not closed"},
        {"%start s", "1:1: the only directives in this notation"},
        {"a %whole b -> c", "1:3: this directive must stand at the start"},
        {"( a -> <s> ) <~~ ( b -> <t> )", "1:5: what stands before '<~~' is a text"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_says(cases[i][0], "a", ESPERAS, cases[i][1]);
    assert_parses(INTS, "zero", "start=itn",
                  "request: start: the grammar has no rule 'itn'; did you mean 'int'?");
    assert_parses(INTS, "zero", "start=(zero", "request: start: this '(' is never closed");
    assert_starts(warned(INTS "succ <itn> -> <int>", ""), "undefined 1:49: rule 'itn' is not");
    char *deep = repeated("", "~", 100000, "a -> <s>");
    assert_says(deep, "a", ESPERAS, "max_nesting");
    free(deep);
}

static void it_is_told_from_other_notations_with_arrows(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"zero -> <int>", "esperas"},    {"<a> -> <b> ;\nx y -> <a> ;", "esperas"},
        {"a b -> S ;", "esperas"},       {"<s> -> <a> <a>\n<a> -> x", "ebnf"},
        {"S -> A 'b'\nA -> 'a'", "cfg"}, {"s <- 'a' \"->\" < t >\nt <- 'b'", "peg"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        vatparse_grammar *grammar = compiled(cases[i][0], "");
        assert_string_equal(vatparse_grammar_about(grammar)->notation, cases[i][1]);
        vatparse_grammar_release(grammar);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rules_may_be_set_apart_in_many_ways),
        cmocka_unit_test(plain_rules_run_on_the_chart),
        cmocka_unit_test(plain_rules_complete_a_word),
        cmocka_unit_test(inputs_may_hold_nonterminals),
        cmocka_unit_test(tokens_are_longest_matches_of_whole_words),
        cmocka_unit_test(a_conjunction_goes_beyond_context_free_languages),
        cmocka_unit_test(negation_keeps_keywords_from_being_identifiers),
        cmocka_unit_test(formulas_do_not_grow_exponentially),
        cmocka_unit_test(shaping_and_tree_rewriting_apply),
        cmocka_unit_test(faults_are_refused_by_name),
        cmocka_unit_test(it_is_told_from_other_notations_with_arrows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
