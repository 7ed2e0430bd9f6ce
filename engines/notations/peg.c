/* The `peg` notation: Bryan Ford's parsing expression grammars, with cuts and directives. */
#include "engines/notations/peg.h"

#include "engines/notations/escapes.h"
#include "engines/notations/notation.h"
#include "engines/notations/rulebook.h"
#include "engines/notations/survey.h"

struct peg_reader {
    struct reader *reader;
    struct rulebook *book; /* NULL for a borrowed expression */
    bool one_line;
};

static void skip_blank(struct reader *reader)
{
    do
        reader_take_while(reader, is_space);
    while (reader_skip_comment(reader, "#", NULL) || reader_skip_comment(reader, "//", NULL) ||
           reader_skip_comment(reader, "--", NULL) || reader_skip_comment(reader, "/*", "*/"));
}

static void skip(const struct peg_reader *peg)
{
    if (!peg->one_line) {
        skip_blank(peg->reader);
        return;
    }
    reader_take_while(peg->reader, is_space_in_line);
    reader_skip_comment(peg->reader, "#", NULL);
}

static vatparse_text read_name(struct reader *reader)
{
    return reader_sees(reader, "<") ? reader_angled_name(reader) : reader_name(reader);
}

static vatparse_text read_string(struct reader *reader)
{
    return read_escaped_string(reader, ESCAPES_PEG);
}

static const struct wording wording = {skip_blank, read_name, read_string};

static bool read_arrow(struct reader *reader)
{
    return reader_accept(reader, "<-") || reader_accept(reader, "←") ||
           reader_accept(reader, "⟵") || reader_accept(reader, "::=") ||
           (!reader_sees(reader, "=>") && reader_accept(reader, "="));
}

static bool sees_definition(const struct reader *reader)
{
    struct reader ahead = *reader;
    if (!read_name(&ahead).bytes)
        return false;
    skip_blank(&ahead);
    return read_arrow(&ahead);
}

static struct expr *read_choice(const struct peg_reader *peg);

static struct expr *read_group(const struct peg_reader *peg, const char *closer)
{
    struct reader *reader = peg->reader;
    struct place opened = reader_place(reader);
    reader_enter(reader);
    reader_next(reader);
    struct expr *inside = read_choice(&(struct peg_reader){reader, peg->book, false});
    reader_close(reader, closer, opened);
    reader_leave(reader);
    return inside;
}

/* primary <- name !arrow / '(' choice ')' / '<' choice '>' / cut / string / class / '.' */
static struct expr *read_primary(const struct peg_reader *peg)
{
    struct reader *reader = peg->reader;
    struct grammar *grammar = reader->grammar;
    struct place place = reader_place(reader);
    if (sees_definition(reader))
        return NULL;
    vatparse_text name = read_name(reader);
    if (text_is(name, "ε"))
        return expr_leaf(grammar, EXPR_EMPTY, place);
    if (name.bytes)
        return expr_call(grammar, place, grammar_rule(grammar, name, place));
    if (reader_sees(reader, "("))
        return read_group(peg, ")");
    if (reader_sees(reader, "<") && !reader_sees(reader, "<-"))
        return read_group(peg, ">");
    if (reader_accept(reader, "↓") || reader_accept(reader, "^^"))
        return expr_leaf(grammar, EXPR_BACK_CUT, place);
    if (reader_accept(reader, "↑") || reader_accept(reader, "^"))
        return expr_leaf(grammar, EXPR_CUT, place);
    struct expr *terminal = read_escaped_terminal(reader, ESCAPES_PEG);
    if (terminal && terminal->type == EXPR_LITERAL &&
        (reader_sees(reader, "..'") || reader_sees(reader, "..\"")))
        job_warn(reader->job, "dialect", reader_place(reader),
                 "in a PEG, .. is any two characters; a range is written [a-z]");
    return terminal;
}

/* suffixed <- primary ([?*+] / '{' counts '}')* */
static struct expr *read_suffixed(const struct peg_reader *peg)
{
    struct expr *expr = NULL;
    for (struct expr *longer = read_primary(peg); longer;) {
        expr = longer;
        skip(peg);
        longer = reader_sees(peg->reader, "{") ? reader_counted(peg->reader, expr)
                                               : reader_repeated(peg->reader, expr);
    }
    return expr;
}

/* prefixed <- [&!] prefixed / suffixed */
static struct expr *read_prefixed(const struct peg_reader *peg)
{
    struct reader *reader = peg->reader;
    struct place place = reader_place(reader);
    uint32_t mark = reader_peek(reader);
    if (mark != '&' && mark != '!')
        return read_suffixed(peg);
    reader_enter(reader);
    reader_next(reader);
    skip(peg);
    struct expr *child = read_prefixed(peg);
    if (!child)
        reader_fail_expected(reader, "an expression");
    reader_leave(reader);
    return expr_unary(reader->grammar, mark == '&' ? EXPR_AND : EXPR_NOT, place, child);
}

/* sequence <- prefixed* rank? */
static struct expr *read_sequence(const struct peg_reader *peg)
{
    struct reader *reader = peg->reader;
    struct place place = reader_place(reader);
    expr_vector items = {0};
    for (struct expr *item = read_prefixed(peg); item; item = read_prefixed(peg))
        VECTOR_PUSH(reader->job, &items, item);
    struct expr *sequence = reader_list(reader, EXPR_SEQUENCE, place, &items);
    return peg->book ? rulebook_read_rank(peg->book, reader, &wording, sequence) : sequence;
}

static bool read_slash(const struct peg_reader *peg)
{
    bool found = reader_accept(peg->reader, "/") || reader_accept(peg->reader, "|");
    skip(peg);
    return found;
}

/* choice <- '/'? sequence ('/' sequence)* */
static struct expr *read_choice(const struct peg_reader *peg)
{
    struct reader *reader = peg->reader;
    skip(peg);
    read_slash(peg);
    struct place place = reader_place(reader);
    expr_vector alternatives = {0};
    do
        VECTOR_PUSH(reader->job, &alternatives, read_sequence(peg));
    while (read_slash(peg));
    return reader_list(reader, EXPR_CHOICE, place, &alternatives);
}

struct expr *peg_read_expression(struct reader *reader, bool one_line)
{
    return read_choice(&(struct peg_reader){reader, NULL, one_line});
}

/* Fails where a rule stops short, naming the other dialect if that is the cause. */
_Noreturn static void fail_in_rule(const struct reader *reader)
{
    uint32_t found = reader_peek(reader);
    if (found == '{' || found == ':' || found == '$' || found == '@')
        reader->job->failure.hint = "for actions, labels, $ and @, use the notation \"peggy\"";
    else if (found == '~')
        reader->job->failure.hint = "~ means something else in every PEG tool; a cut is ^ here";
    else if (found == '%')
        reader->job->failure.hint = "a directive takes a line of its own";
    reader_fail_expected(reader, "an expression or the next rule");
}

/* definition <- name arrow choice ';'? */
static void read_definition(struct reader *reader, struct rulebook *book)
{
    struct place place = reader_place(reader);
    vatparse_text name = read_name(reader);
    if (!name.bytes)
        reader_fail_expected(reader, "a rule's name");
    skip_blank(reader);
    if (!read_arrow(reader))
        reader_fail_expected(reader, "\"<-\"");
    struct rule *rule = grammar_rule(reader->grammar, name, place);
    if (rulebook_defines(book, rule))
        reader_fail(reader, place, "rule %s is already defined", text_quoted(reader->job, name));
    rulebook_add(book, rule, place, read_choice(&(struct peg_reader){reader, book, false}));
    if (reader_accept(reader, ";"))
        skip_blank(reader);
    else if (reader_peek(reader) != READER_END && !sees_definition(reader) &&
             !sees_directive(reader))
        fail_in_rule(reader);
}

static void read_peg(struct grammar *grammar)
{
    struct rulebook book = {.grammar = grammar};
    grammar->family = FAMILY_PEG;
    for (uint32_t source = 0; source < grammar->sources.count; source++) {
        struct reader reader = reader_open(grammar, source);
        for (skip_blank(&reader); reader_peek(&reader) != READER_END;) {
            if (sees_directive(&reader))
                rulebook_read_directive(&book, &reader, &wording);
            else
                read_definition(&reader, &book);
        }
    }
    rulebook_finish(&book);
}

const struct notation peg_notation = {
    .name = "peg", .extensions = "peg", .resemblance = resembles_peg, .read = read_peg};
