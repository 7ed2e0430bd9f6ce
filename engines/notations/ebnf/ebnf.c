/* The `ebnf` notation: the W3C's EBNF, textbook BNF, and the EBNF of Wirth and ISO 14977. */
#include "engines/base/utf8.h"
#include "engines/notations/ebnf/dialect.h"
#include "engines/notations/notation.h"
#include "engines/notations/pages.h"
#include "engines/notations/rulebook.h"
#include "engines/notations/survey.h"

/* Readings that are right by the standard but perhaps not meant. Each is pointed out once. */
enum doubt {
    DOUBT_BACKSLASH,
    DOUBT_LEADING_BAR,
    DOUBT_COMMENT_BODY,
    DOUBT_REDEFINITION,
    DOUBT_LOOSE_MARK,
    DOUBT_TITLE,
    DOUBT_COUNT
};

static const char *const doubt_messages[DOUBT_COUNT] = {
    [DOUBT_BACKSLASH] = ("a backslash is an ordinary character in EBNF; "
                         "write #xA for a line feed, #xD for a return and #x9 for a tab"),
    [DOUBT_LEADING_BAR] = "nothing stands before this |, so the rule also matches the empty text",
    [DOUBT_COMMENT_BODY] = "this rule has only a comment for a body, so it matches the empty text",
    [DOUBT_REDEFINITION] = "this rule is already defined; its definitions become alternatives",
    [DOUBT_TITLE] = "this line is taken for a title and skipped, as are others like it",
    [DOUBT_LOOSE_MARK] = "this mark repeats what is before it; as an operator, it needs quotes",
};

struct ebnf_reader {
    struct reader reader;
    struct rulebook book;
    struct dialect dialect;
    struct head head; /* of the rule being read */
    bool first_rule;  /* of its file */
    bool numbered;    /* the file's first rule has a number */
    bool dotted;      /* the file's first rule ends with a full stop */
    bool tokens;      /* the file has said that the rules from here on are tokens */
    bool doubted[DOUBT_COUNT];
};

static const struct wording wording = {ebnf_skip_blank, ebnf_read_name, ebnf_read_string};

static void doubt(struct ebnf_reader *ebnf, enum doubt doubt, struct place place)
{
    if (!ebnf->doubted[doubt])
        job_warn(ebnf->reader.job, "dialect", place, "%s", doubt_messages[doubt]);
    ebnf->doubted[doubt] = true;
}

static bool is_unquoted(const struct ebnf_reader *ebnf)
{
    return ebnf->dialect.unquoted && ebnf->head.angled;
}

/* Among unquoted terminals, the marks of comments are terminals too unless they start a line. */
static void skip(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    if (is_unquoted(ebnf))
        skip_space_and_pages(reader);
    if (!is_unquoted(ebnf) || reader_starts_line(reader) || reader_sees(reader, "/* ") ||
        reader_sees(reader, "(* "))
        ebnf_skip_blank(reader);
}

/* Whether the next rule, a directive or the end of the file is here. */
static bool sees_boundary(const struct ebnf_reader *ebnf, struct reader reader)
{
    bool starts_line = reader_starts_line(&reader);
    if (reader_peek(&reader) == READER_END || sees_directive(&reader) ||
        ebnf_read_tokens_mark(&reader))
        return true;
    return (starts_line || !is_unquoted(ebnf)) &&
           ebnf_read_head(&reader, starts_line, ebnf->numbered).name.bytes;
}

/* A title in a W3C page: an unindented line of words, not all rules, before a numbered rule. */
static void skip_title(struct ebnf_reader *ebnf)
{
    struct reader ahead = ebnf->reader;
    if (ahead.at > 0 && !is_line_break((uint8_t)ahead.text.bytes[ahead.at - 1]))
        return;
    bool all_rules = true;
    for (vatparse_text word; (word = reader_name(&ahead)).bytes;) {
        all_rules &= dialect_defines(&ebnf->dialect, word);
        reader_take_while(&ahead, is_space_in_line);
    }
    if (all_rules || !is_line_break(reader_peek(&ahead)))
        return;
    ebnf_skip_blank(&ahead);
    struct reader next = ahead;
    if (!ebnf_read_head(&next, true, true).numbered)
        return;
    doubt(ebnf, DOUBT_TITLE, reader_place(&ebnf->reader));
    ebnf->reader = ahead;
}

/* In a rule written with ::=, a dot that does not end the rule is any character. */
static bool sees_full_stop(const struct ebnf_reader *ebnf)
{
    struct reader ahead = ebnf->reader;
    if (!reader_accept(&ahead, "."))
        return false;
    ebnf_skip_blank(&ahead);
    return ebnf->head.iso || ((ebnf->first_rule || ebnf->dotted) && sees_boundary(ebnf, ahead));
}

static bool read_ellipsis(struct reader *reader)
{
    return reader_accept(reader, "…") || reader_accept(reader, "...") ||
           reader_accept(reader, "..");
}

static bool is_one_character(const struct expr *expr)
{
    return expr->type == EXPR_LITERAL && expr->literal.length > 0 &&
           expr->literal.length == utf8_length((uint8_t)expr->literal.bytes[0]);
}

static struct expr *range_between(const struct reader *reader, const struct expr *low,
                                  const struct expr *high)
{
    if (!high || !is_one_character(low) || !is_one_character(high))
        reader_fail(reader, low->place, "an ellipsis must stand between two single characters");
    uint32_t first = utf8_decode((const uint8_t *)low->literal.bytes);
    uint32_t last = utf8_decode((const uint8_t *)high->literal.bytes);
    return expr_range(reader->grammar, low->place, first, last);
}

static bool has_escape(vatparse_text text)
{
    for (size_t i = 0; i + 1 < text.length; i++)
        if (text.bytes[i] == '\\' && text.bytes[i + 1] && strchr("nrtdswpux", text.bytes[i + 1]))
            return true;
    return false;
}

/* Not "\u" or "\x" alone, with which a grammar spells out its own language's escapes. */
static bool looks_like_an_escape(vatparse_text text)
{
    if (text.length > 2 && text.bytes[0] == '\\' && (text.bytes[1] == 'u' || text.bytes[1] == 'x'))
        return is_hex_digit((uint8_t)text.bytes[2]);
    return text_is(text, "\\n") || text_is(text, "\\r\\n") || text_is(text, "\\t") ||
           text_is(text, "\\\\");
}

static struct expr *read_literal(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    struct place place = reader_place(reader);
    vatparse_text text = ebnf_read_string(reader);
    if (!text.bytes)
        return NULL;
    if (looks_like_an_escape(text))
        doubt(ebnf, DOUBT_BACKSLASH, place);
    bool escaped_quote = text.length > 0 && text.bytes[text.length - 1] == '\\' &&
                         reader_peek(reader) == (uint8_t)reader->text.bytes[place.offset];
    if (escaped_quote)
        reader_fail(reader, place,
                    "EBNF has no backslash escapes; put a quote between the other kind of quotes");
    return expr_literal(reader->grammar, place, text, false);
}

/* string (ellipsis string)? */
static struct expr *read_string_or_range(struct ebnf_reader *ebnf)
{
    struct expr *low = read_literal(ebnf);
    if (!low)
        return NULL;
    skip(ebnf);
    if (!read_ellipsis(&ebnf->reader))
        return low;
    skip(ebnf);
    return range_between(&ebnf->reader, low, read_literal(ebnf));
}

static struct expr *read_class(struct ebnf_reader *ebnf)
{
    struct expr *class = ebnf_read_class(&ebnf->reader);
    if (has_escape(reader_since(&ebnf->reader, class->place.offset)))
        doubt(ebnf, DOUBT_BACKSLASH, class->place);
    return class;
}

static bool spells_nothing(vatparse_text name)
{
    return text_is(name, "ε") || text_is(name, "ϵ") || text_is(name, "λ") ||
           text_is(name, "epsilon");
}

/* The textbooks' spellings of nothing and of the end are those, unless the grammar defines them. */
static struct expr *named(const struct ebnf_reader *ebnf, struct place place, vatparse_text name)
{
    struct grammar *grammar = ebnf->reader.grammar;
    bool angled = ebnf->reader.text.bytes[place.offset] == '<';
    bool empty = spells_nothing(name) || (angled && text_is(name, "empty"));
    if ((empty || text_is(name, "EOF")) && !dialect_defines(&ebnf->dialect, name))
        return expr_leaf(grammar, empty ? EXPR_EMPTY : EXPR_END, place);
    return expr_call(grammar, place, grammar_rule(grammar, name, place));
}

static struct expr *read_choice(struct ebnf_reader *ebnf);

static struct expr *read_group(struct ebnf_reader *ebnf, const char *closer)
{
    struct reader *reader = &ebnf->reader;
    struct place opened = reader_place(reader);
    reader_enter(reader);
    reader->at += (uint32_t)strlen(closer); /* an opener is as long as its closer */
    struct expr *inside = read_choice(ebnf);
    reader_close(reader, closer, opened);
    reader_leave(reader);
    return inside;
}

_Noreturn static void refuse_special_sequence(struct reader *reader)
{
    struct place place = reader_place(reader);
    reader_next(reader);
    reader_until(reader, '?', place, "special sequence");
    reader->job->failure.hint = "write the characters as strings, as #xN or as a class like [a-z]";
    reader_fail(reader, place, "a special sequence is prose, which cannot be run: %s",
                text_quoted(reader->job, reader_since(reader, place.offset)));
}

/* ISO's / has space on both sides or on neither, so /[0-9]+/ is no pair of empty alternatives. */
static void refuse_regular_expression(const struct reader *reader)
{
    const char *opener = reader->text.bytes + reader->at;
    const char *closer = opener + 1 + strcspn(opener + 1, "/\r\n");
    job_tick(reader->job, (uint64_t)(closer - opener) / 8);
    if (!strchr(" \t(=", opener[-1]) || strchr(" \t)", opener[1]) || *closer != '/' ||
        strchr(" \t", closer[-1]) || !strchr(" \t\r\n;,.)", closer[1]))
        return;
    reader->job->failure.hint = "write it with classes and repetitions, as in [0-9]+";
    reader_fail(reader, reader_place(reader), "EBNF has no regular expressions between slashes");
}

/* primary ::= name | string | class | '(' choice ')' | '[' choice ']' | '{' choice '}' | '.' */
static struct expr *read_primary(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    struct grammar *grammar = reader->grammar;
    struct place place = reader_place(reader);
    if (sees_boundary(ebnf, *reader) || sees_full_stop(ebnf))
        return NULL;
    vatparse_text name = dialect_read_name(&ebnf->dialect, reader);
    if (name.bytes)
        return named(ebnf, place, name);
    if (reader_accept(reader, "%empty"))
        return expr_leaf(grammar, EXPR_EMPTY, place);
    if (ebnf->head.iso && reader_sees(reader, "(/") && !reader_sees(reader, "(/*"))
        return expr_repeat(grammar, read_group(ebnf, "/)"), 0, 1);
    if (ebnf->head.iso && reader_sees(reader, "(:"))
        return expr_repeat(grammar, read_group(ebnf, ":)"), 0, UNBOUNDED);
    switch (reader_peek(reader)) {
    case '(':
        return read_group(ebnf, ")");
    case '{':
        return expr_repeat(grammar, read_group(ebnf, "}"), 0, UNBOUNDED);
    case '[':
        return dialect_sees_option(&ebnf->dialect, reader, &ebnf->head)
                   ? expr_repeat(grammar, read_group(ebnf, "]"), 0, 1)
                   : read_class(ebnf);
    case '.':
        if (reader_sees(reader, ".."))
            return NULL;
        reader_next(reader);
        return expr_range(grammar, place, 0, LAST_CODE_POINT);
    case '/':
        refuse_regular_expression(reader);
        return NULL;
    case '?':
        refuse_special_sequence(reader);
    default:
        return read_string_or_range(ebnf);
    }
}

/* In `a ? words ?` the first ? is no suffix. */
static bool sees_special_sequence(const struct ebnf_reader *ebnf)
{
    struct reader ahead = ebnf->reader;
    if (!ebnf->head.iso || !is_space((uint8_t)ahead.text.bytes[ahead.at - 1]) ||
        !reader_accept(&ahead, "?"))
        return false;
    reader_take_while(&ahead, is_space_in_line);
    vatparse_text word = dialect_read_name(&ebnf->dialect, &ahead);
    return word.bytes && !dialect_defines(&ebnf->dialect, word);
}

/* Whether a mark stands here as the + does in the textbooks' E -> E + T. */
static bool sees_loose_mark(const struct ebnf_reader *ebnf)
{
    struct reader ahead = ebnf->reader;
    if (ahead.text.bytes[ahead.at - 1] != ' ' ||
        !(reader_accept(&ahead, "+ ") || reader_accept(&ahead, "* ")))
        return false;
    return !sees_boundary(ebnf, ahead) && ebnf_read_name(&ahead).bytes;
}

/* suffixed ::= primary ([?*+] | '{' counts '}')* */
static struct expr *read_suffixed(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    struct expr *expr = NULL;
    for (struct expr *longer = read_primary(ebnf); longer;) {
        expr = longer;
        skip(ebnf);
        if (sees_special_sequence(ebnf))
            break;
        if (expr->type == EXPR_CALL && sees_loose_mark(ebnf))
            doubt(ebnf, DOUBT_LOOSE_MARK, reader_place(reader));
        longer =
            reader_sees(reader, "{") ? reader_counted(reader, expr) : reader_repeated(reader, expr);
    }
    return expr;
}

/* factor ::= (number '*')? suffixed */
static struct expr *read_factor(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    if (!is_digit(reader_peek(reader)))
        return read_suffixed(ebnf);
    struct place place = reader_place(reader);
    uint32_t count = reader_number(reader, 10, 1, UINT32_MAX);
    skip(ebnf);
    if (!reader_accept(reader, "*"))
        reader_fail(reader, place, "a number is a count, as in 3 * x; as text, it needs quotes");
    skip(ebnf);
    struct expr *repeated = read_suffixed(ebnf);
    if (!repeated)
        reader_fail_expected(reader, "an expression");
    return expr_repeat(reader->grammar, repeated, count, count);
}

/* term ::= factor ('-' factor)*, and ISO's {x}- for one or more */
static struct expr *read_term(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    struct expr *term = read_factor(ebnf);
    while (term && reader_accept(reader, "-")) {
        skip(ebnf);
        struct expr *exception = read_factor(ebnf);
        if (exception && is_one_character(term) && is_one_character(exception) &&
            !text_equal(term->literal, exception->literal))
            reader_fail(reader, term->place,
                        "- makes an exception; a range is written [a-z] or \"a\"..\"z\"");
        if (exception)
            term = expr_binary(reader->grammar, EXPR_EXCEPT, term, exception);
        else if (term->type == EXPR_REPEAT && term->min == 0 && term->max == UNBOUNDED)
            term = expr_repeat(reader->grammar, term->children[0], 1, UNBOUNDED);
        else
            reader_fail_expected(reader, "an expression");
    }
    return term;
}

static bool sees_rank(const struct reader *reader)
{
    return reader_sees(reader, "%prec");
}

/* One item of a rule whose terminals have no quotes: all is text but <names>, | and classes. */
static struct expr *read_unquoted(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    struct place place = reader_place(reader);
    if (sees_boundary(ebnf, *reader) || reader_sees(reader, "|") || sees_rank(reader))
        return NULL;
    if (ebnf_sees_plain_class(reader))
        return read_suffixed(ebnf);
    vatparse_text name = reader_angled_name(reader);
    if (name.bytes) {
        struct reader ahead = *reader;
        if (reader_repeated(&ahead, expr_leaf(reader->grammar, EXPR_EMPTY, place)) &&
            (is_space(reader_peek(&ahead)) || reader_peek(&ahead) == READER_END))
            reader_fail(reader, reader_place(reader),
                        "this mark could be a terminal or a repetition; quote the terminals");
        return named(ebnf, place, name);
    }
    for (struct reader ahead = *reader;
         reader_peek(&ahead) != READER_END && !is_space(reader_peek(&ahead)) &&
         !reader_sees(&ahead, "|") && !reader_angled_name(&ahead).bytes;
         *reader = ahead)
        reader_next(&ahead);
    vatparse_text text = reader_since(reader, place.offset);
    if (text.bytes[0] == '{' || text.bytes[0] == '[')
        reader_fail(reader, place,
                    "this bracket could be a terminal or EBNF's own; quote the terminals");
    if (spells_nothing(text))
        return named(ebnf, place, text);
    return expr_literal(reader->grammar, place, text, false);
}

/* A number that is a whole alternative can be no count, so it is text: digit ::= 0 | 1 */
static struct expr *read_lone_number(struct ebnf_reader *ebnf)
{
    struct reader ahead = ebnf->reader;
    struct place place = reader_place(&ahead);
    vatparse_text digits = reader_take_while(&ahead, is_digit);
    if (digits.length == 0 || is_unquoted(ebnf))
        return NULL;
    ebnf_skip_blank(&ahead);
    if (!strchr("|;.)", ahead.text.bytes[ahead.at]) && !sees_boundary(ebnf, ahead))
        return NULL;
    ebnf->reader = ahead;
    return expr_literal(ahead.grammar, place, digits, false);
}

/* sequence ::= number | (term ','?)* rank? */
static struct expr *read_sequence(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    struct place place = reader_place(reader);
    struct expr *number = read_lone_number(ebnf);
    if (number)
        return number;
    expr_vector items = {0};
    for (struct expr *item; (item = is_unquoted(ebnf) ? read_unquoted(ebnf) : read_term(ebnf));) {
        VECTOR_PUSH(reader->job, &items, item);
        skip(ebnf);
        if (ebnf->numbered)
            skip_title(ebnf);
        if (!is_unquoted(ebnf) && reader_accept(reader, ","))
            skip(ebnf);
    }
    return rulebook_read_rank(&ebnf->book, reader, &wording,
                              reader_list(reader, EXPR_SEQUENCE, place, &items));
}

/* ISO 14977 also spells it / and !. A ! that touches what follows is more likely a PEG's. */
static bool read_bar(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    return reader_accept(reader, "|") ||
           (ebnf->head.iso && !reader_sees(reader, "/)") &&
            (reader_accept(reader, "/") || reader_accept(reader, "! ")));
}

/* choice ::= sequence ('|' (ellipsis '|')? sequence)* */
static struct expr *read_choice(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    skip(ebnf);
    if (reader_sees(reader, "|") && reader_starts_line(reader))
        doubt(ebnf, DOUBT_LEADING_BAR, reader_place(reader));
    struct place place = reader_place(reader);
    expr_vector alternatives = {0};
    VECTOR_PUSH(reader->job, &alternatives, read_sequence(ebnf));
    while (read_bar(ebnf)) {
        skip(ebnf);
        if (!read_ellipsis(reader)) {
            VECTOR_PUSH(reader->job, &alternatives, read_sequence(ebnf));
            continue;
        }
        skip(ebnf);
        reader_expect(reader, "|");
        skip(ebnf);
        VECTOR_LAST(&alternatives) =
            range_between(reader, VECTOR_LAST(&alternatives), read_sequence(ebnf));
    }
    return reader_list(reader, EXPR_CHOICE, place, &alternatives);
}

/* Textbook BNF borrows ABNF's comments: words after a semicolon that start no rule. */
static void skip_remark(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    reader_take_while(reader, is_space_in_line);
    struct reader ahead = *reader;
    if (!ebnf->head.angled || !is_name_start(reader_peek(reader)) ||
        ebnf_read_head(&ahead, true, false).name.bytes)
        return;
    struct place start = reader_place(reader);
    reader_skip_line(reader);
    reader_ignore(reader, start);
}

static void read_terminator(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    bool dotted = reader_accept(reader, ".");
    if (ebnf->first_rule)
        ebnf->dotted = dotted;
    if (dotted)
        return;
    if (reader_accept(reader, ";")) {
        skip_remark(ebnf);
        return;
    }
    if (!sees_boundary(ebnf, *reader)) {
        if (reader_sees(reader, "/"))
            reader->job->failure.hint =
                "EBNF separates alternatives with |; is the notation \"abnf\" or \"peg\"?";
        else if (reader_sees(reader, "%"))
            reader->job->failure.hint = "a directive takes a line of its own";
        else if (reader_sees(reader, "@pass"))
            reader->job->failure.hint = "make this a rule, and name it in %skip";
        reader_fail_expected(reader, "an expression or the next rule");
    }
    if (ebnf->dotted && !ebnf->head.iso)
        reader_fail(reader, ebnf->head.place,
                    "the first rule ends with a full stop, but this one does not; "
                    "for any character, write (.)");
}

_Noreturn static void fail_without_head(struct reader *reader)
{
    bool named = ebnf_read_name(reader).bytes;
    ebnf_skip_blank(reader);
    if (reader_sees(reader, "<-") || reader_sees(reader, "←"))
        reader->job->failure.hint = "this looks like the notation \"peg\"";
    reader_fail_expected(reader, named ? "\"::=\" or \"=\"" : "a rule's name");
}

/* rule ::= head choice [;.]? */
static void read_rule(struct ebnf_reader *ebnf)
{
    struct reader *reader = &ebnf->reader;
    skip_title(ebnf);
    ebnf->head = ebnf_read_head(reader, true, true);
    if (!ebnf->head.name.bytes)
        fail_without_head(reader);
    if (ebnf->first_rule)
        ebnf->numbered = ebnf->head.numbered;
    struct rule *rule = grammar_rule(reader->grammar, ebnf->head.name, ebnf->head.place);
    if (rulebook_defines(&ebnf->book, rule))
        doubt(ebnf, DOUBT_REDEFINITION, ebnf->head.place);
    reader_take_while(reader, is_space_in_line);
    bool commented = reader_sees(reader, "/*") || reader_sees(reader, "(*");
    struct expr *body = read_choice(ebnf);
    if (commented && body->type == EXPR_EMPTY)
        doubt(ebnf, DOUBT_COMMENT_BODY, ebnf->head.place);
    rulebook_add(&ebnf->book, rule, ebnf->head.place, body);
    if (ebnf->tokens)
        VECTOR_PUSH(reader->job, &ebnf->book.tokens,
                    (struct placed_name){ebnf->head.name, ebnf->head.place});
    read_terminator(ebnf);
    ebnf->first_rule = false;
}

static void read_ebnf(struct grammar *grammar)
{
    struct ebnf_reader ebnf = {.book.grammar = grammar, .dialect = dialect_of(grammar)};
    struct reader *reader = &ebnf.reader;
    for (uint32_t source = 0; source < grammar->sources.count; source++) {
        *reader = reader_open(grammar, source);
        ebnf.first_rule = true;
        ebnf.tokens = false;
        for (ebnf_skip_blank(reader); reader_peek(reader) != READER_END; ebnf_skip_blank(reader)) {
            if (sees_directive(reader))
                rulebook_read_directive(&ebnf.book, reader, &wording);
            else if (ebnf_read_tokens_mark(reader))
                ebnf.tokens = true;
            else if (!reader_skip_comment(reader, ";", NULL))
                read_rule(&ebnf);
        }
    }
    rulebook_finish(&ebnf.book);
}

const struct notation ebnf_notation = {
    .name = "ebnf", .extensions = "ebnf bnf", .resemblance = resembles_ebnf, .read = read_ebnf};
