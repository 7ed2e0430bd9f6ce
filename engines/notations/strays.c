/* Telling the stray bytes that matter from those that do not. */
#include "engines/notations/strays.h"

static const char advice[] =
    "the grammar may be in a legacy encoding; save it as UTF-8, or name the encoding with the "
    "`grammar_encoding` option, such as windows-1252, koi8-r or shift_jis";

static bool is_before(struct place left, struct place right)
{
    return left.source != right.source ? left.source < right.source : left.offset < right.offset;
}

void strays_excuse(struct draft *draft, struct place start, uint32_t end)
{
    stray_vector *strays = &draft->strays;
    uint32_t low = 0;
    for (uint32_t high = strays->count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (is_before(strays->items[middle].place, start))
            low = middle + 1;
        else
            high = middle;
    }
    struct place after = {start.source, end};
    for (; low < strays->count && is_before(strays->items[low].place, after); low++)
        strays->items[low].excused = true;
}

static const struct stray *first_unexcused(const struct draft *draft)
{
    for (uint32_t i = 0; i < draft->strays.count; i++)
        if (!draft->strays.items[i].excused)
            return &draft->strays.items[i];
    return NULL;
}

void strays_refuse(const struct draft *draft)
{
    const struct stray *stray = first_unexcused(draft);
    if (!stray)
        return;
    draft->job->failure.hint = advice;
    job_fail(draft->job, VATPARSE_GRAMMAR, stray->place,
             "byte 0x%02X is not valid UTF-8, and which character it means depends on the code "
             "page",
             stray->byte);
}

const char *strays_hint(const struct draft *draft, struct place failed)
{
    const struct stray *stray = first_unexcused(draft);
    return stray && !is_before(failed, stray->place) ? advice : NULL;
}
