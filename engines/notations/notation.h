/* The one notation interface: text to the grammar model. */
#ifndef ENGINES_NOTATIONS_NOTATION_H
#define ENGINES_NOTATIONS_NOTATION_H

#include "engines/grammar/diagnose.h"

struct notation {
    const char *name;
    const char *extensions; /* in lower case, with spaces between: "ebnf bnf" */
    /*
     * How much a file with no telling extension looks like this notation, from 0 to 100. The text
     * is terminated, its lines end with LF, and its only blank is a single space.
     */
    int (*resemblance)(vatparse_text text);
    /* Reads all the grammar's sources into it, or fails the job. */
    void (*read)(struct grammar *grammar);
    enum undefined_rules tolerates_undefined;
    bool has_channels; /* a token may be off the main channel, for `hidden_tokens` to keep */
};

extern const struct notation ebnf_notation, peg_notation, abnf_notation, ixml_notation,
    antlr_notation, lark_notation, peggy_notation, cfg_notation, binding_notation, linear_notation,
    esperas_notation;

#endif
