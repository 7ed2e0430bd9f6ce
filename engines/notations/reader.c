/* Moving through a grammar's text, and saying what is wrong with it. */
#include "engines/notations/reader.h"

#include <utf8proc.h>

#include "engines/base/utf8.h"
#include "engines/notations/strays.h"

struct reader reader_open(struct grammar *grammar, uint32_t source)
{
    return (struct reader){.grammar = grammar,
                           .job = grammar->draft->job,
                           .text = grammar->sources.items[source].text,
                           .source = source};
}

static const uint8_t *here(const struct reader *reader)
{
    return (const uint8_t *)reader->text.bytes + reader->at;
}

uint32_t reader_peek(const struct reader *reader)
{
    return reader->at < reader->text.length ? utf8_decode(here(reader)) : READER_END;
}

uint32_t reader_next(struct reader *reader)
{
    uint32_t code_point = reader_peek(reader);
    if (code_point != READER_END)
        reader->at += utf8_length(*here(reader));
    job_tick(reader->job, 1);
    return code_point;
}

bool reader_sees(const struct reader *reader, const char *string)
{
    for (const uint8_t *at = here(reader); *string; at++, string++)
        if (*at != (uint8_t)*string)
            return false;
    return true;
}

bool reader_accept(struct reader *reader, const char *string)
{
    if (!reader_sees(reader, string))
        return false;
    reader->at += (uint32_t)strlen(string);
    job_tick(reader->job, 1);
    return true;
}

void reader_expect(struct reader *reader, const char *string)
{
    if (!reader_accept(reader, string))
        reader_fail_expected(reader, text_quoted(reader->job, text_of(string)));
}

vatparse_text reader_take_while(struct reader *reader, bool (*wanted)(uint32_t code_point))
{
    uint32_t start = reader->at;
    while (reader->at < reader->text.length && wanted(reader_peek(reader)))
        reader_next(reader);
    return reader_since(reader, start);
}

bool reader_starts_line(const struct reader *reader)
{
    const uint8_t *start = (const uint8_t *)reader->text.bytes;
    for (const uint8_t *at = here(reader); at > start;) {
        do
            at--;
        while (utf8_is_continuation(*at));
        if (!is_space_in_line(utf8_decode(at)))
            return is_line_break(*at);
    }
    return true;
}

static bool is_within_line(uint32_t code_point)
{
    return !is_line_break(code_point);
}

void reader_skip_line(struct reader *reader)
{
    reader_take_while(reader, is_within_line);
}

void reader_skip_past(struct reader *reader, const char *closer, struct place opened,
                      const char *what)
{
    while (!reader_accept(reader, closer))
        if (reader_next(reader) == READER_END)
            reader_fail(reader, opened, "this %s is never closed", what);
}

vatparse_text reader_until(struct reader *reader, uint32_t closer, struct place opened,
                           const char *what)
{
    uint32_t start = reader->at;
    for (uint32_t next; (next = reader_peek(reader)) != closer; reader_next(reader)) {
        if (next == READER_END || is_line_break(next))
            reader_fail_unclosed(reader, opened, what);
    }
    vatparse_text text = reader_since(reader, start);
    reader_next(reader);
    return text;
}

bool reader_skip_comment(struct reader *reader, const char *opener, const char *closer)
{
    struct place opened = reader_place(reader);
    if (!reader_accept(reader, opener))
        return false;
    if (closer)
        reader_skip_past(reader, closer, opened, "comment");
    else
        reader_skip_line(reader);
    reader_ignore(reader, opened);
    return true;
}

void reader_ignore(const struct reader *reader, struct place start)
{
    strays_excuse(reader->grammar->draft, start, reader->at);
}

vatparse_text reader_name(struct reader *reader)
{
    uint32_t start = reader->at;
    if (!is_name_start(reader_peek(reader)))
        return (vatparse_text){0};
    struct reader ahead = *reader;
    do {
        reader_take_while(&ahead, is_name_part);
        *reader = ahead;
    } while (reader_accept(&ahead, "-") && is_name_part(reader_peek(&ahead)));
    return reader_since(reader, start);
}

static bool is_angled_name_part(uint32_t code_point)
{
    return is_name_part(code_point) || code_point == ' ' || code_point == '-' ||
           code_point == '.' || code_point == '/' || code_point == ':';
}

vatparse_text reader_angled_name(struct reader *reader)
{
    struct reader ahead = *reader;
    if (!reader_accept(&ahead, "<") || !is_name_part(reader_peek(&ahead)))
        return (vatparse_text){0};
    vatparse_text name = reader_take_while(&ahead, is_angled_name_part);
    ahead.at += (uint32_t)strspn(name.bytes + name.length, "'");
    name.length = ahead.at - reader->at - 1;
    if (name.bytes[name.length - 1] == ' ' || !reader_accept(&ahead, ">"))
        return (vatparse_text){0};
    *reader = ahead;
    return name;
}

/* 16 if the code point is no digit. */
static uint32_t digit_value(uint32_t code_point)
{
    if (is_digit(code_point))
        return code_point - '0';
    uint32_t lower = code_point | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

uint32_t reader_number(struct reader *reader, uint32_t base, uint32_t least, uint32_t most)
{
    struct place place = reader_place(reader);
    uint64_t value = 0;
    uint32_t digits = 0;
    for (; digits < most && digit_value(reader_peek(reader)) < base; digits++) {
        value = value * base + digit_value(reader_next(reader));
        if (value >= UNBOUNDED)
            reader_fail(reader, place, "this number is too large");
    }
    if (digits < least)
        reader_fail_expected(reader, base == 16  ? "a hexadecimal digit"
                                     : base == 2 ? "a binary digit"
                                                 : "a digit");
    return (uint32_t)value;
}

uint32_t reader_code_point(struct reader *reader, uint32_t base, uint32_t least, uint32_t most)
{
    struct place place = reader_place(reader);
    uint32_t value = reader_number(reader, base, least, most);
    if (value > LAST_CODE_POINT)
        reader_fail(reader, place, "U+%X is past the last character, U+10FFFF", value);
    return value;
}

struct expr *reader_list(const struct reader *reader, enum expr_type type, struct place place,
                         expr_vector *items)
{
    struct expr *list = expr_list(reader->grammar, type, place, items);
    VECTOR_FREE(reader->job, items);
    return list;
}

/* A number with any spaces around it, or else `absent`. */
static uint32_t read_bound(struct reader *reader, uint32_t absent)
{
    reader_take_while(reader, is_space_in_line);
    uint32_t bound =
        is_digit(reader_peek(reader)) ? reader_number(reader, 10, 1, UINT32_MAX) : absent;
    reader_take_while(reader, is_space_in_line);
    return bound;
}

struct expr *reader_counted(struct reader *reader, struct expr *child)
{
    struct reader ahead = *reader;
    if (!reader_accept(&ahead, "{"))
        return NULL;
    uint32_t min = read_bound(&ahead, UNBOUNDED);
    uint32_t max = reader_accept(&ahead, ",") ? read_bound(&ahead, UNBOUNDED) : min;
    if ((min == UNBOUNDED && max == UNBOUNDED) || !reader_accept(&ahead, "}"))
        return NULL;
    min = min == UNBOUNDED ? 0 : min;
    reader_check_counts(reader, reader_place(reader), min, max);
    *reader = ahead;
    return expr_repeat(reader->grammar, child, min, max);
}

struct expr *reader_repeated(struct reader *reader, struct expr *child)
{
    uint32_t mark = reader_peek(reader);
    if (mark != '?' && mark != '*' && mark != '+')
        return NULL;
    reader_next(reader);
    return expr_repeat(reader->grammar, child, mark == '+', mark == '?' ? 1 : UNBOUNDED);
}

struct expr *reader_separated(const struct reader *reader, const struct rule *owner,
                              struct expr *item, struct expr *separator, uint32_t min, uint32_t max)
{
    struct grammar *grammar = reader->grammar;
    if (item->count > 0) { /* it stands twice, so lists in lists would double at each level */
        struct rule *helper = grammar_helper(grammar, owner->name, item->place);
        helper->body = item;
        item = expr_call(grammar, item->place, helper);
    }
    struct expr *rest = expr_repeat(grammar, expr_binary(grammar, EXPR_SEQUENCE, separator, item),
                                    min > 0 ? min - 1 : 0, max == UNBOUNDED ? max : max - 1);
    struct expr *list = expr_binary(grammar, EXPR_SEQUENCE, item, rest);
    return min > 0 ? list : expr_repeat(grammar, list, 0, 1);
}

void reader_check_counts(const struct reader *reader, struct place place, uint32_t min,
                         uint32_t max)
{
    if (min > max)
        reader_fail(reader, place, "this repetition wants at least %u but at most %u", min, max);
}

void reader_check_range(const struct reader *reader, struct place place, uint32_t first,
                        uint32_t last)
{
    if (first > last)
        reader_fail(reader, place, "this range runs backwards, from U+%04X to U+%04X", first, last);
}

void reader_close(struct reader *reader, const char *closer, struct place opened)
{
    if (reader_accept(reader, closer))
        return;
    if (reader_peek(reader) == READER_END || reader_starts_line(reader))
        reader_fail(reader, opened, "this \"%c\" is never closed",
                    reader->text.bytes[opened.offset]);
    reader_expect(reader, closer);
}

void reader_enter(struct reader *reader)
{
    grammar_check_nesting(reader->job, ++reader->depth, reader_place(reader));
}

void reader_leave(struct reader *reader)
{
    reader->depth--;
}

void reader_fail(const struct reader *reader, struct place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *message = job_vformat(reader->job, format, arguments);
    va_end(arguments);
    job_fail(reader->job, VATPARSE_GRAMMAR, place, "%s", message);
}

static bool is_curly_quote(uint32_t code_point)
{
    return (code_point >= 0x2018 && code_point <= 0x201f) || code_point == 0xb4 ||
           code_point == 0x2032 || code_point == 0x2033;
}

void reader_fail_unclosed(const struct reader *reader, struct place opened, const char *what)
{
    struct reader inside = *reader;
    for (inside.at = opened.offset; inside.at < reader->at;)
        if (is_curly_quote(reader_next(&inside)))
            reader->job->failure.hint = "a curly quote does not close it; write a straight one";
    reader_fail(reader, opened, "this %s is not closed on its line", what);
}

static bool is_typographic_dash(uint32_t code_point)
{
    return (code_point >= 0x2010 && code_point <= 0x2015) || code_point == 0x2212;
}

void reader_check_dash(const struct reader *reader, uint32_t first)
{
    struct reader ahead = *reader;
    if (!is_typographic_dash(reader_next(&ahead)))
        return;
    uint32_t last = reader_peek(&ahead);
    if (reader_sees(&ahead, "#x") ||
        (first < last && last < 0x80 && is_name_part(first) && is_name_part(last)))
        reader_fail_expected(reader, "\"-\"");
}

/* What word processors put in place of the characters that notations use. */
static const char *typographic_name(uint32_t code_point)
{
    if (is_curly_quote(code_point))
        return "a curly quote";
    return is_typographic_dash(code_point) ? "a typographic dash" : NULL;
}

void reader_fail_expected(const struct reader *reader, const char *what)
{
    struct reader ahead = *reader;
    uint32_t found = reader_next(&ahead);
    if (is_name_part(found))
        reader_take_while(&ahead, is_name_part);
    if (typographic_name(found)) {
        reader->job->failure.hint =
            is_curly_quote(found) ? "write a straight quote, ' or \"" : "write a plain hyphen, -";
        reader_fail(reader, reader_place(reader), "expected %s but found %s, %s", what,
                    typographic_name(found),
                    text_quoted(reader->job, reader_since(&ahead, reader->at)));
    }
    reader_fail(reader, reader_place(reader), "expected %s but found %s", what,
                found == READER_END ? "the end of the grammar"
                                    : text_quoted(reader->job, reader_since(&ahead, reader->at)));
}

static bool in_categories(uint32_t code_point, utf8proc_category_t first, utf8proc_category_t last)
{
    if (code_point > LAST_CODE_POINT)
        return false;
    utf8proc_category_t category = utf8proc_category((utf8proc_int32_t)code_point);
    return category >= first && category <= last;
}

bool is_space(uint32_t code_point)
{
    if (code_point < 0x80)
        return code_point == ' ' || (code_point >= '\t' && code_point <= '\r');
    return code_point == 0x85 || code_point == 0xfeff || code_point == 0x200b ||
           in_categories(code_point, UTF8PROC_CATEGORY_ZS, UTF8PROC_CATEGORY_ZP);
}

bool is_line_break(uint32_t code_point)
{
    return code_point == '\n' || code_point == '\r';
}

bool is_space_in_line(uint32_t code_point)
{
    return is_space(code_point) && !is_line_break(code_point);
}

bool has_line_break(vatparse_text text)
{
    return memchr(text.bytes, '\n', text.length) || memchr(text.bytes, '\r', text.length);
}

bool is_surrogate(uint32_t code_point)
{
    return code_point >= 0xd800 && code_point <= 0xdfff;
}

bool is_hex_digit(uint32_t code_point)
{
    return digit_value(code_point) < 16;
}

bool is_digit(uint32_t code_point)
{
    return code_point >= '0' && code_point <= '9';
}

bool is_name_start(uint32_t code_point)
{
    if (code_point < 0x80)
        return code_point == '_' || ((code_point | 0x20) >= 'a' && (code_point | 0x20) <= 'z');
    return in_categories(code_point, UTF8PROC_CATEGORY_LU, UTF8PROC_CATEGORY_LO);
}

bool is_name_part(uint32_t code_point)
{
    if (code_point < 0x80)
        return is_name_start(code_point) || is_digit(code_point);
    return in_categories(code_point, UTF8PROC_CATEGORY_LU, UTF8PROC_CATEGORY_NL);
}
