/* Strings and character classes with backslash escapes, as `peg` and `peggy` write them. */
#ifndef ENGINES_NOTATIONS_ESCAPES_H
#define ENGINES_NOTATIONS_ESCAPES_H

#include "engines/notations/reader.h"

enum escapes {
    ESCAPES_PEG,        /* with octal and \d \s \w; any other letter is an error */
    ESCAPES_JAVASCRIPT, /* with line continuations; any other letter is itself */
};

/* The text of the string at the cursor, which lives in the job. No bytes if none is here. */
vatparse_text read_escaped_string(struct reader *reader, enum escapes escapes);

/* A string or a class with its flags, or the dot. NULL if none of these is here. */
struct expr *read_escaped_terminal(struct reader *reader, enum escapes escapes);

/* After \u: four digits, or any number in braces. A pair of surrogates is one character. */
uint32_t read_unicode_escape(struct reader *reader);

/* Moves past the string at the cursor, if there is one, whatever it holds. */
void skip_escaped_string(struct reader *reader);

/*
 * JavaScript matches a character past U+FFFF as two halves. If these are a class of first halves
 * and a class of second halves, returns the class of whole characters; else NULL.
 */
struct expr *join_surrogates(struct grammar *grammar, const struct expr *high,
                             const struct expr *low);

#endif
