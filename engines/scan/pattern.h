/* Regular expressions that no automaton can run, on PCRE2, within the job's limits. */
#ifndef ENGINES_SCAN_PATTERN_H
#define ENGINES_SCAN_PATTERN_H

#include "engines/scan/terminal.h"

struct pattern {
    bool nullable;
    uint64_t first[BYTE_SET_WORDS];
    const void *plain, *metered; /* compiled without and with a callout before every item */
};

/* One job's scratch for all patterns. */
struct pattern_scratch;

/* Compiles PCRE2's syntax, with Unicode classes. A fault is a grammar error at `place`. */
struct pattern *pattern_compile(struct arena *arena, vatparse_text source, struct place place);

/* Where the match at `at` ends, or NO_MATCH. `*scratch` starts as NULL. */
uint32_t pattern_match(struct job *job, struct pattern_scratch **scratch,
                       const struct pattern *pattern, const struct input *input, uint32_t at);

#endif
