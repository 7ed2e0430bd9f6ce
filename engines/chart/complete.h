/* What may come next in an unfinished text, and which rules are open there. */
#ifndef ENGINES_CHART_COMPLETE_H
#define ENGINES_CHART_COMPLETE_H

#include "engines/chart/program.h"
#include "engines/engine.h"

/* The program must have every rule as it was written. */
void complete_input(struct job *job, const struct grammar *grammar,
                    const struct chart_program *program, const struct input *input,
                    struct completion *completion);

#endif
