/* Finds the files that make up a grammar, and merges what they import. */
#ifndef ENGINES_NOTATIONS_ANTLR_ASSEMBLE_H
#define ENGINES_NOTATIONS_ANTLR_ASSEMBLE_H

#include "engines/notations/antlr/syntax.h"

/* Each of these has all that it imports. They are the same for a combined grammar. */
struct g4_assembly {
    const struct g4_file *lexer;
    const struct g4_file *parser; /* NULL if only a lexer was given */
};

struct g4_assembly g4_assemble(struct grammar *grammar);

#endif
