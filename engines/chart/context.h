/* What the chart's compiler must know about a rule from the places where it is called. */
#ifndef ENGINES_CHART_CONTEXT_H
#define ENGINES_CHART_CONTEXT_H

#include "engines/grammar/core.h"

struct rule_contexts {
    /* The symbols that may follow each rule, erring towards more: set_words for each. */
    const uint64_t *follow;
    const uint32_t *identities, *cycles; /* see struct chart_rule */
};

/* `follow` is made in the arena, and the rest in the job. */
struct rule_contexts find_rule_contexts(struct job *job, const struct grammar *grammar,
                                        struct arena *arena);

#endif
