/* Sets of code points, as lists of ranges. */
#include "engines/scan/charset.h"

#include "engines/base/text.h"
#include "engines/base/utf8.h"
#include "engines/scan/unicode.h"

enum {
    MOST_RANGES_SHOWN = 16
};

void charset_add(struct job *job, charset_builder *builder, uint32_t first, uint32_t last)
{
    if (last > LAST_CODE_POINT)
        last = LAST_CODE_POINT;
    if (first > last)
        return;
    job_tick(job, 1);
    if (builder->count && VECTOR_LAST(builder).last + 1 == first)
        VECTOR_LAST(builder).last = last;
    else
        VECTOR_PUSH(job, builder, (struct char_range){first, last});
}

void charset_add_set(struct job *job, charset_builder *builder, struct charset set)
{
    for (uint32_t i = 0; i < set.count; i++)
        charset_add(job, builder, set.ranges[i].first, set.ranges[i].last);
}

/* The first link whose letter is `code_point` or later. */
static uint32_t find_case_link(uint32_t code_point)
{
    uint32_t low = 0, high = case_link_count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (case_links[middle].letter < code_point)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void charset_add_character(struct job *job, charset_builder *builder, uint32_t code_point,
                           bool caseless)
{
    charset_add(job, builder, code_point, code_point);
    uint32_t link = caseless ? find_case_link(code_point) : case_link_count;
    if (link == case_link_count || case_links[link].letter != code_point)
        return;
    for (; case_links[link].next != code_point; link = find_case_link(case_links[link].next))
        charset_add(job, builder, case_links[link].next, case_links[link].next);
}

void charset_add_cases(struct job *job, charset_builder *builder)
{
    uint32_t count = charset_view(job, builder).count;
    charset_builder others = {0};
    for (uint32_t i = 0; i < count; i++) {
        struct char_range range = builder->items[i];
        for (uint32_t link = find_case_link(range.first);
             link < case_link_count && case_links[link].letter <= range.last; link++) {
            job_tick(job, 1);
            /* The ring leads back into the range, where another link takes over. */
            for (uint32_t other = case_links[link].next; other < range.first || other > range.last;
                 other = case_links[find_case_link(other)].next)
                charset_add(job, &others, other, other);
        }
    }
    charset_add_set(job, builder, charset_view(job, &others));
    VECTOR_FREE(job, &others);
}

void charset_negate(struct job *job, charset_builder *builder)
{
    struct charset set = charset_view(job, builder);
    uint32_t next = 0;
    builder->count = 0;
    for (uint32_t i = 0; i < set.count; i++) {
        struct char_range range = set.ranges[i];
        if (range.first > next)
            builder->items[builder->count++] = (struct char_range){next, range.first - 1};
        next = range.last + 1;
    }
    charset_add(job, builder, next, LAST_CODE_POINT);
}

void charset_subtract(struct job *job, charset_builder *builder, struct charset set)
{
    charset_negate(job, builder);
    charset_add_set(job, builder, set);
    charset_negate(job, builder);
}

static int compare_ranges(const void *left, const void *right, void *context)
{
    (void)context;
    return (int)((const struct char_range *)left)->first -
           (int)((const struct char_range *)right)->first;
}

struct charset charset_view(struct job *job, charset_builder *builder)
{
    struct char_range *ranges = builder->items;
    for (uint32_t i = 1; i < builder->count; i++) {
        if (ranges[i].first < ranges[i - 1].first) {
            sort_items(job, ranges, builder->count, sizeof *ranges, compare_ranges, NULL);
            break;
        }
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < builder->count; i++) {
        if (count == 0 || ranges[i].first > ranges[count - 1].last + 1)
            ranges[count++] = ranges[i];
        else if (ranges[i].last > ranges[count - 1].last)
            ranges[count - 1].last = ranges[i].last;
    }
    job_tick(job, builder->count / 4);
    builder->count = count;
    return (struct charset){ranges, count};
}

struct charset charset_copy(struct arena *arena, struct charset set)
{
    return (struct charset){arena_copy(arena, set.ranges, set.count * sizeof *set.ranges),
                            set.count};
}

bool charset_has(struct charset set, uint32_t code_point)
{
    uint32_t low = 0, high = set.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (set.ranges[middle].last < code_point)
            low = middle + 1;
        else
            high = middle;
    }
    return low < set.count && set.ranges[low].first <= code_point;
}

static void describe_character(struct job *job, text_buffer *buffer, uint32_t code_point)
{
    static const char escaped[] = "\t\n\r\\]^-", letters[] = "tnr\\]^-";
    const char *escape = code_point && code_point < 0x80 ? strchr(escaped, (int)code_point) : NULL;
    if (escape)
        buffer_format(job, buffer, "\\%c", letters[escape - escaped]);
    else if ((code_point >= ' ' && code_point <= '~') || is_letter_or_digit(code_point))
        buffer_add_char(job, buffer, code_point);
    else
        buffer_format(job, buffer, code_point <= 0xff ? "\\x%02X" : "\\u{%X}", code_point);
}

vatparse_text charset_describe(struct job *job, struct charset set)
{
    charset_builder shown = {0};
    charset_add_set(job, &shown, set);
    bool negated = charset_has(set, LAST_CODE_POINT);
    if (negated) {
        charset_add(job, &shown, FIRST_SURROGATE, LAST_SURROGATE);
        charset_negate(job, &shown);
        if (shown.count == 0)
            return TEXT("any character");
    }
    text_buffer buffer = {0};
    buffer_add(job, &buffer, negated ? TEXT("[^") : TEXT("["));
    for (uint32_t i = 0; i < shown.count && i < MOST_RANGES_SHOWN; i++) {
        struct char_range range = shown.items[i];
        describe_character(job, &buffer, range.first);
        if (range.last > range.first + 1)
            buffer_add(job, &buffer, TEXT("-"));
        if (range.last > range.first)
            describe_character(job, &buffer, range.last);
    }
    buffer_add(job, &buffer, shown.count > MOST_RANGES_SHOWN ? TEXT("...]") : TEXT("]"));
    VECTOR_FREE(job, &shown);
    return buffer_text(&buffer);
}
