/* The headers and footers that come along when a grammar is copied from an RFC. */
#ifndef ENGINES_NOTATIONS_PAGES_H
#define ENGINES_NOTATIONS_PAGES_H

#include "engines/notations/reader.h"

/* Moves past white space, and past every line in it that is a page's header or footer. */
void skip_space_and_pages(struct reader *reader);

/* Whether the terminated text starts with a page's header or footer, or a fence around code. */
bool is_page_line(const char *start);

#endif
