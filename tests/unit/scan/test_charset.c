/* Sets of characters, Unicode's names for them, and the alphabets that they make. */
#include <utf8proc.h>

#include "engines/base/text.h"
#include "engines/base/utf8.h"
#include "engines/scan/alphabet.h"
#include "tests/unit/support/bare_job.h"
#include "tests/unit/support/random.h"

/* Random sets differ only below this; the last flag of a model stands for all the rest. */
enum {
    SMALL = 200
};

static struct charset random_set(struct job *job, struct random *random, bool has[static SMALL + 1])
{
    charset_builder builder = {0};
    memset(has, 0, SMALL + 1);
    for (uint32_t steps = random_below(random, 10); steps > 0; steps--) {
        struct char_range range = {.first = random_below(random, SMALL - 20)};
        range.last = range.first + random_below(random, 20);
        bool adds = !random_one_in(random, 4);
        if (adds)
            charset_add(job, &builder, range.first, range.last);
        else
            charset_subtract(job, &builder, (struct charset){&range, 1});
        memset(has + range.first, adds, range.last - range.first + 1);
        if (random_one_in(random, 5)) {
            charset_negate(job, &builder);
            for (uint32_t i = 0; i <= SMALL; i++)
                has[i] = !has[i];
        }
    }
    return charset_view(job, &builder);
}

static void check_operations(struct job *job, void *random)
{
    bool has[SMALL + 1];
    struct charset set = random_set(job, random, has);
    for (uint32_t i = 0; i <= SMALL; i++)
        assert_int_equal(charset_has(set, i), has[i]);
    assert_int_equal(charset_has(set, LAST_CODE_POINT), has[SMALL]);
    for (uint32_t i = 1; i < set.count; i++)
        assert_true(set.ranges[i].first > set.ranges[i - 1].last + 1);
}

static void operations_agree_with_flags(void **state)
{
    (void)state;
    struct random random = random_seeded(3);
    for (int round = 0; round < 2000; round++)
        run_in_job("", check_operations, &random);
}

static bool lists_column(const struct alphabet *alphabet, uint32_t set, uint32_t column)
{
    for (uint32_t i = alphabet->set_starts[set]; i < alphabet->set_starts[set + 1]; i++)
        if (alphabet->set_columns[i] == column)
            return true;
    return false;
}

static void check_alphabet(struct job *job, void *random)
{
    bool has[5][SMALL + 1];
    struct charset sets[COUNT_OF(has)];
    for (uint32_t set = 0; set < COUNT_OF(sets); set++)
        sets[set] = random_set(job, random, has[set]);
    struct alphabet alphabet = alphabet_build(job, sets, COUNT_OF(sets));
    uint32_t column_of_profile[1 << COUNT_OF(sets)] = {0};
    for (uint32_t character = 0; character <= SMALL; character++) {
        uint32_t column = alphabet_column(&alphabet, character), profile = 0;
        assert_int_equal(alphabet.column_of_byte[character],
                         character < 0x80 ? column : COLUMN_DETOUR);
        for (uint32_t set = 0; set < COUNT_OF(sets); set++) {
            assert_int_equal(lists_column(&alphabet, set, column), has[set][character]);
            profile |= (uint32_t)has[set][character] << set;
        }
        if (column_of_profile[profile])
            assert_int_equal(column_of_profile[profile], column);
        column_of_profile[profile] = column;
    }
}

static void columns_tell_apart_only_what_sets_do(void **state)
{
    (void)state;
    struct random random = random_seeded(4);
    for (int round = 0; round < 300; round++)
        run_in_job("", check_alphabet, &random);
}

static struct charset property(struct job *job, const char *name)
{
    charset_builder builder = {0};
    if (!charset_add_property(job, &builder, text_of(name)))
        fail_msg("%s is unknown", name);
    return charset_view(job, &builder);
}

static void check_properties(struct job *job, void *context)
{
    (void)context;
    static const struct {
        const char *name;
        uint32_t inside, outside;
    } cases[] = {
        {"L", 0x4e2d, '1'},
        {"Lu", 0x391, 0x3b1},
        {"LC", 'a', 0x4e2d},
        {"uppercase letter", 'A', 'a'},
        {"General_Category=Other_Letter", 0x4e2d, 'a'},
        {"Sc", '$', 'a'},
        {"Cn", LAST_CODE_POINT, 'a'},
        {"Greek", 0x3b1, 'a'},
        {"sc:Cyrl", 0x430, 'a'},
        {"InLatin_Extended-B", 0x180, 0x17f},
        {"blk=Latin_1_Sup", 0xff, 0x100},
        {"White_Space", 0x2003, 0x200b},
        {"XID_Start", 'a', '_'},
        {"Emoji", 0x1f600, 'a'},
        {"EmojiPresentation=TextDefault", 0xa9, 0x1f600},
        {"Grapheme_Cluster_Break=Regional_Indicator", 0x1f1e6, 0x1f600},
        {"ea=W", 0x4e2d, 'a'},
        {"ASCII", 0x7f, 0x80},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct charset set = property(job, cases[i].name);
        if (!charset_has(set, cases[i].inside) || charset_has(set, cases[i].outside))
            fail_msg("%s has the wrong members", cases[i].name);
    }
    const vatparse_text unknown[] = {TEXT(""), TEXT("Klingon"), TEXT("sc="), TEXT("L\0u"),
                                     text_of(job_format(job, "%0200d", 0))};
    for (size_t i = 0; i < COUNT_OF(unknown); i++)
        assert_false(charset_add_property(job, &(charset_builder){0}, unknown[i]));
}

static void properties_are_known_by_every_kind_of_name(void **state)
{
    (void)state;
    run_in_job("", check_properties, NULL);
}

static void check_letters(struct job *job, void *context)
{
    (void)context;
    struct charset letters = property(job, "L"), digits = property(job, "Nd");
    struct charset unassigned = property(job, "Cn");
    for (uint32_t point = 0; point < 0x20000; point++)
        if (utf8proc_category((int32_t)point) != UTF8PROC_CATEGORY_CN &&
            !charset_has(unassigned, point))
            assert_int_equal(charset_has(letters, point) || charset_has(digits, point),
                             is_letter_or_digit(point));
}

static void the_tables_agree_with_utf8proc(void **state)
{
    (void)state;
    run_in_job("", check_letters, NULL);
}

static const char *described(struct job *job, charset_builder *builder)
{
    vatparse_text text = charset_describe(job, charset_view(job, builder));
    return job_format(job, TEXT_FORMAT, TEXT_ARGUMENTS(text));
}

static const char *with_cases(struct job *job, uint32_t first, uint32_t last)
{
    charset_builder whole = {0}, singly = {0};
    charset_add(job, &whole, first, last);
    charset_add_cases(job, &whole);
    for (uint32_t point = first; point <= last; point++)
        charset_add_character(job, &singly, point, true);
    assert_string_equal(described(job, &whole), described(job, &singly));
    return described(job, &whole);
}

static void check_descriptions(struct job *job, void *context)
{
    (void)context;
    assert_string_equal(with_cases(job, 'j', 's'), "[J-Sj-s]");
    assert_string_equal(with_cases(job, 0x3c3, 0x3c3), "[Σςσ]");
    assert_string_equal(with_cases(job, '0', '9'), "[0-9]");
    charset_builder set = {0};
    charset_negate(job, &set);
    assert_string_equal(described(job, &set), "any character");
    charset_subtract(job, &set, (struct charset){(struct char_range[]){{0, 0}, {']', '^'}}, 2});
    assert_string_equal(described(job, &set), "[^\\x00\\]\\^]");
}

static void cases_are_added_and_sets_described(void **state)
{
    (void)state;
    run_in_job("", check_descriptions, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operations_agree_with_flags),
        cmocka_unit_test(columns_tell_apart_only_what_sets_do),
        cmocka_unit_test(properties_are_known_by_every_kind_of_name),
        cmocka_unit_test(the_tables_agree_with_utf8proc),
        cmocka_unit_test(cases_are_added_and_sets_described),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
