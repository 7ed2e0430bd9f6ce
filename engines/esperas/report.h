/* What a finished search tells its user. */
#ifndef ENGINES_ESPERAS_REPORT_H
#define ENGINES_ESPERAS_REPORT_H

#include "engines/engine.h"
#include "engines/esperas/search.h"

/* One step for each rewrite on the way to the state. */
void report_derivation(const struct search *search, uint32_t state, struct outcome *outcome);

/* Rejects the input, by what the start phrase wanted in a state that is no result. */
void report_rejection(struct search *search, uint32_t state, struct outcome *outcome);

#endif
