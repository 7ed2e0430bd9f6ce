/* The words of ANTLR's notation. Each function also passes the blanks and comments that follow. */
#ifndef ENGINES_NOTATIONS_ANTLR_WORDS_H
#define ENGINES_NOTATIONS_ANTLR_WORDS_H

#include "engines/notations/reader.h"

void g4_skip_blanks(struct reader *reader);
bool g4_accept(struct reader *reader, const char *mark);
void g4_expect(struct reader *reader, const char *mark);
/* Only if it is the whole of the next name. */
bool g4_accept_word(struct reader *reader, const char *word);

/* No bytes if no name is here. */
struct placed_name g4_name(struct reader *reader);
struct placed_name g4_expect_name(struct reader *reader, const char *what);

/* Passes code in braces, or in square brackets, if that is what `opener` finds here. */
bool g4_skip_code(struct reader *reader, char opener);

/* At a quote: the literal's text, and its spelling. */
vatparse_text g4_literal(struct reader *reader, vatparse_text *spelling);
/* At a square bracket: adds one range for each that is written. */
void g4_set(struct reader *reader, charset_builder *ranges, charset_builder *properties);

#endif
