/* Buffered output, escaping, and numbers. */
#include "engines/tree/output.h"

#include <utf8proc.h>

#include "engines/base/utf8.h"
#include "engines/tree/escape.h"

#define REPLACEMENT "\xef\xbf\xbd"

/* A reader that is slow, such as a pager, does not use up the job's time. */
static bool pass_to_sink(const struct output *output, size_t length)
{
    struct job *job = output->job;
    bool timed = job && job->deadline;
    uint64_t before = timed ? vat_env_now(job->env) : 0;
    bool taken = output->sink.write(output->sink.context, output->start, length);
    if (timed)
        job->deadline += vat_env_now(job->env) - before;
    return taken;
}

bool output_flush(struct output *output)
{
    size_t length = (size_t)(output->next - output->start);
    output->next = output->start;
    if (output->job)
        job_poll(output->job);
    if (length > 0 && !output->refused)
        output->refused = !pass_to_sink(output, length);
    if (output->refused && output->job)
        job_fail(output->job, VATPARSE_CANCELLED, NOWHERE, "the result could not be written");
    return !output->refused;
}

void output_long_text(struct output *output, vatparse_text text)
{
    while (text.length > 0) {
        char *out = output_room(output, 1);
        size_t room = (size_t)(output->end - out);
        size_t length = text.length < room ? text.length : room;
        output->next = mempcpy(out, text.bytes, length);
        text.bytes += length;
        text.length -= length;
    }
}

void output_number(struct output *output, uint64_t number)
{
    char digits[sizeof "18446744073709551615"];
    char *end = digits + sizeof digits, *start = end;
    do {
        *--start = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    output_text(output, (vatparse_text){start, (size_t)(end - start)});
}

/* Any text may end at a page's edge, so it is read from a padded copy. */
void output_escaped(struct output *output, vatparse_text text)
{
    enum {
        SLICE = 128
    };
    uint8_t slice[SLICE + ESCAPE_BLOCK];
    for (size_t at = 0; at < text.length; at += SLICE) {
        size_t length = text.length - at < SLICE ? text.length - at : SLICE;
        memset(mempcpy(slice, text.bytes + at, length), 0, ESCAPE_BLOCK);
        char *out = output_room(output, SLICE * LONGEST_JSON_ESCAPE + ESCAPE_BLOCK);
        output->next = put_escaped_blocks(out, slice, slice + length);
    }
}

/* The length of the valid UTF-8 at the front of `text`. */
static size_t valid_length(vatparse_text text)
{
    const uint8_t *bytes = (const uint8_t *)text.bytes;
    size_t at = 0;
    while (at < text.length) {
        while (text.length - at > WORD_BYTES && !(word_load(bytes + at) & WORD_OF(0x80)))
            at += WORD_BYTES;
        utf8proc_int32_t code_point;
        utf8proc_ssize_t length =
            bytes[at] < 0x80
                ? 1
                : utf8proc_iterate(bytes + at, (utf8proc_ssize_t)(text.length - at), &code_point);
        if (length < 0)
            break;
        at += (size_t)length;
    }
    return at;
}

static void output_repaired(struct output *output, vatparse_text text,
                            void (*write_valid)(struct output *, vatparse_text))
{
    while (text.length > 0) {
        size_t length = valid_length(text);
        write_valid(output, (vatparse_text){text.bytes, length});
        if (length == text.length)
            return;
        output_text(output, TEXT(REPLACEMENT));
        text.bytes += length + 1;
        text.length -= length + 1;
    }
}

void output_quoted(struct output *output, vatparse_text text)
{
    output_char(output, '"');
    output_repaired(output, text, output_escaped);
    output_char(output, '"');
}

enum {
    DELETE = 0x7f,
    LAST_CONTROL = 0x9f,
};

static void output_escaped_visibly(struct output *output, vatparse_text text)
{
    const uint8_t *bytes = (const uint8_t *)text.bytes;
    size_t written = 0;
    for (size_t at = 0; at < text.length; at += utf8_length(bytes[at])) {
        if (bytes[at] < DELETE || utf8_decode(bytes + at) > LAST_CONTROL)
            continue;
        output_escaped(output, (vatparse_text){text.bytes + written, at - written});
        char *out = output_room(output, LONGEST_JSON_ESCAPE);
        output->next = put_escape(out, (uint8_t)utf8_decode(bytes + at));
        written = at + utf8_length(bytes[at]);
    }
    output_escaped(output, (vatparse_text){text.bytes + written, text.length - written});
}

void output_quoted_visibly(struct output *output, vatparse_text text)
{
    output_char(output, '"');
    output_repaired(output, text, output_escaped_visibly);
    output_char(output, '"');
}

void output_quoted_list(struct output *output, const vatparse_text *texts, size_t count)
{
    output_char(output, '[');
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            output_char(output, ',');
        output_quoted(output, texts[i]);
    }
    output_char(output, ']');
}

void output_field(struct output *output, const char *name)
{
    output_text(output, TEXT(",\""));
    output_string(output, name);
    output_text(output, TEXT("\":"));
}

static void output_valid_visibly(struct output *output, vatparse_text text)
{
    enum {
        CONTROL_PICTURES = 0x2400,
        REPLACEMENT_CHARACTER = 0xfffd
    };
    const uint8_t *bytes = (const uint8_t *)text.bytes;
    for (size_t at = 0; at < text.length; at += utf8_length(bytes[at])) {
        uint32_t code_point = utf8_decode(bytes + at);
        if (code_point < ' ' && code_point != '\t')
            code_point += CONTROL_PICTURES;
        else if (code_point >= DELETE && code_point <= LAST_CONTROL)
            code_point = REPLACEMENT_CHARACTER;
        char *out = output_room(output, UTF8_MAX_LENGTH);
        output->next = out + utf8_encode(code_point, (uint8_t *)out);
    }
}

void output_visible(struct output *output, vatparse_text text)
{
    output_repaired(output, text, output_valid_visibly);
}
