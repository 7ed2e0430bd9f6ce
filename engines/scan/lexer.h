/* A tokenizer with modes and commands, which splits a text as ANTLR's lexers do. */
#ifndef ENGINES_SCAN_LEXER_H
#define ENGINES_SCAN_LEXER_H

#include "engines/scan/terminal.h"

/* What becomes of the text that was matched. */
enum lexeme {
    LEXEME_TOKEN,
    LEXEME_SKIP,
    LEXEME_MORE, /* it starts the next token */
    LEXEME_END,  /* the parser sees the end of the input, and the rest is not read */
};

enum channel {
    CHANNEL_UNCHANGED, /* the main one, unless an earlier part of the token chose */
    CHANNEL_MAIN,
    CHANNEL_HIDDEN,
};

struct mode_change {
    enum {
        MODE_SET,
        MODE_PUSH,
        MODE_POP
    } type;
    uint32_t mode;
};

struct lexer_action {
    enum lexeme lexeme;
    enum channel channel;
    uint32_t type;
    uint32_t change_count;
    const struct mode_change *changes;
};

struct lexer {
    struct tokenizer tokenizer;           /* its `run` is lexer_run */
    const struct automaton *const *modes; /* a text starts in the first */
    uint32_t mode_count;
    const struct lexer_action *actions; /* by the value of a match */
    const struct sweep *sweep;          /* made by sweep_build from the rest */
};

/*
 * The tokens end with TOKEN_INVALID where nothing matches, where there is no mode to pop, or where
 * empty matches would go on for ever.
 */
void lexer_run(const struct tokenizer *tokenizer, struct job *job, const struct input *input,
               struct tokens *tokens);

front_vector lexer_find_fronts(const struct tokenizer *tokenizer, struct job *job,
                               const struct input *input);

#endif
