/* Small random grammars, each as text for the library and as a tree for the brute-force parser. */
#ifndef TESTS_CHART_RANDOM_GRAMMAR_H
#define TESTS_CHART_RANDOM_GRAMMAR_H

#include "tests/unit/support/random.h"

enum {
    MAX_RULES = 4,
    MAX_TERMS = 400,
    MAX_INPUT = 8,
    MAX_TEXT = 4096,
};

/* Options, counts and + are spelled out in these. */
enum term_type {
    TERM_EMPTY,
    TERM_LITERAL,
    TERM_CLASS,
    TERM_CALL,
    TERM_PAIR,
    TERM_EITHER,
    TERM_STAR,
    TERM_EXCEPT,
};

struct term {
    enum term_type type;
    int left, right;  /* terms; for a call, `left` is the rule */
    const char *text; /* a literal, or the members of a class */
};

struct text {
    char bytes[MAX_TEXT];
    int length;
};

/* Rules are named r0, r1 and so on. The last calls only itself, so it may stand after a "-". */
struct random_grammar {
    const char *notation;
    struct text text;
    struct term terms[MAX_TERMS];
    int term_count;
    int bodies[MAX_RULES];
    int rule_count;
    bool skips;     /* spaces */
    bool has_token; /* the last rule is one */
    bool has_except;
};

void text_add(struct text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

void make_random_grammar(struct random *random, struct random_grammar *grammar);

/* Often a sentence of the grammar, or nearly one. */
void make_random_input(struct random *random, const struct random_grammar *grammar,
                       struct text *input);

#endif
