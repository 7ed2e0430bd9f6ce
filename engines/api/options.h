/* The options that are compiled into a grammar. */
#ifndef ENGINES_API_OPTIONS_H
#define ENGINES_API_OPTIONS_H

#include "engines/base/arena.h"

/* Those options alone, with their texts in the arena. */
vatparse_options options_freeze(struct arena *arena, const vatparse_options *options);
bool options_compile_alike(const vatparse_options *left, const vatparse_options *right);

/* Whether a notation or an engine is left for the library to choose. */
bool option_is_automatic(vatparse_text value);

#endif
