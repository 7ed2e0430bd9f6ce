/* The vector kernels, against their portable forms and against the definitions. */
#include "engines/base/bits.h"
#include "engines/base/text.h"
#include "engines/base/utf8.h"
#include "engines/scan/input.h"
#include "engines/scan/span.h"
#include "engines/scan/validate.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/random.h"

enum {
    LONGEST = 300
};

static void spans_stop_at_the_first_byte_outside(void **state)
{
    (void)state;
    struct random random = random_seeded(1);
    for (int round = 0; round < 4000; round++) {
        uint64_t members[BYTE_SET_WORDS];
        for (int i = 0; i < BYTE_SET_WORDS; i++)
            members[i] = round % 8 ? random_next(&random) : UINT64_MAX;
        struct span_set set;
        span_set_init(&set, members);
        uint32_t length = random_below(&random, LONGEST);
        uint8_t *bytes = malloc(length + INPUT_PADDING);
        memset(bytes + length, END_BYTE, INPUT_PADDING);
        for (uint32_t i = 0; i < length; i++)
            do
                bytes[i] = random_below(&random, END_BYTE);
            while (!bits_has(members, bytes[i]) && !random_one_in(&random, 50));
        for (uint32_t at = length + 1, end = length; at-- > 0;) {
            if (at < length && !bits_has(members, bytes[at]))
                end = at;
            assert_ptr_equal(span_end(&set, bytes + at), bytes + end);
            if (at % 16 == 0)
                assert_ptr_equal(span_end_portable(&set, bytes + at), bytes + end);
        }
        free(bytes);
    }
}

/* Valid UTF-8 is what encoding a character gives. */
static size_t valid_by_definition(const uint8_t *bytes, size_t length)
{
    size_t at = 0;
    while (at < length && utf8_length(bytes[at]) <= length - at) {
        uint8_t again[UTF8_MAX_LENGTH];
        uint32_t code_point = utf8_decode(bytes + at), size = utf8_encode(code_point, again);
        if (code_point > LAST_CODE_POINT || (code_point >= 0xd800 && code_point <= 0xdfff) ||
            size != utf8_length(bytes[at]) || memcmp(again, bytes + at, size) != 0)
            break;
        at += size;
    }
    return at;
}

/* The copy has no room to spare, so the sanitizer sees any read beyond it. */
static void check_validators(const uint8_t *bytes, size_t length)
{
    uint8_t *copy = memcpy(malloc(length ? length : 1), bytes, length);
    size_t valid = valid_by_definition(copy, length);
    assert_int_equal(utf8_valid_length(copy, length), valid);
    assert_int_equal(utf8_valid_length_portable(copy, length), valid);
    free(copy);
}

static void every_pair_of_bytes_is_judged_right(void **state)
{
    (void)state;
    uint8_t bytes[150];
    for (uint32_t pair = 0x8000; pair <= 0xffff; pair++) {
        size_t at = 60 + pair % 17;
        memset(bytes, 'a', sizeof bytes);
        memset(bytes + at, 0x80, utf8_length(pair >> 8));
        bytes[at] = pair >> 8;
        bytes[at + 1] = (uint8_t)pair;
        check_validators(bytes, sizeof bytes);
    }
}

static void damaged_text_is_valid_up_to_the_damage(void **state)
{
    (void)state;
    static const uint32_t edges[] = {0,      0x7f,   0x80,   0x7ff,   0x800,
                                     0xd7ff, 0xe000, 0xffff, 0x10000, 0x10ffff};
    struct random random = random_seeded(2);
    for (int round = 0; round < 30000; round++) {
        uint8_t bytes[LONGEST + UTF8_MAX_LENGTH];
        uint32_t length = random_below(&random, LONGEST), rarity = 1 + round % 60;
        for (uint32_t at = 0; at < length;) {
            uint32_t edge = edges[random_below(&random, COUNT_OF(edges))];
            at += utf8_encode(random_one_in(&random, rarity) ? edge : 'a', bytes + at);
        }
        if (length && round % 4)
            bytes[random_below(&random, length)] = (uint8_t)random_next(&random);
        check_validators(bytes, length);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spans_stop_at_the_first_byte_outside),
        cmocka_unit_test(every_pair_of_bytes_is_judged_right),
        cmocka_unit_test(damaged_text_is_valid_up_to_the_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
