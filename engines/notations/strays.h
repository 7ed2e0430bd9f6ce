/*
 * Bytes of a grammar that are not UTF-8. Their code page cannot be known, so they may stand only
 * where they mean nothing, as an author's name does in a comment.
 */
#ifndef ENGINES_NOTATIONS_STRAYS_H
#define ENGINES_NOTATIONS_STRAYS_H

#include "engines/grammar/model.h"

/* Says that the text from `start` up to the offset `end` has no bearing on the grammar. */
void strays_excuse(struct draft *draft, struct place start, uint32_t end);

/* Once the sources are read: fails at the first stray byte that was not excused. */
void strays_refuse(const struct draft *draft);

/* For a failure in reading: a hint if a stray byte may have caused it, or else NULL. */
const char *strays_hint(const struct draft *draft, struct place failed);

#endif
