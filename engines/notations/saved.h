/* Undoing what saving and pasting do to a grammar's text, whatever its notation. */
#ifndef ENGINES_NOTATIONS_SAVED_H
#define ENGINES_NOTATIONS_SAVED_H

#include "engines/base/text.h"

/* Overwrites a Markdown fence around the whole terminated text with spaces, so no place moves. */
void saved_blank_fence(char *text, size_t length);

/* A terminated copy in which each line ends with LF, and each run of blanks is one space. */
text_buffer saved_plain_copy(struct job *job, vatparse_text text);

#endif
