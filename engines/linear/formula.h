/* The values of a stateless reducer, and the formulas that work them out. */
#ifndef ENGINES_LINEAR_FORMULA_H
#define ENGINES_LINEAR_FORMULA_H

#include "engines/grammar/linear.h"

typedef VECTOR(struct datum) datum_vector;

/*
 * Replaces the values from `first` on, which are the reduct's variables, with those of its term.
 * `text` is the token's, if it is for one. A failure is VATPARSE_RUNTIME, at `place`.
 */
void formula_run(struct job *job, const struct reduct *reduct, datum_vector *values, uint32_t first,
                 vatparse_text text, struct place place);

/* An operation is a string of its name. */
void buffer_add_datum_json(struct job *job, text_buffer *buffer, struct datum datum);
/* As a grammar writes it, but that a long text is left out. */
void buffer_add_datum_brief(struct job *job, text_buffer *buffer, struct datum datum);

#endif
