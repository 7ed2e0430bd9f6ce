/* Reads the syntax of Python's `re` module, and the \p{...} classes of its `regex` package. */
#include "engines/base/utf8.h"
#include "engines/notations/lark/regex.h"
#include "engines/notations/reader.h"
#include "engines/scan/unicode.h"

#define FLAG_LETTERS "imsxauL"

enum flag {
    FLAG_CASELESS = 1,
    FLAG_MULTILINE = 2,
    FLAG_DOT_ALL = 4,
    FLAG_VERBOSE = 8,
    FLAG_ASCII = 16,
};

#define NO_CHARACTER UINT32_MAX

struct regex_reader {
    struct reader text; /* not over a source, so its own places and errors must not be used */
    struct place place;
    uint32_t flags;
    VECTOR(const struct regex *) groups; /* NULL until closed */
    struct table group_names;
};

static _Noreturn void fail(const struct regex_reader *reader, const char *problem)
{
    reader_fail(&reader->text, reader->place, "this regular expression has %s", problem);
}

/* The letter's index in `letters`, or -1. */
static int index_in(const char *letters, uint32_t letter)
{
    const char *found = letter && letter < 0x80 ? strchr(letters, (int)letter) : NULL;
    return found ? (int)(found - letters) : -1;
}

static uint32_t saturate(uint64_t width)
{
    return width < UNBOUNDED ? (uint32_t)width : UNBOUNDED;
}

static struct regex *new_regex(struct regex_reader *reader, enum regex_type type,
                               struct regex *child)
{
    struct regex *regex = JOB_NEW(reader->text.job, struct regex);
    regex->type = type;
    if (child) {
        VECTOR_PUSH(reader->text.job, &regex->children, child);
        regex->shortest = child->shortest;
        regex->longest = child->longest;
    }
    return regex;
}

static struct regex *new_special(struct regex_reader *reader, const char *spelling,
                                 struct regex *child)
{
    struct regex *special = new_regex(reader, REGEX_SPECIAL, child);
    special->spelling = spelling;
    return special;
}

static struct regex *new_set(struct regex_reader *reader)
{
    struct regex *set = new_regex(reader, REGEX_SET, NULL);
    set->shortest = set->longest = 1;
    set->caseless = reader->flags & FLAG_CASELESS;
    set->ascii = reader->flags & FLAG_ASCII;
    return set;
}

/* Up to `most` digits, or UNBOUNDED if there are fewer than `least`. */
static uint32_t read_digits(struct regex_reader *reader, int base, uint32_t least, uint32_t most)
{
    uint64_t value = 0;
    uint32_t count = 0;
    for (; count < most; count++) {
        uint32_t next = reader_peek(&reader->text);
        int digit = next < 0x80 ? index_in("0123456789abcdef", ascii_lower((uint8_t)next)) : -1;
        if (digit < 0 || digit >= base)
            break;
        reader_next(&reader->text);
        value = value * (uint32_t)base + (uint32_t)digit;
        if (value >= UNBOUNDED)
            fail(reader, "a number that is too large");
    }
    return count < least ? UNBOUNDED : (uint32_t)value;
}

static vatparse_text read_until(struct regex_reader *reader, const char *closer)
{
    uint32_t start = reader->text.at;
    while (!reader_sees(&reader->text, closer))
        if (reader_next(&reader->text) == READER_END)
            fail(reader, job_format(reader->text.job, "no \"%s\" where one is needed", closer));
    vatparse_text inside = reader_since(&reader->text, start);
    reader_accept(&reader->text, closer);
    return inside;
}

static void read_property(struct regex_reader *reader, struct regex *set, bool negated)
{
    struct job *job = reader->text.job;
    uint32_t start = reader->text.at;
    vatparse_text name = reader_next(&reader->text) == '{' ? read_until(reader, "}")
                                                           : reader_since(&reader->text, start);
    charset_builder members = {0};
    if (!charset_add_property(job, &members, name))
        fail(reader, job_format(job, "the unknown Unicode property %s", text_quoted(job, name)));
    if (negated)
        charset_negate(job, &members);
    charset_add_set(job, &set->members, charset_view(job, &members));
}

static uint32_t read_named_character(struct regex_reader *reader)
{
    struct job *job = reader->text.job;
    if (!reader_accept(&reader->text, "{"))
        fail(reader, "a \\N with no {NAME} after it");
    vatparse_text name = read_until(reader, "}");
    uint32_t code_point;
    if (!find_character(job, name, &code_point))
        fail(reader, job_format(job, "the unknown character name %s; write \\uXXXX for an alias",
                                text_quoted(job, name)));
    return code_point;
}

/* After a backslash: the character it stands for, or NO_CHARACTER for a class, added to `set`. */
static uint32_t read_escape(struct regex_reader *reader, struct regex *set)
{
    if (index_in("01234567", reader_peek(&reader->text)) >= 0)
        return read_digits(reader, 8, 1, 3);
    uint32_t letter = reader_next(&reader->text);
    int control = index_in("abfnrtv", letter), coded = index_in("xuU", letter);
    int shorthand = index_in(REGEX_SHORTHANDS, letter);
    if (control >= 0)
        return (uint8_t) "\a\b\f\n\r\t\v"[control];
    if (coded >= 0) {
        uint32_t code_point = read_digits(reader, 16, 2U << coded, 2U << coded);
        if (code_point > LAST_CODE_POINT)
            fail(reader, "a character code that is incomplete or too large");
        return code_point;
    }
    if (shorthand >= 0)
        set->shorthands |= 1U << shorthand;
    else if (letter == 'p' || letter == 'P')
        read_property(reader, set, letter == 'P');
    else if (letter == READER_END)
        fail(reader, "a backslash at its end");
    else if (letter == 'N')
        return read_named_character(reader);
    else if (letter < 0x80 && letter != '_' && is_name_part(letter))
        fail(reader, job_format(reader->text.job, "the unknown escape \\%c", (int)letter));
    else
        return letter;
    return NO_CHARACTER;
}

static uint32_t read_member(struct regex_reader *reader, struct regex *set)
{
    uint32_t next = reader_next(&reader->text);
    if (next == READER_END)
        fail(reader, "a \"[\" that is never closed");
    return next == '\\' ? read_escape(reader, set) : next;
}

/* class: "[" "^"? (member ("-" member)?)+ "]" */
static struct regex *read_class(struct regex_reader *reader)
{
    struct regex *set = new_set(reader);
    set->negated = reader_accept(&reader->text, "^");
    do {
        uint32_t first = read_member(reader, set), last = first;
        if (!reader_sees(&reader->text, "-]") && reader_accept(&reader->text, "-")) {
            last = read_member(reader, set);
            if (first > last || last == NO_CHARACTER)
                fail(reader, "a range that runs backwards or ends in a class");
        }
        if (first != NO_CHARACTER)
            charset_add(reader->text.job, &set->members, first, last);
    } while (!reader_accept(&reader->text, "]"));
    return set;
}

static struct regex *new_reference(struct regex_reader *reader, uint32_t number)
{
    if (number == 0 || number > reader->groups.count || !reader->groups.items[number - 1])
        fail(reader, "a reference to a group that does not come before it");
    const char *flag = reader->flags & FLAG_CASELESS ? "i" : "";
    struct regex *reference =
        new_special(reader, job_format(reader->text.job, "(?%s:\\g{%u})", flag, number), NULL);
    reference->shortest = reader->groups.items[number - 1]->shortest;
    reference->longest = reader->groups.items[number - 1]->longest;
    return reference;
}

/* After a backslash: an anchor or a back-reference, or NULL. */
static struct regex *read_special_escape(struct regex_reader *reader)
{
    static const char *const anchors[] = {"\\A", "\\z", "\\z", "\\b", "\\B"};
    struct regex_reader ahead = *reader;
    uint32_t next = reader_peek(&reader->text);
    if (next >= '1' && next <= '9' && read_digits(&ahead, 8, 3, 3) == UNBOUNDED)
        return new_reference(reader, read_digits(reader, 10, 1, 2));
    int anchor = index_in("AZzbB", next);
    if (anchor < 0)
        return NULL;
    reader_next(&reader->text);
    if (ascii_lower((uint8_t)next) != 'b' || !(reader->flags & FLAG_ASCII))
        return new_special(reader, anchors[anchor], NULL);
    return new_special(reader,
                       next == 'b' ? "(?(?<=[0-9A-Za-z_])(?![0-9A-Za-z_])|(?=[0-9A-Za-z_]))"
                                   : "(?(?<=[0-9A-Za-z_])(?=[0-9A-Za-z_])|(?![0-9A-Za-z_]))",
                       NULL);
}

static struct regex *read_choice(struct regex_reader *reader);

/* The rest of a group, read under `flags`. */
static struct regex *read_inside(struct regex_reader *reader, uint32_t flags)
{
    uint32_t outer_flags = reader->flags;
    grammar_check_nesting(reader->text.job, ++reader->text.depth, reader->place);
    reader->flags = flags;
    struct regex *inside = read_choice(reader);
    if (!reader_accept(&reader->text, ")"))
        fail(reader, "a \"(\" that is never closed");
    reader->flags = outer_flags;
    reader->text.depth--;
    return inside;
}

static struct regex *read_capture(struct regex_reader *reader)
{
    uint32_t index = reader->groups.count;
    VECTOR_PUSH(reader->text.job, &reader->groups, NULL);
    struct regex *capture = new_regex(reader, REGEX_CAPTURE, read_inside(reader, reader->flags));
    reader->groups.items[index] = capture;
    return capture;
}

/* A group's number or name, and the ")" after it. */
static uint32_t read_group_number(struct regex_reader *reader)
{
    uint32_t number = read_digits(reader, 10, 1, UNBOUNDED);
    vatparse_text name = read_until(reader, ")");
    if (number == UNBOUNDED)
        number = table_find(&reader->group_names, name);
    if (number == TABLE_ABSENT)
        fail(reader, "a reference to a group that does not come before it");
    return number;
}

static uint32_t read_flags(struct regex_reader *reader)
{
    uint32_t flags = 0;
    for (int bit; (bit = index_in(FLAG_LETTERS, reader_peek(&reader->text))) >= 0;) {
        flags |= 1U << bit;
        reader_next(&reader->text);
    }
    return flags;
}

/* After a "(". NULL for a comment or for flags, which then hold to the end of the outer group. */
static struct regex *read_group(struct regex_reader *reader)
{
    static const char *const assertions[] = {"(?=", "(?!", "(?<=", "(?<!"};
    struct reader *text = &reader->text;
    if (!reader_accept(text, "?"))
        return read_capture(reader);
    for (size_t i = 0; i < COUNT_OF(assertions); i++) {
        if (!reader_accept(text, assertions[i] + 2))
            continue;
        struct regex *look = new_special(reader, assertions[i], read_inside(reader, reader->flags));
        look->shortest = look->longest = 0;
        return look;
    }
    if (reader_accept(text, ">"))
        return new_special(reader, "(?>", read_inside(reader, reader->flags));
    if (reader_accept(text, "P<") || reader_accept(text, "<")) {
        table_intern(text->job, &reader->group_names, read_until(reader, ">"),
                     reader->groups.count + 1);
        return read_capture(reader);
    }
    if (reader_accept(text, "P="))
        return new_reference(reader, read_group_number(reader));
    if (reader_accept(text, "(")) {
        const char *test = job_format(text->job, "(?(%u)", read_group_number(reader));
        struct regex *branches = read_inside(reader, reader->flags);
        struct regex *condition = new_special(reader, test, branches);
        if (branches->children.count == 1)
            condition->shortest = 0;
        return condition;
    }
    if (reader_accept(text, "#")) {
        read_until(reader, ")");
        return NULL;
    }
    uint32_t flags = reader->flags | read_flags(reader);
    if (reader_accept(text, "-"))
        flags &= ~read_flags(reader);
    if (reader_accept(text, ":"))
        return read_inside(reader, flags);
    if (!reader_accept(text, ")"))
        fail(reader, "an unknown kind of group after \"(?\"");
    reader->flags = flags;
    return NULL;
}

/* NULL for something that only changes how the rest is read. */
static struct regex *read_atom(struct regex_reader *reader)
{
    bool multiline = reader->flags & FLAG_MULTILINE;
    uint32_t next = reader_next(&reader->text);
    if (next == '(')
        return read_group(reader);
    if (next == '[')
        return read_class(reader);
    if (next == '^')
        return new_special(reader, multiline ? "(?m:^)" : "\\A", NULL);
    if (next == '$')
        return new_special(reader, multiline ? "(?m:$)" : "\\Z", NULL);
    struct regex *special = next == '\\' ? read_special_escape(reader) : NULL;
    if (special)
        return special;

    struct regex *set = new_set(reader);
    if (next == '.') {
        set->negated = true;
        set->caseless = false;
        next = reader->flags & FLAG_DOT_ALL ? NO_CHARACTER : '\n';
    } else if (next == '\\') {
        next = read_escape(reader, set);
    }
    if (next != NO_CHARACTER)
        charset_add(reader->text.job, &set->members, next, next);
    return set;
}

/* quantifier: "*" | "+" | "?" | "{" number? ("," number?)? "}"; any other "{" is a character. */
static bool read_quantifier(struct regex_reader *reader, uint32_t *min, uint32_t *max)
{
    struct reader before = reader->text;
    uint32_t next = reader_next(&reader->text);
    *min = next == '+';
    *max = next == '?' ? 1 : UNBOUNDED;
    if (index_in("*+?", next) >= 0)
        return true;
    if (next == '{' && !reader_sees(&reader->text, "}")) {
        *min = read_digits(reader, 10, 0, UNBOUNDED);
        *max = reader_accept(&reader->text, ",") ? read_digits(reader, 10, 1, UNBOUNDED) : *min;
        if (reader_accept(&reader->text, "}"))
            return true;
    }
    reader->text = before;
    return false;
}

static struct regex *read_repeat(struct regex_reader *reader, struct regex *child, uint32_t min,
                                 uint32_t max)
{
    if (min > max)
        fail(reader, "a repetition whose least count is above its greatest");
    struct regex *repeat = new_regex(reader, REGEX_REPEAT, child);
    repeat->min = min;
    repeat->max = max;
    repeat->shortest = saturate((uint64_t)child->shortest * min);
    repeat->longest = saturate((uint64_t)child->longest * max);
    repeat->lazy = reader_accept(&reader->text, "?");
    bool possessive = !repeat->lazy && reader_accept(&reader->text, "+");
    return possessive ? new_special(reader, "(?>", repeat) : repeat;
}

static void skip_layout(struct regex_reader *reader)
{
    while (reader->flags & FLAG_VERBOSE) {
        if (reader_sees(&reader->text, "#"))
            reader_skip_line(&reader->text);
        if (index_in(" \t\n\r\f\v", reader_peek(&reader->text)) < 0)
            break;
        reader_next(&reader->text);
    }
}

/* sequence: (atom quantifier?)* */
static struct regex *read_sequence(struct regex_reader *reader)
{
    struct regex *sequence = new_regex(reader, REGEX_SEQUENCE, NULL);
    for (bool repeatable = false;;) {
        skip_layout(reader);
        uint32_t next = reader_peek(&reader->text), min, max;
        if (next == READER_END || next == '|' || next == ')')
            break;
        if (read_quantifier(reader, &min, &max)) {
            if (!repeatable)
                fail(reader, "a repetition with nothing to repeat");
            VECTOR_LAST(&sequence->children) =
                read_repeat(reader, VECTOR_LAST(&sequence->children), min, max);
            repeatable = false;
            continue;
        }
        struct regex *atom = read_atom(reader);
        if (atom) {
            VECTOR_PUSH(reader->text.job, &sequence->children, atom);
            repeatable = true;
        }
    }
    for (uint32_t i = 0; i < sequence->children.count; i++) {
        const struct regex *child = sequence->children.items[i];
        sequence->shortest = saturate((uint64_t)sequence->shortest + child->shortest);
        sequence->longest = saturate((uint64_t)sequence->longest + child->longest);
    }
    return sequence;
}

/* choice: sequence ("|" sequence)* */
static struct regex *read_choice(struct regex_reader *reader)
{
    struct regex *choice = new_regex(reader, REGEX_CHOICE, read_sequence(reader));
    while (reader_accept(&reader->text, "|")) {
        struct regex *other = read_sequence(reader);
        VECTOR_PUSH(reader->text.job, &choice->children, other);
        if (other->shortest < choice->shortest)
            choice->shortest = other->shortest;
        if (other->longest > choice->longest)
            choice->longest = other->longest;
    }
    return choice;
}

struct regex *regex_read(struct grammar *grammar, vatparse_text text, struct place place)
{
    struct regex_reader reader = {
        .text = {.grammar = grammar, .job = grammar->draft->job, .text = text}, .place = place};
    struct regex *regex = read_choice(&reader);
    if (reader_peek(&reader.text) != READER_END)
        fail(&reader, "a \")\" that closes nothing");
    return regex;
}
