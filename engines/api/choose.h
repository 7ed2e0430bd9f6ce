/* Which notation reads a grammar, and which engines run it. */
#ifndef ENGINES_API_CHOOSE_H
#define ENGINES_API_CHOOSE_H

#include "engines/api/library.h"
#include "engines/notations/notation.h"

/* By the job's option, else by a file's extension, else by content. */
const struct notation *choose_notation(struct job *job, const struct grammar *model);

/* Fills the grammar's chain, by the job's option or else with the fastest engines that fit. */
void choose_engines(struct job *job, vatparse_grammar *grammar);

/* An engine that fits and can complete. */
const struct engine *choose_completer(struct job *job, const vatparse_grammar *grammar);

#endif
