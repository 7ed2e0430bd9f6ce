/* Directives, and the definitions that they act on. */
#include "engines/notations/rulebook.h"

static struct definition *definition_of(struct rulebook *book, const struct rule *rule)
{
    while (book->definitions.count <= rule->id)
        VECTOR_PUSH(book->grammar->draft->job, &book->definitions, (struct definition){0});
    return &book->definitions.items[rule->id];
}

bool rulebook_defines(struct rulebook *book, const struct rule *rule)
{
    return definition_of(book, rule)->alternatives.count > 0;
}

void rulebook_add(struct rulebook *book, const struct rule *rule, struct place place,
                  struct expr *body)
{
    struct job *job = book->grammar->draft->job;
    struct definition *definition = definition_of(book, rule);
    if (definition->alternatives.count == 0) {
        definition->place = place;
        VECTOR_PUSH(job, &book->order, rule->id);
    }
    VECTOR_PUSH(job, &definition->alternatives, body);
}

/* A directive being read. */
struct line {
    struct rulebook *book;
    struct reader *reader;
    const struct wording *wording;
};

/* Moves on to the next argument, and says whether the line has one. */
static bool has_argument(const struct line *line)
{
    struct reader *reader = line->reader;
    do {
        uint32_t start = reader->at;
        line->wording->skip_blank(reader);
        if (has_line_break(reader_since(reader, start)))
            return false;
    } while (reader_accept(reader, ",") || reader_accept(reader, ";"));
    return reader_peek(reader) != READER_END;
}

static struct placed_name read_rule_name(const struct line *line)
{
    struct placed_name rule = {.place = reader_place(line->reader)};
    rule.name = line->wording->name(line->reader);
    if (!rule.name.bytes)
        reader_fail_expected(line->reader, "a rule's name");
    return rule;
}

static void read_rule_names(const struct line *line, name_vector *names)
{
    do
        VECTOR_PUSH(line->reader->job, names, read_rule_name(line));
    while (has_argument(line));
}

static struct operator_name read_operator(const struct line *line)
{
    struct operator_name name = {.place = reader_place(line->reader), .literal = true};
    name.text = line->wording->string(line->reader);
    if (!name.text.bytes) {
        name.literal = false;
        name.text = line->wording->name(line->reader);
    }
    if (!name.text.bytes)
        reader_fail_expected(line->reader, "an operator in quotes");
    return name;
}

static void read_start(const struct line *line, int unused)
{
    (void)unused;
    if (line->book->start.name.bytes)
        reader_fail(line->reader, reader_place(line->reader), "the start rule is already chosen");
    line->book->start = read_rule_name(line);
    if (has_argument(line))
        reader_fail_expected(line->reader, "the end of the line");
}

static void read_lexical(const struct line *line, int skipped)
{
    read_rule_names(line, skipped ? &line->book->skips : &line->book->tokens);
}

static void read_shaping(const struct line *line, int shaping)
{
    read_rule_names(line, &line->book->grammar->draft->shaping[shaping]);
}

static void read_anonymous(const struct line *line, int unused)
{
    (void)unused;
    bool drops = reader_accept(line->reader, "drop");
    if (!drops && !reader_accept(line->reader, "keep"))
        reader_fail_expected(line->reader, "\"keep\" or \"drop\"");
    line->book->grammar->draft->drops_anonymous = drops;
    if (has_argument(line))
        reader_fail_expected(line->reader, "the end of the line");
}

static void read_level(const struct line *line, int associativity)
{
    struct job *job = line->reader->job;
    precedence_add_level(job, &line->book->precedence, (enum associativity)associativity,
                         reader_place(line->reader));
    do
        precedence_add_operator(job, &line->book->precedence, read_operator(line));
    while (has_argument(line));
}

static const struct directive {
    const char *name;
    void (*read)(const struct line *line, int variant);
    int variant;
} directives[] = {
    {"%start", read_start, 0},
    {"%skip", read_lexical, true},
    {"%token", read_lexical, false},
    {"%inline", read_shaping, SHAPING_INLINE},
    {"%leaf", read_shaping, SHAPING_LEAF},
    {"%drop", read_shaping, SHAPING_DROP},
    {"%keep", read_shaping, SHAPING_KEEP},
    {"%anonymous", read_anonymous, 0},
    {"%left", read_level, ASSOCIATES_LEFT},
    {"%right", read_level, ASSOCIATES_RIGHT},
    {"%nonassoc", read_level, ASSOCIATES_NEITHER},
};

/* The % at the cursor with the word after it, or else nothing. */
static vatparse_text read_keyword(struct reader *reader)
{
    uint32_t start = reader->at;
    if (reader_accept(reader, "%"))
        reader_take_while(reader, is_name_part);
    return reader_since(reader, start);
}

bool sees_directive(const struct reader *reader)
{
    struct reader ahead = *reader;
    vatparse_text keyword = read_keyword(&ahead);
    return keyword.length > 1 && !text_is(keyword, "%prec") && !text_is(keyword, "%empty") &&
           reader_starts_line(reader);
}

void rulebook_read_directive(struct rulebook *book, struct reader *reader,
                             const struct wording *wording)
{
    struct line line = {book, reader, wording};
    struct place place = reader_place(reader);
    struct suggestion suggestion = {.wanted = read_keyword(reader)};
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        const struct directive *directive = &directives[i];
        if (text_is(suggestion.wanted, directive->name)) {
            if (!has_argument(&line))
                reader_fail(reader, place, "%s needs an argument on its line", directive->name);
            directive->read(&line, directive->variant);
            return;
        }
        suggestion_offer(&suggestion, text_of(directive->name));
    }
    reader_fail(reader, place, "unknown directive %s%s",
                text_quoted(reader->job, suggestion.wanted),
                suggestion_phrase(reader->job, &suggestion));
}

struct expr *rulebook_read_rank(struct rulebook *book, struct reader *reader,
                                const struct wording *wording, struct expr *alternative)
{
    struct reader ahead = *reader;
    if (!text_is(read_keyword(&ahead), "%prec"))
        return alternative;
    *reader = ahead;
    wording->skip_blank(reader);
    struct operator_name name = read_operator(&(struct line){book, reader, wording});
    wording->skip_blank(reader);
    precedence_override(reader->job, &book->precedence, alternative, name);
    return alternative;
}

/* An undefined rule is left for the diagnostics to report. */
static struct rule *mentioned(struct rulebook *book, struct placed_name name)
{
    return grammar_rule(book->grammar, name.name, name.place);
}

static void define(struct rulebook *book, struct rule *rule)
{
    struct grammar *grammar = book->grammar;
    const struct definition *definition = definition_of(book, rule);
    struct expr *body = expr_list(grammar, EXPR_CHOICE, definition->alternatives.items[0]->place,
                                  &definition->alternatives);
    if (definition->token)
        body = expr_shown(grammar, EXPR_ATOM, body, rule->name);
    grammar_define(grammar, rule, definition->place, body);
    if (definition->token) {
        grammar->kinds.items[rule->kind].role = ROLE_TOKEN;
        grammar->kinds.items[rule->kind].shape = SHAPE_LEAF;
    }
    if (!grammar->start && !definition->skipped)
        grammar->start = rule;
}

void rulebook_finish(struct rulebook *book)
{
    struct grammar *grammar = book->grammar;
    struct job *job = grammar->draft->job;
    if (book->order.count == 0)
        job_fail(job, VATPARSE_GRAMMAR, (struct place){0, 0}, "the grammar has no rules");
    if (book->start.name.bytes)
        grammar->start = mentioned(book, book->start);
    for (uint32_t i = 0; i < book->tokens.count; i++)
        definition_of(book, mentioned(book, book->tokens.items[i]))->token = true;
    for (uint32_t i = 0; i < book->skips.count; i++) {
        struct rule *rule = mentioned(book, book->skips.items[i]);
        if (!definition_of(book, rule)->skipped)
            VECTOR_PUSH(job, &grammar->draft->skips,
                        expr_call(grammar, book->skips.items[i].place, rule));
        definition_of(book, rule)->skipped = true;
    }
    for (uint32_t i = 0; i < book->order.count; i++)
        define(book, grammar->rules.items[book->order.items[i]]);
    precedence_apply(grammar, &book->precedence);
}
