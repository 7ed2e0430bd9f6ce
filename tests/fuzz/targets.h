/* The fuzz targets. Each takes any bytes, and aborts if a promise is broken. */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include "engines/vatparse.h"

struct run {
    const char *target;
    vatparse_text bytes;
    uint64_t timeout_ms; /* of processor time, for all its jobs together */
};

typedef void fuzz_target(const struct run *run);

fuzz_target fuzz_notation, fuzz_engines, fuzz_rewrite, fuzz_langx, fuzz_request, fuzz_trace;

/* From index 0; NULL past the last. Each of the library's notations is one. */
const char *target_name(size_t index);
/* NULL if there is none. */
fuzz_target *target_find(const char *name);

/* The processor time of this thread, which a busy machine does not stretch. */
uint64_t thread_milliseconds(void);

#define require(condition, ...) ((condition) ? (void)0 : broken_promise(__VA_ARGS__))
_Noreturn void broken_promise(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* An independent reader must find these to be one JSON value, and valid UTF-8. */
void require_json(vatparse_text text);
void require_utf8(vatparse_text text);

#endif
