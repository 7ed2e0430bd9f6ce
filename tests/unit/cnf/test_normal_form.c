/* A grammar's Chomsky normal form is one that cnf reads, and has the same language. */
#include <stdlib.h>
#include <string.h>

#include "tests/unit/chart/random_grammar.h"
#include "tests/unit/support/cases.h"

enum {
    GRAMMAR_COUNT = 300,
    INPUTS_PER_GRAMMAR = 12,
};

static vatparse_result *normalize(const vatparse_grammar *grammar)
{
    return vatparse_normalize(test_worker(), grammar,
                              &(vatparse_options){.format = VATPARSE_FORMAT_TEXT});
}

static const char *normal_form(const char *text)
{
    vatparse_grammar *grammar = compiled(text, "");
    const char *form = answer_of(normalize(grammar));
    vatparse_grammar_release(grammar);
    return form;
}

static void long_unit_and_empty_rules_are_rewritten(void **state)
{
    (void)state;
    assert_string_equal(normal_form("S -> 'a' S 'b' | U\nU -> 'c'\nV -> 'd'"),
                        "S -> T S_1 | 'c'\nT -> 'a'\nS_1 -> S T_1\nT_1 -> 'b'");
    assert_string_equal(normal_form("s ::= 'a' s | ''"),
                        "s_1 ::= T s | 'a' | ε\ns ::= T s | 'a'\nT ::= 'a'");
    assert_string_equal(normal_form("S -> "), "S ->");
}

static void tokens_and_skipped_rules_stay_as_they_are(void **state)
{
    (void)state;
    char *form =
        strdup(normal_form("%token n\n%skip w\ns ::= n (',' n)*  n ::= [0-9]+  w ::= ' '"));
    assert_accepts(form, "12 , 3,4", "");
    assert_rejects(form, "1 2", "");
    free(form);
}

static void a_lexers_tokens_become_words(void **state)
{
    (void)state;
    char *form = strdup(normal_form("grammar G; s : ID '=' ID EOF ; ID : [a-z]+ ;"));
    assert_accepts(form, "ID = ID", "");
    free(form);
    form = strdup(normal_form("zero -> < int > ; one < int > -> < int > ;"));
    assert_accepts(form, "one one zero", "");
    free(form);
}

static void sets_of_tokens_and_caseless_strings_are_spelt_out(void **state)
{
    (void)state;
    assert_string_equal(normal_form("grammar G; s : ~A ; A : 'a' ; B : 'b' ; C : 'c' ;"),
                        "s -> 'b' | 'c'");
    char *form = strdup(normal_form("s = \"ab\" %x0A\n"));
    assert_accepts(form, "aB\n", "");
    assert_rejects(form, "aB", "");
    free(form);
    form = strdup(normal_form("%skip w\ns ::= 'a' #xA\nw ::= ' '"));
    assert_accepts(form, "a \n", "");
    free(form);
}

static void what_is_not_context_free_is_refused(void **state)
{
    (void)state;
    assert_contains(normal_form("s <- 'a' / 'b'"), "only a context-free grammar");
    assert_contains(normal_form("s ::= [a-z]+ - 'if'"), "A - B is not context-free");
    assert_string_equal(normal_form("s ::= [a-z] - 'q'"), "s ::= [a-pr-z]");
}

static bool accepts(const vatparse_grammar *grammar, const char *input)
{
    return strstr(parsed_with(grammar, input, "format=none"), "'ok':true");
}

/* Returns how many of the inputs were accepted. */
static int compare_languages(struct random *random, const struct random_grammar *source,
                             const vatparse_grammar *original)
{
    vatparse_result *result = normalize(original);
    if (vatparse_result_error(result)) {
        assert_contains(answer_of(result), source->has_except ? "grammar" : "derives no text");
        return 0;
    }
    char *form = strdup(written(result));
    const char *on_cnf = parsed(form, "", "notation=ebnf engine=cnf");
    if (strstr(on_cnf, "cannot run") && !strstr(on_cnf, "has a token that is not regular"))
        fail_msg("%s\nin\n%s", on_cnf, form);
    vatparse_grammar *normal = compiled(form, "notation=ebnf");
    int accepted = 0;
    for (int i = 0; i < INPUTS_PER_GRAMMAR; i++) {
        struct text input = {0};
        make_random_input(random, source, &input);
        bool expected = accepts(original, input.bytes);
        if (accepts(normal, input.bytes) != expected)
            fail_msg("%s\nand\n%s\ndiffer on '%s'", source->text.bytes, form, input.bytes);
        accepted += expected;
    }
    vatparse_grammar_release(normal);
    free(form);
    return accepted;
}

static void the_language_of_a_random_grammar_is_kept(void **state)
{
    (void)state;
    struct random random = random_seeded(1);
    int accepted = 0;
    for (int round = 0; round < GRAMMAR_COUNT; round++) {
        struct random_grammar source;
        make_random_grammar(&random, &source);
        vatparse_options options = options_of("engine=chart");
        options.notation = (vatparse_text){source.notation, strlen(source.notation)};
        vatparse_source text = {.text = {source.text.bytes, (size_t)source.text.length}};
        vatparse_grammar *original;
        vatparse_compile(test_worker(), &text, 1, &options, &original);
        accepted += original ? compare_languages(&random, &source, original) : 0;
        vatparse_grammar_release(original);
    }
    assert_in_range(accepted, GRAMMAR_COUNT, GRAMMAR_COUNT * (INPUTS_PER_GRAMMAR - 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_unit_and_empty_rules_are_rewritten),
        cmocka_unit_test(tokens_and_skipped_rules_stay_as_they_are),
        cmocka_unit_test(a_lexers_tokens_become_words),
        cmocka_unit_test(sets_of_tokens_and_caseless_strings_are_spelt_out),
        cmocka_unit_test(what_is_not_context_free_is_refused),
        cmocka_unit_test(the_language_of_a_random_grammar_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
