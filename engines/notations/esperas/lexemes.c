/* Splits an Esperas grammar into marks, and matches its brackets. */
#include "engines/notations/esperas/lexemes.h"

struct fixed_mark {
    const char *spelling;
    enum mark_type type;
};

static const struct fixed_mark directives[] = {
    {"%evaluate", MARK_EVALUATE},
    {"%ordered", MARK_ORDERED},
    {"%rewrite", MARK_REWRITE},
    {"%whole", MARK_WHOLE},
};

static const struct fixed_mark operators[] = {
    {"->", MARK_ARROW}, {";", MARK_SEMICOLON}, {"/\\", MARK_AND}, {"\\/", MARK_OR},
    {"~", MARK_NOT},    {"(", MARK_OPEN},      {")", MARK_CLOSE},
};

void skip_esperas_blank(struct reader *reader)
{
    do
        reader_take_while(reader, is_space);
    while (reader_skip_comment(reader, "//", NULL));
}

static vatparse_text read_name(struct reader *reader)
{
    uint32_t start = reader->at;
    if (reader_accept(reader, "(") || reader_accept(reader, "&ob"))
        return TEXT("(");
    if (reader_accept(reader, ")") || reader_accept(reader, "&cb"))
        return TEXT(")");
    for (struct reader ahead = *reader; reader_take_while(&ahead, is_name_part).length > 0;) {
        while (reader_accept(&ahead, "'"))
            continue;
        *reader = ahead;
        reader_accept(&ahead, "-");
    }
    return reader_since(reader, start);
}

/* Passes up to `most` of the bracket, with any spaces before each, and counts them. */
static uint32_t count_brackets(struct reader *reader, const char *bracket, uint32_t most)
{
    uint32_t count = 0;
    for (struct reader ahead = *reader; count < most; count++) {
        reader_take_while(&ahead, is_space_in_line);
        if (!reader_accept(&ahead, bracket))
            break;
        *reader = ahead;
    }
    return count;
}

/* `< name >`, `< < name > >`, and the brackets that are written like them. */
static bool read_angled(struct reader *reader, struct mark *mark)
{
    enum {
        REFUSED_DEGREE = 3
    };
    struct reader ahead = *reader;
    uint32_t degree = count_brackets(&ahead, "<", REFUSED_DEGREE);
    reader_take_while(&ahead, is_space_in_line);
    bool escaped = reader_sees(&ahead, "&");
    mark->text = read_name(&ahead);
    bool opens = text_is(mark->text, "("), closes = text_is(mark->text, ")");
    if (degree == 0 || mark->text.length == 0)
        return false;
    if (count_brackets(&ahead, ">", degree) < degree) {
        if (degree > 1 || opens || closes)
            return false;
        reader->job->failure.hint = "a name is one word; to match \"<\" itself, put it in quotes";
        reader_fail_expected(&ahead, "\">\"");
    }
    if (degree == REFUSED_DEGREE)
        reader_fail(reader, reader_place(reader),
                    "variables with three or more pairs of angle brackets are not supported");
    if (!opens && !closes)
        mark->type = degree == 1 ? MARK_NAME : MARK_VARIABLE;
    else if (degree == 2)
        mark->type = opens ? MARK_OPEN_SCOPE : MARK_CLOSE_SCOPE;
    else
        mark->type = escaped ? MARK_WORD : opens ? MARK_OPEN_GRAMMAR : MARK_CLOSE_GRAMMAR;
    *reader = ahead;
    return true;
}

/* Only \" and \\ are escapes, and neither where it would spoil the paper's own "/\". */
static vatparse_text read_quoted(struct reader *reader)
{
    struct place opened = reader_place(reader);
    text_buffer text = {0};
    for (reader_next(reader); !reader_accept(reader, "\"");) {
        uint32_t next = reader_peek(reader);
        if (next == READER_END || is_line_break(next))
            reader_fail_unclosed(reader, opened, "quote");
        bool ends_conjunction = text_is(buffer_text(&text), "/");
        if (reader_sees(reader, "\\\\") || (reader_sees(reader, "\\\"") && !ends_conjunction))
            reader_next(reader);
        buffer_add_char(reader->job, &text, reader_next(reader));
    }
    return buffer_text(&text);
}

static bool ends_pattern(uint32_t next)
{
    return next == READER_END || is_space(next) || next == ')' || next == ';' || next == '-';
}

/* Moves to the closing slash. A pattern that starts like `/\` has spaces only in its classes. */
static bool find_pattern_end(struct reader *reader, bool like_and)
{
    for (bool in_class = false; in_class || !reader_sees(reader, "/");) {
        uint32_t next = reader_next(reader);
        bool escaped = next == '\\';
        if (escaped)
            next = reader_next(reader);
        if (next == READER_END || is_line_break(next) || (like_and && !in_class && is_space(next)))
            return false;
        in_class = escaped ? in_class : next == '[' || (in_class && next != ']');
    }
    return true;
}

static bool read_pattern(struct reader *reader, struct mark *mark)
{
    struct reader ahead = *reader;
    if (!reader_accept(&ahead, "/") || is_space(reader_peek(&ahead)) ||
        reader_peek(&ahead) == READER_END)
        return false;
    uint32_t start = ahead.at;
    bool like_and = reader_sees(&ahead, "\\");
    if (!find_pattern_end(&ahead, like_and)) {
        if (like_and)
            return false;
        reader_fail(reader, reader_place(reader),
                    "this regular expression is not closed on its line");
    }
    vatparse_text source = reader_since(&ahead, start);
    reader_next(&ahead);
    vatparse_text flags = reader_take_while(&ahead, is_name_part);
    if (like_and && !ends_pattern(reader_peek(&ahead)))
        return false;
    if (flags.length > 0 && !text_is(flags, "i"))
        reader_fail(reader, reader_place(reader), "the only flag of a regular expression is i");
    mark->type = MARK_PATTERN;
    mark->text = text_of(job_format(reader->job, "%s" TEXT_FORMAT, flags.length ? "(?i)" : "",
                                    TEXT_ARGUMENTS(source)));
    *reader = ahead;
    return true;
}

static bool read_operator(struct reader *reader, struct mark *mark)
{
    for (size_t i = 0; i < COUNT_OF(operators); i++)
        if (reader_accept(reader, operators[i].spelling)) {
            mark->type = operators[i].type;
            return true;
        }
    return false;
}

static bool ends_word(const struct reader *reader)
{
    struct reader ahead = *reader;
    uint32_t next = reader_peek(reader);
    struct mark mark;
    return next == READER_END || is_space(next) || next == '"' || reader_sees(reader, "//") ||
           (next == '<' && read_angled(&ahead, &mark)) || read_operator(&ahead, &mark);
}

static void read_word(struct reader *reader, struct mark *mark)
{
    struct place place = reader_place(reader);
    if (reader_sees(reader, "<->"))
        reader_fail(reader, place,
                    "\"<->\" between phrases is not supported: write a rule for each direction, or "
                    "put it in quotes to match it");
    if (reader_sees(reader, "<~~"))
        reader_fail(reader, place,
                    "\"<~~\" must stand between an expression and a grammar, each in brackets, and "
                    "not among rules");
    if (reader_sees(reader, "“") || reader_sees(reader, "”"))
        reader_fail_expected(reader, "a phrase");
    do
        reader_next(reader);
    while (!ends_word(reader));
    mark->text = reader_since(reader, place.offset);
    mark->type = MARK_WORD;
    for (size_t i = 0; i < COUNT_OF(directives); i++)
        if (text_is(mark->text, directives[i].spelling))
            mark->type = directives[i].type;
    if (mark->type == MARK_WORD && mark->text.bytes[0] == '%' && mark->text.length > 3)
        reader_fail(reader, place,
                    "the only directives in this notation are %%evaluate, %%ordered, %%rewrite and "
                    "%%whole; to match %s itself, put it in quotes",
                    text_quoted(reader->job, mark->text));
    if (text_is(mark->text, "ε"))
        *mark = (struct mark){.type = MARK_QUOTED, .text = TEXT("")};
}

static struct mark read_mark(struct reader *reader)
{
    uint32_t previous_end = reader->at;
    skip_esperas_blank(reader);
    bool starts_line = has_line_break(reader_since(reader, previous_end));
    uint32_t start = reader->at;
    struct mark mark = {.type = MARK_END};
    if (reader_sees(reader, "\""))
        mark = (struct mark){.type = MARK_QUOTED, .text = read_quoted(reader)};
    else if (reader_peek(reader) != READER_END && !read_angled(reader, &mark) &&
             !read_pattern(reader, &mark) && !read_operator(reader, &mark))
        read_word(reader, &mark);
    mark.span = (struct span){start, reader->at};
    mark.starts_line = starts_line;
    return mark;
}

static bool is_opener(enum mark_type type)
{
    return type == MARK_OPEN || type == MARK_OPEN_GRAMMAR || type == MARK_OPEN_SCOPE;
}

static _Noreturn void fail_bracket(const struct reader *reader, const struct mark *mark,
                                   const char *problem)
{
    vatparse_text text = {reader->text.bytes + mark->span.start, mark->span.end - mark->span.start};
    reader_fail(reader, (struct place){reader->source, mark->span.start}, "this %s %s",
                text_quoted(reader->job, text), problem);
}

mark_vector read_marks(struct reader *reader, bool one_group)
{
    mark_vector marks = {0};
    index_vector open = {0};
    do {
        struct mark mark = read_mark(reader);
        struct mark *opener = open.count ? &marks.items[VECTOR_LAST(&open)] : NULL;
        if (one_group && !opener && mark.type != MARK_OPEN && mark.type != MARK_OPEN_GRAMMAR)
            reader_fail(reader, (struct place){reader->source, mark.span.start},
                        "a grammar in brackets must follow \"<~~\"");
        if (opener && mark.type == MARK_END)
            fail_bracket(reader, opener, "is never closed");
        if (mark.type == MARK_END)
            break;
        bool holds_rules = mark.type == MARK_ARROW;
        if (is_opener(mark.type)) {
            VECTOR_PUSH(reader->job, &open, marks.count);
        } else if (mark.type > MARK_OPEN) {
            if (!opener)
                fail_bracket(reader, &mark, "closes nothing");
            if (opener->type + 1 != mark.type)
                fail_bracket(reader, opener, "is closed by another kind of bracket");
            holds_rules = opener->holds_rules;
            open.count--;
        }
        if (holds_rules && open.count)
            marks.items[VECTOR_LAST(&open)].holds_rules = true;
        VECTOR_PUSH(reader->job, &marks, mark);
    } while (!one_group || open.count);
    VECTOR_PUSH(reader->job, &marks, (struct mark){.span = {reader->at, reader->at}});
    return marks;
}
