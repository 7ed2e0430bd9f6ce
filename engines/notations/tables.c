/* The outline of a grammar made of tables, and the pieces of their rows. */
#include "engines/notations/tables.h"

#include "engines/notations/escapes.h"
#include "engines/notations/peg.h"
#include "engines/notations/rulebook.h"

static void skip_blank(struct reader *reader)
{
    do
        reader_take_while(reader, is_space);
    while (reader_skip_comment(reader, "#", NULL));
}

bool row_has_more(struct reader *reader)
{
    reader_take_while(reader, is_space_in_line);
    reader_skip_comment(reader, "#", NULL);
    return reader_peek(reader) != READER_END && !is_space(reader_peek(reader));
}

bool row_accept(struct reader *reader, const char *mark)
{
    return row_has_more(reader) && reader_accept(reader, mark);
}

void row_expect(struct reader *reader, const char *mark)
{
    row_has_more(reader);
    reader_expect(reader, mark);
}

bool row_accept_word(struct reader *reader, const char *word)
{
    struct reader ahead = *reader;
    if (!row_accept(&ahead, word) || is_name_part(reader_peek(&ahead)))
        return false;
    *reader = ahead;
    return true;
}

struct placed_name row_name(struct reader *reader, const char *what)
{
    if (!row_has_more(reader) || !is_name_start(reader_peek(reader)))
        reader_fail_expected(reader, what);
    struct place place = reader_place(reader);
    return (struct placed_name){reader_take_while(reader, is_name_part), place};
}

vatparse_text row_string(struct reader *reader)
{
    row_has_more(reader);
    return read_escaped_string(reader, ESCAPES_PEG);
}

/* Reads `name <-`, or reads nothing and returns no bytes. */
static vatparse_text read_rule_head(struct reader *reader)
{
    struct reader ahead = *reader;
    vatparse_text name = reader_name(&ahead);
    if (!name.bytes || !(row_accept(&ahead, "<-") || row_accept(&ahead, "←")))
        return (vatparse_text){0};
    *reader = ahead;
    return name;
}

bool row_next(struct reader *reader)
{
    if (row_has_more(reader))
        reader_fail_expected(reader, "the end of the line");
    skip_blank(reader);
    struct reader ahead = *reader;
    return reader_peek(reader) != READER_END && !reader_sees(reader, "%") &&
           !read_rule_head(&ahead).bytes;
}

static void read_rule(struct reader *reader, struct rulebook *book)
{
    struct place place = reader_place(reader);
    vatparse_text name = read_rule_head(reader);
    if (!name.bytes)
        reader_fail_expected(reader, "a token rule or a directive");
    struct rule *rule = grammar_rule(reader->grammar, name, place);
    if (rulebook_defines(book, rule))
        reader_fail(reader, place, "rule %s is already defined", text_quoted(reader->job, name));
    rulebook_add(book, rule, place, peg_read_expression(reader, false));
}

/* Reads a directive that `peg` has too, or fails with the nearest of all the known ones. */
static void read_common_directive(struct reader *reader, struct rulebook *book,
                                  const struct table_directive *own)
{
    static const char *const common[] = {"%skip", "%token", "%inline",   "%leaf",
                                         "%drop", "%keep",  "%anonymous"};
    static const struct wording words = {skip_blank, reader_name, row_string};
    struct reader ahead = *reader;
    reader_next(&ahead);
    reader_take_while(&ahead, is_name_part);
    struct suggestion suggestion = {.wanted = reader_since(&ahead, reader->at)};
    for (size_t i = 0; i < COUNT_OF(common); i++) {
        if (text_is(suggestion.wanted, common[i])) {
            rulebook_read_directive(book, reader, &words);
            return;
        }
        suggestion_offer(&suggestion, text_of(common[i]));
    }
    suggestion_offer(&suggestion, TEXT("%start"));
    for (; own->name; own++)
        suggestion_offer(&suggestion, text_of(own->name));
    reader_fail(reader, reader_place(reader), "this notation has no directive %s%s",
                text_quoted(reader->job, suggestion.wanted),
                suggestion_phrase(reader->job, &suggestion));
}

name_vector tables_read(struct grammar *grammar, const struct table_directive *directives,
                        void *context)
{
    struct job *job = grammar->draft->job;
    struct rulebook book = {.grammar = grammar};
    name_vector starts = {0};
    for (uint32_t source = 0; source < grammar->sources.count; source++) {
        struct reader reader = reader_open(grammar, source);
        for (skip_blank(&reader); reader_peek(&reader) != READER_END; skip_blank(&reader)) {
            const struct table_directive *own = directives;
            while (own->name && !row_accept_word(&reader, own->name))
                own++;
            if (own->name)
                own->read(&reader, context);
            else if (row_accept_word(&reader, "%start"))
                do
                    VECTOR_PUSH(job, &starts, row_name(&reader, "a name"));
                while (row_has_more(&reader));
            else if (reader_sees(&reader, "%"))
                read_common_directive(&reader, &book, directives);
            else
                read_rule(&reader, &book);
        }
    }
    if (book.order.count > 0 || book.skips.count > 0)
        rulebook_finish(&book);

    grammar->start = NULL;
    grammar->draft->start_settled = true;
    if (job->options->start.length > 0) {
        starts.count = 0;
        VECTOR_PUSH(job, &starts, (struct placed_name){job->options->start, NOWHERE});
    }
    return starts;
}

uint32_t tables_look_up(struct job *job, const struct table *numbers, struct placed_name name,
                        const char *what)
{
    uint32_t number = table_find(numbers, name.name);
    if (number != TABLE_ABSENT)
        return number;
    struct suggestion suggestion = {.wanted = name.name};
    for (uint32_t i = 0; i < numbers->capacity; i++) {
        job_tick(job, 1 + name.name.length);
        if (numbers->slots[i].key.bytes)
            suggestion_offer(&suggestion, numbers->slots[i].key);
    }
    job_fail(job, name.place.source == SOURCE_NONE ? VATPARSE_REQUEST : VATPARSE_GRAMMAR,
             name.place, "%s is not %s%s", text_quoted(job, name.name), what,
             suggestion_phrase(job, &suggestion));
}

bool tables_has_directive(vatparse_text text, const char *name)
{
    size_t length = strlen(name);
    bool starts_line = true;
    for (size_t at = 0; at + length <= text.length; at++) {
        char byte = text.bytes[at];
        if (starts_line && byte == '%' && memcmp(text.bytes + at, name, length) == 0)
            return true;
        starts_line = byte == '\n' || (starts_line && (byte == ' ' || byte == '\t'));
    }
    return false;
}
