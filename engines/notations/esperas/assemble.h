/* Puts a grammar's rules, and those of the grammars inside it, together. */
#ifndef ENGINES_NOTATIONS_ESPERAS_ASSEMBLE_H
#define ENGINES_NOTATIONS_ESPERAS_ASSEMBLE_H

#include "engines/notations/esperas/document.h"

/*
 * Fills `esperas`, which starts as zeros, in the grammar's arena. `start` is the option. Region i
 * of n becomes layer n - i, and whatever the regions are, the symbols of the outermost grammar get
 * the same numbers.
 */
void assemble_esperas(struct grammar *grammar, const struct statements *outermost,
                      vatparse_text start, const struct document *inner, struct esperas *esperas);

#endif
