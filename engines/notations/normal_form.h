/* A context-free grammar, written out in Chomsky normal form. */
#ifndef ENGINES_NOTATIONS_NORMAL_FORM_H
#define ENGINES_NOTATIONS_NORMAL_FORM_H

#include "engines/grammar/model.h"

struct normal_form {
    /* "cfg" if the grammar reads words or a lexer's tokens, whose names are then its words. */
    const char *notation; /* else "ebnf", in which tokens and skipped rules stay as they were */
    vatparse_text text;
};

/* Of a compiled grammar; it lives in the job. Fails the job if there is none. */
const struct normal_form *grammar_normal_form(struct job *job, const struct grammar *grammar);

#endif
