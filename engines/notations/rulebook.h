/*
 * The rules and directives of an `ebnf`, `peg` or `abnf` grammar, gathered in any order and then
 * put into the model together.
 */
#ifndef ENGINES_NOTATIONS_RULEBOOK_H
#define ENGINES_NOTATIONS_RULEBOOK_H

#include "engines/grammar/precedence.h"
#include "engines/notations/reader.h"

struct definition {
    expr_vector alternatives; /* none while the rule is undefined */
    struct place place;
    bool token, skipped;
};

/* Set `grammar`; the rest starts as zeros. */
struct rulebook {
    struct grammar *grammar;
    VECTOR(struct definition) definitions; /* by rule */
    index_vector order;                    /* the rules, as they were first defined */
    name_vector tokens, skips;
    struct placed_name start;
    struct precedence precedence;
};

/* How a notation writes what directives mention. */
struct wording {
    void (*skip_blank)(struct reader *reader); /* white space and comments */
    /* These read nothing, and return no bytes, if there is no such thing at the cursor. */
    vatparse_text (*name)(struct reader *reader);
    vatparse_text (*string)(struct reader *reader);
};

bool rulebook_defines(struct rulebook *book, const struct rule *rule);
/* Defines the rule, or gives it one more alternative. */
void rulebook_add(struct rulebook *book, const struct rule *rule, struct place place,
                  struct expr *body);

/* Whether a directive that fills a line starts at the cursor. */
bool sees_directive(const struct reader *reader);
/* Reads such a directive, and the blank after it. */
void rulebook_read_directive(struct rulebook *book, struct reader *reader,
                             const struct wording *wording);
/* Returns the alternative just read, having read its `%prec` if one follows. */
struct expr *rulebook_read_rank(struct rulebook *book, struct reader *reader,
                                const struct wording *wording, struct expr *alternative);

/* Defines every rule of the grammar, as the directives say. */
void rulebook_finish(struct rulebook *book);

#endif
