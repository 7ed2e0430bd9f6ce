/* Reading the words of the EBNF family. */
#include "engines/notations/ebnf/words.h"

#include "engines/base/utf8.h"
#include "engines/notations/pages.h"

enum {
    MAX_NAME_WORDS = 16
};

static bool sees_hex_character(const struct reader *reader)
{
    return reader_sees(reader, "#x") && is_hex_digit((uint8_t)reader->text.bytes[reader->at + 2]);
}

/* [WFC: Unique Att Spec] */
static bool skip_note(struct reader *reader)
{
    static const char *const kinds[] = {"WFC:", "VC:", "NSC:", "wfc:", "vc:", "nsc:"};
    struct reader ahead = *reader;
    if (!reader_accept(&ahead, "["))
        return false;
    reader_take_while(&ahead, is_space_in_line);
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (reader_accept(&ahead, kinds[i]) &&
            (is_space(reader_peek(&ahead)) || is_name_start(reader_peek(&ahead))))
            return reader_skip_comment(reader, "[", "]");
    return false;
}

/* ISO 14977's comments nest. */
static bool skip_iso_comment(struct reader *reader)
{
    struct place opened = reader_place(reader);
    if (!reader_accept(reader, "(*"))
        return false;
    for (uint32_t depth = 1; depth > 0;) {
        if (reader_accept(reader, "*)"))
            depth--;
        else if (reader_accept(reader, "(*"))
            depth++;
        else if (reader_next(reader) == READER_END)
            reader_fail(reader, opened, "this comment is never closed");
    }
    reader_ignore(reader, opened);
    return true;
}

void ebnf_skip_blank(struct reader *reader)
{
    do
        skip_space_and_pages(reader);
    while (reader_skip_comment(reader, "/*", "*/") || reader_skip_comment(reader, "//", NULL) ||
           skip_iso_comment(reader) || skip_note(reader) ||
           (!sees_hex_character(reader) && reader_skip_comment(reader, "#", NULL)));
}

vatparse_text ebnf_read_name(struct reader *reader)
{
    return reader_sees(reader, "<") ? reader_angled_name(reader) : reader_name(reader);
}

static uint32_t read_character(struct reader *reader)
{
    if (!sees_hex_character(reader))
        return reader_next(reader);
    reader_expect(reader, "#x");
    return reader_code_point(reader, 16, 1, UINT32_MAX);
}

vatparse_text ebnf_read_string(struct reader *reader)
{
    struct place place = reader_place(reader);
    if (sees_hex_character(reader)) {
        uint32_t character = read_character(reader);
        if (is_surrogate(character))
            reader_fail(reader, place, "U+%X is half of a surrogate pair, not a character",
                        character);
        text_buffer text = {0};
        buffer_add_char(reader->job, &text, character);
        return buffer_text(&text);
    }
    uint32_t quote = reader_peek(reader);
    if (quote != '"' && quote != '\'' && quote != '`')
        return (vatparse_text){0};
    reader_next(reader);
    return reader_until(reader, quote, place, "string");
}

vatparse_text ebnf_plain_name(struct job *job, vatparse_text words)
{
    text_buffer name = {0};
    for (size_t at = 0; at < words.length;) {
        uint32_t character = utf8_decode((const uint8_t *)words.bytes + at);
        at += utf8_length((uint8_t)words.bytes[at]);
        if (!is_space(character))
            buffer_add_char(job, &name, character);
        else if (name.count > 0 && VECTOR_LAST(&name) != ' ')
            buffer_add_char(job, &name, ' ');
    }
    return buffer_text(&name);
}

bool ebnf_read_tokens_mark(struct reader *reader)
{
    struct reader ahead = *reader;
    if (!(reader_accept(&ahead, "@terminals") || reader_accept(&ahead, "<?TOKENS?>")) ||
        is_name_part(reader_peek(&ahead)) || !reader_starts_line(reader))
        return false;
    *reader = ahead;
    return true;
}

/* [12], [4a] or [A1] */
static bool read_production_number(struct reader *reader, bool own_line)
{
    struct reader ahead = *reader;
    if (!reader_accept(&ahead, "[") || !reader_starts_line(reader))
        return false;
    if (!is_digit(reader_peek(&ahead)) && !is_name_start(reader_next(&ahead)))
        return false;
    if (!is_digit(reader_peek(&ahead)))
        return false;
    reader_take_while(&ahead, is_name_part);
    if (!reader_accept(&ahead, "]"))
        return false;
    reader_take_while(&ahead, own_line ? is_space : is_space_in_line);
    *reader = ahead;
    return true;
}

vatparse_text ebnf_with_primes(struct reader *reader, vatparse_text name)
{
    size_t primes = strspn(reader->text.bytes + reader->at, "'");
    job_tick(reader->job, primes / 8);
    reader->at += (uint32_t)primes;
    return (vatparse_text){name.bytes, name.length + primes};
}

/* Moves past the further words of a name, and says whether there were any. */
static bool read_more_words(struct reader *reader)
{
    uint32_t words = 1;
    for (struct reader ahead = *reader;
         words < MAX_NAME_WORDS && reader_take_while(&ahead, is_space_in_line).length &&
         (reader_name(&ahead).bytes || reader_take_while(&ahead, is_digit).length);
         words++)
        *reader = ahead;
    return words > 1;
}

struct head ebnf_read_head(struct reader *reader, bool at_start, bool numbered)
{
    static const char *const marks[] = {"::=", "=", ":=", "->", "→", "⩴", "≔", ":"};
    struct reader ahead = *reader;
    struct head head = {.numbered = read_production_number(&ahead, numbered)};
    head.place = reader_place(&ahead);
    head.angled = reader_sees(&ahead, "<");
    head.name = ebnf_read_name(&ahead);
    if (!head.name.bytes)
        return (struct head){0};
    struct reader primed = ahead;
    vatparse_text longer = ebnf_with_primes(&primed, head.name);
    if (at_start && !head.angled && is_space_in_line(reader_peek(&primed))) {
        head.name = longer;
        ahead = primed;
    }
    bool several = at_start && !head.angled && read_more_words(&ahead);
    vatparse_text words = reader_since(&ahead, head.place.offset);
    ebnf_skip_blank(&ahead);
    head.iso = reader_sees(&ahead, "=");
    if (several && !head.iso)
        return (struct head){0};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (reader_accept(&ahead, marks[i])) {
            if (several)
                head.name = ebnf_plain_name(reader->job, words);
            *reader = ahead;
            return head;
        }
    }
    return (struct head){0};
}

static uint32_t read_member(struct reader *reader, struct place opened)
{
    if (reader_peek(reader) == READER_END || is_line_break(reader_peek(reader)))
        reader_fail(reader, opened, "this class is not closed on its line");
    return read_character(reader);
}

/* Between two code points, spaces around the hyphen are only layout: [#x20 - #x7E]. */
static bool read_range_mark(struct reader *reader, bool after_code)
{
    struct reader ahead = *reader;
    if (after_code && reader_accept(&ahead, " - ") && sees_hex_character(&ahead)) {
        *reader = ahead;
        return true;
    }
    return !reader_sees(reader, "-]") && reader_accept(reader, "-");
}

struct expr *ebnf_read_class(struct reader *reader)
{
    struct place opened = reader_place(reader);
    reader_expect(reader, "[");
    if (reader_sees(reader, "http://") || reader_sees(reader, "https://")) {
        reader->job->failure.hint = "copy the production from there in place of the link";
        reader_fail(reader, opened, "this is a link to another specification, which cannot be run");
    }
    bool negated = !reader_sees(reader, "^]") && reader_accept(reader, "^");
    if (reader_sees(reader, "]"))
        reader_fail(reader, opened, "this class is empty; in a class, ] is written #x5D");
    charset_builder set = {0};
    while (!reader_accept(reader, "]")) {
        struct place place = reader_place(reader);
        bool coded = sees_hex_character(reader);
        uint32_t first = read_member(reader, opened);
        uint32_t last = first;
        reader_check_dash(reader, first);
        if (read_range_mark(reader, coded))
            last = read_member(reader, opened);
        reader_check_range(reader, place, first, last);
        charset_add(reader->job, &set, first, last);
    }
    if (negated)
        charset_negate(reader->job, &set);
    struct expr *class = expr_class(reader->grammar, opened, charset_view(reader->job, &set));
    VECTOR_FREE(reader->job, &set);
    return class;
}

bool ebnf_sees_plain_class(const struct reader *reader)
{
    struct reader ahead = *reader;
    if (!reader_accept(&ahead, "["))
        return false;
    if (reader_sees(&ahead, "^") || sees_hex_character(&ahead))
        return true;
    reader_accept(&ahead, "_");
    uint32_t first = reader_next(&ahead);
    if (!is_name_part(first) || !reader_accept(&ahead, "-"))
        return false;
    uint32_t last = reader_next(&ahead);
    return is_name_part(last) && first < last;
}
