/* Small helpers for borrowed text. */
#ifndef SERVICE_JOBS_TEXT_H
#define SERVICE_JOBS_TEXT_H

#include <string.h>
#include <strings.h>

#include "engines/vatparse.h"

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* For printf's "%.*s": as much of a user's text as a message should repeat. */
#define TEXT_EXCERPT(text) (int)((text).length < 80 ? (text).length : 80), (text).bytes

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

static inline bool text_is_caseless(vatparse_text text, const char *word)
{
    return text.length == strlen(word) && strncasecmp(text.bytes, word, text.length) == 0;
}

/* Less any byte-order mark of UTF-8. */
static inline vatparse_text text_without_mark(vatparse_text text)
{
    bool marked = text.length >= 3 && memcmp(text.bytes, "\xef\xbb\xbf", 3) == 0;
    return marked ? (vatparse_text){text.bytes + 3, text.length - 3} : text;
}

static inline bool text_begins(vatparse_text text, vatparse_text front)
{
    return text.length >= front.length &&
           text_equal((vatparse_text){text.bytes, front.length}, front);
}

/* Takes from `rest` what comes before the next `separator`, and drops the separator. */
static inline vatparse_text text_cut(vatparse_text *rest, char separator)
{
    const char *found = rest->length ? memchr(rest->bytes, separator, rest->length) : NULL;
    vatparse_text front = {rest->bytes, found ? (size_t)(found - rest->bytes) : rest->length};
    size_t taken = front.length + (found != NULL);
    if (taken)
        *rest = (vatparse_text){rest->bytes + taken, rest->length - taken};
    return front;
}

/* Without the spaces, tabs, carriage returns and no-break spaces at either end. */
static inline vatparse_text text_trim(vatparse_text text)
{
    static const vatparse_text blanks[] = {{" ", 1}, {"\t", 1}, {"\r", 1}, {"\xc2\xa0", 2}};
    for (size_t before = 0; before != text.length;) {
        before = text.length;
        for (const vatparse_text *blank = blanks; blank < blanks + COUNT_OF(blanks); blank++) {
            size_t width = blank->length;
            if (text.length >= width && memcmp(text.bytes, blank->bytes, width) == 0)
                text = (vatparse_text){text.bytes + width, text.length - width};
            if (text.length >= width &&
                memcmp(text.bytes + text.length - width, blank->bytes, width) == 0)
                text.length -= width;
        }
    }
    return text;
}

#endif
