/* The names in rewrite rules: those of the grammar's nodes, and those that templates add. */
#ifndef ENGINES_REWRITE_NAMES_H
#define ENGINES_REWRITE_NAMES_H

#include "engines/rewrite/rules.h"

struct names {
    struct grammar *grammar;
    struct table numbers;
    VECTOR(struct name {
        vatparse_text text;
        struct name_kinds kinds;
        bool occurs;        /* in the grammar's trees, or in a template */
        bool shaped_away;   /* some kind of this name is inlined or dropped */
        struct place asked; /* where a pattern first has it */
    })
    known;
};

struct names names_of_grammar(struct grammar *grammar);

/* Both return the name's number. */
uint32_t names_ask(struct names *names, vatparse_text text, struct place place);
uint32_t names_make(struct names *names, vatparse_text text);

/* Fails the job if a pattern asks for a name that no tree can have. Fills in the two tables. */
void names_settle(struct names *names, struct rewriting *rewriting);

#endif
