/* The promises of the public header: lifetimes, threads, sinks, imports and want of memory. */
#include <pthread.h>
#include <stdlib.h>

#include "engines/base/text.h"
#include "tests/unit/support/cases.h"

static const char sums[] = "%token num\nsum <- num ('+' num)*\nnum <- [0-9]+";

static void assert_text(vatparse_text text, const char *wanted)
{
    assert_int_equal(text.length, strlen(wanted));
    assert_true(text_is(text, wanted));
}

/* Keeps the first bytes, and refuses once it has taken `room`. */
struct page {
    char text[256];
    size_t length, room;
};

static bool write_on_page(void *context, const char *bytes, size_t length)
{
    struct page *page = context;
    for (size_t i = 0; i < length && page->length + i + 1 < sizeof page->text; i++)
        page->text[page->length + i] = bytes[i];
    page->length += length;
    return page->length <= page->room;
}

static vatparse_sink blank(struct page *page, size_t room)
{
    *page = (struct page){.room = room};
    return (vatparse_sink){write_on_page, page};
}

static void a_tree_is_one_array_in_pre_order(void **state)
{
    (void)state;
    vatparse_grammar *grammar = compiled(sums, "");
    vatparse_result *result = vatparse_parse(test_worker(), grammar, TEXT("1+23"), NULL);
    const vatparse_node *root = vatparse_result_tree(result);
    assert_null(vatparse_result_error(result));
    assert_string_equal(vatparse_result_engine(result), "packrat");
    assert_int_equal(root->size, 4);
    assert_int_equal(vatparse_node_type_of(result, root), VATPARSE_NODE_RULE);
    assert_text(vatparse_node_text(result, root), "1+23");
    assert_int_equal(vatparse_node_type_of(result, root + 2), VATPARSE_NODE_TEXT);
    assert_text(vatparse_node_name(result, root + 2), "");
    assert_int_equal(vatparse_node_type_of(result, root + 3), VATPARSE_NODE_TOKEN);
    assert_int_equal(root[3].kind, vatparse_grammar_kind(grammar, TEXT("num")));
    assert_text(vatparse_node_text(result, root + 3), "23");
    assert_int_equal(vatparse_grammar_kind(grammar, TEXT("none")), UINT32_MAX);
    assert_null(vatparse_result_tree(vatparse_parse(test_worker(), grammar, TEXT("1+"), NULL)));
    vatparse_grammar_release(grammar);
}

static void a_grammar_borrows_nothing(void **state)
{
    (void)state;
    char *text = strdup(sums), *options = strdup("start=sum drop=num");
    vatparse_grammar *grammar = compiled(text, options);
    free(text);
    free(options);
    vatparse_worker_trim(test_worker());
    const vatparse_grammar_info *info = vatparse_grammar_about(grammar);
    assert_text(info->sources[0].text, sums);
    assert_text(info->options.drop_rules, "num");
    assert_text(info->rules[1], "num");
    assert_string_equal(parsed_with(grammar, "1+2", ""), "['sum','+']");
    assert_int_equal(vatparse_grammar_memory(test_library()), vatparse_grammar_bytes(grammar));
    vatparse_grammar_release(grammar);
    assert_int_equal(vatparse_grammar_memory(test_library()), 0);
}

static void a_grammar_serves_the_options_it_was_compiled_with(void **state)
{
    (void)state;
    static const char *const others[] = {"", "leaf=num", "leaf=sum drop=", "leaf=sum format=none",
                                         "leaf=sum rewrite=(num _) ->"};
    vatparse_grammar *grammar = compiled(sums, "leaf=sum");
    vatparse_options same = options_of("leaf=sum format=xml engine=auto timeout_ms=5");
    uint64_t key = vatparse_options_key(&vatparse_grammar_about(grammar)->options);
    assert_true(vatparse_grammar_serves(grammar, &same));
    assert_int_equal(vatparse_options_key(&same), key);
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        vatparse_options other = options_of(others[i]);
        assert_false(vatparse_grammar_serves(grammar, &other));
        assert_int_not_equal(vatparse_options_key(&other), key);
    }
    vatparse_grammar_release(grammar);

    grammar = compiled(sums, "format=none");
    assert_starts(parsed_with(grammar, "1", "format=json"), "request: ");
    vatparse_grammar_release(grammar);
}

static void an_id_is_the_hash_of_the_content(void **state)
{
    (void)state;
    char plain[VATPARSE_ID_SIZE], one[VATPARSE_ID_SIZE], other[VATPARSE_ID_SIZE];
    vatparse_sources_id(&(vatparse_source){.text = TEXT("abc")}, 1, TEXT("auto"), plain);
    assert_string_equal(plain, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    vatparse_sources_id(&(vatparse_source){.text = TEXT("abc")}, 1, TEXT("peg"), one);
    assert_string_not_equal(one, plain);
    vatparse_sources_id(&(vatparse_source){TEXT("a"), TEXT("bc")}, 1, TEXT(""), one);
    vatparse_sources_id(&(vatparse_source){TEXT("ab"), TEXT("c")}, 1, TEXT(""), other);
    assert_string_not_equal(one, other);
}

static void a_line_holds_its_id_and_any_document(void **state)
{
    (void)state;
    struct page page;
    vatparse_grammar *grammar = compiled(sums, "");
    vatparse_options options = options_of("format=sexp");
    vatparse_result *result = vatparse_parse(test_worker(), grammar, TEXT("1"), &options);
    assert_starts(vatparse_result_media_type(result), "text/plain");
    assert_true(vatparse_write_line(result, TEXT("7"), blank(&page, SIZE_MAX)));
    assert_string_equal(page.text,
                        "{\"id\":7,\"ok\":true,\"document\":\"(sum (num \\\"1\\\"))\\n\"}\n");
    result = vatparse_parse(test_worker(), grammar, TEXT("1+\x1b"), &options);
    assert_string_equal(vatparse_result_media_type(result), "application/json");
    assert_true(vatparse_write_diagnostic(result, TEXT("in"), blank(&page, SIZE_MAX)));
    assert_string_equal(page.text,
                        "in:1:3: expected num but found \"\\u001b\"\n  1+\xe2\x90\x9b\n    ^\n");
    assert_true(vatparse_write_string(TEXT("a\xff\"\0"), blank(&page, SIZE_MAX)));
    assert_string_equal(page.text, "\"a\xef\xbf\xbd\\\"\\u0000\"");
    vatparse_grammar_release(grammar);
}

static bool is_set(void *flag)
{
    return *(bool *)flag;
}

static void a_sink_or_the_owner_can_stop_a_job(void **state)
{
    (void)state;
    struct page page;
    bool cancelled = false;
    char *input = repeated("1", "+1", 300000, "");
    vatparse_grammar *grammar = compiled(sums, "");
    vatparse_worker_on_cancel(test_worker(), is_set, &cancelled);
    vatparse_result *result = vatparse_parse(test_worker(), grammar, text_of(input), NULL);
    assert_false(vatparse_write(result, blank(&page, 0)));
    assert_in_range(page.length, 1, strlen(input));

    cancelled = true;
    result = vatparse_parse(test_worker(), grammar, text_of(input), NULL);
    assert_int_equal(vatparse_result_status(result), VATPARSE_CANCELLED);
    assert_contains(written(result), "\"kind\":\"cancelled\"");
    vatparse_worker_on_cancel(test_worker(), NULL, NULL);
    vatparse_grammar_release(grammar);
    free(input);
}

static bool import_words(void *context, vatparse_text from, vatparse_text name,
                         vatparse_source *found)
{
    (void)from;
    *found = (vatparse_source){TEXT("words.lark"), text_of(context)};
    return text_is(name, "words.lark");
}

static void imports_come_from_the_importer_alone(void **state)
{
    (void)state;
    const char *grammar = "start: WORD\n%import .words.WORD";
    assert_starts(parsed(grammar, "ab", "notation=lark"), "grammar 2:");
    vatparse_worker_on_import(test_worker(), import_words, "WORD: /[a-z]+/");
    assert_parses(grammar, "ab", "notation=lark", "['start',['WORD','ab']]");
    vatparse_worker_on_import(test_worker(), NULL, NULL);
}

static void *count_trees(void *grammar)
{
    vatparse_worker *worker = vatparse_worker_new(test_library());
    vatparse_options options = {.trees = VATPARSE_TREES_COUNT, .format = VATPARSE_FORMAT_SUMMARY};
    struct page page;
    bool right = true;
    for (int i = 0; i < 50; i++) {
        vatparse_write(vatparse_parse(worker, grammar, TEXT("aaaaa"), &options),
                       blank(&page, SIZE_MAX));
        right &= strstr(page.text, "\"count\":\"14\"") != NULL;
    }
    vatparse_worker_free(worker);
    vatparse_grammar_release(grammar);
    return right ? grammar : NULL;
}

/* They race to build the chart's part of it, and the last to finish frees it. */
static void threads_share_a_grammar(void **state)
{
    (void)state;
    pthread_t threads[4];
    vatparse_grammar *grammar = compiled("s ::= s s | 'a'", "");
    vatparse_worker_trim(test_worker());
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        assert_int_equal(
            pthread_create(&threads[i], NULL, count_trees, vatparse_grammar_retain(grammar)), 0);
    vatparse_grammar_release(grammar);
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        void *right;
        assert_int_equal(pthread_join(threads[i], &right), 0);
        assert_non_null(right);
    }
    assert_int_equal(vatparse_grammar_memory(test_library()), 0);
}

/* From the library's birth to its end. The page is empty if there was no worker to write it. */
static void live_once(const vat_env *env, struct page *page)
{
    vatparse_sink sink = blank(page, SIZE_MAX);
    vatparse_options options = options_of("format=sexp offsets=char rewrite=(num ?n) -> ?n");
    vatparse *library = vatparse_new(env);
    vatparse_worker *worker = library ? vatparse_worker_new(library) : NULL;
    vatparse_grammar *grammar = NULL;
    if (worker) {
        vatparse_source source = {.text = TEXT("sum ::= sum '+' num | num  num ::= [0-9]")};
        vatparse_result *result = vatparse_compile(worker, &source, 1, &options, &grammar);
        if (grammar)
            result = vatparse_parse(worker, grammar, TEXT("1+2"), &options);
        if (!vatparse_write(result, sink))
            assert_true(vatparse_write(result, blank(page, SIZE_MAX)));
    }
    vatparse_worker_free(worker);
    vatparse_grammar_release(grammar);
    vatparse_free(library);
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    struct page page;
    vat_failing_env *failing = vat_failing_env_new(vat_env_system());
    for (size_t first = 0;; first++) {
        vat_failing_env_arm(failing, first, SIZE_MAX);
        live_once(vat_failing_env_get(failing), &page);
        assert_int_equal(vat_failing_env_outstanding(failing), 0);
        if (vat_failing_env_asked(failing) <= first)
            break;
        if (page.length)
            assert_contains(page.text, "\"limit\":\"memory\"");
    }
    assert_string_equal(page.text, "(sum (sum \"1\") \"+\" \"2\")\n");
    vat_failing_env_delete(failing);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tree_is_one_array_in_pre_order),
        cmocka_unit_test(a_grammar_borrows_nothing),
        cmocka_unit_test(a_grammar_serves_the_options_it_was_compiled_with),
        cmocka_unit_test(an_id_is_the_hash_of_the_content),
        cmocka_unit_test(a_line_holds_its_id_and_any_document),
        cmocka_unit_test(a_sink_or_the_owner_can_stop_a_job),
        cmocka_unit_test(imports_come_from_the_importer_alone),
        cmocka_unit_test(threads_share_a_grammar),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
