/* Backslash escapes, and the strings and classes that hold them. */
#include "engines/notations/escapes.h"

#include "engines/base/utf8.h"

enum {
    FIRST_HIGH_SURROGATE = 0xd800,
    FIRST_LOW_SURROGATE = 0xdc00,
    FIRST_ASTRAL = 0x10000,
};

static bool is_high_surrogate(uint32_t code_point)
{
    return code_point >= FIRST_HIGH_SURROGATE && code_point < FIRST_LOW_SURROGATE;
}

static bool is_low_surrogate(uint32_t code_point)
{
    return code_point >= FIRST_LOW_SURROGATE && code_point <= LAST_SURROGATE;
}

static uint32_t joined(uint32_t high, uint32_t low)
{
    return FIRST_ASTRAL + ((high - FIRST_HIGH_SURROGATE) << 10) + (low - FIRST_LOW_SURROGATE);
}

uint32_t read_unicode_escape(struct reader *reader)
{
    if (reader_accept(reader, "{")) {
        uint32_t code_point = reader_code_point(reader, 16, 1, UINT32_MAX);
        reader_expect(reader, "}");
        return code_point;
    }
    uint32_t high = reader_number(reader, 16, 4, 4);
    struct reader ahead = *reader;
    if (!is_high_surrogate(high) || !reader_accept(&ahead, "\\u") || reader_sees(&ahead, "{"))
        return high;
    uint32_t low = reader_number(&ahead, 16, 4, 4);
    if (!is_low_surrogate(low))
        return high;
    *reader = ahead;
    return joined(high, low);
}

/* After a backslash at `place`. */
static uint32_t read_escape(struct reader *reader, enum escapes escapes, struct place place)
{
    static const char letters[] = "bfnrtv0ae";
    static const char meanings[] = "\b\f\n\r\t\v\0\a\033";
    uint32_t letter = reader_peek(reader);
    if (escapes == ESCAPES_PEG && letter >= '0' && letter <= '7')
        return reader_number(reader, 8, 1, letter <= '3' ? 3 : 2);
    reader_next(reader);
    if (letter == 'x')
        return reader_sees(reader, "{") ? read_unicode_escape(reader)
                                        : reader_number(reader, 16, 2, 2);
    if (letter == 'u')
        return read_unicode_escape(reader);
    if (letter == 'U' && escapes == ESCAPES_PEG)
        return reader_code_point(reader, 16, 8, 8);
    if (letter >= 0x80 || letter == '_' || !is_name_part(letter))
        return letter;
    const char *known = strchr(letters, (int)letter);
    if (known && (escapes == ESCAPES_PEG || (letter != 'a' && letter != 'e')))
        return (uint8_t)meanings[known - letters];
    if (escapes == ESCAPES_PEG || is_digit(letter))
        reader_fail(reader, place, "unknown escape \\%c", (char)letter);
    return letter;
}

static void skip_continuations(struct reader *reader, enum escapes escapes)
{
    while (escapes == ESCAPES_JAVASCRIPT &&
           (reader_accept(reader, "\\\r\n") || reader_accept(reader, "\\\n") ||
            reader_accept(reader, "\\\r")))
        continue;
}

/* One character of the string or class that began at `opened`. */
static uint32_t read_character(struct reader *reader, enum escapes escapes, struct place opened)
{
    struct place place = reader_place(reader);
    bool escaped = reader_accept(reader, "\\");
    uint32_t next = reader_peek(reader);
    if (next == READER_END || is_line_break(next))
        reader_fail_unclosed(reader, opened,
                             reader->text.bytes[opened.offset] == '[' ? "class" : "string");
    return escaped ? read_escape(reader, escapes, place) : reader_next(reader);
}

vatparse_text read_escaped_string(struct reader *reader, enum escapes escapes)
{
    struct place opened = reader_place(reader);
    uint32_t quote = reader_peek(reader);
    if (quote != '"' && quote != '\'')
        return (vatparse_text){0};
    reader_next(reader);
    text_buffer text = {0};
    for (skip_continuations(reader, escapes); reader_peek(reader) != quote;
         skip_continuations(reader, escapes)) {
        struct place place = reader_place(reader);
        uint32_t character = read_character(reader, escapes, opened);
        if (is_surrogate(character))
            reader_fail(reader, place,
                        "U+%X is half of a surrogate pair; write the whole character as \\u{...}",
                        character);
        buffer_add_char(reader->job, &text, character);
    }
    reader_next(reader);
    return buffer_text(&text);
}

static bool is_property_part(uint32_t code_point)
{
    return is_name_part(code_point) || code_point == '=' || code_point == '-' || code_point == ' ';
}

static void read_property(struct reader *reader, charset_builder *members)
{
    struct place place = reader_place(reader);
    vatparse_text name = reader_take_while(reader, is_property_part);
    reader_expect(reader, "}");
    if (!charset_add_property(reader->job, members, name))
        reader_fail(reader, place, "unknown Unicode property %s", text_quoted(reader->job, name));
}

/* The ends of the ranges that \d, \s or \w stands for, in pairs; else NULL. */
static const char *shorthand_ranges(uint8_t letter)
{
    return letter == 'd' ? "09" : letter == 's' ? "\t\r  " : letter == 'w' ? "09AZ__az" : NULL;
}

/* Reads an escape that stands for many characters, if one is here. A capital negates it. */
static bool read_set_escape(struct reader *reader, enum escapes escapes, charset_builder *set)
{
    if (!reader_sees(reader, "\\"))
        return false;
    uint8_t letter = (uint8_t)reader->text.bytes[reader->at + 1];
    const char *ranges = escapes == ESCAPES_PEG ? shorthand_ranges(ascii_lower(letter)) : NULL;
    charset_builder members = {0};
    if (ranges) {
        reader->at += 2;
        for (; *ranges; ranges += 2)
            charset_add(reader->job, &members, (uint8_t)ranges[0], (uint8_t)ranges[1]);
    } else if (reader_accept(reader, "\\p{") || reader_accept(reader, "\\P{")) {
        read_property(reader, &members);
    } else {
        return false;
    }
    if (letter != ascii_lower(letter))
        charset_negate(reader->job, &members);
    charset_add_set(reader->job, set, charset_view(reader->job, &members));
    VECTOR_FREE(reader->job, &members);
    return true;
}

static void read_members(struct reader *reader, enum escapes escapes, struct place opened,
                         charset_builder *set)
{
    for (skip_continuations(reader, escapes); !reader_accept(reader, "]");
         skip_continuations(reader, escapes)) {
        if (read_set_escape(reader, escapes, set))
            continue;
        struct place place = reader_place(reader);
        if (escapes == ESCAPES_PEG && reader_sees(reader, "[:") &&
            is_name_start((uint8_t)reader->text.bytes[reader->at + 2]))
            reader_fail(reader, place,
                        "POSIX classes are not supported; write a range, or \\p{...}");
        uint32_t first = read_character(reader, escapes, opened);
        uint32_t last = first;
        reader_check_dash(reader, first);
        if (!reader_sees(reader, "-]") && !reader_sees(reader, "-\\p{") &&
            !reader_sees(reader, "-\\P{") && reader_accept(reader, "-"))
            last = read_character(reader, escapes, opened);
        reader_check_range(reader, place, first, last);
        charset_add(reader->job, set, first, last);
    }
}

/*
 * Reads the flags after a string or a class, and says whether `i` is among them. Peggy takes an `i`
 * there even from the front of a name.
 */
static bool read_flags(struct reader *reader, enum escapes escapes, bool after_class)
{
    bool takes_u = after_class && escapes == ESCAPES_JAVASCRIPT;
    struct reader ahead = *reader;
    vatparse_text flags = reader_take_while(&ahead, is_name_part);
    bool caseless =
        text_is(flags, "i") || (takes_u && (text_is(flags, "iu") || text_is(flags, "ui")));
    if (!caseless && !(takes_u && text_is(flags, "u")))
        return escapes == ESCAPES_JAVASCRIPT && reader_accept(reader, "i");
    *reader = ahead;
    return caseless;
}

/* A string that is one half of a character, as a class for join_surrogates; else NULL. */
static struct expr *read_lone_surrogate(struct reader *reader)
{
    struct place place = reader_place(reader);
    struct reader ahead = *reader;
    uint32_t quote = reader_next(&ahead);
    if ((quote != '"' && quote != '\'') || !reader_accept(&ahead, "\\u"))
        return NULL;
    uint32_t half = read_unicode_escape(&ahead);
    if (!is_surrogate(half) || reader_next(&ahead) != quote)
        return NULL;
    *reader = ahead;
    return expr_range(reader->grammar, place, half, half);
}

/* In JavaScript, a class that stops at U+FFFF but has every half lets all characters past it by. */
static void add_whole_characters(struct job *job, charset_builder *set)
{
    struct charset members = charset_view(job, set);
    if (members.count == 0 || members.ranges[members.count - 1].last >= FIRST_ASTRAL)
        return;
    for (uint32_t i = 0; i < members.count; i++) {
        if (members.ranges[i].first <= FIRST_HIGH_SURROGATE &&
            members.ranges[i].last >= LAST_SURROGATE) {
            charset_add(job, set, FIRST_ASTRAL, LAST_CODE_POINT);
            return;
        }
    }
}

struct expr *read_escaped_terminal(struct reader *reader, enum escapes escapes)
{
    struct place place = reader_place(reader);
    struct expr *half = escapes == ESCAPES_JAVASCRIPT ? read_lone_surrogate(reader) : NULL;
    if (half)
        return half;
    vatparse_text string = read_escaped_string(reader, escapes);
    if (string.bytes)
        return expr_literal(reader->grammar, place, string, read_flags(reader, escapes, false));
    if (reader_accept(reader, "."))
        return expr_range(reader->grammar, place, 0, LAST_CODE_POINT);

    charset_builder set = {0};
    if (reader_accept(reader, "[")) {
        bool negated = reader_accept(reader, "^");
        read_members(reader, escapes, place, &set);
        if (escapes == ESCAPES_JAVASCRIPT && !reader_sees(reader, "u") &&
            !reader_sees(reader, "iu"))
            add_whole_characters(reader->job, &set);
        if (read_flags(reader, escapes, true))
            charset_add_cases(reader->job, &set);
        if (negated)
            charset_negate(reader->job, &set);
    } else if (escapes != ESCAPES_PEG || !read_set_escape(reader, escapes, &set)) {
        return NULL;
    }
    struct expr *class = expr_class(reader->grammar, place, charset_view(reader->job, &set));
    VECTOR_FREE(reader->job, &set);
    return class;
}

void skip_escaped_string(struct reader *reader)
{
    uint32_t quote = reader_peek(reader);
    if (quote != '"' && quote != '\'')
        return;
    reader_next(reader);
    for (uint32_t next; (next = reader_next(reader)) != quote;) {
        if (next == READER_END || is_line_break(next))
            return;
        if (next == '\\' && !reader_accept(reader, "\r\n"))
            reader_next(reader);
    }
}

static bool is_class_of(const struct expr *expr, bool (*is_member)(uint32_t code_point))
{
    return expr->type == EXPR_CLASS && expr->set.count > 0 &&
           is_member(expr->set.ranges[0].first) &&
           is_member(expr->set.ranges[expr->set.count - 1].last);
}

struct expr *join_surrogates(struct grammar *grammar, const struct expr *high,
                             const struct expr *low)
{
    if (!is_class_of(high, is_high_surrogate) || !is_class_of(low, is_low_surrogate))
        return NULL;
    struct job *job = grammar->draft->job;
    charset_builder set = {0};
    for (uint32_t half = FIRST_HIGH_SURROGATE; half < FIRST_LOW_SURROGATE; half++) {
        if (!charset_has(high->set, half))
            continue;
        job_tick(job, low->set.count);
        for (uint32_t i = 0; i < low->set.count; i++)
            charset_add(job, &set, joined(half, low->set.ranges[i].first),
                        joined(half, low->set.ranges[i].last));
    }
    struct expr *class = expr_class(grammar, high->place, charset_view(job, &set));
    VECTOR_FREE(job, &set);
    return class;
}
