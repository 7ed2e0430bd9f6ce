/* Rewrites, groups, composed grammars and the search's limits. */
#include <stdio.h>
#include <stdlib.h>

#include "engines/base/text.h"
#include "tests/unit/support/remarks.h"

#define INTS                                                                                       \
    "zero -> < int > ; one < int > -> < int > ;"                                                   \
    "< int > , < seq > -> < seq > ; < int > -> < seq > ;"
#define SUCC "int -> < x > /\\ < < ( > > succ < < x > > -> one < < x > > < < ) > >"
#define PRED "int -> < y > /\\ < < ( > > pred one < < y > > -> < < y > > < < ) > >"

static const char functions[] = INTS SUCC ";" PRED ";"
                                          "< < ( > > < int > -> < X > ;"
                                          "    increment \"(\" < < X > > \")\" -> one < < X > > ;"
                                          "    < < X > > ^ 2 -> < < X > > * < < X > >"
                                          "< < ) > >";

/* The value, or the kind of the error. A start phrase may have spaces, so it is no option here. */
static const char *result_of(const char *text, const char *start, const char *input)
{
    static char shown[256];
    vatparse_options options = options_of("notation=esperas format=none");
    options.start = text_of(start);
    vatparse_grammar *grammar;
    vatparse_compile(test_worker(), &(vatparse_source){.text = text_of(text)}, 1, &options,
                     &grammar);
    assert_non_null(grammar);
    const char *answer = parsed_with(grammar, input, "format=none");
    const char *value = strstr(answer, "'value':'");
    value = value ? value + strlen("'value':'") : NULL;
    snprintf(shown, sizeof shown, "%.*s",
             (int)(value ? strcspn(value, "'") : strcspn(answer, " :")), value ? value : answer);
    vatparse_grammar_release(grammar);
    return shown;
}

#define assert_gives(grammar, start, input, result)                                                \
    assert_string_equal(result_of(grammar, start, input), result)

static void the_papers_functions_give_their_results(void **state)
{
    (void)state;
    assert_gives(functions, "zero * zero", "zero ^ 2", "zero * zero");
    assert_gives(functions, "zero * one zero", "zero ^ 2", "syntax");
    assert_gives(functions, "< int >", "increment ( zero )", "one zero");
    assert_gives(functions, "seq", "succ zero , pred one zero", "one zero , zero");
    assert_gives(functions, "int", "pred succ zero", "zero");
    assert_gives(functions, "int", "pred zero", "syntax");
    assert_gives(functions, "<int> * <int>", "succ <int> ^ 2", "one < int > * one < int >");
}

static void a_result_has_its_tree_and_derivation(void **state)
{
    (void)state;
    assert_says(
        functions, "pred succ succ zero", "format=json",
        "'value':'one zero','rewritten':true,'tree':{'rule':'int','start':0,'end':8,'children':["
        "{'start':0,'end':3,'text':'one'},{'rule':'int','start':4,'end':8,");
    assert_trace(functions, "pred succ zero",
                 "0 rewrite succ < < x > > -> one < < x > > => pred one zero\n"
                 "0 rewrite pred one < < y > > -> < < y > > => zero");
    assert_parses(functions, "succ zero ,\n pred zero", "start=seq",
                  "syntax 2:2: no rewriting of the input is a result (2 texts were tried); it gets "
                  "stuck at 'one zero , pred zero'");
    assert_parses(functions, "pred zero", "",
                  "syntax 1:1: expected 'one' or 'zero' but found 'pred' (hint: no rewrite applies "
                  "to the input)");
}

static void nothing_may_partly_overlap_a_group(void **state)
{
    (void)state;
    const char *grammar = "x -> a b ; a b c -> <S> ; <A> <B> -> <T> ; a -> <A> ; b c -> <B> ;"
                          "b d -> e f ; a b g -> a b c";
    assert_gives(grammar, "S", "x c", "a b c");
    assert_gives(grammar, "T", "x c", "syntax");
    assert_gives(grammar, "T", "a b c", "a b c");
    assert_gives(grammar, "a e f", "x d", "syntax");
    assert_gives(grammar, "T", "x g", "a b c");
}

static void variables_may_be_equal_or_differ(void **state)
{
    (void)state;
    const char *grammar = INTS "<<(>> <int> -> <a> ; <int> -> <b> ;"
                               "<<a>> = <<a>> -> same ; <<a>> = ( <<b>> /\\ ~<<a>> ) -> unlike ;"
                               "<int> ? <int> -> any two <<)>>";
    assert_gives(grammar, "same \\/ unlike", "one zero = one zero", "same");
    assert_gives(grammar, "same \\/ unlike", "one zero = zero", "unlike");
    assert_gives(grammar, "any two", "one zero ? zero", "any two");
    const char *scopes =
        "<<(>> a -> <X> ; f <<X>> -> <<X>> <<)>> <<(>> b -> <X> ; g <<X>> -> <<X>> <<)>>";
    assert_gives(scopes, "a b", "f a g b", "a b");
    assert_gives(scopes, "b", "f b", "syntax");
}

static void directives_steer_the_search(void **state)
{
    (void)state;
    assert_gives("a -> b b ; b -> c c", "", "a", "c c c c");
    assert_gives("/./ <s> \\/ /./ -> <s> ; a -> b b", "", "a", "a");
    assert_gives("%evaluate /./ <s> \\/ /./ -> <s> ; a -> b b", "", "a", "b b");
    assert_gives("a -> b b ; a -> c c", "c c", "a", "c c");
    assert_gives("%ordered a -> b b ; a -> c c", "c c", "a", "syntax");
    assert_gives("%whole a a -> b", "", "a a", "b");
    assert_gives("%whole a a -> b", "", "a a a", "a a a");
    assert_gives("a -> b", "b", "a", "a");
    assert_gives("%rewrite a -> b", "b", "a", "b");
    /* Only the text with a group is stuck, though the same tokens come first with none. */
    assert_gives("%evaluate x c -> a b c ; x -> a b ; b c -> d d", "a b c", "x c", "a b c");
}

static void inner_grammars_act_inside_their_expressions(void **state)
{
    (void)state;
    assert_gives(INTS, "seq", "( succ zero ) <~~ ( " SUCC " ) , ( pred one zero ) <~~ ( " PRED " )",
                 "one zero , zero");
    assert_gives(INTS, "seq", "( succ zero ) <~~ ( " SUCC " ) , succ zero", "syntax");
    assert_gives(INTS, "int", "succ ( zero ) <~~ ( " SUCC " )", "syntax");
    assert_gives(INTS, "int", "( ( pred succ zero ) <~~ ( " PRED " ) ) <~~ < ( > " SUCC " < ) >",
                 "zero");
    assert_gives(INTS SUCC, "int", "( pred succ zero ) <~~ ( " PRED " ) // two layers", "zero");
    assert_gives(INTS, "int", "( pred ( succ zero ) <~~ ( " PRED " ) ) <~~ ( " SUCC " )", "syntax");
    assert_gives(INTS, "int", "( two ) <~~ ( two -> < int > )", "syntax");
    assert_gives(INTS, "int", "( two ) <~~ ( %rewrite two -> < int > )", "< int >");
    assert_gives("( succ ( pred one zero ) <~~ ( " PRED " ) ) <~~ ( " INTS SUCC " )", "", "",
                 "one zero");
    assert_parses(INTS, "one\n( zero ) <~~ ( a -> ( b )", "",
                  "grammar 2:14: this '(' is never closed");
}

static void independent_steps_do_not_exhaust_the_search(void **state)
{
    (void)state;
    char *input = repeated("", "succ zero , pred one zero , ", 100, "zero");
    char *value = repeated("", "one zero , zero , ", 100, "zero'");
    assert_says(functions, input, "start=seq format=none", value);
    free(input);
    free(value);
}

static void a_limit_is_never_reported_as_no(void **state)
{
    (void)state;
    const char *endless = "a -> a a ; b";
    const char *doubling =
        "%ordered a <w> \\/ a -> <w> ; b ; <<(>> <w> -> <X> ; %whole <<X>> ->"
        "<<X>> <<X>> <<X>> <<X>> <<X>> <<X>> <<X>> <<X>> <<X>> <<X>> <<X>> <<)>>";
    assert_parses(endless, "a", "notation=esperas max_rewrites=50",
                  "limit 1:1: the search has found no result yet, and this rule still gives new "
                  "texts (max_rewrites is 50)");
    assert_says(endless, "a", "notation=esperas max_memory=2M", "limit: the job needs more memory");
    assert_says(endless, "a", "notation=esperas timeout_ms=20", "limit: the job ran out of time");
    assert_says(doubling, "a", "notation=esperas", "too many tokens (text_length is 1000016)");
    assert_says("a b -> b a ; b a -> a b ; c", "a b", "notation=esperas", "go round in a circle");
}

/* Each budget stops the job at another allocation. */
static void running_out_of_memory_is_clean_at_every_stage(void **state)
{
    (void)state;
    char *input = repeated("( pred ", "succ ", 60, "zero ) <~~ ( " SUCC " )");
    vatparse_options options = options_of("format=sexp trace");
    vat_failing_env *failing = vat_failing_env_new(vat_env_system());
    vatparse_status status = VATPARSE_LIMIT;
    size_t first = 0;
    for (; status != VATPARSE_OK; first++) {
        vat_failing_env_arm(failing, first, SIZE_MAX);
        vatparse *library = vatparse_new(vat_failing_env_get(failing));
        vatparse_worker *worker = library ? vatparse_worker_new(library) : NULL;
        vatparse_grammar *grammar = NULL;
        vatparse_source source = {.text = TEXT(INTS PRED)};
        if (worker)
            status =
                vatparse_result_status(vatparse_compile(worker, &source, 1, &options, &grammar));
        if (grammar)
            status =
                vatparse_result_status(vatparse_parse(worker, grammar, text_of(input), &options));
        assert_true(status == VATPARSE_OK || status == VATPARSE_LIMIT);
        vatparse_worker_free(worker);
        vatparse_grammar_release(grammar);
        vatparse_free(library);
        assert_int_equal(vat_failing_env_outstanding(failing), 0);
    }
    assert_true(first > 4);
    vat_failing_env_delete(failing);
    free(input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_functions_give_their_results),
        cmocka_unit_test(a_result_has_its_tree_and_derivation),
        cmocka_unit_test(nothing_may_partly_overlap_a_group),
        cmocka_unit_test(variables_may_be_equal_or_differ),
        cmocka_unit_test(directives_steer_the_search),
        cmocka_unit_test(inner_grammars_act_inside_their_expressions),
        cmocka_unit_test(independent_steps_do_not_exhaust_the_search),
        cmocka_unit_test(a_limit_is_never_reported_as_no),
        cmocka_unit_test(running_out_of_memory_is_clean_at_every_stage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
