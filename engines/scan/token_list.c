/* Showing tokens in messages. */
#include "engines/scan/token_list.h"

#include "engines/base/text.h"
#include "engines/base/utf8.h"

enum {
    LONGEST_EXCERPT = 40
};

const char *tokens_quoted(struct job *job, const struct input *input, uint32_t start, uint32_t end)
{
    struct span bytes = {input->tokens->spans[start].start, input->tokens->spans[end - 1].end};
    if (bytes.end - bytes.start <= LONGEST_EXCERPT)
        return text_quoted(job, input_text(input, bytes));
    bytes.end = bytes.start + LONGEST_EXCERPT;
    while (utf8_is_continuation(input->bytes[bytes.end]))
        bytes.end--;
    return job_format(job, "%s...", text_quoted(job, input_text(input, bytes)));
}

vatparse_text tokens_as_json(struct job *job, const struct input *input)
{
    text_buffer joined = {0}, json = {0};
    for (uint32_t i = 0; i < input->tokens->count; i++) {
        if (i > 0)
            VECTOR_PUSH(job, &joined, ' ');
        buffer_add(job, &joined, input_text(input, input->tokens->spans[i]));
    }
    buffer_add_quoted(job, &json, buffer_text(&joined));
    VECTOR_FREE(job, &joined);
    return buffer_text(&json);
}
