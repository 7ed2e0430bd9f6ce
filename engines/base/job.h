/*
 * A job: one compile or one parse, with its memory, its deadline and its one way out.
 *
 * Everything a job allocates is a rod of its region, so failing needs no clean-up: job_fail and
 * its kin jump straight back to whoever set `exit`. Code that holds anything else across a call
 * that can fail registers a job_cleanup.
 */
#ifndef ENGINES_BASE_JOB_H
#define ENGINES_BASE_JOB_H

#include <setjmp.h>
#include <stdarg.h>

#include "engines/vatparse.h"
#include "runtime/vat.h"

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A byte offset in decoded text: of one of the grammar's sources, or of the input. */
struct place {
    uint32_t source, offset;
};
#define SOURCE_INPUT UINT32_C(0xfffffffe)
#define SOURCE_NONE UINT32_C(0xffffffff)
#define NOWHERE ((struct place){SOURCE_NONE, 0})

static inline struct place input_place(uint32_t offset)
{
    return (struct place){SOURCE_INPUT, offset};
}

/* Why a job ended early. It needs no allocation, since the cause may be that there is none. */
struct failure {
    vatparse_status status;
    struct place place;
    const char *hint;  /* a likely cause, or NULL; set it before failing */
    const char *limit; /* for VATPARSE_LIMIT: its name, with its setting */
    uint64_t setting;
    char message[512];
};

struct warning {
    struct warning *next;
    const char *code; /* a fixed word for programs: "unused", "action" */
    const char *message;
    struct place place;
};

struct job_cleanup {
    struct job_cleanup *outer;
    void (*run)(void *resource);
    void *resource;
};

struct job {
    vat_region *region;
    int64_t fuel; /* work left before the next look at the clock */
    const vatparse_options *options;
    const struct vat_env *env;
    uint64_t deadline;                /* on the env's clock; zero for none, or none yet */
    bool (*cancelled)(void *context); /* may be NULL */
    void *cancel_context;
    struct job_cleanup *cleanups;
    struct warning *warnings, **warnings_end;
    jmp_buf exit;
    struct failure failure;
};

/* Readies a job. The caller then sets `exit` with _setjmp. */
void job_begin(struct job *job, const struct vat_env *env, vat_region *region,
               const vatparse_options *options);

_Noreturn void job_fail(struct job *job, vatparse_status status, struct place place,
                        const char *format, ...) PRINTF_LIKE(4);
_Noreturn void job_vfail(struct job *job, vatparse_status status, struct place place,
                         const char *format, va_list arguments);
/* The message says what was too large; the limit's name and setting are added to it. */
_Noreturn void job_fail_limit(struct job *job, const char *limit, uint64_t setting,
                              struct place place, const char *format, ...) PRINTF_LIKE(5);
_Noreturn void job_fail_memory(struct job *job);

void job_warn(struct job *job, const char *code, struct place place, const char *format, ...)
    PRINTF_LIKE(4);

/* `cleanup` runs if the job fails before it is popped. Pops mirror pushes. */
static inline void job_push_cleanup(struct job *job, struct job_cleanup *cleanup)
{
    cleanup->outer = job->cleanups;
    job->cleanups = cleanup;
}

static inline void job_pop_cleanup(struct job *job)
{
    job->cleanups = job->cleanups->outer;
}

/* Fails the job if its time is up or its client has gone. */
void job_poll(struct job *job);

/* Accounts for work, in steps of roughly ten nanoseconds, and polls when enough has been done. */
static inline void job_tick(struct job *job, uint64_t steps)
{
    job->fuel -= (int64_t)steps;
    if (UNLIKELY(job->fuel < 0))
        job_poll(job);
}

/* These never return NULL. Memory is aligned to 16 bytes. */
__attribute__((returns_nonnull)) static inline void *job_alloc(struct job *job, size_t size)
{
    void *rod = vat_region_alloc(job->region, size);
    if (UNLIKELY(!rod))
        job_fail_memory(job);
    return rod;
}

__attribute__((returns_nonnull)) void *job_zeroed(struct job *job, size_t count, size_t size);
__attribute__((returns_nonnull)) void *job_resize(struct job *job, void *rod, size_t old_size,
                                                  size_t new_size);
/* Zeroes memory, and keeps the deadline however much it is. */
void job_clear(struct job *job, void *block, size_t bytes);
/* As memcpy, but it keeps the deadline. */
void job_copy(struct job *job, void *to, const void *from, size_t size);
/* Optional: lets the job reuse the rod before it ends. `rod` may be NULL. */
void job_free(struct job *job, void *rod, size_t size);

#define JOB_NEW(job, type) ((type *)job_zeroed(job, 1, sizeof(type)))
#define JOB_ARRAY(job, type, count) ((type *)job_zeroed(job, count, sizeof(type)))

/* A terminated string that lives as long as the job. */
char *job_format(struct job *job, const char *format, ...) PRINTF_LIKE(2);
char *job_vformat(struct job *job, const char *format, va_list arguments);

#endif
