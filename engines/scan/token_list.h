/* Collecting tokens, and the text that they cover. */
#ifndef ENGINES_SCAN_TOKEN_LIST_H
#define ENGINES_SCAN_TOKEN_LIST_H

#include "engines/base/vector.h"
#include "engines/scan/input.h"

/* A row of a trace shows at most this many items on each side of its step. */
enum {
    TRACE_WINDOW = 24
};

/* All zeros is empty. */
struct token_list {
    index_vector types;
    VECTOR(struct span) spans;
};

static inline void token_list_add(struct job *job, struct token_list *list, uint32_t type,
                                  struct span span)
{
    VECTOR_PUSH(job, &list->types, type);
    VECTOR_PUSH(job, &list->spans, span);
}

/* Adds TOKEN_END. */
static inline struct tokens token_list_finish(struct job *job, struct token_list *list,
                                              const struct input *input)
{
    token_list_add(job, list, TOKEN_END, (struct span){input->length, input->length});
    return (struct tokens){
        .count = list->types.count - 1, .types = list->types.items, .spans = list->spans.items};
}

static inline vatparse_text input_text(const struct input *input, struct span bytes)
{
    return (vatparse_text){(const char *)input->bytes + bytes.start, bytes.end - bytes.start};
}

/* The text of the tokens from `start` up to `end`, for a message: quoted, and cut if long. */
const char *tokens_quoted(struct job *job, const struct input *input, uint32_t start, uint32_t end);

/* All the tokens, with a space between each two, as a JSON string. */
vatparse_text tokens_as_json(struct job *job, const struct input *input);

#endif
