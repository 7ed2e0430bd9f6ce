/* The fixed texts of named tokens, such as "true" of `boolean ::= "true" | "false"`. */
#ifndef ENGINES_GRAMMAR_SPELLINGS_H
#define ENGINES_GRAMMAR_SPELLINGS_H

#include "engines/grammar/model.h"

/*
 * Adds each literal that is a whole alternative of a token in `names`, and that goes on from the
 * text `typed`. The texts belong to the grammar.
 */
void add_token_spellings(struct job *job, const struct grammar *grammar, const text_vector *names,
                         vatparse_text typed, text_vector *spellings);

#endif
