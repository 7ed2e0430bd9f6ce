/* Values as text. */
#ifndef ENGINES_LINEAR_LANGX_PRINT_H
#define ENGINES_LINEAR_LANGX_PRINT_H

#include "engines/linear/langx/value.h"

/* As a program would write it; a closure is <closure>. Past `most` bytes, it ends in "...". */
void buffer_add_value(struct job *job, text_buffer *buffer, vat_handle value, size_t most);

/* Lists and products are arrays. What is neither one nor a number is a string, as it prints. */
void buffer_add_value_json(struct job *job, text_buffer *buffer, vat_handle value);

#endif
