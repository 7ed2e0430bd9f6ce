/* Building, quoting and matching text. */
#include "engines/base/text.h"

#include "engines/base/utf8.h"

int text_compare(vatparse_text left, vatparse_text right)
{
    size_t shared = left.length < right.length ? left.length : right.length;
    int order = shared ? memcmp(left.bytes, right.bytes, shared) : 0;
    return order ? order : (left.length > right.length) - (left.length < right.length);
}

void buffer_add(struct job *job, text_buffer *buffer, vatparse_text text)
{
    if (text.length == 0)
        return;
    VECTOR_RESERVE(job, buffer, text.length);
    job_copy(job, buffer->items + buffer->count, text.bytes, text.length);
    buffer->count += (uint32_t)text.length;
}

void buffer_add_char(struct job *job, text_buffer *buffer, uint32_t code_point)
{
    VECTOR_RESERVE(job, buffer, UTF8_MAX_LENGTH);
    buffer->count += utf8_encode(code_point, (uint8_t *)buffer->items + buffer->count);
}

void buffer_format(struct job *job, text_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *string = job_vformat(job, format, arguments);
    va_end(arguments);
    vatparse_text text = text_of(string);
    buffer_add(job, buffer, text);
    job_free(job, string, text.length + 1);
}

void buffer_add_quoted(struct job *job, text_buffer *buffer, vatparse_text text)
{
    static const char short_escapes[] = {
        ['\t'] = 't', ['\n'] = 'n', ['\r'] = 'r', ['"'] = '"', ['\\'] = '\\'};
    buffer_add_char(job, buffer, '"');
    for (size_t i = 0; i < text.length; i++) {
        uint8_t byte = (uint8_t)text.bytes[i];
        job_tick(job, 1);
        if (byte < sizeof short_escapes && short_escapes[byte])
            buffer_add(job, buffer, (vatparse_text){(char[]){'\\', short_escapes[byte]}, 2});
        else if (byte < ' ' || byte == 0x7f)
            buffer_format(job, buffer, "\\u%04x", byte);
        else
            VECTOR_PUSH(job, buffer, (char)byte);
    }
    buffer_add_char(job, buffer, '"');
}

const char *text_quoted(struct job *job, vatparse_text text)
{
    text_buffer buffer = {0};
    buffer_add_quoted(job, &buffer, text);
    buffer_add_char(job, &buffer, '\0');
    return buffer.items;
}

enum {
    LONGEST_COMPARED = 64
};

static size_t smaller(size_t left, size_t right)
{
    return left < right ? left : right;
}

/* Damerau's distance, ignoring case: a swap of neighbours is one edit. */
static size_t edit_distance(vatparse_text left, vatparse_text right)
{
    const uint8_t *from = (const uint8_t *)left.bytes, *to = (const uint8_t *)right.bytes;
    size_t rows[3][LONGEST_COMPARED + 1] = {0};
    for (size_t j = 0; j <= right.length; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= left.length; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= right.length; j++) {
            bool differ = ascii_lower(from[i - 1]) != ascii_lower(to[j - 1]);
            row[j] = smaller(smaller(above[j], row[j - 1]) + 1, above[j - 1] + differ);
            if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                row[j] = smaller(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[left.length % 3][right.length];
}

void suggestion_offer(struct suggestion *suggestion, vatparse_text name)
{
    vatparse_text wanted = suggestion->wanted;
    if (wanted.length > LONGEST_COMPARED || name.length > LONGEST_COMPARED)
        return;
    size_t too_far = suggestion->best.bytes ? suggestion->distance : 2 + wanted.length / 3;
    if (name.length >= wanted.length + too_far || wanted.length >= name.length + too_far)
        return;
    size_t distance = edit_distance(wanted, name);
    if (distance < too_far) {
        suggestion->best = name;
        suggestion->distance = distance;
    }
}

const char *suggestion_phrase(struct job *job, const struct suggestion *suggestion)
{
    if (!suggestion->best.bytes)
        return "";
    return job_format(job, "; did you mean %s?", text_quoted(job, suggestion->best));
}
