/* One .lark file, as it is written. Everything here lives in the job. */
#ifndef ENGINES_NOTATIONS_LARK_SYNTAX_H
#define ENGINES_NOTATIONS_LARK_SYNTAX_H

#include "engines/grammar/model.h"

enum phrase_type {
    PHRASE_NAME, /* with children, it uses a template, and they are the arguments */
    PHRASE_STRING,
    PHRASE_REGEX,
    PHRASE_SEQUENCE,
    PHRASE_CHOICE,
    PHRASE_REPEAT,
    PHRASE_MAYBE,
    PHRASE_ALIAS,
};

/* Part of the right side of a definition. */
struct phrase {
    enum phrase_type type;
    struct place place;
    vatparse_text text;  /* a name, an unescaped literal, or a repetition as a regex spells it */
    vatparse_text flags; /* of a literal */
    uint32_t min, max;
    VECTOR(struct phrase *) children;
};

enum statement_type {
    STATEMENT_DEFINE,
    STATEMENT_OVERRIDE,
    STATEMENT_EXTEND,
    STATEMENT_DECLARE,
    STATEMENT_IGNORE,
    STATEMENT_IMPORT,
};

struct statement {
    enum statement_type type;
    struct place place;
    vatparse_text name;
    bool is_terminal;

    bool inline_single, keeps_tokens; /* ?rule and !rule */
    int32_t priority;
    text_vector parameters;
    struct phrase *body; /* a choice; NULL for a declared terminal */

    vatparse_text module; /* as in the import, with dots between its parts but none before */
    bool relative;
    vatparse_text alias;
};
typedef VECTOR(struct statement) statement_vector;

/* Each name of a %declare or an %import is a statement of its own. */
statement_vector lark_read_statements(struct grammar *grammar, uint32_t source);

#endif
