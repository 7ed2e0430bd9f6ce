/* Regular expressions that no automaton can run, on PCRE2, within the job's limits. */
#ifndef ENGINES_SCAN_PATTERN_H
#define ENGINES_SCAN_PATTERN_H

#include "engines/scan/terminal.h"

struct pattern {
    bool nullable;
    uint64_t first[BYTE_SET_WORDS];
    const void *code;
    uint32_t stretch_cost; /* the most work between two callouts, but for scans and references */
    bool refers_back;
};

/* One job's scratch for all patterns. */
struct pattern_scratch;

/* The only places where a match can be stopped. */
#define PATTERN_CALLOUT "(?C)"

/*
 * Compiles PCRE2's syntax, with Unicode classes. A fault is a grammar error at `place`. The source
 * must have a callout wherever a group or a back-reference is entered, and after each repetition.
 */
struct pattern *pattern_compile(struct arena *arena, vatparse_text source, struct place place);

/* Where the match at `at` ends, or NO_MATCH. `*scratch` starts as NULL. */
uint32_t pattern_match(struct job *job, struct pattern_scratch **scratch,
                       const struct pattern *pattern, const struct input *input, uint32_t at);

/* Whether a match at `at` meets the end of the input before it is settled. */
bool pattern_is_unfinished(struct job *job, struct pattern_scratch **scratch,
                           const struct pattern *pattern, const struct input *input, uint32_t at);

#endif
