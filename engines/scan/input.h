/* What an engine reads: decoded text and, for a grammar with a tokenizer, its tokens. */
#ifndef ENGINES_SCAN_INPUT_H
#define ENGINES_SCAN_INPUT_H

#include "engines/base/job.h"
#include "engines/base/vector.h"

enum {
    END_BYTE = 0xff, /* never part of valid UTF-8 */
    INPUT_PADDING = 64,
};

enum {
    TOKEN_END,     /* after the last token */
    TOKEN_INVALID, /* text that makes no token; nothing matches it, and no token follows it */
    FIRST_TOKEN_TYPE,
};

struct span {
    uint32_t start, end;
};

struct hidden_token {
    uint32_t type;
    struct span span;
};

struct tokens {
    uint32_t count;
    const uint32_t *types;    /* types[count] is TOKEN_END */
    const struct span *spans; /* spans[count] is empty, at the end of the text */
    /* Those off the main channel, in order, if the options ask for them. */
    const struct hidden_token *hidden;
    uint32_t hidden_count;
    bool unfinished; /* the last is TOKEN_INVALID only because the text ended inside it */
};

/* An engine's positions count tokens if there are any, and else bytes. */
struct input {
    const uint8_t *bytes; /* valid UTF-8, then INPUT_PADDING bytes of END_BYTE */
    uint32_t length;
    const struct tokens *tokens;
};

static inline uint32_t input_end(const struct input *input)
{
    return input->tokens ? input->tokens->count : input->length;
}

static inline uint32_t input_offset(const struct input *input, uint32_t position)
{
    return input->tokens ? input->tokens->spans[position].start : position;
}

struct token_type {
    uint32_t kind;         /* of its leaves */
    vatparse_text display; /* in errors */
};

/* A place from which the rest of the text may be the front of one longer token. */
struct front {
    uint32_t position;     /* how many tokens come before it */
    const uint64_t *types; /* the set that it may grow into; NULL if that is not known */
    bool may_vanish;       /* it may grow into what the parser does not see, such as a comment */
};

typedef VECTOR(struct front) front_vector;

/* The first member of whatever splits a grammar's input into tokens. */
struct tokenizer {
    void (*run)(const struct tokenizer *tokenizer, struct job *job, const struct input *input,
                struct tokens *tokens);
    const struct token_type *types; /* from TOKEN_END on */
    uint32_t type_count;
    /* Lists the first few and the last, in order. NULL if only the last token can grow. */
    front_vector (*find_fronts)(const struct tokenizer *tokenizer, struct job *job,
                                const struct input *input);
};

#endif
