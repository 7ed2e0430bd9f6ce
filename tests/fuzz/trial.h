/*
 * One case for the library, and jobs on it whose every result is checked.
 *
 * A case is a line of options, as `name=value` with spaces between; then a text, which is usually a
 * grammar; then, after a line `@@`, an input. In a grammar, a line `@file NAME` begins another
 * file.
 */
#ifndef TESTS_FUZZ_TRIAL_H
#define TESTS_FUZZ_TRIAL_H

#include "engines/base/text.h"
#include "tests/fuzz/targets.h"

/* A rod that fills its size class has no red zone, so every other case runs on malloc. */
enum rig_kind {
    RIG_VAT,
    RIG_MALLOC,
    RIG_COUNT
};

struct trial {
    enum rig_kind rig;
    vatparse_options options;
    vatparse_text bundled; /* the option `grammar` */
    vatparse_text text, input;
    uint64_t began;
};

/* Options that are not understood are passed over. */
struct trial trial_of(const struct run *run);

/* The whole of `rest` if the separator is missing; otherwise what comes before it. */
vatparse_text cut_at(vatparse_text *rest, const char *separator);

/* NULL if the grammar is refused. */
vatparse_grammar *trial_compile(const struct trial *trial, vatparse_text text,
                                vatparse_options options);
/* The result lasts until the next job. */
vatparse_result *trial_parse(const struct trial *trial, const vatparse_grammar *grammar,
                             vatparse_text input, vatparse_options options);
/* Describes the grammar, normalises it and completes the input. */
void trial_examine(const struct trial *trial, const vatparse_grammar *grammar);
/* Writes a result in every way that there is. Then it may have become a failure. */
void trial_write(vatparse_result *result);
/* The count of trees, in decimal, until the next write; empty if it could not be written. */
vatparse_text trial_count(vatparse_result *result);

/* The bytes that the worker's jobs and all grammars hold, once its result is released. */
size_t trial_memory(const struct trial *trial);

#endif
