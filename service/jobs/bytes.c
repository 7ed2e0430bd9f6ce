/* Growing runs of bytes. */
#include "service/jobs/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    /* Added to every block, so that a text that arrives in one piece is padded where it lies. */
    SLACK = 2 * VATPARSE_PADDING,
    /* Past this, realloc moves pages and not bytes, so small steps cost little. */
    LARGE = 8 << 20,
    READ_SIZE = 64 << 10,
};

static bool fail(struct bytes *bytes)
{
    bytes->failed = true;
    return false;
}

static bool grow(struct bytes *bytes, size_t needed)
{
    size_t step = bytes->capacity < LARGE ? bytes->capacity : bytes->capacity / 8;
    size_t capacity =
        needed + SLACK > bytes->capacity + step ? needed + SLACK : bytes->capacity + step;
    size_t cost = capacity - bytes->capacity;
    if (bytes->budget && bytes->may_overdraw)
        budget_overdraw(bytes->budget, cost);
    else if (bytes->budget && !budget_take(bytes->budget, cost))
        return fail(bytes);

    char *data = realloc(bytes->data, capacity);
    if (!data) {
        if (bytes->budget)
            budget_give(bytes->budget, cost);
        return fail(bytes);
    }
    bytes->data = data;
    bytes->capacity = capacity;
    return true;
}

bool bytes_reserve(struct bytes *bytes, size_t more)
{
    if (bytes->failed || more > SIZE_MAX / 4)
        return fail(bytes);
    return (bytes->data && more <= bytes->capacity - bytes->length) ||
           grow(bytes, bytes->length + more);
}

bool bytes_add(struct bytes *bytes, vatparse_text text)
{
    if (bytes->ceiling && bytes->length + text.length > bytes->ceiling)
        return fail(bytes);
    if (!bytes_reserve(bytes, text.length))
        return false;
    if (text.length)
        memcpy(bytes->data + bytes->length, text.bytes, text.length);
    bytes->length += text.length;
    return true;
}

bool bytes_add_quoted(struct bytes *bytes, vatparse_text text)
{
    return vatparse_write_string(text, bytes_sink(bytes));
}

bool bytes_format(struct bytes *bytes, const char *format, ...)
{
    for (size_t wanted = 128; bytes_reserve(bytes, wanted + 1);) {
        size_t room = bytes->capacity - bytes->length;
        va_list arguments;
        va_start(arguments, format);
        int length = vsnprintf(bytes->data + bytes->length, room, format, arguments);
        va_end(arguments);
        if (length < 0)
            return fail(bytes);
        wanted = (size_t)length;
        if (wanted < room) {
            bytes->length += wanted;
            return true;
        }
    }
    return false;
}

bool bytes_terminate(struct bytes *bytes)
{
    if (!bytes_reserve(bytes, 1))
        return false;
    bytes->data[bytes->length] = '\0';
    return true;
}

bool bytes_pad(struct bytes *bytes)
{
    if (!bytes_reserve(bytes, VATPARSE_PADDING))
        return false;
    memset(bytes->data + bytes->length, VATPARSE_PADDING_BYTE, VATPARSE_PADDING);
    return true;
}

/* Returns zero or an errno. */
static int read_to_end(struct bytes *bytes, int file)
{
    while (bytes_reserve(bytes, READ_SIZE)) {
        ssize_t count = read(file, bytes->data + bytes->length, READ_SIZE);
        if (count == 0)
            return 0;
        if (count < 0 && errno != EINTR)
            return errno;
        bytes->length += count > 0 ? (size_t)count : 0;
        if (bytes->ceiling && bytes->length > bytes->ceiling)
            return EFBIG;
    }
    return ENOMEM;
}

bool bytes_add_file(struct bytes *bytes, const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    int error = read_to_end(bytes, file);
    close(file);
    errno = error;
    return error == 0;
}

static bool convert_from(struct bytes *bytes, const char *encoding, size_t mark_length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1)
        return false;

    /* Two bytes become at most three. */
    struct bytes decoded = {.budget = bytes->budget, .ceiling = bytes->ceiling};
    bool converted = bytes_reserve(&decoded, bytes->length / 2 * 3);
    if (converted) {
        char *from = bytes->data + mark_length, *to = decoded.data;
        size_t unread = bytes->length - mark_length, room = decoded.capacity;
        converted = iconv(converter, &from, &unread, &to, &room) != (size_t)-1;
        decoded.length = decoded.capacity - room;
    }
    iconv_close(converter);
    bytes_free(converted ? bytes : &decoded);
    if (converted)
        *bytes = decoded;
    return converted;
}

const char *marked_encoding(vatparse_text text, size_t *mark_length)
{
    static const struct {
        vatparse_text mark;
        const char *encoding;
    } marks[] = {
        {{"\xef\xbb\xbf", 3}, NULL},   {{"\xff\xfe\0\0", 4}, "UTF-32LE"},
        {{"\xff\xfe", 2}, "UTF-16LE"}, {{"\0\0\xfe\xff", 4}, "UTF-32BE"},
        {{"\xfe\xff", 2}, "UTF-16BE"},
    };
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        *mark_length = marks[i].mark.length;
        if (text_begins(text, marks[i].mark))
            return marks[i].encoding;
    }
    *mark_length = 0;
    return NULL;
}

bool bytes_decode(struct bytes *bytes)
{
    size_t mark_length;
    const char *encoding = marked_encoding(bytes_text(bytes), &mark_length);
    if (encoding)
        return convert_from(bytes, encoding, mark_length);
    if (mark_length) {
        bytes->length -= mark_length;
        memmove(bytes->data, bytes->data + mark_length, bytes->length);
    }
    return true;
}

void bytes_free(struct bytes *bytes)
{
    if (bytes->budget && bytes->capacity)
        budget_give(bytes->budget, bytes->capacity);
    free(bytes->data);
    *bytes = (struct bytes){.budget = bytes->budget};
}

static bool sink_write(void *bytes, const char *piece, size_t length)
{
    return bytes_add(bytes, (vatparse_text){piece, length});
}

vatparse_sink bytes_sink(struct bytes *bytes)
{
    return (vatparse_sink){sink_write, bytes};
}
