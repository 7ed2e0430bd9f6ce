/* Doubles as decimal text, whatever the locale. */
#ifndef ENGINES_BASE_NUMBER_H
#define ENGINES_BASE_NUMBER_H

#include "engines/base/text.h"

/* Reads all of a text such as 12, -0.5, .5 or 1e-3. False if it is none, or is not finite. */
bool number_parse(struct job *job, vatparse_text text, double *number);

/* Adds a finite number as JSON, in few digits that read back as it. A whole one has no fraction. */
void buffer_add_number(struct job *job, text_buffer *buffer, double number);

#endif
