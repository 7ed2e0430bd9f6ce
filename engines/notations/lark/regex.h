/* Python's regular expressions: their syntax tree, and the two ways to run one. */
#ifndef ENGINES_NOTATIONS_LARK_REGEX_H
#define ENGINES_NOTATIONS_LARK_REGEX_H

#include "engines/grammar/model.h"

enum regex_type {
    REGEX_SET,
    REGEX_SEQUENCE,
    REGEX_CHOICE,
    REGEX_REPEAT,
    REGEX_CAPTURE,
    REGEX_SPECIAL, /* what only PCRE2 can run: its `spelling`, then any child and a ")" */
};

/* The classes \d, \s and \w, then their complements, in the order of a set's bits. */
#define REGEX_SHORTHANDS "dswDSW"

struct regex {
    enum regex_type type;
    uint32_t shortest, longest; /* in characters; UNBOUNDED stands for any larger number */
    VECTOR(struct regex *) children;
    union {
        struct {
            charset_builder members;
            uint8_t shorthands;
            bool negated, caseless, ascii;
        };
        struct {
            uint32_t min, max;
            bool lazy;
        };
        const char *spelling;
    };
};

/* The tree lives in the job. A zero byte must follow `text`. Faults are placed at `place`. */
struct regex *regex_read(struct grammar *grammar, vatparse_text text, struct place place);

/* The Unicode sets of \d, \s and \w, made when first needed. All zeros is a new one. */
struct shorthand_sets {
    charset_builder sets[3];
};

/* The expression whose ordered match is the regex's, or NULL if an automaton cannot run it. */
struct expr *regex_to_expr(struct grammar *grammar, struct shorthand_sets *shorthands,
                           struct regex *regex, struct place place);

/* The regex as a terminal that PCRE2 runs. */
struct terminal *regex_to_pattern(struct grammar *grammar, struct shorthand_sets *shorthands,
                                  struct regex *regex, struct place place);

#endif
