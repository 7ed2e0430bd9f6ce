/* What may come next in an unfinished text by a PEG, and which rules are open there. */
#ifndef ENGINES_PACKRAT_COMPLETE_H
#define ENGINES_PACKRAT_COMPLETE_H

#include "engines/engine.h"
#include "engines/grammar/core.h"

/* Where the text cannot be continued, it leaves finding the error to the caller. */
void complete_by_peg(struct job *job, const struct core *core, const struct input *input,
                     struct completion *completion);

#endif
