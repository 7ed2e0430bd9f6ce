/* Reads the statements of a .lark file. */
#include "engines/notations/lark/syntax.h"

#include "engines/base/utf8.h"
#include "engines/notations/reader.h"

static bool is_lower(uint32_t code_point)
{
    return code_point >= 'a' && code_point <= 'z';
}

static bool is_upper(uint32_t code_point)
{
    return code_point >= 'A' && code_point <= 'Z';
}

static bool continues_rule_name(uint32_t code_point)
{
    return is_lower(code_point) || is_digit(code_point) || code_point == '_';
}

static bool continues_terminal_name(uint32_t code_point)
{
    return is_upper(code_point) || is_digit(code_point) || code_point == '_';
}

static bool is_regex_flag(uint32_t code_point)
{
    return is_lower(code_point) && strchr("imslux", (int)code_point);
}

/* A comment takes the line breaks before it along, and a backslash joins two lines. */
static void skip_layout(struct reader *reader)
{
    for (;;) {
        reader_take_while(reader, is_space_in_line);
        struct reader ahead = *reader;
        if (reader_accept(&ahead, "\\")) {
            reader_take_while(&ahead, is_space_in_line);
            if (!reader_accept(&ahead, "\r\n") && !is_line_break(reader_next(&ahead)))
                return;
        } else {
            reader_take_while(&ahead, is_space);
            if (!reader_skip_comment(&ahead, "//", NULL) && !reader_skip_comment(&ahead, "#", NULL))
                return;
        }
        *reader = ahead;
    }
}

static bool accept(struct reader *reader, const char *mark)
{
    if (!reader_accept(reader, mark))
        return false;
    skip_layout(reader);
    return true;
}

static void expect(struct reader *reader, const char *mark)
{
    reader_expect(reader, mark);
    skip_layout(reader);
}

/* The letter that tells a rule's name from a terminal's. */
static uint32_t peek_initial(struct reader reader)
{
    reader_accept(&reader, "_");
    return reader_peek(&reader);
}

static bool sees_name(const struct reader *reader)
{
    return is_lower(peek_initial(*reader)) || is_upper(peek_initial(*reader));
}

static vatparse_text read_name(struct reader *reader)
{
    if (!sees_name(reader))
        reader_fail_expected(reader, "a name");
    vatparse_text name = reader_take_while(
        reader, is_upper(peek_initial(*reader)) ? continues_terminal_name : continues_rule_name);
    skip_layout(reader);
    return name;
}

static vatparse_text read_rule_name(struct reader *reader)
{
    if (!is_lower(peek_initial(*reader)))
        reader_fail_expected(reader, "a name in lower case");
    return read_name(reader);
}

static struct phrase *new_phrase(struct reader *reader, enum phrase_type type, struct phrase *child)
{
    struct phrase *phrase = JOB_NEW(reader->job, struct phrase);
    phrase->type = type;
    phrase->place = child ? child->place : reader_place(reader);
    if (child)
        VECTOR_PUSH(reader->job, &phrase->children, child);
    return phrase;
}

/*
 * After a backslash. Lark works out these escapes itself, in a regular expression too, and leaves
 * every other as it is written. It also reads \\" in a regular expression as \".
 */
static void read_escape(struct reader *reader, text_buffer *text, bool in_regex)
{
    static const char *const controls = "nftr", *const codes = "xuU";
    uint32_t letter = reader_next(reader);
    bool is_letter = is_lower(letter) || is_upper(letter);
    const char *control = is_letter ? strchr(controls, (int)letter) : NULL;
    const char *code = is_letter ? strchr(codes, (int)letter) : NULL;
    if (control) {
        letter = (uint8_t) "\n\f\t\r"[control - controls];
    } else if (code) {
        uint32_t digits = 2U << (code - codes);
        letter = reader_code_point(reader, 16, digits, digits);
        if (is_surrogate(letter) && !in_regex)
            reader_fail(reader, reader_place(reader), "U+%X is a surrogate, not a character",
                        letter);
    } else if (letter == '\\' ? in_regex && !reader_sees(reader, "\"") : letter != '"') {
        buffer_add_char(reader->job, text, '\\');
    }
    if (is_surrogate(letter))
        buffer_format(reader->job, text, "\\u%x", letter);
    else if (letter != READER_END)
        buffer_add_char(reader->job, text, letter);
}

/* literal: STRING "i"? | REGEX flags */
static struct phrase *read_literal(struct reader *reader)
{
    bool is_regex = reader_sees(reader, "/"), broken = false;
    struct phrase *literal = new_phrase(reader, is_regex ? PHRASE_REGEX : PHRASE_STRING, NULL);
    uint32_t quote = reader_next(reader);
    text_buffer text = {0};
    for (uint32_t next; (next = reader_next(reader)) != quote;) {
        broken |= next == '\n';
        if (next == READER_END || (broken && !is_regex))
            reader_fail(reader, literal->place, "this %s is never closed",
                        is_regex ? "regular expression" : "string");
        if (next == '\\')
            read_escape(reader, &text, is_regex);
        else
            buffer_add_char(reader->job, &text, next);
    }
    literal->text = buffer_text(&text);
    if (is_regex)
        literal->flags = reader_take_while(reader, is_regex_flag);
    else
        literal->flags = text_of(reader_accept(reader, "i") ? "i" : "");
    if (text.count == 0)
        reader_fail(reader, literal->place, "a terminal cannot be empty");
    if (broken && !memchr(literal->flags.bytes, 'x', literal->flags.length))
        reader_fail(reader, literal->place,
                    "only a regular expression with the x flag may span lines");
    skip_layout(reader);
    return literal;
}

static void add_range_end(struct reader *reader, text_buffer *class, const struct phrase *end)
{
    const uint8_t *bytes = (const uint8_t *)end->text.bytes;
    if (end->text.length != utf8_length(bytes[0]))
        reader_fail(reader, end->place, "each end of a range must be one character");
    if (strchr("\\]^-", bytes[0]))
        buffer_add_char(reader->job, class, '\\');
    buffer_add(reader->job, class, end->text);
}

/* Makes `first`, with the string after its "..", a class. */
static void read_range(struct reader *reader, struct phrase *first)
{
    if (!reader_sees(reader, "\""))
        reader_fail_expected(reader, "a string");
    text_buffer class = {0};
    buffer_add_char(reader->job, &class, '[');
    add_range_end(reader, &class, first);
    buffer_add_char(reader->job, &class, '-');
    add_range_end(reader, &class, read_literal(reader));
    buffer_add_char(reader->job, &class, ']');
    first->type = PHRASE_REGEX;
    first->text = buffer_text(&class);
}

/* value: literal | STRING ".." STRING | name ("{" value ("," value)* "}")? */
static struct phrase *read_value(struct reader *reader)
{
    if (reader_sees(reader, "\"") || reader_sees(reader, "/")) {
        struct phrase *literal = read_literal(reader);
        if (literal->type == PHRASE_STRING && accept(reader, ".."))
            read_range(reader, literal);
        return literal;
    }
    struct phrase *name = new_phrase(reader, PHRASE_NAME, NULL);
    name->text = read_name(reader);
    if (accept(reader, "{")) {
        reader_enter(reader);
        do
            VECTOR_PUSH(reader->job, &name->children, read_value(reader));
        while (accept(reader, ","));
        expect(reader, "}");
        reader_leave(reader);
    }
    return name;
}

static struct phrase *read_choice(struct reader *reader);

/* atom: "(" choice ")" | "[" choice "]" | value */
static struct phrase *read_atom(struct reader *reader)
{
    struct place opened = reader_place(reader);
    bool is_maybe = accept(reader, "[");
    if (!is_maybe && !accept(reader, "("))
        return read_value(reader);
    reader_enter(reader);
    struct phrase *choice = read_choice(reader);
    reader_close(reader, is_maybe ? "]" : ")", opened);
    skip_layout(reader);
    reader_leave(reader);
    return is_maybe ? new_phrase(reader, PHRASE_MAYBE, choice) : choice;
}

static uint32_t read_number(struct reader *reader)
{
    uint32_t number = reader_number(reader, 10, 1, UNBOUNDED);
    skip_layout(reader);
    return number;
}

/* item: atom ("?" | "*" | "+" | "~" number (".." number)?)? */
static struct phrase *read_item(struct reader *reader)
{
    struct phrase *atom = read_atom(reader);
    uint32_t mark = reader_peek(reader);
    if (mark != '?' && mark != '*' && mark != '+' && mark != '~')
        return atom;
    struct phrase *repeat = new_phrase(reader, PHRASE_REPEAT, atom);
    uint32_t start = reader->at;
    reader_next(reader);
    repeat->text = reader_since(reader, start);
    repeat->min = mark == '+';
    repeat->max = mark == '?' ? 1 : UNBOUNDED;
    skip_layout(reader);
    if (mark != '~')
        return repeat;
    repeat->min = read_number(reader);
    repeat->max = accept(reader, "..") ? read_number(reader) : repeat->min;
    repeat->text = text_of(repeat->min == repeat->max
                               ? job_format(reader->job, "{%u}", repeat->min)
                               : job_format(reader->job, "{%u,%u}", repeat->min, repeat->max));
    return repeat;
}

/* alternative: item* ("->" name)? */
static struct phrase *read_alternative(struct reader *reader)
{
    struct phrase *sequence = new_phrase(reader, PHRASE_SEQUENCE, NULL);
    for (;;) {
        uint32_t next = reader_peek(reader);
        if (!sees_name(reader) && next != '"' && next != '/' && next != '(' && next != '[')
            break;
        VECTOR_PUSH(reader->job, &sequence->children, read_item(reader));
    }
    if (!accept(reader, "->"))
        return sequence;
    struct phrase *alias = new_phrase(reader, PHRASE_ALIAS, sequence);
    alias->text = read_rule_name(reader);
    return alias;
}

/* choice: alternative (line_break? "|" alternative)* */
static struct phrase *read_choice(struct reader *reader)
{
    struct phrase *choice = new_phrase(reader, PHRASE_CHOICE, read_alternative(reader));
    for (;;) {
        struct reader ahead = *reader;
        reader_take_while(&ahead, is_space);
        if (!accept(&ahead, "|"))
            return choice;
        *reader = ahead;
        VECTOR_PUSH(reader->job, &choice->children, read_alternative(reader));
    }
}

static int32_t read_priority(struct reader *reader)
{
    struct place place = reader_place(reader);
    bool negative = !reader_accept(reader, "+") && reader_accept(reader, "-");
    uint32_t size = read_number(reader);
    if (size > INT32_MAX)
        reader_fail(reader, place, "this priority is too large");
    return negative ? -(int32_t)size : (int32_t)size;
}

/* definition: ("?" | "!")* name ("{" name ("," name)* "}")? ("." priority)? ":" choice */
static struct statement read_definition(struct reader *reader, enum statement_type type)
{
    struct statement definition = {.type = type, .place = reader_place(reader)};
    definition.keeps_tokens = reader_accept(reader, "!");
    definition.inline_single = reader_accept(reader, "?");
    definition.keeps_tokens |= reader_accept(reader, "!");
    definition.is_terminal = is_upper(peek_initial(*reader));
    bool marked = definition.keeps_tokens || definition.inline_single;
    definition.name = marked ? read_rule_name(reader) : read_name(reader);
    if (!definition.is_terminal && accept(reader, "{")) {
        do
            VECTOR_PUSH(reader->job, &definition.parameters, read_rule_name(reader));
        while (accept(reader, ","));
        expect(reader, "}");
    }
    if (accept(reader, "."))
        definition.priority = read_priority(reader);
    expect(reader, ":");
    definition.body = read_choice(reader);
    return definition;
}

/* import: "."? name ("." name)* ("->" name | "(" name ("," name)* ")")? */
static void read_import(struct reader *reader, statement_vector *statements)
{
    struct job *job = reader->job;
    struct statement import = {.type = STATEMENT_IMPORT, .place = reader_place(reader)};
    import.relative = accept(reader, ".");
    text_buffer path = {0};
    import.name = read_name(reader);
    bool lists_names = false;
    while (!lists_names && (accept(reader, ".") || (lists_names = accept(reader, "(")))) {
        buffer_format(job, &path, "%s" TEXT_FORMAT, path.count ? "." : "",
                      TEXT_ARGUMENTS(import.name));
        import.name = read_name(reader);
    }
    if (path.count == 0)
        reader_fail(reader, import.place, "an import needs a module and a name: common.INT");
    import.module = buffer_text(&path);
    import.alias = !lists_names && accept(reader, "->") ? read_name(reader) : import.name;
    VECTOR_PUSH(job, statements, import);
    while (lists_names && accept(reader, ",")) {
        import.alias = import.name = read_name(reader);
        VECTOR_PUSH(job, statements, import);
    }
    if (lists_names)
        expect(reader, ")");
}

static void read_declarations(struct reader *reader, statement_vector *statements)
{
    do {
        struct statement declaration = {.type = STATEMENT_DECLARE, .place = reader_place(reader)};
        declaration.is_terminal = is_upper(peek_initial(*reader));
        declaration.name = read_name(reader);
        VECTOR_PUSH(reader->job, statements, declaration);
    } while (sees_name(reader));
}

static void read_statement(struct reader *reader, statement_vector *statements)
{
    struct job *job = reader->job;
    struct place place = reader_place(reader);
    if (accept(reader, "%import"))
        read_import(reader, statements);
    else if (accept(reader, "%declare"))
        read_declarations(reader, statements);
    else if (accept(reader, "%ignore"))
        VECTOR_PUSH(job, statements,
                    (struct statement){STATEMENT_IGNORE, place, .body = read_choice(reader)});
    else if (accept(reader, "%override"))
        VECTOR_PUSH(job, statements, read_definition(reader, STATEMENT_OVERRIDE));
    else if (accept(reader, "%extend"))
        VECTOR_PUSH(job, statements, read_definition(reader, STATEMENT_EXTEND));
    else if (reader_sees(reader, "%"))
        reader_fail_expected(reader, "%import, %ignore, %declare, %override or %extend");
    else
        VECTOR_PUSH(job, statements, read_definition(reader, STATEMENT_DEFINE));
}

statement_vector lark_read_statements(struct grammar *grammar, uint32_t source)
{
    struct reader reader = reader_open(grammar, source);
    statement_vector statements = {0};
    for (;;) {
        skip_layout(&reader);
        reader_take_while(&reader, is_space);
        if (reader_peek(&reader) == READER_END)
            return statements;
        read_statement(&reader, &statements);
        if (reader_sees(&reader, "'"))
            reader.job->failure.hint = "Lark's strings are written in double quotes";
        if (reader_peek(&reader) != READER_END && !is_line_break(reader_peek(&reader)))
            reader_fail_expected(&reader, "the end of the line");
    }
}
