/* The runtime under whole jobs of the library: failed allocations, and where grammars go. */
#include "tests/unit/support/cases.h"

#include <stdio.h>
#include <stdlib.h>

#include "engines/api/library.h"
#include "engines/base/text.h"

struct job_case {
    const char *options;
    const char *grammar; /* its text, or the name of a bundled one */
    const char *input;
    vatparse_status status;
};

static const char sums[] = "%skip blank\n%token number\n"
                           "sum ::= sum '+' sum | '(' sum ')' | number\n"
                           "number ::= [0-9]+\nblank ::= ' '+\n";

static const struct job_case cases[] = {
    {"engine=chart", sums, "1 + (22 + 3)", VATPARSE_OK},
    {"engine=chart trees=count", sums, "1+2+3+4", VATPARSE_OK},
    {"engine=chart trees=all format=compact", sums, "1+2+3", VATPARSE_OK},
    {"offsets=utf16", sums, "1 + + 2", VATPARSE_SYNTAX},
    {"format=xml", "list ::= '[' (list | [a-z])* ']'", "[a[b]]", VATPARSE_OK},
    {"", "a ::= b (", "", VATPARSE_GRAMMAR},
    {"notation=abnf newlines=crlf", "line = 1*ALPHA CRLF\n", "abc\n", VATPARSE_OK},
    {"notation=antlr", "grammar G; s : W+ EOF ; W : [a-z]+ ; S : ' ' -> skip ;", "ab c",
     VATPARSE_OK},
    {"notation=lark", "start: WORD+\nWORD: /[a-z]+/\n%ignore \" \"\n", "ab c", VATPARSE_OK},
    {"notation=lark engine=chart", "start: WORD+\nWORD: /[a-z]+/\n%ignore \" \"\n", "ab c",
     VATPARSE_OK},
    {"notation=peg", "sum <- sum '+' n / n\nn <- [0-9]+ / '(' sum ')'", "1+(2+3)", VATPARSE_OK},
    {"notation=peg", "list <- '[' list* ']'", "[[]", VATPARSE_SYNTAX},
    {"notation=peggy", "pair = key:$[a-z]+ '=' [0-9]", "ab=1", VATPARSE_OK},
    {"notation=ixml", "pair: @key, -'=', ['0'-'9']. key: ['a'-'z']+.", "ab=1", VATPARSE_OK},
    {"notation=cfg", "S -> N V\nN -> 'we'\nV -> 'parse'", "we parse", VATPARSE_OK},
    {"notation=cfg engine=chart trees=forest trace=true", "S -> S S | 'a'", "a a a", VATPARSE_OK},
    {"rewrite=(member ?key ?value) -> ?value", "json", "{\"a\": [1]}", VATPARSE_OK},
    {"", "langx", "fun f (x) { x + 1 } f (2);", VATPARSE_OK},
    {"", "calc", "(1+2)*3", VATPARSE_OK},
    {"", "k", "+/a*b", VATPARSE_OK},
};

static bool append(void *stream, const char *bytes, size_t length)
{
    return fwrite(bytes, 1, length, stream) == length;
}

static vatparse_status compile_parse_write(vatparse_worker *worker, const struct job_case *job,
                                           FILE *output)
{
    vatparse_options options = options_of(job->options);
    vatparse_source source = {TEXT("grammar"), text_of(job->grammar)};
    vatparse_bundled bundled;
    if (vatparse_bundled_find(source.text, &bundled))
        source = bundled.source;
    vatparse_grammar *grammar;
    vatparse_result *result = vatparse_compile(worker, &source, 1, &options, &grammar);
    if (grammar)
        result = vatparse_parse(worker, grammar, text_of(job->input), &options);
    vatparse_write(result, (vatparse_sink){append, output});
    vatparse_status status = vatparse_result_status(result);
    if (status == VATPARSE_LIMIT)
        assert_string_equal(vatparse_result_error(result)->limit, "memory");
    vatparse_result_release(result);
    vatparse_grammar_release(grammar);
    return status;
}

static vat_statistics shelf_statistics(vatparse *library)
{
    vat_statistics statistics = vat_get_statistics(vat_region_vat(vat_shelf_lock(library->shelf)));
    vat_shelf_unlock(library->shelf);
    return statistics;
}

static void assert_nothing_is_held(vatparse *library, vatparse_worker *worker)
{
    vatparse_worker_trim(worker);
    assert_int_equal(vat_get_statistics(vatparse_worker_vat(worker)).pages_in_use, 0);
    assert_int_equal(vatparse_grammar_memory(library), 0);
    assert_int_equal(shelf_statistics(library).counted_rods, 0);
    assert_int_equal(shelf_statistics(library).faults, 0);
}

/* From making the library to freeing it. Returns the answer, for free; NULL if memory ran out. */
static char *answer_on(const vat_failing_env *failing, const struct job_case *job)
{
    char *answer;
    size_t length;
    FILE *output = open_memstream(&answer, &length);
    vatparse *library = vatparse_new(vat_failing_env_get(failing));
    vatparse_worker *worker = library ? vatparse_worker_new(library) : NULL;
    vatparse_status status = VATPARSE_LIMIT;
    if (worker) {
        status = compile_parse_write(worker, job, output);
        assert_nothing_is_held(library, worker);
    }
    vatparse_worker_free(worker);
    vatparse_free(library);
    assert_int_equal(vat_failing_env_outstanding(failing), 0);
    fclose(output);
    if (status == VATPARSE_LIMIT) {
        free(answer);
        return NULL;
    }
    assert_int_equal(status, job->status);
    return answer;
}

/* Pages that outlast the thousands of libraries made here, so that each costs no system call. */
struct page_stock {
    void *pages[64];
    size_t count;
};

static void *take_from_stock(void *context, size_t bytes)
{
    struct page_stock *stock = context;
    if (bytes == VAT_PAGE_SIZE && stock->count)
        return stock->pages[--stock->count];
    return aligned_alloc(VAT_PAGE_SIZE, bytes);
}

static void put_in_stock(void *context, void *pages, size_t bytes)
{
    struct page_stock *stock = context;
    if (bytes == VAT_PAGE_SIZE && stock->count < sizeof stock->pages / sizeof *stock->pages)
        stock->pages[stock->count++] = pages;
    else
        free(pages);
}

static void fail_each_allocation(vat_failing_env *failing, const struct job_case *job)
{
    vat_failing_env_arm(failing, SIZE_MAX, SIZE_MAX);
    char *expected = answer_on(failing, job);
    assert_non_null(expected);
    size_t count = vat_failing_env_asked(failing);
    size_t refusals = 0;
    for (size_t number = 0; number < count; number++) {
        /* By turns one allocation fails, or that one and all after it. */
        vat_failing_env_arm(failing, number, number % 2 ? SIZE_MAX : number);
        char *answer = answer_on(failing, job);
        if (answer)
            assert_string_equal(answer, expected);
        refusals += !answer;
        free(answer);
    }
    assert_in_range(refusals, count / 2, count);
    free(expected);
}

static void each_failed_allocation_gives_a_limit_and_leaks_nothing(void **state)
{
    (void)state;
    struct page_stock stock = {0};
    vat_env env = *vat_env_system();
    env.pages = (vat_page_source){&stock, .map = take_from_stock, .unmap = put_in_stock};
    vat_failing_env *failing = vat_failing_env_new(&env);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        fail_each_allocation(failing, &cases[i]);
    vat_failing_env_delete(failing);
    while (stock.count)
        free(stock.pages[--stock.count]);
}

static void a_compiled_grammar_is_frozen(void **state)
{
    (void)state;
    vatparse_grammar *grammar = compiled(sums, "");
    vat *heap = vat_region_vat(vat_shelf_lock(test_library()->shelf));
    vat_handle model = vat_handle_to(heap, (void *)grammar->model);
    assert_true(vat_is_frozen(heap, model));
    assert_int_equal(vat_handle_release(heap, &model), VAT_OK);
    vat_shelf_unlock(test_library()->shelf);
    vatparse_grammar_release(grammar);
}

static void a_grammars_size_is_what_it_takes_of_the_shelf(void **state)
{
    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        if (cases[i].status != VATPARSE_OK || !strchr(cases[i].grammar, ' '))
            continue;
        assert_nothing_is_held(test_library(), test_worker());
        vatparse_grammar *grammar = compiled(cases[i].grammar, cases[i].options);
        vat_statistics shelf = shelf_statistics(test_library());
        assert_int_equal(vatparse_grammar_bytes(grammar),
                         shelf.bytes_in_use - shelf.counted_rods * sizeof(vat_rod_header));
        vatparse_grammar_release(grammar);
    }
}

static void an_idle_worker_frees_released_grammars(void **state)
{
    (void)state;
    vatparse_grammar *grammar = compiled(sums, "");
    vatparse_worker_trim(test_worker());
    size_t rods = shelf_statistics(test_library()).counted_rods;
    vatparse_grammar_release(grammar);
    assert_true(rods > 2);
    assert_int_equal(shelf_statistics(test_library()).counted_rods, rods);
    assert_nothing_is_held(test_library(), test_worker());
}

static void released_grammars_do_not_pile_up_on_a_busy_worker(void **state)
{
    (void)state;
    vatparse_grammar_release(compiled(sums, ""));
    size_t rods = shelf_statistics(test_library()).counted_rods;
    for (int i = 0; i < 100; i++)
        vatparse_grammar_release(compiled(sums, ""));
    assert_in_range(shelf_statistics(test_library()).counted_rods, 1, 2 * rods);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_failed_allocation_gives_a_limit_and_leaks_nothing),
        cmocka_unit_test(a_compiled_grammar_is_frozen),
        cmocka_unit_test(a_grammars_size_is_what_it_takes_of_the_shelf),
        cmocka_unit_test(an_idle_worker_frees_released_grammars),
        cmocka_unit_test(released_grammars_do_not_pile_up_on_a_busy_worker),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
