/* What is wrong with a grammar, or probably not what its author meant. */
#ifndef ENGINES_GRAMMAR_DIAGNOSE_H
#define ENGINES_GRAMMAR_DIAGNOSE_H

#include "engines/grammar/model.h"

/* Where a rule that is not defined is only a warning, and never matches. */
enum undefined_rules {
    UNDEFINED_NOWHERE,
    UNDEFINED_IF_UNREACHED,
    UNDEFINED_ANYWHERE,
};

/*
 * Fails the job if the sealed grammar cannot be run: it calls a rule that is not defined, or it is
 * a PEG with a loop that would never end. Every other finding becomes a warning of the job.
 */
void grammar_diagnose(struct grammar *grammar, enum undefined_rules tolerated);

#endif
