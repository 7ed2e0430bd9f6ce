/* Texts in which `( expression ) <~~ ( grammar )` gives a part rules of its own. */
#ifndef ENGINES_NOTATIONS_ESPERAS_DOCUMENT_H
#define ENGINES_NOTATIONS_ESPERAS_DOCUMENT_H

#include "engines/grammar/esperas.h"
#include "engines/notations/esperas/syntax.h"

struct region {
    struct span span; /* of the expression */
    struct statements statements;
};

struct document {
    VECTOR(struct region) regions; /* each after those inside it */
    /* The text, with spaces for its comments, its grammars and the brackets that those apply to. */
    struct input expression;
};

/* Whether the text has a `<~~`, and so may be a document. */
bool may_be_document(struct job *job, vatparse_text text);

/* It lives in the job, and has no regions if the text has no grammars in it. */
struct document read_document(struct reader reader);

#endif
