/* Writing parts of the grammar model in the W3C's EBNF. */
#ifndef ENGINES_NOTATIONS_SPELLING_H
#define ENGINES_NOTATIONS_SPELLING_H

#include "engines/grammar/model.h"

/* The names of a grammar that is being written. Set `job`; the rest starts as zeros. */
struct speller {
    struct job *job;
    struct table taken;        /* from a name to its place in `suffixes` */
    index_vector suffixes;     /* the latest number that each name was given, to make a new one */
    struct table rule_numbers; /* from the address of a body */
    VECTOR(struct spelled_rule {
        vatparse_text name;
        const struct expr *body;
    })
    rules;
};

/* `wanted` if that is not yet taken, and else that with a number. */
vatparse_text speller_fresh_name(struct speller *speller, vatparse_text wanted);
/* The name with _ for whatever EBNF does not allow in one. */
vatparse_text spell_name(struct job *job, vatparse_text name);

/* The name of a rule that spell_rules will write. It is a token if the body is one. */
vatparse_text speller_rule(struct speller *speller, vatparse_text name, const struct expr *body);
/* Writes those rules, and all that they call. */
void spell_rules(struct speller *speller, text_buffer *text);

/* Whether a literal can be written as one string. */
bool is_one_string(const struct expr *literal);
void spell_string(struct job *job, text_buffer *text, vatparse_text string);
void spell_class(struct job *job, text_buffer *text, struct charset set);
/* The character at `*at` in a literal, in each case that it matches. It moves `*at` on. */
struct charset literal_character(struct job *job, const struct expr *literal, size_t *at);

/* The EXPR_ATOM that an expression is, but for its nodes and labels; or NULL. */
const struct expr *expr_as_atom(const struct expr *expr);

#endif
