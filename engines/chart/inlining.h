/* Which calls the chart may replace by the body of their rule, to save a frame and its items. */
#ifndef ENGINES_CHART_INLINING_H
#define ENGINES_CHART_INLINING_H

#include "engines/grammar/core.h"

enum inlining {
    INLINE_NEVER,
    INLINE_ONCE, /* a recursive rule: anywhere but inside another that has been inlined */
    INLINE_ALWAYS,
};

/* Whether the grammar is small enough for copies of its rules to be cheap. */
bool worth_inlining(const struct core *core);

/* For each rule. `cycles` is as in struct rule_contexts. */
const enum inlining *choose_inlining(struct job *job, const struct core *core,
                                     const uint32_t *cycles);

#endif
