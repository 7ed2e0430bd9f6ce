/* Unicode properties by name: general categories from our tables, and the rest from PCRE2. */
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <utf8proc.h>

#include "engines/base/text.h"
#include "engines/base/utf8.h"
#include "engines/scan/charset.h"
#include "engines/scan/unicode.h"

enum {
    LONGEST_NAME = 63,
    BLOCK = 0x800, /* the surrogates are exactly one */
    PLANE = 0x10000,
};

static const struct {
    const char *name, *categories;
} aliases[] = {
    {"letter", "L"},
    {"lc", "Lu Ll Lt"},
    {"l&", "Lu Ll Lt"},
    {"casedletter", "Lu Ll Lt"},
    {"uppercaseletter", "Lu"},
    {"lowercaseletter", "Ll"},
    {"titlecaseletter", "Lt"},
    {"modifierletter", "Lm"},
    {"otherletter", "Lo"},
    {"mark", "M"},
    {"combiningmark", "M"},
    {"nonspacingmark", "Mn"},
    {"spacingmark", "Mc"},
    {"enclosingmark", "Me"},
    {"number", "N"},
    {"decimalnumber", "Nd"},
    {"digit", "Nd"},
    {"letternumber", "Nl"},
    {"othernumber", "No"},
    {"punctuation", "P"},
    {"punct", "P"},
    {"connectorpunctuation", "Pc"},
    {"dashpunctuation", "Pd"},
    {"openpunctuation", "Ps"},
    {"closepunctuation", "Pe"},
    {"initialpunctuation", "Pi"},
    {"finalpunctuation", "Pf"},
    {"otherpunctuation", "Po"},
    {"symbol", "S"},
    {"mathsymbol", "Sm"},
    {"currencysymbol", "Sc"},
    {"modifiersymbol", "Sk"},
    {"othersymbol", "So"},
    {"separator", "Z"},
    {"spaceseparator", "Zs"},
    {"lineseparator", "Zl"},
    {"paragraphseparator", "Zp"},
    {"other", "C"},
    {"control", "Cc"},
    {"cntrl", "Cc"},
    {"format", "Cf"},
    {"surrogate", "Cs"},
    {"privateuse", "Co"},
    {"unassigned", "Cn"},
    {"alnum", "L Nl Nd"},
    {"assigned", "L M N P S Z Cc Cf Cs Co"},
};

bool is_letter_or_digit(uint32_t code_point)
{
    utf8proc_category_t category = utf8proc_category((utf8proc_int32_t)code_point);
    return (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO) ||
           category == UTF8PROC_CATEGORY_ND;
}

/* Adds one category, or all that start with one letter. False if there is none. */
static bool add_category(struct job *job, charset_builder *builder, const char *code, size_t length)
{
    bool found = false;
    for (uint32_t i = 0; i < category_run_count; i++) {
        const struct category_run *run = &category_runs[i];
        if (ascii_lower(run->category[0]) == ascii_lower(code[0]) &&
            (length == 1 || run->category[1] == code[1])) {
            charset_add(job, builder, run->first, run[1].first - 1);
            found = true;
        }
    }
    job_tick(job, category_run_count / 8);
    return found;
}

static bool add_named_category(struct job *job, charset_builder *builder, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        if (strcmp(aliases[i].name, name) != 0)
            continue;
        for (const char *code = aliases[i].categories; *code; code += strspn(code, " ")) {
            size_t length = strcspn(code, " ");
            add_category(job, builder, code, length);
            code += length;
        }
        return true;
    }
    size_t length = strlen(name);
    return (length == 1 || length == 2) && add_category(job, builder, name, length);
}

/* PCRE2 cannot list a property's members, so we search for them in a text of all characters. */
struct probe {
    struct job *job;
    pcre2_code *code;
    pcre2_match_data *match;
    uint8_t text[BLOCK * UTF8_MAX_LENGTH];
};

static void *probe_allocate(size_t size, void *job)
{
    return vat_region_alloc(((struct job *)job)->region, size);
}

static void probe_keep(void *rod, void *job)
{
    (void)rod;
    (void)job;
}

static void probe_range(struct probe *probe, charset_builder *builder, uint32_t first,
                        uint32_t count)
{
    size_t length = 0;
    for (uint32_t i = 0; i < count; i++)
        length += utf8_encode(first + i, probe->text + length);
    job_tick(probe->job, count);
    const size_t *found = pcre2_get_ovector_pointer(probe->match);
    for (size_t at = 0; at < length; at = found[1]) {
        int result = pcre2_match(probe->code, probe->text, length, at, PCRE2_NO_UTF_CHECK,
                                 probe->match, NULL);
        if (result == PCRE2_ERROR_NOMATCH)
            break;
        if (result < 0)
            job_fail_memory(probe->job);
        uint32_t end = found[1] < length ? utf8_decode(probe->text + found[1]) : first + count;
        charset_add(probe->job, builder, utf8_decode(probe->text + found[0]), end - 1);
    }
}

/* Unassigned and private planes are alike throughout, but for their last two code points. */
static void probe_plane(struct probe *probe, charset_builder *builder, uint32_t plane)
{
    uint32_t start = plane * PLANE, end = start + PLANE;
    if (plane <= 3 || plane == 14) {
        for (uint32_t block = start; block < end; block += BLOCK)
            if (block != FIRST_SURROGATE)
                probe_range(probe, builder, block, BLOCK);
        return;
    }
    probe_range(probe, builder, start, 1);
    if (builder->count && VECTOR_LAST(builder).last == start)
        VECTOR_LAST(builder).last = end - 3;
    probe_range(probe, builder, end - 2, 2);
}

static bool add_from_pcre2(struct job *job, charset_builder *builder, const char *prefix,
                           const char *name)
{
    pcre2_general_context *memory = pcre2_general_context_create(probe_allocate, probe_keep, job);
    pcre2_compile_context *context = memory ? pcre2_compile_context_create(memory) : NULL;
    pcre2_match_data *match = context ? pcre2_match_data_create(1, memory) : NULL;
    if (!match)
        job_fail_memory(job);
    int error;
    size_t offset;
    pcre2_code *code = pcre2_compile((PCRE2_SPTR)job_format(job, "\\p{%s%s}++", prefix, name),
                                     PCRE2_ZERO_TERMINATED, PCRE2_UTF, &error, &offset, context);
    if (!code && error == PCRE2_ERROR_HEAP_FAILED)
        job_fail_memory(job);
    if (!code)
        return false;
    struct probe probe = {.job = job, .code = code, .match = match};
    charset_builder members = {0};
    for (uint32_t plane = 0; plane <= LAST_CODE_POINT / PLANE; plane++)
        probe_plane(&probe, &members, plane);
    charset_add_set(job, builder, charset_view(job, &members));
    VECTOR_FREE(job, &members);
    return true;
}

/* Unicode compares names without regard to case, spaces, hyphens and underscores. */
static bool loosen(vatparse_text name, char loose[static LONGEST_NAME + 1])
{
    size_t length = 0;
    for (size_t i = 0; i < name.length; i++) {
        char letter = (char)ascii_lower((uint8_t)name.bytes[i]);
        if (letter == ' ' || letter == '-' || letter == '_')
            continue;
        if (letter == ':')
            letter = '=';
        if (length == LONGEST_NAME ||
            !((letter >= 'a' && letter <= 'z') || letter == '=' || letter == '&'))
            return false;
        loose[length++] = letter;
    }
    loose[length] = '\0';
    return length > 0;
}

bool charset_add_property(struct job *job, charset_builder *builder, vatparse_text name)
{
    char loose[LONGEST_NAME + 1];
    if (!loosen(name, loose))
        return false;
    const char *equals = strchr(loose, '=');
    if (!equals)
        return add_named_category(job, builder, loose) ||
               add_from_pcre2(job, builder, "sc=", loose) ||
               add_from_pcre2(job, builder, "", loose);
    vatparse_text key = {loose, (size_t)(equals - loose)};
    if (text_is(key, "gc") || text_is(key, "generalcategory"))
        return add_named_category(job, builder, equals + 1);
    return add_from_pcre2(job, builder, "", loose);
}
