/* Terminals: what engines match in one step. At any position a terminal has one match or none. */
#ifndef ENGINES_SCAN_TERMINAL_H
#define ENGINES_SCAN_TERMINAL_H

#include "engines/scan/charset.h"
#include "engines/scan/input.h"
#include "engines/scan/span.h"

#define NO_MATCH UINT32_MAX

struct automaton;
struct pattern;

enum terminal_type {
    TERMINAL_LITERAL,   /* these bytes, at least one */
    TERMINAL_CLASS,     /* one character of a set */
    TERMINAL_AUTOMATON, /* the match that an automaton prefers */
    TERMINAL_PATTERN,   /* a regular expression that needs PCRE2 */
    TERMINAL_TOKENS,    /* one token of a set of types */
    TERMINAL_END,       /* nothing, at the end of the input */
};

struct terminal {
    enum terminal_type type;
    bool caseless;      /* a literal, in lower case, whose ASCII letters match either case */
    bool word_boundary; /* a literal or automaton that no letter, digit or _ may follow */
    bool nullable;      /* whether a match can be empty */
    uint32_t id;        /* dense within a grammar */
    vatparse_text display;
    /* In text, the bytes that can start a match that is not empty. */
    uint64_t first[BYTE_SET_WORDS];
    union {
        vatparse_text literal;
        struct charset set;
        const struct automaton *automaton;
        const struct pattern *pattern;
        struct {
            const uint32_t *types; /* in order, with no repeats */
            uint32_t type_count;
        };
    };
};

/* These fill in all but `id`, `display` and `word_boundary`, and copy what they are given. */
struct terminal *terminal_literal(struct arena *arena, vatparse_text text, bool caseless);
struct terminal *terminal_class(struct arena *arena, struct charset set);
struct terminal *terminal_automaton(struct arena *arena, const struct automaton *automaton);
struct terminal *terminal_pattern(struct arena *arena, const struct pattern *pattern);
struct terminal *terminal_tokens(struct arena *arena, const uint32_t *types, uint32_t count);
struct terminal *terminal_end(struct arena *arena);

/* One parse's use of terminals. Set `job` and `input`; the rest starts as zeros. */
struct matcher {
    struct job *job;
    const struct input *input;
    struct lazy_states *lazy;        /* what automata have built during this parse */
    struct pattern_scratch *scratch; /* PCRE2's */
};

/* Where the match at position `at` ends, or NO_MATCH. A long match is charged to the job. */
uint32_t terminal_match(struct matcher *matcher, const struct terminal *terminal, uint32_t at);

/* Whether the text from `at` to the end of the input could grow into a longer match. */
bool terminal_is_unfinished(struct matcher *matcher, const struct terminal *terminal, uint32_t at);

/* Whether the character at `at` is a letter, a digit or _. */
bool is_word_character(const uint8_t *at);

/* What is passed over between terminals, where that leaves no choice to make. */
struct skipper {
    struct span_set blanks;
    const struct terminal *const *others; /* no two start alike, nor like a blank */
    uint32_t other_count;
};

uint32_t skipper_pass(struct matcher *matcher, const struct skipper *skipper, uint32_t at);

#endif
