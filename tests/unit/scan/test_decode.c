/* Encodings, byte-order marks and line ends. */
#include <iconv.h>

#include "engines/base/text.h"
#include "engines/base/utf8.h"
#include "engines/scan/decode.h"
#include "tests/unit/support/bare_job.h"
#include "tests/unit/support/random.h"

struct sample {
    vatparse_text raw, decoded;
};

static void check_decoding(struct job *job, void *context)
{
    const struct sample *sample = context;
    struct input input;
    decode_input(job, sample->raw, false, &input);
    assert_int_equal(input.length, sample->decoded.length);
    assert_memory_equal(input.bytes, sample->decoded.bytes, input.length);
    for (uint32_t i = 0; i < INPUT_PADDING; i++)
        assert_int_equal(input.bytes[input.length + i], END_BYTE);
}

#define assert_decodes(from, options, to)                                                          \
    run_in_job(options, check_decoding, &(struct sample){.raw = TEXT(from), .decoded = TEXT(to)})

/* How the input fares against a grammar that takes any text. */
static const char *fault(vatparse_text raw, const char *options)
{
    vatparse_grammar *grammar = compiled("grammar G; s : ANY* ; ANY : . ;", "");
    vatparse_options read = options_of(options);
    const char *answer = answer_of(vatparse_parse(test_worker(), grammar, raw, &read));
    vatparse_grammar_release(grammar);
    return answer;
}

static void a_mark_chooses_the_form_and_is_dropped(void **state)
{
    (void)state;
    assert_decodes("", "", "");
    assert_decodes("\xef\xbb\xbf", "", "");
    assert_decodes("\xef\xbb\xbfé\0z", "", "é\0z");
    assert_decodes("\xff\xfez\0\x3d\xd8\x00\xde", "", "z😀");
    assert_decodes("\xfe\xff\0z", "", "z");
    assert_decodes("\xff\xfe\0\0z\0\0\0", "", "z");
    assert_decodes("\0\0\xfe\xff\0\x01\xf6\x00", "", "😀");
}

static void the_option_names_an_encoding(void **state)
{
    (void)state;
    assert_decodes("\xe9", "encoding=latin1", "é");
    assert_decodes("\x80", "encoding=Windows-1252", "€");
    assert_decodes("\x82\xa0", "encoding=shift_jis", "あ");
    assert_decodes("\\\x95\\~\x81\x8f", "encoding=Shift_JIS", "\\表~￥");
    assert_decodes("\0y\0z", "encoding=utf-16", "yz");
    assert_decodes("y\0z\0", "encoding=UTF16", "yz");
    assert_decodes("\xef\xbb\xbfz", "encoding=utf-8-sig", "z");
    assert_decodes("\xff\xfe\0", "encoding=bytes", "ÿþ\0");
    assert_starts(fault(TEXT("z"), "encoding=morse"), "request: unknown encoding 'morse'");
    assert_starts(fault(TEXT("z"), "encoding=ascii//IGNORE"), "request: unknown encoding");
}

static void line_ends_are_converted_on_request(void **state)
{
    (void)state;
    assert_decodes("a\r\nb\rc\n", "", "a\r\nb\rc\n");
    assert_decodes("a\r\nb\rc\n\r", "newlines=lf", "a\nb\nc\n\n");
    assert_decodes("a\r\nb\rc\n", "newlines=crlf", "a\r\nb\r\nc\r\n");
    assert_decodes("\xff\xfe\r\0\n\0", "newlines=lf", "\n");
}

static void a_fault_has_its_place_and_a_likely_cause(void **state)
{
    (void)state;
    assert_starts(fault(TEXT("é\nz\xe9 z"), ""),
                  "encoding 2:2: the input is not valid UTF-8: byte 0xE9 starts no character");
    assert_contains(fault(TEXT("z\xe9 z"), ""), "legacy encoding");
    assert_contains(fault(TEXT("z\xe2\x82"), ""), "cut off");
    assert_contains(fault(TEXT("y\0z\0\xe9\0"), ""), "looks like UTF-16");
    assert_contains(fault(TEXT("\x89PNG\0"), ""), "binary format");
    assert_starts(fault(TEXT("\xff\xfez\0\x3d\xd8z\0"), ""),
                  "encoding 1:2: the input is not valid UTF-16LE");
    assert_starts(fault(TEXT("\xff\xfez\0z"), ""), "encoding 1:2");
    assert_starts(fault(TEXT("\xff\xfe\0\0\0\0\x11\0"), ""), "encoding 1:1");
    assert_starts(fault(TEXT("z\x82"), "encoding=shift_jis"), "encoding 1:2");
    assert_starts(fault(TEXT("\0\0\0z\x7f\0\0\0"), "encoding=UCS-4"), "encoding 1:2");
}

static void check_round_trip(const char *encoding, char *text, size_t length)
{
    size_t room = 4 * length, left = length;
    char *raw = malloc(room), *to = raw, *from = text, option[32];
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
    iconv_close(converter);
    snprintf(option, sizeof option, "encoding=%s", encoding);
    run_in_job(option, check_decoding,
               &(struct sample){.raw = {raw, (size_t)(to - raw)}, .decoded = {text, length}});
    free(raw);
}

/* The text is long, so that characters lie across the ends of slices and batches. */
static void what_iconv_encodes_comes_back(void **state)
{
    (void)state;
    static const char *const encodings[] = {"UTF-8",    "UTF-16LE", "UTF-16BE",
                                            "UTF-32LE", "UTF-32BE", "GB18030"};
    static const uint32_t starts[] = {' ', 0x410, 0x4e00, 0x1f600};
    static char text[600000];
    struct random random = random_seeded(5);
    size_t length = 0;
    while (length + UTF8_MAX_LENGTH < sizeof text) {
        uint32_t start = starts[random_below(&random, COUNT_OF(starts))];
        length += utf8_encode(start + random_below(&random, 32), (uint8_t *)text + length);
    }
    for (size_t i = 0; i < COUNT_OF(encodings); i++)
        check_round_trip(encodings[i], text, length);
}

static void check_borrowing(struct job *job, void *context)
{
    (void)context;
    char padded[4 + INPUT_PADDING] = "\xef\xbb\xbfz";
    memset(padded + 4, END_BYTE, INPUT_PADDING);
    struct input input;
    decode_input(job, (vatparse_text){padded, 4}, true, &input);
    assert_ptr_equal(input.bytes, padded + 3);
}

static void padded_utf8_is_not_copied(void **state)
{
    (void)state;
    run_in_job("", check_borrowing, NULL);
}

static void check_sources(struct job *job, void *context)
{
    (void)context;
    stray_vector strays = {0};
    assert_string_equal(decode_source(job, TEXT("y\0z\0"), 0, &strays).bytes, "yz");
    assert_null(job->warnings);
    assert_string_equal(decode_source(job, TEXT("é\xe9é\xe8"), 0, &strays).bytes, "éééè");
    assert_int_equal(strays.count, 2);
    assert_int_equal(strays.items[1].place.offset, 6);
    assert_int_equal(job->warnings->place.offset, 2);
}

static void a_grammar_may_be_wide_or_have_stray_bytes(void **state)
{
    (void)state;
    run_in_job("", check_sources, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mark_chooses_the_form_and_is_dropped),
        cmocka_unit_test(the_option_names_an_encoding),
        cmocka_unit_test(line_ends_are_converted_on_request),
        cmocka_unit_test(a_fault_has_its_place_and_a_likely_cause),
        cmocka_unit_test(what_iconv_encodes_comes_back),
        cmocka_unit_test(padded_utf8_is_not_copied),
        cmocka_unit_test(a_grammar_may_be_wide_or_have_stray_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
