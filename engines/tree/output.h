/* A buffer in front of a sink, and the forms of text and number that writers put into it. */
#ifndef ENGINES_TREE_OUTPUT_H
#define ENGINES_TREE_OUTPUT_H

#include "engines/base/text.h"

enum {
    SMALLEST_OUTPUT = 1024
};

struct output {
    char *start, *next, *end;
    vatparse_sink sink;
    /* Polled at each flush, and failed if the sink refuses. If NULL, `refused` alone tells. */
    struct job *job;
    bool refused;
};

/* The buffer must have at least SMALLEST_OUTPUT bytes. */
static inline struct output output_begin(struct job *job, vatparse_sink sink, char *buffer,
                                         size_t size)
{
    return (struct output){buffer, buffer, buffer + size, sink, job, false};
}

/* Empties the buffer into the sink. Returns whether all output so far was taken. */
bool output_flush(struct output *output);

/* Where up to SMALLEST_OUTPUT bytes may be written. Then set `next` past them. */
static inline char *output_room(struct output *output, size_t size)
{
    if (UNLIKELY((size_t)(output->end - output->next) < size))
        output_flush(output);
    return output->next;
}

static inline void output_char(struct output *output, char byte)
{
    *output_room(output, 1) = byte;
    output->next++;
}

/* For a text that may not fit what is left of the buffer. */
void output_long_text(struct output *output, vatparse_text text);

static inline void output_text(struct output *output, vatparse_text text)
{
    if (UNLIKELY(text.length > (size_t)(output->end - output->next)))
        output_long_text(output, text);
    else if (text.length > 0)
        output->next = mempcpy(output->next, text.bytes, text.length);
}

static inline void output_string(struct output *output, const char *string)
{
    output_text(output, text_of(string));
}

void output_number(struct output *output, uint64_t number);
/* The inside of a JSON string. Bytes above ASCII pass as they are. */
void output_escaped(struct output *output, vatparse_text text);
/* Any bytes as a JSON string, quotes included. What is not UTF-8 becomes U+FFFD. */
void output_quoted(struct output *output, vatparse_text text);
/* The same for a terminal: DEL and the C1 controls are escaped too. */
void output_quoted_visibly(struct output *output, vatparse_text text);
/* A JSON array of strings. */
void output_quoted_list(struct output *output, const vatparse_text *texts, size_t count);
/* `,"name":`, to go before a value. */
void output_field(struct output *output, const char *name);
/* For a terminal: a control character other than a tab becomes one visible character. */
void output_visible(struct output *output, vatparse_text text);

#endif
