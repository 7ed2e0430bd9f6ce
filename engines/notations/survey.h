/* How much a grammar of unknown notation looks like each of four that are easily confused. */
#ifndef ENGINES_NOTATIONS_SURVEY_H
#define ENGINES_NOTATIONS_SURVEY_H

#include "engines/vatparse.h"

/* Each is a `resemblance`, from 0 to 100. A zero byte must follow the text. */
int resembles_ebnf(vatparse_text text);
int resembles_abnf(vatparse_text text);
int resembles_peg(vatparse_text text);
int resembles_peggy(vatparse_text text);

#endif
