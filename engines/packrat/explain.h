/* Tells a grammar's author how the machine will run it, and how its memo analysis fared. */
#ifndef ENGINES_PACKRAT_EXPLAIN_H
#define ENGINES_PACKRAT_EXPLAIN_H

#include "engines/packrat/machine.h"

/* An engine's `explain`. It plans the grammar again, so that a program need keep no plan. */
void explain_plan(struct job *job, const struct grammar *grammar, const void *program,
                  plan_vector *notes);

/* Compares what the analysis said of each call site with a run that memoised them all. */
void explain_audit(struct job *job, const struct grammar *grammar, const struct program *program,
                   const struct site_counts *counts, plan_vector *notes);

#endif
