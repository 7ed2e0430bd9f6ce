/* Parsing expressions, for notations that borrow them. */
#ifndef ENGINES_NOTATIONS_PEG_H
#define ENGINES_NOTATIONS_PEG_H

#include "engines/notations/reader.h"

/*
 * Reads one expression and the blank after it. It stops before the next `name <-`, and before
 * whatever cannot go on an expression; with `one_line`, also at a line break outside brackets.
 * A name in it is a call of the grammar's rule of that name.
 */
struct expr *peg_read_expression(struct reader *reader, bool one_line);

#endif
