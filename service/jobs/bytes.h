/* A growing run of bytes, for a body or a reply. It may change threads along with its task. */
#ifndef SERVICE_JOBS_BYTES_H
#define SERVICE_JOBS_BYTES_H

#include <stdarg.h>

#include "service/jobs/budget.h"
#include "service/jobs/text.h"

/* All zeros is empty. After a failure, additions do nothing until `failed` is cleared. */
struct bytes {
    char *data;
    size_t length, capacity;
    struct budget *budget; /* pays for the capacity; may be NULL */
    size_t ceiling;        /* the greatest length allowed; zero for none */
    bool may_overdraw;
    bool failed;
};

/* Makes room for `more` bytes after the present ones. */
bool bytes_reserve(struct bytes *bytes, size_t more);
bool bytes_add(struct bytes *bytes, vatparse_text text);
/* Adds any text as a JSON string, quotes included. */
bool bytes_add_quoted(struct bytes *bytes, vatparse_text text);
/* These two leave a terminator after the last byte. */
bool bytes_format(struct bytes *bytes, const char *format, ...) PRINTF_LIKE(2);
bool bytes_terminate(struct bytes *bytes);
/* Puts after the last byte the padding that vatparse_parse_padded asks for. */
bool bytes_pad(struct bytes *bytes);
/* Adds a file, or fails with errno set: to EFBIG at the ceiling. */
bool bytes_add_file(struct bytes *bytes, const char *path);
/* Drops a byte-order mark, and turns the UTF-16 or UTF-32 that it announces into UTF-8. */
bool bytes_decode(struct bytes *bytes);
/* Leaves it empty and usable. */
void bytes_free(struct bytes *bytes);

enum {
    LONGEST_MARK = 4
};

/* What a byte-order mark announces, as iconv names it; NULL for UTF-8, with a mark or none. */
const char *marked_encoding(vatparse_text text, size_t *mark_length);

vatparse_sink bytes_sink(struct bytes *bytes);

static inline bool bytes_add_string(struct bytes *bytes, const char *string)
{
    return bytes_add(bytes, text_of(string));
}

static inline vatparse_text bytes_text(const struct bytes *bytes)
{
    return (vatparse_text){bytes->data ? bytes->data : "", bytes->length};
}

#endif
