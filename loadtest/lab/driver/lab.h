/* What vatlab's commands share. This is a measuring tool: on any failure it says why and exits. */
#ifndef LOADTEST_LAB_H
#define LOADTEST_LAB_H

#include "engines/vatparse.h"
#include "service/allocators/allocator.h"

struct settings {
    struct allocator_choice allocator;
    bool copying; /* replay on the copying vat */
    double seconds;
    bool pauses; /* so that the process's memory can be read before and after */
    const char *grammar_path;
    vatparse_options options;
    double port;
    double rate;
    const vat_env *env;
    vatparse_text *files; /* each followed by the padding of vatparse_parse_padded */
    char **paths;
    size_t file_count;
};

void run_replay(const struct settings *settings);
void run_parse(const struct settings *settings);
void run_handoff(const struct settings *settings);
void run_rate(const struct settings *settings);

_Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Returns `pointer`, or dies if it is NULL. */
__attribute__((returns_nonnull)) void *need(void *pointer);

/* The bytes are for free. */
vatparse_text read_file(const char *path);

/* If asked to, says that a stage has been reached and waits for a line on standard input. */
void pause_at(const struct settings *settings, const char *stage);

#endif
