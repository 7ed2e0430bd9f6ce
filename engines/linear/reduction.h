/* What the stateless reducer and Lang-X have in common. */
#ifndef ENGINES_LINEAR_REDUCTION_H
#define ENGINES_LINEAR_REDUCTION_H

#include "engines/engine.h"
#include "engines/grammar/linear.h"
#include "engines/scan/token_list.h"

/* One run. None of its tokens is TOKEN_INVALID. */
struct reduction {
    struct job *job;
    const struct linear_table *table;
    const struct tokenizer *tokenizer;
    const struct input *input;
    struct outcome *outcome;
    bool wants_nodes;
    cell_vector nodes; /* as for spans_to_trail */
};

static inline const struct reduct *reduction_token(const struct reduction *reduction,
                                                   uint32_t position)
{
    return &reduction->table->tokens[reduction->input->tokens->types[position]];
}

static inline vatparse_text reduction_text(const struct reduction *reduction, uint32_t position)
{
    return input_text(reduction->input, reduction->input->tokens->spans[position]);
}

/* Each sets the outcome's verdict and value, or fails the job. */
void reduce_stateless(struct reduction *reduction);
void reduce_langx(struct reduction *reduction);

/* Rejects the input as if more had to follow, and returns whether it would do as it stands. */
bool probe_stateless(struct reduction *reduction);

/* An operation up to OPERATION_UNEQUAL, on numbers. Returns NULL, or why it has no result. */
const char *operate_on_numbers(enum operation operation, double left, double right, double *result);

/* Adds @ and the priority, as a grammar writes it. */
void buffer_add_priority(struct job *job, text_buffer *buffer, int32_t priority);

/* Adds the first few of the tokens from `start` up to `end`, each after a space. */
void reduction_add_unread(const struct reduction *reduction, text_buffer *row, uint32_t start,
                          uint32_t end);

#endif
