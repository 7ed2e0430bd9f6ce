/* What errors say: their place, what was expected and found, and the likely cause. */
#include <stdlib.h>

#include "engines/base/text.h"
#include "tests/unit/support/cases.h"

static const char lines[] = "s ::= ([a-z]+ #xA)*";
static const char word[] = "s ::= [a-z]+";

static void lists_what_was_expected_once_and_in_order(void **state)
{
    (void)state;
    assert_parses("s ::= 'c' t | 'a' t | 'a' 'y' | 'b' t  t ::= 'x' t?", "?", "",
                  "syntax 1:1: expected 'a', 'b' or 'c' but found '?'");
    assert_parses("s ::= 'a' 'b'", "a", "", "syntax 1:2: expected 'b' but found end of input");
    assert_parses("s ::= 'a'", "a\xc3\xa9", "",
                  "syntax 1:2: expected end of input but found '\xc3\xa9'");
}

static void counts_lines_and_characters(void **state)
{
    (void)state;
    const char *grammar = "s ::= [^!]*";
    assert_says(grammar, "a\nb\r\nc\rd\xf0\x9f\x98\x80!", "", "syntax 4:3:");
    char *input = repeated("", "some words \xc3\xa9\n", 1000, "\xc3\xa9\xc3\xa9!");
    assert_says(grammar, input, "", "syntax 1001:3:");
    free(input);
}

static void gives_the_offset_in_the_chosen_unit(void **state)
{
    (void)state;
    static const struct {
        const char *options;
        uint32_t offset;
    } cases[] = {{"", 6}, {"offsets=char", 2}, {"offsets=utf16", 3}, {"offsets=none", 6}};
    vatparse_grammar *grammar = compiled("s ::= [^!]*", "");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        vatparse_options options = options_of(cases[i].options);
        vatparse_text input = TEXT("\xef\xbb\xbf\xc3\xa9\xf0\x9f\x98\x80!");
        vatparse_result *result = vatparse_parse(test_worker(), grammar, input, &options);
        assert_int_equal(vatparse_result_error(result)->place.offset, cases[i].offset);
    }
    vatparse_grammar_release(grammar);
}

static void hints_at_how_the_file_was_saved(void **state)
{
    (void)state;
    assert_says(lines, "ab\r\ncd\r\n", "", "newlines=lf");
    assert_accepts(lines, "ab\r\ncd\r\n", "newlines=lf");
    assert_says("s ::= ([a-z]+ #xD #xA)*", "ab\ncd\n", "", "newlines=crlf");
    assert_says(word, "ab\n", "", "ends with a newline");
    assert_says(word, "ab\r\n", "", "ends with a newline");
    assert_says(word, "ab\n  \n", "", "ends with a newline");
    assert_says("s ::= ([a-z]+ #xD? #xA)*", "ab\rcd\r", "", "CR line ends");
    assert_says(lines, "ab\ncd", "", "final newline");
    assert_says(lines, "ab\n\ncd\n", "", "blank line");
    assert_says(lines, "ab  \n", "", "trailing spaces");
    assert_says("s ::= 'a' ' ' 'b'", "a\tb", "", "a tab");
    assert_says("s ::= 'a' ' ' 'b'", "a\xc2\xa0", "", "no-break space");
    assert_says(word, "\xe2\x80\x9c", "", "curly quote");
    assert_says(word, "", "", "is empty");
    assert_says(word, "caf\xe9", "", "encoding");
    assert_parses(word, "a b", "", "syntax 1:2: expected [a-z] or end of input but found ' '");
}

static void suggests_the_nearest_name(void **state)
{
    (void)state;
    vatparse_options options = {0};
    char message[VATPARSE_MESSAGE_SIZE];
    assert_false(vatparse_options_set(&options, TEXT("fromat"), TEXT("json"), NULL, message));
    assert_string_equal(message, "unknown option \"fromat\"; did you mean \"format\"?");
    const char *const fields[] = {"input", NULL};
    assert_false(vatparse_options_set(&options, TEXT("imput"), TEXT(""), fields, message));
    assert_contains(message, "did you mean \"input\"?");
    assert_false(vatparse_options_set(&options, TEXT("trees"), TEXT("cuont"), NULL, message));
    assert_string_equal(message, "trees must be one of first, count, all, forest, not \"cuont\"; "
                                 "did you mean \"count\"?");
    assert_says("sum ::= 'a'", "a", "start=sun", "did you mean 'sum'?");
}

static void reads_numbers_strictly(void **state)
{
    (void)state;
    static const char *const bad[] = {
        "", "-1", "1.5", "1x", "K", "18446744073709551616", "17179869184G"};
    vatparse_options options = {0};
    char message[VATPARSE_MESSAGE_SIZE];
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(
            vatparse_options_set(&options, TEXT("max-memory"), text_of(bad[i]), NULL, message));
    assert_false(vatparse_options_set(&options, TEXT("timeout_ms"), TEXT("1K"), NULL, message));
    assert_int_equal(options_of("max_memory=3MiB").max_memory, 3 << 20);
}

static void hints_at_why_what_is_there_will_not_do(void **state)
{
    (void)state;
    assert_says("s <- 'a' &('b' 'c') .*", "abd", "notation=peg",
                "but found 'b' (hint: 'b' is here, but a lookahead or an exception");
    assert_says("%skip w\ns ::= 'let' [a-z]\nw ::= ' '", "letx", "notation=ebnf",
                "(hint: 'let' is here, but only as the front of a longer word");
    assert_null(strstr(parsed("s <- 'abc'", "abd", "notation=peg"), "hint"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_what_was_expected_once_and_in_order),
        cmocka_unit_test(counts_lines_and_characters),
        cmocka_unit_test(gives_the_offset_in_the_chosen_unit),
        cmocka_unit_test(hints_at_how_the_file_was_saved),
        cmocka_unit_test(suggests_the_nearest_name),
        cmocka_unit_test(reads_numbers_strictly),
        cmocka_unit_test(hints_at_why_what_is_there_will_not_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
