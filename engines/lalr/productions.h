/* A grammar with a lexicon, written out as plain productions in the way that Lark writes it out. */
#ifndef ENGINES_LALR_PRODUCTIONS_H
#define ENGINES_LALR_PRODUCTIONS_H

#include "engines/grammar/lexicon.h"
#include "engines/grammar/model.h"

#define NO_KIND UINT32_MAX
#define NO_SYMBOL UINT32_MAX

/* A place in a production: before one of its symbols, or at its end. */
struct item {
    uint32_t symbol; /* NO_SYMBOL at the end */
    uint32_t kind;   /* of the leaf that a token makes here, or NO_KIND */
    uint32_t nulls;  /* how many placeholders stand here */
};

struct production {
    uint32_t symbol;
    uint32_t first_item, length;
    uint32_t kind; /* or NO_KIND */
    int32_t priority;
    const struct rule *rule; /* that it is written in */
};

struct production_range {
    uint32_t first, end;
};

/* Symbols are the lexemes, the end of the input, then the rules. Production 0 accepts. */
struct productions {
    uint32_t terminal_count;
    VECTOR(struct production_range) ranges; /* by symbol */
    VECTOR(struct production) all;
    VECTOR(struct item) items;
    uint32_t null_kind;
};

/* False if there would be too many. */
bool productions_expand(struct job *job, const struct grammar *grammar,
                        struct productions *productions);

#endif
