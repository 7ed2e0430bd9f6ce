/* Names, literals, sets and embedded code. */
#include "engines/notations/antlr/words.h"

#include <strings.h>

#include "engines/base/utf8.h"
#include "engines/notations/escapes.h"

void g4_skip_blanks(struct reader *reader)
{
    do
        reader_take_while(reader, is_space);
    while (reader_skip_comment(reader, "//", NULL) || reader_skip_comment(reader, "/*", "*/"));
}

bool g4_accept(struct reader *reader, const char *mark)
{
    if (!reader_accept(reader, mark))
        return false;
    g4_skip_blanks(reader);
    return true;
}

void g4_expect(struct reader *reader, const char *mark)
{
    reader_expect(reader, mark);
    g4_skip_blanks(reader);
}

static bool continues_name(uint32_t code_point)
{
    return is_name_part(code_point) || code_point == 0xb7 || code_point == 0x203f ||
           code_point == 0x2040;
}

bool g4_accept_word(struct reader *reader, const char *word)
{
    struct reader ahead = *reader;
    if (!reader_accept(&ahead, word) || continues_name(reader_peek(&ahead)))
        return false;
    return g4_accept(reader, word);
}

struct placed_name g4_name(struct reader *reader)
{
    struct placed_name name = {.place = reader_place(reader)};
    if (is_name_start(reader_peek(reader))) {
        name.name = reader_take_while(reader, continues_name);
        g4_skip_blanks(reader);
    }
    return name;
}

struct placed_name g4_expect_name(struct reader *reader, const char *what)
{
    struct placed_name name = g4_name(reader);
    if (!name.name.bytes)
        reader_fail_expected(reader, what);
    return name;
}

/* After a quote in code. One that its line does not close is an apostrophe, and hides nothing. */
static void skip_string(struct reader *reader, uint32_t quote)
{
    struct reader ahead = *reader;
    for (uint32_t next; (next = reader_next(&ahead)) != quote;) {
        if (next == READER_END || is_line_break(next))
            return;
        if (next == '\\')
            reader_next(&ahead);
    }
    *reader = ahead;
}

bool g4_skip_code(struct reader *reader, char opener)
{
    struct place opened = reader_place(reader);
    if (reader_peek(reader) != (uint32_t)opener)
        return false;
    uint32_t closer = opener == '{' ? '}' : ']', depth = 0;
    do {
        if (opener == '{' &&
            (reader_skip_comment(reader, "//", NULL) || reader_skip_comment(reader, "/*", "*/")))
            continue;
        uint32_t next = reader_next(reader);
        if (next == READER_END)
            reader_fail(reader, opened, "this \"%c\" is never closed", opener);
        if (next == '\\')
            reader_next(reader);
        else if (next == '"' || next == '\'')
            skip_string(reader, next);
        depth += next == (uint32_t)opener;
        depth -= next == closer;
    } while (depth);
    reader_ignore(reader, opened);
    g4_skip_blanks(reader);
    return true;
}

/* One character of the literal or set that began at `opened`. */
static uint32_t read_character(struct reader *reader, struct place opened)
{
    static const char letters[] = "bfnrt", meanings[] = "\b\f\n\r\t";
    bool in_set = reader->text.bytes[opened.offset] == '[';
    struct place place = reader_place(reader);
    bool escaped = reader_accept(reader, "\\");
    uint32_t next = reader_peek(reader);
    if (next == READER_END || is_line_break(next))
        reader_fail_unclosed(reader, opened, in_set ? "set" : "literal");
    reader_next(reader);
    if (!escaped || next >= 0x80 || next == '_' || !is_name_part(next))
        return next;
    /* In a literal, but not in a set, two surrogates make one character. */
    if (next == 'u')
        return in_set && !reader_sees(reader, "{") ? reader_number(reader, 16, 4, 4)
                                                   : read_unicode_escape(reader);
    const char *known = strchr(letters, (int)next);
    if (!known)
        reader_fail(reader, place, "unknown escape \\%c", (char)next);
    return (uint8_t)meanings[known - letters];
}

vatparse_text g4_literal(struct reader *reader, vatparse_text *spelling)
{
    struct place opened = reader_place(reader);
    text_buffer text = {0};
    reader_expect(reader, "'");
    while (!reader_accept(reader, "'"))
        buffer_add_char(reader->job, &text, read_character(reader, opened));
    *spelling = reader_since(reader, opened.offset);
    g4_skip_blanks(reader);
    return buffer_text(&text);
}

static bool sees_property(const struct reader *reader)
{
    return reader_sees(reader, "\\p{") || reader_sees(reader, "\\P{");
}

static void read_property(struct reader *reader, charset_builder *properties)
{
    struct place place = reader_place(reader);
    bool negated = reader_sees(reader, "\\P");
    reader->at += strlen("\\p{");
    vatparse_text name = reader_until(reader, '}', place, "property");
    /* To ANTLR, this name alone is all of category C, and not just Cc. */
    if (name.length == strlen("Control") && strncasecmp(name.bytes, "Control", name.length) == 0)
        name = TEXT("C");
    charset_builder members = {0};
    if (!charset_add_property(reader->job, &members, name))
        reader_fail(reader, place, "the Unicode property %s is unknown",
                    text_quoted(reader->job, name));
    if (negated)
        charset_negate(reader->job, &members);
    charset_add_set(reader->job, properties, charset_view(reader->job, &members));
    VECTOR_FREE(reader->job, &members);
}

void g4_set(struct reader *reader, charset_builder *ranges, charset_builder *properties)
{
    struct place opened = reader_place(reader);
    if (reader_sees(reader, "[]"))
        reader_fail(reader, opened, "a set cannot be empty; write \\] for a bracket");
    reader_expect(reader, "[");
    while (!reader_accept(reader, "]")) {
        if (sees_property(reader)) {
            read_property(reader, properties);
            continue;
        }
        struct place place = reader_place(reader);
        uint32_t first = read_character(reader, opened), last = first;
        if (!reader_sees(reader, "-]") && reader_accept(reader, "-"))
            last = read_character(reader, opened);
        reader_check_range(reader, place, first, last);
        VECTOR_PUSH(reader->job, ranges, (struct char_range){first, last});
    }
    g4_skip_blanks(reader);
}
