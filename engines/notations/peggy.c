/* The `peggy` notation: the grammars of Peggy 5 and PEG.js, less their JavaScript. */
#include "engines/notations/escapes.h"
#include "engines/notations/notation.h"
#include "engines/notations/rulebook.h"
#include "engines/notations/survey.h"

struct peggy_reader {
    struct reader reader;
    struct rulebook book;
    struct rule *rule;  /* being defined */
    uint32_t unplucked; /* the kind that drops what @ passes over; KIND_TEXT until it is needed */
    bool in_delimiter;  /* a | here may close a repetition */
    uint32_t code_blocks;
    struct place first_code_block;
    bool code_rejects;     /* some block calls error() or expected() */
    struct table imported; /* from each name that an import binds to `originals` */
    text_vector originals;
};

static void skip_blank(struct reader *reader)
{
    do
        reader_take_while(reader, is_space);
    while (reader_skip_comment(reader, "//", NULL) || reader_skip_comment(reader, "/*", "*/"));
}

static bool accept(struct reader *reader, const char *mark)
{
    if (!reader_accept(reader, mark))
        return false;
    skip_blank(reader);
    return true;
}

static bool is_identifier_part(uint32_t code_point)
{
    return code_point == '$' || is_name_part(code_point);
}

/* Also reads the blank after it. No bytes if there is no identifier here. */
static vatparse_text read_identifier(struct reader *reader)
{
    if (!is_name_start(reader_peek(reader)))
        return (vatparse_text){0};
    vatparse_text name = reader_take_while(reader, is_identifier_part);
    skip_blank(reader);
    return name;
}

static vatparse_text read_string(struct reader *reader)
{
    vatparse_text string = read_escaped_string(reader, ESCAPES_JAVASCRIPT);
    skip_blank(reader);
    return string;
}

static bool sees_rule(struct reader reader)
{
    if (!read_identifier(&reader).bytes)
        return false;
    skip_escaped_string(&reader);
    skip_blank(&reader);
    return reader_sees(&reader, "=");
}

/* Like Peggy, this counts every brace, even those in JavaScript's strings and comments. */
static void skip_code(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    struct place opened = reader_place(reader);
    if (peggy->code_blocks++ == 0)
        peggy->first_code_block = opened;
    uint32_t depth = 0;
    do {
        uint32_t next = reader_next(reader);
        if (next == READER_END)
            reader_fail(reader, opened, "this code block is never closed");
        if (next == '{')
            depth++;
        else if (next == '}')
            depth--;
        if (next != '.' && !is_identifier_part(next) &&
            (reader_sees(reader, "error(") || reader_sees(reader, "expected(")))
            peggy->code_rejects = true;
    } while (depth > 0);
    reader_ignore(reader, opened);
    skip_blank(reader);
}

static const char *quoted_rule(const struct peggy_reader *peggy)
{
    return text_quoted(peggy->reader.job, peggy->rule->name);
}

/* reference = identifier ("." identifier)?, where the first of two names an imported grammar */
static struct expr *read_reference(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    struct place place = reader_place(reader);
    vatparse_text name = read_identifier(reader);
    uint32_t import = table_find(&peggy->imported, name);
    if (import != TABLE_ABSENT) {
        struct reader ahead = *reader;
        bool qualified = reader->at == place.offset + name.length && reader_accept(&ahead, ".") &&
                         is_name_start(reader_peek(&ahead));
        name = qualified ? read_identifier(&ahead) : peggy->originals.items[import];
        if (qualified)
            *reader = ahead;
    }
    return expr_call(reader->grammar, place, grammar_rule(reader->grammar, name, place));
}

static struct expr *read_choice(struct peggy_reader *peggy);

static struct expr *read_nested(struct peggy_reader *peggy, bool in_delimiter)
{
    bool outer = peggy->in_delimiter;
    peggy->in_delimiter = in_delimiter;
    reader_enter(&peggy->reader);
    struct expr *choice = read_choice(peggy);
    reader_leave(&peggy->reader);
    peggy->in_delimiter = outer;
    return choice;
}

/* primary = "(" choice ")" / reference / string / class / "." */
static struct expr *read_primary(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    struct place place = reader_place(reader);
    if (is_name_start(reader_peek(reader)) && !sees_rule(*reader))
        return read_reference(peggy);
    struct expr *primary = read_escaped_terminal(reader, ESCAPES_JAVASCRIPT);
    if (!primary) {
        if (!accept(reader, "("))
            reader_fail_expected(reader, "an expression");
        primary = read_nested(peggy, false);
        reader_close(reader, ")", place);
    }
    skip_blank(reader);
    return primary;
}

static uint32_t read_boundary(struct peggy_reader *peggy, uint32_t absent)
{
    struct reader *reader = &peggy->reader;
    if (reader_sees(reader, "{") || is_name_start(reader_peek(reader)))
        reader_fail(reader, reader_place(reader),
                    "rule %s takes a repetition count from JavaScript, which cannot be run",
                    quoted_rule(peggy));
    if (!is_digit(reader_peek(reader)))
        return absent;
    uint32_t boundary = reader_number(reader, 10, 1, UINT32_MAX);
    skip_blank(reader);
    return boundary;
}

static bool sees_repetition(const struct peggy_reader *peggy)
{
    struct reader ahead = peggy->reader;
    return accept(&ahead, "|") &&
           (!peggy->in_delimiter || is_digit(reader_peek(&ahead)) || reader_sees(&ahead, ".."));
}

/* repetition = "|" (boundary? ".." boundary? / boundary) ("," choice)? "|" */
static struct expr *read_repetition(struct peggy_reader *peggy, struct expr *item)
{
    struct reader *reader = &peggy->reader;
    struct place opened = reader_place(reader);
    accept(reader, "|");
    bool spaced = reader->at > opened.offset + 1;
    if (reader_sees(reader, "\"") || reader_sees(reader, "'") || reader_sees(reader, "[") ||
        reader_sees(reader, "(") || (spaced && is_name_start(reader_peek(reader))))
        reader_fail(reader, opened, "| starts a repetition; alternatives are separated by /");
    uint32_t min = read_boundary(peggy, UNBOUNDED);
    uint32_t max = min;
    if (accept(reader, ".."))
        max = read_boundary(peggy, UNBOUNDED);
    else if (min == UNBOUNDED)
        reader_fail_expected(reader, "a count or \"..\"");
    min = min == UNBOUNDED ? 0 : min;
    reader_check_counts(reader, opened, min, max);
    struct expr *delimiter = accept(reader, ",") ? read_nested(peggy, true) : NULL;
    reader_close(reader, "|", opened);
    if (!delimiter || max <= 1)
        return expr_repeat(reader->grammar, item, min, max);
    return reader_separated(reader, peggy->rule, item, delimiter, min, max);
}

/* prefixed = [$&!]? primary ([?*+] / repetition)? */
static struct expr *read_prefixed(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    struct place place = reader_place(reader);
    uint32_t mark = reader_peek(reader);
    bool predicate = accept(reader, "&") || accept(reader, "!");
    if (predicate && reader_sees(reader, "{"))
        reader_fail(reader, place,
                    "rule %s has a semantic predicate, %c{...}, whose JavaScript cannot be run",
                    quoted_rule(peggy), (char)mark);
    bool text = !predicate && accept(reader, "$");
    struct expr *primary = read_primary(peggy);
    struct expr *expr =
        sees_repetition(peggy) ? read_repetition(peggy, primary) : reader_repeated(reader, primary);
    skip_blank(reader);
    expr = expr ? expr : primary;
    if (predicate)
        return expr_unary(reader->grammar, mark == '&' ? EXPR_AND : EXPR_NOT, place, expr);
    return text ? expr_node(reader->grammar, KIND_TEXT, expr) : expr;
}

/* labelled = (identifier ":")? prefixed */
static struct expr *read_labelled(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    struct reader ahead = *reader;
    vatparse_text name = read_identifier(&ahead);
    if (!name.bytes || !accept(&ahead, ":"))
        return read_prefixed(peggy);
    uint32_t label = grammar_label(reader->grammar, name, reader_place(reader));
    *reader = ahead;
    return expr_label(reader->grammar, label, read_prefixed(peggy));
}

static bool ends_sequence(const struct reader *reader)
{
    uint32_t next = reader_peek(reader);
    return next == READER_END || next == '/' || next == ')' || next == '{' || next == ';' ||
           next == '|' || sees_rule(*reader);
}

/* Leaves all but the plucked items out of the tree. */
static void drop_unplucked(struct peggy_reader *peggy, expr_vector *items,
                           const index_vector *plucked)
{
    struct grammar *grammar = peggy->reader.grammar;
    if (peggy->unplucked == KIND_TEXT)
        peggy->unplucked =
            grammar_kind(grammar, (struct kind){.role = ROLE_TEXT, .shape = SHAPE_DROP});
    for (uint32_t i = 0, next = 0; i < items->count; i++) {
        struct expr *item = items->items[i];
        if (next < plucked->count && plucked->items[next] == i)
            next++;
        else if (item->type != EXPR_AND && item->type != EXPR_NOT)
            items->items[i] = expr_node(grammar, peggy->unplucked, item);
    }
}

/* sequence = ("@"? labelled)+ code? */
static struct expr *read_sequence(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    struct place place = reader_place(reader);
    expr_vector items = {0};
    index_vector plucked = {0};
    do {
        bool plucks = accept(reader, "@");
        struct expr *item = read_labelled(peggy);
        struct expr *pair = items.count && !plucks
                                ? join_surrogates(reader->grammar, VECTOR_LAST(&items), item)
                                : NULL;
        if (plucks)
            VECTOR_PUSH(reader->job, &plucked, items.count);
        if (pair)
            VECTOR_LAST(&items) = pair;
        else
            VECTOR_PUSH(reader->job, &items, item);
    } while (!ends_sequence(reader));
    if (reader_sees(reader, "{"))
        skip_code(peggy);
    if (plucked.count > 0)
        drop_unplucked(peggy, &items, &plucked);
    return reader_list(reader, EXPR_SEQUENCE, place, &items);
}

/* choice = sequence ("/" sequence)* */
static struct expr *read_choice(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    struct place place = reader_place(reader);
    expr_vector alternatives = {0};
    do
        VECTOR_PUSH(reader->job, &alternatives, read_sequence(peggy));
    while (accept(reader, "/"));
    return reader_list(reader, EXPR_CHOICE, place, &alternatives);
}

static void skip_semicolons(struct reader *reader)
{
    while (accept(reader, ";"))
        continue;
}

/* rule = identifier string? "=" choice ";"* */
static void read_rule(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    struct place place = reader_place(reader);
    vatparse_text name = read_identifier(reader);
    if (!name.bytes)
        reader_fail_expected(reader, "a rule's name");
    peggy->rule = grammar_rule(reader->grammar, name, place);
    if (rulebook_defines(&peggy->book, peggy->rule))
        reader_fail(reader, place, "rule %s is already defined", quoted_rule(peggy));
    vatparse_text display = read_string(reader);
    if (!accept(reader, "="))
        reader_fail_expected(reader, "\"=\"");
    struct expr *body = read_choice(peggy);
    if (display.bytes)
        body = expr_shown(reader->grammar, EXPR_NAMED, body, display);
    rulebook_add(&peggy->book, peggy->rule, place, body);
    skip_semicolons(reader);
}

static bool accept_word(struct reader *reader, const char *word)
{
    struct reader ahead = *reader;
    if (!text_is(read_identifier(&ahead), word))
        return false;
    *reader = ahead;
    return true;
}

/* binding = ("*" / identifier / string) ("as" identifier)? */
static void read_binding(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    vatparse_text original = accept(reader, "*") ? TEXT("*") : read_identifier(reader);
    if (!original.bytes)
        original = read_string(reader);
    vatparse_text name = accept_word(reader, "as") ? read_identifier(reader) : original;
    if (!name.bytes || !original.bytes)
        reader_fail_expected(reader, "a name to import");
    table_intern(reader->job, &peggy->imported, name, peggy->originals.count);
    VECTOR_PUSH(reader->job, &peggy->originals, text_is(original, "*") ? name : original);
}

/*
 * An import names a JavaScript module, so only its names are of use: the rules come from the
 * grammar's other files.
 */
static void read_import(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    while (!read_string(reader).bytes) {
        if (!accept(reader, "{") && !accept(reader, "}") && !accept(reader, ",") &&
            !accept_word(reader, "from"))
            read_binding(peggy);
    }
    skip_semicolons(reader);
}

/* grammar = import* code* rule+ */
static void read_file(struct peggy_reader *peggy)
{
    struct reader *reader = &peggy->reader;
    peggy->imported = (struct table){0};
    skip_blank(reader);
    while (!sees_rule(*reader) && accept_word(reader, "import"))
        read_import(peggy);
    for (; reader_sees(reader, "{"); skip_semicolons(reader))
        skip_code(peggy);
    while (reader_peek(reader) != READER_END)
        read_rule(peggy);
}

static void read_peggy(struct grammar *grammar)
{
    struct peggy_reader peggy = {.book.grammar = grammar};
    grammar->family = FAMILY_PEG;
    for (uint32_t source = 0; source < grammar->sources.count; source++) {
        peggy.reader = reader_open(grammar, source);
        read_file(&peggy);
    }
    rulebook_finish(&peggy.book);
    if (peggy.code_blocks > 0)
        job_warn(grammar->draft->job, "action", peggy.first_code_block,
                 "%u JavaScript code %s skipped%s", peggy.code_blocks,
                 peggy.code_blocks == 1 ? "block is" : "blocks are",
                 peggy.code_rejects
                     ? "; input that only error() or expected() would reject is accepted"
                     : "");
}

const struct notation peggy_notation = {.name = "peggy",
                                        .extensions = "peggy pegjs",
                                        .resemblance = resembles_peggy,
                                        .read = read_peggy};
