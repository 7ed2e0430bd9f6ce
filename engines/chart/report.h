/* What the chart says of its work: the steps of a trace, and the notes of `check`. */
#ifndef ENGINES_CHART_REPORT_H
#define ENGINES_CHART_REPORT_H

#include "engines/chart/recognizer.h"
#include "engines/engine.h"

/* Adds the steps of the latest column. The recogniser must keep links. */
void trace_column(const struct recognizer *recognizer, struct outcome *outcome);

void explain_program(struct job *job, const struct chart_program *chart, plan_vector *plan);

#endif
