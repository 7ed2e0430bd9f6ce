/* Borrowed text: comparing it, building it and quoting it for messages. */
#ifndef ENGINES_BASE_TEXT_H
#define ENGINES_BASE_TEXT_H

#include <string.h>

#include "engines/base/vector.h"

#define TEXT(literal) ((vatparse_text){"" literal, sizeof(literal) - 1})
/* For printf: "rule " TEXT_FORMAT, TEXT_ARGUMENTS(name). */
#define TEXT_FORMAT "%.*s"
#define TEXT_ARGUMENTS(text) (int)(text).length, (text).bytes

typedef VECTOR(vatparse_text) text_vector;
typedef VECTOR(char) text_buffer;

static inline vatparse_text text_of(const char *string)
{
    return (vatparse_text){string, strlen(string)};
}

static inline bool text_equal(vatparse_text left, vatparse_text right)
{
    return left.length == right.length &&
           (left.length == 0 || memcmp(left.bytes, right.bytes, left.length) == 0);
}

static inline bool text_is(vatparse_text text, const char *string)
{
    return text_equal(text, text_of(string));
}

static inline uint8_t ascii_lower(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte;
}

/* Orders by bytes, as memcmp does. */
int text_compare(vatparse_text left, vatparse_text right);

void buffer_add(struct job *job, text_buffer *buffer, vatparse_text text);
void buffer_add_char(struct job *job, text_buffer *buffer, uint32_t code_point);
void buffer_format(struct job *job, text_buffer *buffer, const char *format, ...) PRINTF_LIKE(3);
/* Adds valid UTF-8 as a JSON string, quotes included. */
void buffer_add_quoted(struct job *job, text_buffer *buffer, vatparse_text text);

static inline vatparse_text buffer_text(const text_buffer *buffer)
{
    return (vatparse_text){buffer->items ? buffer->items : "", buffer->count};
}

/* The text as a terminated JSON string, which is also how messages show it. */
const char *text_quoted(struct job *job, vatparse_text text);

/* Finds the likeliest meaning of a mistyped name. Set `wanted`, then offer each known name. */
struct suggestion {
    vatparse_text wanted;
    vatparse_text best; /* no bytes while nothing is near enough */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, vatparse_text name);
/* `; did you mean "name"?`, or the empty string. */
const char *suggestion_phrase(struct job *job, const struct suggestion *suggestion);

#endif
