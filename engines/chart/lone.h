/*
 * A short cut through the columns in which lookahead leaves just one way on, in the spirit of the
 * deterministic mode of McPeak and Necula's Elkhound. It makes the frames, parents and items that
 * the recogniser would, but with one item at a time there is nothing to queue or to look up.
 */
#ifndef ENGINES_CHART_LONE_H
#define ENGINES_CHART_LONE_H

#include "engines/chart/recognizer.h"

/*
 * Takes the only item that is waiting for a column, and returns the one that waits for the first
 * column that needs the recogniser. That may be the same. Lookahead must be on.
 */
struct entry follow_lone_item(const struct recognizer *recognizer, struct entry waiting);

#endif
