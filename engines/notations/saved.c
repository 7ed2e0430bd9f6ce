/* Fences, line ends and kinds of space. */
#include "engines/notations/saved.h"

#include "engines/base/utf8.h"
#include "engines/notations/reader.h"

static const char fence[] = "```";

enum {
    FENCE_LENGTH = sizeof fence - 1
};

void saved_blank_fence(char *text, size_t length)
{
    char *opener = text + strspn(text, " \t\r\n");
    if (strncmp(opener, fence, FENCE_LENGTH) != 0)
        return;
    memset(opener, ' ', strcspn(opener, "\r\n"));
    while (length > 0 && (uint8_t)text[length - 1] <= ' ')
        length--;
    if (length >= FENCE_LENGTH && memcmp(text + length - FENCE_LENGTH, fence, FENCE_LENGTH) == 0)
        memset(text + length - FENCE_LENGTH, ' ', FENCE_LENGTH);
}

text_buffer saved_plain_copy(struct job *job, vatparse_text text)
{
    text_buffer copy = {0};
    VECTOR_RESERVE(job, &copy, text.length + 1);
    const uint8_t *at = (const uint8_t *)text.bytes, *end = at + text.length;
    for (uint32_t previous = 0; at < end; at += utf8_length(*at)) {
        job_tick(job, 1);
        uint32_t character = utf8_decode(at);
        character = is_space_in_line(character) ? ' ' : character;
        bool repeats =
            (character == ' ' && previous == ' ') || (character == '\n' && previous == '\r');
        if (!repeats)
            copy.count += utf8_encode(character == '\r' ? '\n' : character,
                                      (uint8_t *)copy.items + copy.count);
        previous = character;
    }
    copy.items[copy.count] = '\0';
    return copy;
}
