/* A job's clock, allocation and failure. */
#include "engines/base/job.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "engines/base/utf8.h"

enum {
    STEPS_TO_FIRST_POLL = 1 << 10,
    STEPS_BETWEEN_POLLS = 1 << 16,
    BYTES_PER_STEP = 32,
    SLICE = 1 << 20, /* touching fresh pages is slow enough to miss a deadline */
    NANOSECONDS_PER_MILLISECOND = 1000000,
};

void job_begin(struct job *job, const struct vat_env *env, vat_region *region,
               const vatparse_options *options)
{
    job->region = region;
    job->fuel = STEPS_TO_FIRST_POLL;
    job->options = options;
    job->env = env;
    job->deadline = 0;
    job->cancelled = NULL;
    job->cleanups = NULL;
    job->warnings = NULL;
    job->warnings_end = &job->warnings;
    job->failure.status = VATPARSE_OK;
    job->failure.hint = NULL;
    job->failure.limit = NULL;
}

/* Formats into `size` bytes, cutting between characters if it must. Returns the length. */
static size_t format_within(char *buffer, size_t size, const char *format, va_list arguments)
{
    int wanted = vsnprintf(buffer, size, format, arguments);
    if (wanted >= 0 && (size_t)wanted < size)
        return (size_t)wanted;
    size_t length = wanted < 0 ? 0 : size - sizeof "...";
    while (length > 0 && utf8_is_continuation((uint8_t)buffer[length]))
        length--;
    memcpy(buffer + length, "...", sizeof "...");
    return length + strlen("...");
}

static _Noreturn void leave(struct job *job, vatparse_status status, struct place place)
{
    job->failure.status = status;
    job->failure.place = place;
    for (; job->cleanups; job_pop_cleanup(job))
        job->cleanups->run(job->cleanups->resource);
    longjmp(job->exit, 1); /* ThreadSanitizer does not follow _longjmp, and its call stack grows */
}

void job_vfail(struct job *job, vatparse_status status, struct place place, const char *format,
               va_list arguments)
{
    format_within(job->failure.message, sizeof job->failure.message, format, arguments);
    leave(job, status, place);
}

void job_fail(struct job *job, vatparse_status status, struct place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    format_within(job->failure.message, sizeof job->failure.message, format, arguments);
    va_end(arguments);
    leave(job, status, place);
}

void job_fail_limit(struct job *job, const char *limit, uint64_t setting, struct place place,
                    const char *format, ...)
{
    enum {
        ROOM_FOR_LIMIT = 96
    };
    struct failure *failure = &job->failure;
    va_list arguments;
    va_start(arguments, format);
    size_t length = format_within(failure->message, sizeof failure->message - ROOM_FOR_LIMIT,
                                  format, arguments);
    va_end(arguments);
    snprintf(failure->message + length, ROOM_FOR_LIMIT, " (%s is %" PRIu64 ")", limit, setting);
    failure->limit = limit;
    failure->setting = setting;
    leave(job, VATPARSE_LIMIT, place);
}

void job_fail_memory(struct job *job)
{
    if (vat_region_over_budget(job->region))
        job_fail_limit(job, "max_memory", job->options->max_memory, NOWHERE,
                       "the job needs more memory than it may have");
    job->failure.limit = "memory";
    job->failure.setting = 0;
    job_fail(job, VATPARSE_LIMIT, NOWHERE, "no more memory is available");
}

void job_warn(struct job *job, const char *code, struct place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *message = job_vformat(job, format, arguments);
    va_end(arguments);
    struct warning *warning = job_alloc(job, sizeof *warning);
    *warning = (struct warning){.code = code, .message = message, .place = place};
    *job->warnings_end = warning;
    job->warnings_end = &warning->next;
}

/* Time counts from the first poll, microseconds in, so that a short job never reads the clock. */
static bool is_out_of_time(struct job *job)
{
    uint64_t allowed = job->options->timeout_ms, spent = job->options->spent_ms;
    if (!allowed || allowed >= INT64_MAX / NANOSECONDS_PER_MILLISECOND)
        return false;
    if (spent >= allowed)
        return true;
    uint64_t now = vat_env_now(job->env);
    if (!job->deadline)
        job->deadline = now + (allowed - spent) * NANOSECONDS_PER_MILLISECOND;
    return now >= job->deadline;
}

void job_poll(struct job *job)
{
    job->fuel = STEPS_BETWEEN_POLLS;
    if (is_out_of_time(job))
        job_fail_limit(job, "timeout_ms", job->options->timeout_ms, NOWHERE,
                       "the job ran out of time");
    if (job->cancelled && job->cancelled(job->cancel_context))
        job_fail(job, VATPARSE_CANCELLED, NOWHERE, "the job was cancelled");
}

void job_clear(struct job *job, void *block, size_t bytes)
{
    for (size_t done = 0; done < bytes; done += SLICE) {
        size_t slice = bytes - done < SLICE ? bytes - done : SLICE;
        memset((char *)block + done, 0, slice);
        job_tick(job, 1 + slice / BYTES_PER_STEP);
    }
}

void *job_zeroed(struct job *job, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        job_fail_memory(job);
    void *rod = job_alloc(job, bytes);
    job_clear(job, rod, bytes);
    return rod;
}

void job_copy(struct job *job, void *to, const void *from, size_t size)
{
    for (size_t done = 0; done < size; done += SLICE) {
        size_t slice = size - done < SLICE ? size - done : SLICE;
        memcpy((char *)to + done, (const char *)from + done, slice);
        job_tick(job, 1 + slice / BYTES_PER_STEP);
    }
}

void *job_resize(struct job *job, void *rod, size_t old_size, size_t new_size)
{
    void *resized = vat_region_resize(job->region, rod, old_size, new_size);
    if (!resized)
        job_fail_memory(job);
    return resized;
}

void job_free(struct job *job, void *rod, size_t size)
{
    if (rod)
        vat_region_free(job->region, rod, size);
}

char *job_vformat(struct job *job, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length < 0)
        job_fail_memory(job);
    char *string = job_alloc(job, (size_t)length + 1);
    vsnprintf(string, (size_t)length + 1, format, arguments);
    return string;
}

char *job_format(struct job *job, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *string = job_vformat(job, format, arguments);
    va_end(arguments);
    return string;
}
