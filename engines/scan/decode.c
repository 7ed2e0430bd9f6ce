/* Encodings, byte-order marks and line ends. */
#include "engines/scan/decode.h"

#include <errno.h>
#include <iconv.h>

#include "engines/base/text.h"
#include "engines/base/utf8.h"
#include "engines/scan/charset.h"
#include "engines/scan/validate.h"

enum {
    SLICE = 1 << 18, /* bytes between looks at the deadline */
    LONGEST_NAME = 63,
    FIRST_LOW_SURROGATE = 0xdc00,
    ESCAPE = 0x1b,
};

/* One of Unicode's own encodings. */
struct form {
    const char *name, *key;
    vatparse_text mark;
    uint32_t width;
    bool big_endian;
};

/* A longer mark comes before its own prefix. */
static const struct form forms[] = {
    {"UTF-8", "utf8", {"\xef\xbb\xbf", 3}, 1, false},
    {"UTF-32LE", "utf32le", {"\xff\xfe\0\0", 4}, 4, false},
    {"UTF-32BE", "utf32be", {"\0\0\xfe\xff", 4}, 4, true},
    {"UTF-16LE", "utf16le", {"\xff\xfe", 2}, 2, false},
    {"UTF-16BE", "utf16be", {"\xfe\xff", 2}, 2, true},
};
static const struct form *const utf8 = &forms[0];

/* Text so far, and what is left of the raw bytes: nothing, unless there is a fault. */
struct decoding {
    struct job *job;
    vatparse_text text, rest;
    text_buffer buffer; /* holds `text`, unless that is part of the raw bytes */
};

static void check_length(struct job *job, size_t length)
{
    if (length > MAX_TEXT)
        job_fail_limit(job, "max_text", MAX_TEXT, NOWHERE, "the text has too many bytes");
}

static void advance(vatparse_text *text, size_t count)
{
    text->bytes += count;
    text->length -= count;
}

static size_t slice_of(size_t length)
{
    return length < SLICE ? length : SLICE;
}

static void append(struct job *job, text_buffer *buffer, vatparse_text text)
{
    check_length(job, buffer->count + text.length);
    VECTOR_RESERVE(job, buffer, text.length + INPUT_PADDING);
    for (size_t count; text.length; advance(&text, count)) {
        count = slice_of(text.length);
        memcpy(buffer->items + buffer->count, text.bytes, count);
        buffer->count += count;
        job_tick(job, 1 + count / 32);
    }
}

static void append_character(struct job *job, text_buffer *buffer, uint32_t code_point)
{
    check_length(job, (size_t)buffer->count + UTF8_MAX_LENGTH);
    VECTOR_RESERVE(job, buffer, UTF8_MAX_LENGTH);
    buffer->count += utf8_encode(code_point, (uint8_t *)buffer->items + buffer->count);
    job_tick(job, 1);
}

/* Removes the valid UTF-8 from the front of `rest`, and returns it. */
static vatparse_text take_valid(struct job *job, vatparse_text *rest)
{
    vatparse_text valid = {rest->bytes, 0};
    for (size_t count = 1; count && rest->length; valid.length += count) {
        count = utf8_valid_length((const uint8_t *)rest->bytes, slice_of(rest->length));
        advance(rest, count);
        job_tick(job, 1 + count / 64);
    }
    return valid;
}

static bool has_mark(vatparse_text raw, const struct form *form)
{
    return raw.bytes && raw.length >= form->mark.length && *raw.bytes == *form->mark.bytes &&
           memcmp(raw.bytes, form->mark.bytes, form->mark.length) == 0;
}

static uint32_t unit_at(const char *bytes, const struct form *form)
{
    uint32_t unit = 0;
    for (uint32_t i = 0; i < form->width; i++)
        unit = unit << 8 | (uint8_t)bytes[form->big_endian ? i : form->width - 1 - i];
    return unit;
}

/* The form whose mark the text has. A width of zero is any. */
static const struct form *marked_form(vatparse_text raw, uint32_t width)
{
    for (const struct form *form = forms; form < forms + COUNT_OF(forms); form++)
        if ((!width || form->width == width) && has_mark(raw, form))
            return form;
    return NULL;
}

/* The wide form in which the text would start with two ASCII characters, or be one. */
static const struct form *apparent_form(vatparse_text raw, uint32_t width)
{
    for (const struct form *form = utf8 + 1; form < forms + COUNT_OF(forms); form++) {
        if ((width && form->width != width) || !raw.length || raw.length % form->width)
            continue;
        uint32_t first = unit_at(raw.bytes, form);
        uint32_t second = raw.length > form->width ? unit_at(raw.bytes + form->width, form) : first;
        if (first && first < 0x80 && second && second < 0x80)
            return form;
    }
    return NULL;
}

static void decode_wide(struct decoding *decoding, const struct form *form)
{
    vatparse_text *rest = &decoding->rest;
    while (rest->length >= form->width) {
        uint32_t code_point = unit_at(rest->bytes, form), length = form->width;
        if (form->width == 2 && code_point >= FIRST_SURROGATE && code_point < FIRST_LOW_SURROGATE &&
            rest->length >= 4) {
            uint32_t low = unit_at(rest->bytes + 2, form);
            if (low >= FIRST_LOW_SURROGATE && low <= LAST_SURROGATE) {
                code_point = 0x10000 + ((code_point & 0x3ff) << 10 | (low & 0x3ff));
                length = 4;
            }
        }
        if (code_point > LAST_CODE_POINT ||
            (code_point >= FIRST_SURROGATE && code_point <= LAST_SURROGATE))
            break;
        append_character(decoding->job, &decoding->buffer, code_point);
        advance(rest, length);
    }
    decoding->text = buffer_text(&decoding->buffer);
}

static void decode_form(struct decoding *decoding, const struct form *form)
{
    if (has_mark(decoding->rest, form))
        advance(&decoding->rest, form->mark.length);
    if (form == utf8)
        decoding->text = take_valid(decoding->job, &decoding->rest);
    else
        decode_wide(decoding, form);
}

static void decode_bytes(struct decoding *decoding)
{
    for (; decoding->rest.length; advance(&decoding->rest, 1))
        append_character(decoding->job, &decoding->buffer, (uint8_t)*decoding->rest.bytes);
    decoding->text = buffer_text(&decoding->buffer);
}

static void close_converter(void *converter)
{
    iconv_close(converter);
}

/* Converts some of `*from`, or if that is NULL flushes the converter. Returns an errno, or zero. */
static int convert(struct decoding *decoding, iconv_t converter, char **from, size_t *left)
{
    char block[4096], *to = block;
    size_t room = sizeof block;
    int error = iconv(converter, from, left, &to, &room) == (size_t)-1 ? errno : 0;
    /* From UCS-4 and its kin, iconv lets through numbers that are no characters. */
    vatparse_text made = {block, sizeof block - room};
    append(decoding->job, &decoding->buffer, take_valid(decoding->job, &made));
    job_tick(decoding->job, sizeof block - room + 1);
    return made.length ? EILSEQ : error;
}

/* Returns whether all was converted. */
static bool decode_with(struct decoding *decoding, iconv_t converter)
{
    enum {
        BATCH = 1024 /* mostly fits a block; an overflow makes iconv do its work again */
    };
    struct job_cleanup cleanup = {.run = close_converter, .resource = converter};
    job_push_cleanup(decoding->job, &cleanup);
    vatparse_text *rest = &decoding->rest;
    int error = 0;
    while (rest->length && !error) {
        char *from = (char *)rest->bytes;
        size_t offered = rest->length < BATCH ? rest->length : BATCH, left = offered;
        error = convert(decoding, converter, &from, &left);
        advance(rest, offered - left);
        job_tick(decoding->job, (offered - left) / 4); /* shifts are read and make no text */
        if (error == E2BIG || (error == EINVAL && left < offered))
            error = 0;
    }
    if (!error)
        error = convert(decoding, converter, NULL, NULL);
    job_pop_cleanup(decoding->job);
    iconv_close(converter);
    decoding->text = buffer_text(&decoding->buffer);
    if (has_mark(decoding->text, utf8))
        advance(&decoding->text, utf8->mark.length);
    return !error;
}

/*
 * The name's letters and digits, in lower case. False unless it is a plain name: iconv would take
 * a suffix such as //IGNORE as leave to lose text, and no name as the locale's encoding.
 */
static bool key_of(vatparse_text name, char key[static LONGEST_NAME + 1])
{
    size_t length = 0;
    if (name.length > LONGEST_NAME)
        return false;
    for (size_t i = 0; i < name.length; i++) {
        char letter = (char)ascii_lower((uint8_t)name.bytes[i]);
        if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9'))
            key[length++] = letter;
        else if (!letter || !strchr("-_.: ", letter))
            return false;
    }
    key[length] = '\0';
    return length > 0;
}

static const struct form *named_form(const char *key, vatparse_text raw)
{
    for (const struct form *form = forms; form < forms + COUNT_OF(forms); form++) {
        if (strcmp(key, form->key) == 0)
            return form;
        if (form->width > 1 && strlen(key) == strlen("utf16") &&
            strncmp(key, form->key, strlen(key)) == 0) {
            const struct form *told = marked_form(raw, form->width);
            told = told ? told : apparent_form(raw, form->width);
            return told ? told : form;
        }
    }
    return strcmp(key, "utf8sig") == 0 ? utf8 : NULL;
}

static _Noreturn void fail_unknown(struct job *job, vatparse_text name)
{
    job->failure.hint =
        "use utf-8, utf-16, utf-32, bytes, or a name that `iconv -l` lists, with no "
        "suffix";
    job_fail(job, VATPARSE_REQUEST, NOWHERE, "unknown encoding %s",
             text_quoted(job, take_valid(job, &name)));
}

static bool is_shift_jis(const char *key)
{
    static const char *const keys[] = {"shiftjis", "sjis", "mskanji", "csshiftjis"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (strcmp(key, keys[i]) == 0)
            return true;
    return false;
}

/*
 * In Shift JIS, iconv reads the bytes of a backslash and a tilde as a yen sign and an overline.
 * Whoever wrote a grammar, a program or JSON meant ASCII. No other bytes give those two.
 */
static void restore_ascii(struct decoding *decoding)
{
    text_buffer *buffer = &decoding->buffer;
    uint32_t kept = 0;
    for (uint32_t at = 0, length; at < buffer->count; at += length) {
        const uint8_t *bytes = (const uint8_t *)buffer->items + at;
        uint32_t character = utf8_decode(bytes);
        length = utf8_length(*bytes);
        character = character == 0xa5 ? '\\' : character == 0x203e ? '~' : character;
        kept += utf8_encode(character, (uint8_t *)buffer->items + kept);
        job_tick(decoding->job, 1);
    }
    buffer->count = kept;
    decoding->text = buffer_text(buffer);
}

/* Decodes up to any fault. Returns NULL, or the name of the encoding that the fault is in. */
static const char *decode_as(struct decoding *decoding, vatparse_text name)
{
    struct job *job = decoding->job;
    char key[LONGEST_NAME + 1];
    if (name.length && !key_of(name, key))
        fail_unknown(job, name);
    const struct form *form =
        name.length ? named_form(key, decoding->rest) : marked_form(decoding->rest, 0);
    if (form || !name.length) {
        form = form ? form : utf8;
        decode_form(decoding, form);
        return decoding->rest.length ? form->name : NULL;
    }
    if (strcmp(key, "bytes") == 0) {
        decode_bytes(decoding);
        return NULL;
    }
    const char *spelled = job_format(job, TEXT_FORMAT, TEXT_ARGUMENTS(name));
    iconv_t converter = iconv_open("UTF-8", spelled);
    if (converter == (iconv_t)-1 && errno == EINVAL)
        converter = iconv_open("UTF-8", key);
    if (converter == (iconv_t)-1 && errno == EINVAL)
        fail_unknown(job, name);
    if (converter == (iconv_t)-1)
        job_fail_memory(job);
    bool whole = decode_with(decoding, converter);
    if (is_shift_jis(key))
        restore_ascii(decoding);
    return whole ? NULL : spelled;
}

/* Makes each CRLF, CR and LF into `newline`. */
static void convert_newlines(struct decoding *decoding, vatparse_text newline)
{
    struct job *job = decoding->job;
    vatparse_text text = decoding->text;
    text_buffer converted = {0};
    VECTOR_RESERVE(job, &converted, text.length + INPUT_PADDING);
    while (text.length) {
        size_t line = 0, most = slice_of(text.length);
        while (line < most && text.bytes[line] != '\n' && text.bytes[line] != '\r')
            line++;
        append(job, &converted, (vatparse_text){text.bytes, line});
        advance(&text, line);
        if (line < most) {
            append(job, &converted, newline);
            advance(&text, text.length > 1 && memcmp(text.bytes, "\r\n", 2) == 0 ? 2 : 1);
        }
    }
    VECTOR_FREE(job, &decoding->buffer);
    decoding->buffer = converted;
    decoding->text = buffer_text(&converted);
}

/* Makes the text the tail of the buffer, with `padding` after it. */
static void pad(struct decoding *decoding, int padding)
{
    text_buffer *buffer = &decoding->buffer;
    if (!buffer->items)
        append(decoding->job, buffer, decoding->text);
    VECTOR_RESERVE(decoding->job, buffer, INPUT_PADDING);
    memset(buffer->items + buffer->count, padding, INPUT_PADDING);
    decoding->text.bytes = buffer->items + buffer->count - decoding->text.length;
}

static const char *hint_for_form(const struct form *form)
{
    if (form->width == 2)
        return "the input looks like UTF-16; set the `encoding` option to utf-16";
    return "the input looks like UTF-32; set the `encoding` option to utf-32";
}

static const char *hint_for_utf8(vatparse_text raw, vatparse_text rest)
{
    const struct form *form = marked_form(raw, 0);
    form = form ? form : apparent_form(raw, 0);
    if (form && form != utf8)
        return hint_for_form(form);
    if (memchr(raw.bytes, 0, slice_of(raw.length)))
        return "for a binary format, set the `encoding` option to bytes";
    if (rest.length > 1 && rest.length < utf8_length((uint8_t)rest.bytes[0]) &&
        utf8_is_continuation((uint8_t)rest.bytes[1]))
        return "the input seems to be cut off in the middle of a character";
    return "the input may be in a legacy encoding; name it with the `encoding` option, such as "
           "windows-1252, latin1 or shift_jis";
}

void decode_input(struct job *job, vatparse_text raw, bool padded, struct input *input)
{
    check_length(job, raw.length);
    if (!raw.bytes) {
        raw = TEXT("");
        padded = false;
    }
    struct decoding decoding = {.job = job, .rest = raw};
    const char *faulty = decode_as(&decoding, job->options->encoding);
    if (job->options->newlines == VATPARSE_NEWLINES_CRLF)
        convert_newlines(&decoding, TEXT("\r\n"));
    else if (job->options->newlines == VATPARSE_NEWLINES_LF &&
             memchr(decoding.text.bytes, '\r', decoding.text.length))
        convert_newlines(&decoding, TEXT("\n"));
    if (!padded || decoding.text.bytes + decoding.text.length != raw.bytes + raw.length)
        pad(&decoding, END_BYTE);
    *input = (struct input){(const uint8_t *)decoding.text.bytes, decoding.text.length, NULL};
    if (!faulty)
        return;
    struct place place = input_place(input->length);
    if (faulty != utf8->name)
        job_fail(job, VATPARSE_ENCODING, place, "the input is not valid %s", faulty);
    job->failure.hint = hint_for_utf8(raw, decoding.rest);
    job_fail(job, VATPARSE_ENCODING, place,
             "the input is not valid UTF-8: byte 0x%02X starts no character",
             (uint8_t)*decoding.rest.bytes);
}

/* Files called Latin-1 are mostly Windows-1252, which has these in place of control characters. */
static uint32_t western_character(uint8_t byte)
{
    static const uint16_t extras[] = {
        0x20ac, 0x0081, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0x008d, 0x017d, 0x008f, 0x0090, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0x009d, 0x017e, 0x0178,
    };
    return byte >= 0x80 && byte < 0x80 + COUNT_OF(extras) ? extras[byte - 0x80] : byte;
}

static void decode_strays(struct decoding *decoding, uint32_t source, stray_vector *strays)
{
    struct job *job = decoding->job;
    vatparse_text *rest = &decoding->rest;
    job_warn(job, "encoding", (struct place){source, decoding->text.length},
             "byte 0x%02X is not valid UTF-8, which is harmless only in comments; save the grammar "
             "as UTF-8",
             (uint8_t)*rest->bytes);
    append(job, &decoding->buffer, decoding->text);
    while (rest->length) {
        struct stray stray = {{source, decoding->buffer.count}, (uint8_t)*rest->bytes, false};
        VECTOR_PUSH(job, strays, stray);
        append_character(job, &decoding->buffer, western_character(stray.byte));
        advance(rest, 1);
        append(job, &decoding->buffer, take_valid(job, rest));
    }
    decoding->text = buffer_text(&decoding->buffer);
}

vatparse_text decode_source(struct job *job, vatparse_text raw, uint32_t source,
                            stray_vector *strays)
{
    check_length(job, raw.length);
    raw = raw.bytes ? raw : TEXT("");
    struct decoding decoding = {.job = job, .rest = raw};
    const struct form *form = marked_form(raw, 0);
    form = form ? form : apparent_form(raw, 0);
    decode_form(&decoding, form ? form : utf8);
    const char *faulty = form && form != utf8 && decoding.rest.length ? form->name : NULL;

    /* ISO 2022 passes for ASCII but for its escapes. */
    vatparse_text named = job->options->grammar_encoding;
    if (named.length && !form && (decoding.rest.length || memchr(raw.bytes, ESCAPE, raw.length))) {
        decoding = (struct decoding){.job = job, .rest = raw};
        faulty = decode_as(&decoding, named);
    } else if (named.length) { /* a name that is not needed must still be known */
        decode_as(&(struct decoding){.job = job, .rest = TEXT("")}, named);
    }
    if (faulty)
        job_fail(job, VATPARSE_GRAMMAR, NOWHERE, "the grammar is not valid %s at byte %zu", faulty,
                 raw.length - decoding.rest.length);
    if (decoding.rest.length)
        decode_strays(&decoding, source, strays);
    pad(&decoding, 0);
    return decoding.text;
}

const char *decode_hint(const struct input *input)
{
    const struct form *form =
        apparent_form((vatparse_text){(const char *)input->bytes, input->length}, 0);
    return form ? hint_for_form(form) : NULL;
}
