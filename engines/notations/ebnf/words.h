/* The words of the EBNF family: comments, names, strings, classes and the heads of rules. */
#ifndef ENGINES_NOTATIONS_EBNF_WORDS_H
#define ENGINES_NOTATIONS_EBNF_WORDS_H

#include "engines/notations/reader.h"

/* What comes before a rule's body: [12] name ::= */
struct head {
    vatparse_text name; /* no bytes if there is no head */
    struct place place;
    bool angled, numbered;
    bool iso; /* the rule is written with = */
};

/* White space, comments, page breaks and the W3C's notes on constraints. */
void ebnf_skip_blank(struct reader *reader);

/* These read nothing, and return no bytes, if there is no such thing at the cursor. */
vatparse_text ebnf_read_name(struct reader *reader);
/* A quoted string or #xN. */
vatparse_text ebnf_read_string(struct reader *reader);

/* Extends the name that ends at the cursor over any primes there, as in E'. */
vatparse_text ebnf_with_primes(struct reader *reader, vatparse_text name);

/* Names of several words are compared with one space between the words. */
vatparse_text ebnf_plain_name(struct job *job, vatparse_text words);

/*
 * Reads a head if one is here. `at_start`, nothing before it can belong to an unfinished rule, so
 * its name may be several words. A number may stand a line above it if `numbered`.
 */
struct head ebnf_read_head(struct reader *reader, bool at_start, bool numbered);
/* Reads the line, if one is here, that puts a grammar's tokens after its other rules. */
bool ebnf_read_tokens_mark(struct reader *reader);

/* A W3C class, which must be here. */
struct expr *ebnf_read_class(struct reader *reader);
/* Whether the bracket at the cursor opens with ^, #xN or a range such as a-z. */
bool ebnf_sees_plain_class(const struct reader *reader);

#endif
