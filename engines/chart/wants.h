/* What the chart would have liked to read: for syntax errors, and for completing a text. */
#ifndef ENGINES_CHART_WANTS_H
#define ENGINES_CHART_WANTS_H

#include "engines/chart/recognizer.h"

/* Terminals and atoms that could start at one position. Repeats are allowed. */
struct wants {
    uint32_t position;
    VECTOR(const struct terminal *) terminals;
    text_vector names;
};

/* Adds what the move scans, unless that is skipped text or it scans nothing. */
void add_want(const struct chart *chart, struct wants *wants, uint32_t move);

/* All that the latest column could scan. Lookahead must have been off for it. */
struct wants column_wants(const struct recognizer *recognizer);

/* For a recogniser that has run out without accepting: the furthest place that wanted anything. */
struct wants find_failure(struct recognizer *recognizer);

void free_wants(struct job *job, struct wants *wants);

#endif
