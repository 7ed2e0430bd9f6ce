/* The smallest parts of the Esperas notation. */
#ifndef ENGINES_NOTATIONS_ESPERAS_LEXEMES_H
#define ENGINES_NOTATIONS_ESPERAS_LEXEMES_H

#include "engines/notations/reader.h"

enum mark_type {
    MARK_END,
    MARK_WORD,
    MARK_QUOTED,
    MARK_PATTERN,
    MARK_NAME,
    MARK_VARIABLE,
    MARK_EVALUATE,
    MARK_ORDERED,
    MARK_REWRITE,
    MARK_WHOLE,
    MARK_ARROW,
    MARK_SEMICOLON,
    MARK_AND,
    MARK_OR,
    MARK_NOT,
    /* Each closer comes after its opener. */
    MARK_OPEN,
    MARK_CLOSE,
    MARK_OPEN_GRAMMAR,
    MARK_CLOSE_GRAMMAR,
    MARK_OPEN_SCOPE,
    MARK_CLOSE_SCOPE,
};

struct mark {
    enum mark_type type;
    vatparse_text text; /* without its brackets, quotes or slashes; it lives in the job */
    struct span span;
    bool starts_line;
    bool holds_rules; /* an opener with an arrow somewhere inside it */
};
typedef VECTOR(struct mark) mark_vector;

void skip_esperas_blank(struct reader *reader);

/*
 * Reads to the end of the text, or if `one_group` to the end of the brackets that open here. All
 * brackets match, and MARK_END comes last.
 */
mark_vector read_marks(struct reader *reader, bool one_group);

#endif
