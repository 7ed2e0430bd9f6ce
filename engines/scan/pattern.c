/*
 * PCRE2 knows no deadline, so a match is first tried on a short window with few steps, which
 * serves nearly every token. Any other runs again, and its callouts charge its work to the job.
 *
 * All of PCRE2's memory belongs to the arena or the job, so a failing job may jump out of it.
 */
#include "engines/scan/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "engines/base/bits.h"
#include "engines/base/text.h"
#include "engines/base/utf8.h"

enum {
    QUICK_WINDOW = 256,
    QUICK_STEPS = 256,
    LEAST_STRETCH_COST = 1024,
    STRETCH_COST_PER_BYTE = 16,
    BASE_STEPS = 20 * 1000 * 1000,
    STEPS_PER_BYTE = 16,
    MAX_HEAP_KIB = 512 * 1024,
    SIZE_HEADER = 16, /* before each block of a job, so that PCRE2 can give it back */
};

struct pattern_scratch {
    struct job *job;
    pcre2_match_data *match;
    pcre2_match_context *quick, *metered;
    size_t position; /* of the latest callout */
    uint64_t callout_cost;
};

static void *allocate_in_arena(size_t size, void *arena)
{
    return arena_alloc(arena, 1, size);
}

static void leave_in_arena(void *block, void *arena)
{
    (void)block;
    (void)arena;
}

static void *allocate_in_job(size_t size, void *job)
{
    size_t *header = job_alloc(job, SIZE_HEADER + size);
    *header = SIZE_HEADER + size;
    return (char *)header + SIZE_HEADER;
}

static void free_in_job(void *block, void *job)
{
    if (!block)
        return;
    size_t *header = (size_t *)((char *)block - SIZE_HEADER);
    job_free(job, header, *header);
}

static const char *reason_for(struct job *job, int error)
{
    PCRE2_UCHAR reason[128] = {0};
    pcre2_get_error_message(error, reason, sizeof reason);
    return job_format(job, "%s", reason);
}

static pcre2_code *compile(struct job *job, pcre2_compile_context *context, vatparse_text source,
                           struct place place)
{
    int error = 0;
    size_t offset = 0;
    job_tick(job, source.length * 16);
    pcre2_code *code = pcre2_compile((PCRE2_SPTR)source.bytes, source.length,
                                     PCRE2_UTF | PCRE2_UCP | PCRE2_ANCHORED |
                                         PCRE2_NEVER_BACKSLASH_C | PCRE2_ALT_CIRCUMFLEX,
                                     &error, &offset, context);
    if (code)
        return code;
    job_fail(job, VATPARSE_GRAMMAR, place, "this regular expression cannot be run: %s",
             reason_for(job, error));
}

/* A fixed first byte may stand for a character in any case, and so for other bytes too. */
static void find_first(struct pattern *pattern)
{
    const uint8_t *bitmap = NULL;
    uint32_t type = 0, unit = 0;
    pcre2_pattern_info(pattern->code, PCRE2_INFO_FIRSTBITMAP, (void *)&bitmap);
    pcre2_pattern_info(pattern->code, PCRE2_INFO_FIRSTCODETYPE, &type);
    pcre2_pattern_info(pattern->code, PCRE2_INFO_FIRSTCODEUNIT, &unit);
    for (uint32_t byte = 0; byte < END_BYTE; byte++) {
        bool possible = true;
        if (bitmap)
            possible = bitmap[byte / 8] >> (byte % 8) & 1;
        else if (type == 1 && unit < 0x80)
            possible = ascii_lower((uint8_t)byte) == ascii_lower((uint8_t)unit);
        if (possible)
            bits_add(pattern->first, byte);
    }
}

/* It errs far on the high side, which costs only more looks at the clock. */
static void estimate_cost(struct pattern *pattern)
{
    size_t size = 0;
    uint32_t behind = 0, references = 0;
    pcre2_pattern_info(pattern->code, PCRE2_INFO_SIZE, &size);
    pcre2_pattern_info(pattern->code, PCRE2_INFO_MAXLOOKBEHIND, &behind);
    pcre2_pattern_info(pattern->code, PCRE2_INFO_BACKREFMAX, &references);
    pattern->stretch_cost = LEAST_STRETCH_COST + STRETCH_COST_PER_BYTE * ((uint32_t)size + behind);
    pattern->refers_back = references > 0;
}

struct pattern *pattern_compile(struct arena *arena, vatparse_text source, struct place place)
{
    pcre2_general_context *memory =
        pcre2_general_context_create(allocate_in_arena, leave_in_arena, arena);
    pcre2_compile_context *context = pcre2_compile_context_create(memory);
    pcre2_set_newline(context, PCRE2_NEWLINE_LF);

    struct pattern *pattern = ARENA_NEW(arena, struct pattern);
    pattern->code = compile(arena->job, context, source, place);
    uint32_t nullable = 1;
    pcre2_pattern_info(pattern->code, PCRE2_INFO_MATCHEMPTY, &nullable);
    pattern->nullable = nullable;
    find_first(pattern);
    estimate_cost(pattern);
    return pattern;
}

static int charge_step(pcre2_callout_block *step, void *context)
{
    struct pattern_scratch *scratch = context;
    size_t now = step->current_position, before = scratch->position;
    scratch->position = now;
    job_tick(scratch->job, scratch->callout_cost + (now > before ? now - before : before - now));
    return 0;
}

static uint32_t most_steps(const struct input *input)
{
    uint64_t steps = BASE_STEPS + (uint64_t)input->length * STEPS_PER_BYTE;
    return steps < UINT32_MAX ? (uint32_t)steps : UINT32_MAX;
}

static struct pattern_scratch *new_scratch(struct job *job, const struct input *input)
{
    pcre2_general_context *memory = pcre2_general_context_create(allocate_in_job, free_in_job, job);
    struct pattern_scratch *scratch = JOB_NEW(job, struct pattern_scratch);
    scratch->job = job;
    scratch->match = pcre2_match_data_create(1, memory);
    scratch->quick = pcre2_match_context_create(memory);
    pcre2_set_match_limit(scratch->quick, QUICK_STEPS);

    scratch->metered = pcre2_match_context_create(memory);
    pcre2_set_match_limit(scratch->metered, most_steps(input));
    pcre2_set_depth_limit(scratch->metered, UINT32_MAX);
    pcre2_set_heap_limit(scratch->metered, MAX_HEAP_KIB);
    pcre2_set_callout(scratch->metered, charge_step, scratch);
    return scratch;
}

static int match_quickly(struct pattern_scratch *scratch, const struct pattern *pattern,
                         const struct input *input, uint32_t at)
{
    uint32_t end = input->length - at > QUICK_WINDOW ? at + QUICK_WINDOW : input->length;
    while (utf8_is_continuation(input->bytes[end]))
        end--;
    /* A line break at the window's end would pass for the last of the input. */
    while (end < input->length && end > at && input->bytes[end - 1] == '\n')
        end--;
    if (end == at && end < input->length)
        return PCRE2_ERROR_PARTIAL;
    job_tick(scratch->job, pattern->stretch_cost);
    return pcre2_match(pattern->code, input->bytes, end, at,
                       PCRE2_NO_UTF_CHECK | (end < input->length ? PCRE2_PARTIAL_HARD : 0),
                       scratch->match, scratch->quick);
}

/* PCRE2's answer: a match, none, or if `options` ask for it a partial one. Else the job fails. */
static int match_metered(struct pattern_scratch *scratch, const struct pattern *pattern,
                         const struct input *input, uint32_t at, uint32_t options)
{
    struct job *job = scratch->job;
    scratch->position = at;
    scratch->callout_cost = pattern->stretch_cost + (pattern->refers_back ? input->length - at : 0);
    int found = pcre2_match(pattern->code, input->bytes, input->length, at,
                            PCRE2_NO_UTF_CHECK | options, scratch->match, scratch->metered);
    if (found >= PCRE2_ERROR_PARTIAL)
        return found;
    if (found == PCRE2_ERROR_HEAPLIMIT)
        job_fail_limit(job, "pattern_memory", (uint64_t)MAX_HEAP_KIB * 1024, input_place(at),
                       "a regular expression needs too much memory here");
    if (found == PCRE2_ERROR_MATCHLIMIT)
        job_fail_limit(job, "pattern_steps", most_steps(input), input_place(at),
                       "a regular expression backtracks too much here");
    job_fail(job, VATPARSE_RUNTIME, input_place(at), "a regular expression cannot be run here: %s",
             reason_for(job, found));
}

uint32_t pattern_match(struct job *job, struct pattern_scratch **scratch,
                       const struct pattern *pattern, const struct input *input, uint32_t at)
{
    if (!*scratch)
        *scratch = new_scratch(job, input);
    int found = match_quickly(*scratch, pattern, input, at);
    if (found < PCRE2_ERROR_NOMATCH)
        found = match_metered(*scratch, pattern, input, at, 0);
    return found < 0 ? NO_MATCH : (uint32_t)pcre2_get_ovector_pointer((*scratch)->match)[1];
}

bool pattern_is_unfinished(struct job *job, struct pattern_scratch **scratch,
                           const struct pattern *pattern, const struct input *input, uint32_t at)
{
    if (!*scratch)
        *scratch = new_scratch(job, input);
    return match_metered(*scratch, pattern, input, at, PCRE2_PARTIAL_HARD) == PCRE2_ERROR_PARTIAL;
}
