/* Working out which EBNF a grammar is written in. */
#include "engines/notations/ebnf/dialect.h"

enum {
    SHORTEST_TELLING_NAME = 3 /* [eE] and [ab] are classes, whatever rules there are */
};

/* What the bodies of rules with <heads> hold. */
struct evidence {
    bool quotes, symbols;
    text_vector words;
    uint32_t unclosed_until; /* no ] lies between the cursor and this offset */
};

bool dialect_defines(const struct dialect *dialect, vatparse_text name)
{
    return name.bytes && table_find(&dialect->names, name) != TABLE_ABSENT;
}

static void note_name(struct job *job, struct dialect *dialect, vatparse_text name)
{
    table_intern(job, &dialect->names, name, 0);
    uint32_t words = 1;
    for (size_t i = 0; i < name.length; i++)
        words += name.bytes[i] == ' ';
    if (words > dialect->most_words)
        dialect->most_words = words;
    if (name.length > dialect->longest)
        dialect->longest = name.length;
}

/* From past an opener, moves past `closer` if it is on this line. Returns how far it looked. */
static uint32_t skip_enclosed(struct reader *reader, char closer)
{
    const char stops[] = {closer, '\n', '\r', '\0'};
    size_t length = strcspn(reader->text.bytes + reader->at, stops);
    job_tick(reader->job, length / 8);
    uint32_t stop = reader->at + (uint32_t)length;
    if (reader->text.bytes[stop] == closer)
        reader->at = stop + 1;
    return stop;
}

/* Moves past one word or mark of a body, and says whether it could end the rule. */
static bool weigh_word(struct reader *reader, struct dialect *dialect, const struct head *head,
                       struct evidence *evidence)
{
    if (reader_angled_name(reader).bytes)
        return false;
    vatparse_text word = reader_name(reader);
    if (word.bytes) {
        if (head->angled)
            VECTOR_PUSH(reader->job, &evidence->words, word);
        return false;
    }
    bool plain_class = ebnf_sees_plain_class(reader);
    if (reader_accept(reader, "#x")) {
        reader_take_while(reader, is_hex_digit);
        evidence->quotes |= head->angled;
        return false;
    }
    uint32_t mark = reader_next(reader);
    if (mark == '"' || mark == '\'' || mark == '`') {
        skip_enclosed(reader, (char)mark);
        evidence->quotes |= head->angled;
    } else if (mark == '[') {
        bool is_class = plain_class || (!head->iso && !is_space(reader_peek(reader)));
        if (is_class && reader->at > evidence->unclosed_until)
            evidence->unclosed_until = skip_enclosed(reader, ']');
    } else if (mark == '{') {
        dialect->braces |= !head->iso && !is_digit(reader_peek(reader));
    } else if (mark >= 0x80 || !strchr("|()}]*+?;.-", (int)mark)) {
        evidence->symbols |= head->angled && mark != 0x2026;
        evidence->quotes |= mark >= 0x2018 && mark <= 0x201f;
    }
    return mark == ';' || mark == '.';
}

static void survey_source(struct reader *reader, struct dialect *dialect, struct evidence *evidence)
{
    struct head head = {0};
    bool ended = true;
    evidence->unclosed_until = 0;
    for (ebnf_skip_blank(reader); reader_peek(reader) != READER_END; ebnf_skip_blank(reader)) {
        bool starts_line = reader_starts_line(reader);
        struct head next = ebnf_read_head(reader, ended || starts_line, false);
        if (next.name.bytes) {
            head = next;
            ended = false;
            note_name(reader->job, dialect, head.name);
        } else if (starts_line && reader_sees(reader, "%")) {
            reader_skip_line(reader);
        } else {
            ended = weigh_word(reader, dialect, &head, evidence);
        }
    }
}

struct dialect dialect_of(struct grammar *grammar)
{
    struct dialect dialect = {0};
    struct evidence evidence = {0};
    for (uint32_t source = 0; source < grammar->sources.count; source++) {
        struct reader reader = reader_open(grammar, source);
        survey_source(&reader, &dialect, &evidence);
    }
    bool terminals = evidence.symbols;
    for (uint32_t i = 0; i < evidence.words.count; i++)
        terminals |= !dialect_defines(&dialect, evidence.words.items[i]) &&
                     !text_is(evidence.words.items[i], "ε");
    dialect.unquoted = terminals && !evidence.quotes;
    return dialect;
}

/* The part of `name` before a hyphen, if that and the rest are both defined; else all of it. */
static vatparse_text before_minus(struct job *job, const struct dialect *dialect,
                                  vatparse_text name)
{
    if (dialect_defines(dialect, name) || name.length > 2 * dialect->longest + 1)
        return name;
    for (size_t i = 0; i < name.length; i++) {
        if (name.bytes[i] != '-')
            continue;
        job_tick(job, name.length / 8);
        vatparse_text left = {name.bytes, i};
        vatparse_text right = {name.bytes + i + 1, name.length - i - 1};
        if (dialect_defines(dialect, left) && dialect_defines(dialect, right))
            return left;
    }
    return name;
}

vatparse_text dialect_read_name(const struct dialect *dialect, struct reader *reader)
{
    if (reader_sees(reader, "<"))
        return reader_angled_name(reader);
    uint32_t start = reader->at;
    struct reader ahead = *reader;
    vatparse_text name = reader_name(&ahead);
    if (!name.bytes)
        return name;
    struct reader primed = ahead;
    vatparse_text with_primes = ebnf_with_primes(&primed, name);
    if (with_primes.length > name.length && dialect_defines(dialect, with_primes)) {
        *reader = primed;
        return with_primes;
    }
    name = before_minus(reader->job, dialect, name);
    reader->at += (uint32_t)name.length;
    for (uint32_t words = 1;
         words < dialect->most_words && reader_take_while(&ahead, is_space).length &&
         (reader_name(&ahead).bytes || reader_take_while(&ahead, is_digit).length);
         words++) {
        vatparse_text longer = ebnf_plain_name(reader->job, reader_since(&ahead, start));
        if (dialect_defines(dialect, longer)) {
            name = longer;
            *reader = ahead;
        }
    }
    return name;
}

static bool is_opening(uint32_t code_point)
{
    return is_space(code_point) || code_point == '(' || code_point == '{' || code_point == '[';
}

/* A class would hold the quote twice, which nobody writes on purpose. */
static bool sees_whole_string(struct reader reader)
{
    uint32_t quote = reader_next(&reader);
    if (quote != '"' && quote != '\'' && quote != '`')
        return false;
    const char stops[] = {(char)quote, ']', '\n', '\r', '\0'};
    size_t length = strcspn(reader.text.bytes + reader.at, stops);
    return length > 0 && reader.text.bytes[reader.at + length] == (char)quote;
}

/* No option starts with a sign, as [+-] does, and none is repeated, as [01]+ is. */
static bool cannot_be_option(const struct reader *reader)
{
    const char *inside = reader->text.bytes + reader->at + 1;
    size_t length = strcspn(inside, "[]\"'\r\n");
    job_tick(reader->job, length / 8);
    return *inside == '+' || *inside == '-' ||
           (length > 0 && inside[length] == ']' && inside[length + 1] &&
            strchr("+*?", inside[length + 1]));
}

bool dialect_sees_option(const struct dialect *dialect, const struct reader *reader,
                         const struct head *head)
{
    if (head->iso && !ebnf_sees_plain_class(reader) && !cannot_be_option(reader))
        return true;
    struct reader ahead = *reader;
    reader_next(&ahead);
    bool spaced = reader_take_while(&ahead, is_opening).length > 0;
    if (sees_whole_string(ahead))
        return true;
    bool angled = reader_sees(&ahead, "<");
    vatparse_text name = dialect_read_name(dialect, &ahead);
    bool defined = dialect_defines(dialect, name);
    if (head->iso)
        return defined;
    if (angled)
        return defined || name.length >= SHORTEST_TELLING_NAME;
    if (!defined)
        return false;
    if (spaced || is_space(reader_peek(&ahead)) || dialect->braces)
        return true;
    return name.length >= SHORTEST_TELLING_NAME && !text_equal(name, head->name) &&
           !ebnf_sees_plain_class(reader);
}
