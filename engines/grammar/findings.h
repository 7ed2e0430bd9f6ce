/* What the parts of the diagnostics share: the graph of calls, and a way to report. */
#ifndef ENGINES_GRAMMAR_FINDINGS_H
#define ENGINES_GRAMMAR_FINDINGS_H

#include "engines/base/graph.h"
#include "engines/grammar/model.h"

enum finding {
    FINDING_UNDEFINED,
    FINDING_UNUSED,
    FINDING_UNREACHABLE,
    FINDING_UNPRODUCTIVE,
    FINDING_EMPTY_LOOP,
    FINDING_SHADOWED,
    FINDING_CYCLE,
    FINDING_COUNT
};

struct findings {
    struct grammar *grammar;
    struct job *job;
    struct graph calls; /* between rules */
    uint32_t counts[FINDING_COUNT];
    struct table places; /* of what has been reported, since rules may share an expression */
};

/* Counts a finding, and says whether to report it: it must be new, and not one of a flood. */
bool findings_admit(struct findings *findings, enum finding finding, struct place place);
/* The finding's code, for job_warn. */
const char *finding_code(enum finding finding);

/* Reports the alternatives of a PEG that can never match. */
void find_shadowed(struct findings *findings);

#endif
