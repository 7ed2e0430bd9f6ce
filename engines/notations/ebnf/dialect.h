/*
 * EBNF's dialects give different meanings to the same marks. A look at all of a grammar's heads,
 * before any body is read, settles which is meant.
 */
#ifndef ENGINES_NOTATIONS_EBNF_DIALECT_H
#define ENGINES_NOTATIONS_EBNF_DIALECT_H

#include "engines/notations/ebnf/words.h"

struct dialect {
    struct table names;  /* every name that may be defined */
    uint32_t most_words; /* in one of them */
    size_t longest;      /* in bytes */
    bool unquoted;       /* rules with <heads> have terminals that stand without quotes */
    bool braces;         /* rules written with ::= repeat with { } */
};

struct dialect dialect_of(struct grammar *grammar);

bool dialect_defines(const struct dialect *dialect, vatparse_text name);

/*
 * Reads a name in a body. Several words are one name if a rule has that name, and `a-b` is `a`
 * less `b` if only those two are defined.
 */
vatparse_text dialect_read_name(const struct dialect *dialect, struct reader *reader);

/* Whether the [ at the cursor, in the rule with this head, opens an option and not a class. */
bool dialect_sees_option(const struct dialect *dialect, const struct reader *reader,
                         const struct head *head);

#endif
