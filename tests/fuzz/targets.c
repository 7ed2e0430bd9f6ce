/* The table of targets, and the checks that they share. */
#include "tests/fuzz/targets.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "engines/base/text.h"

static const struct {
    const char *name;
    fuzz_target *run;
} targets[] = {
    {"engines", fuzz_engines}, {"rewrite", fuzz_rewrite}, {"langx", fuzz_langx},
    {"request", fuzz_request}, {"trace", fuzz_trace},
};

const char *target_name(size_t index)
{
    return index < COUNT_OF(targets) ? targets[index].name
                                     : vatparse_notation_name(index - COUNT_OF(targets));
}

fuzz_target *target_find(const char *name)
{
    for (size_t i = 0; target_name(i); i++)
        if (strcmp(name, target_name(i)) == 0)
            return i < COUNT_OF(targets) ? targets[i].run : fuzz_notation;
    return NULL;
}

uint64_t thread_milliseconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (uint64_t)time.tv_sec * 1000 + (uint64_t)time.tv_nsec / 1000000;
}

void broken_promise(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("broken promise: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    abort();
}

/* JSON allows these, and jansson does not. */
static bool is_readers_own_limit(const json_error_t *error)
{
    enum json_error_code code = json_error_code(error);
    return code == json_error_stack_overflow || code == json_error_numeric_overflow ||
           code == json_error_null_byte_in_key;
}

void require_json(vatparse_text text)
{
    json_error_t error;
    json_t *value = json_loadb(text.bytes, text.length, JSON_ALLOW_NUL, &error);
    require(value || is_readers_own_limit(&error), "not JSON (%s): " TEXT_FORMAT, error.text,
            TEXT_ARGUMENTS(text));
    json_decref(value);
}

void require_utf8(vatparse_text text)
{
    json_t *string = json_stringn(text.bytes, text.length);
    require(string, "not UTF-8: " TEXT_FORMAT, TEXT_ARGUMENTS(text));
    json_decref(string);
}
