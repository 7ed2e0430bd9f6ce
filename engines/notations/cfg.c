/*
 * NLTK's notation for context-free grammars, as CFG.fromstring reads it. Terminals are words.
 *
 *     line        = "%start" name | name "->" alternative ("|" alternative)*
 *     alternative = (name | word)*
 */
#include "engines/notations/notation.h"
#include "engines/notations/reader.h"
#include "engines/scan/words.h"

/* What the productions of one rule have said so far. They may lie anywhere in the grammar. */
struct productions {
    struct place place;
    expr_vector alternatives;
};

struct cfg {
    struct reader reader;
    struct vocabulary vocabulary;
    VECTOR(struct productions) rules; /* by id */
    struct rule *first_rule;
    struct table known_productions; /* keyed by `identity` */
    /* Of the alternative being read. */
    expr_vector symbols;
    VECTOR(const void *) identity; /* its rule, then each symbol's rule or terminal */
};

static bool ends_line(uint32_t code_point)
{
    return code_point == '\n' || code_point == '\r' || code_point == READER_END;
}

static bool is_blank(uint32_t code_point)
{
    return is_space(code_point) && !ends_line(code_point);
}

static bool starts_nonterminal(uint32_t code_point)
{
    return is_name_part(code_point) || code_point == '/';
}

static bool continues_nonterminal(uint32_t code_point)
{
    return starts_nonterminal(code_point) || code_point == '^' || code_point == '<' ||
           code_point == '>' || code_point == '-';
}

/* Passes blanks, a comment, and any line break that a backslash cancels. */
static void skip_within_line(struct reader *reader)
{
    for (;;) {
        reader_take_while(reader, is_blank);
        reader_skip_comment(reader, "#", NULL);
        struct reader ahead = *reader;
        if (!reader_accept(&ahead, "\\"))
            return;
        reader_take_while(&ahead, is_blank);
        if (!reader_accept(&ahead, "\r\n") && !ends_line(reader_next(&ahead)))
            return;
        *reader = ahead;
    }
}

static struct rule *nonterminal(struct reader *reader)
{
    struct place place = reader_place(reader);
    if (!starts_nonterminal(reader_peek(reader)))
        reader_fail_expected(reader, "a nonterminal");
    while (continues_nonterminal(reader_peek(reader)) && !reader_sees(reader, "->"))
        reader_next(reader);
    return grammar_rule(reader->grammar, reader_since(reader, place.offset), place);
}

/* Quoted text, which has no escapes. */
static struct terminal *word(struct cfg *cfg)
{
    struct reader *reader = &cfg->reader;
    struct place place = reader_place(reader);
    uint32_t quote = reader_next(reader), start = reader->at;
    while (reader_peek(reader) != quote)
        if (ends_line(reader_next(reader)))
            reader_fail(reader, place, "this quote is never closed");
    vatparse_text text = reader_since(reader, start);
    reader_next(reader);
    if (!is_one_word(text))
        job_warn(reader->job, "word", place,
                 "%s never matches, because the input is split into words at white space",
                 text_quoted(reader->job, text));
    return vocabulary_terminal(&cfg->vocabulary, text);
}

/* Reads the next symbol of an alternative, if there is one. */
static bool symbol(struct cfg *cfg)
{
    struct reader *reader = &cfg->reader;
    skip_within_line(reader);
    struct place place = reader_place(reader);
    uint32_t next = reader_peek(reader);
    if (next == '\'' || next == '"') {
        struct terminal *terminal = word(cfg);
        VECTOR_PUSH(reader->job, &cfg->identity, terminal);
        VECTOR_PUSH(reader->job, &cfg->symbols, expr_terminal(reader->grammar, place, terminal));
    } else if (starts_nonterminal(next)) {
        struct rule *rule = nonterminal(reader);
        VECTOR_PUSH(reader->job, &cfg->identity, rule);
        VECTOR_PUSH(reader->job, &cfg->symbols, expr_call(reader->grammar, place, rule));
    } else {
        return false;
    }
    return true;
}

/* A production that is written twice counts once, as it does in NLTK's charts. */
static void alternative(struct cfg *cfg, struct rule *rule)
{
    struct reader *reader = &cfg->reader;
    skip_within_line(reader);
    struct place place = reader_place(reader);
    cfg->symbols.count = cfg->identity.count = 0;
    VECTOR_PUSH(reader->job, &cfg->identity, rule);
    while (symbol(cfg))
        continue;

    vatparse_text key = {(const char *)cfg->identity.items, cfg->identity.count * sizeof(void *)};
    uint32_t fresh = cfg->known_productions.count;
    if (table_intern(reader->job, &cfg->known_productions, key, fresh) == fresh)
        VECTOR_PUSH(reader->job, &cfg->rules.items[rule->id].alternatives,
                    expr_list(reader->grammar, EXPR_SEQUENCE, place, &cfg->symbols));
}

static void refuse_annotation(const struct reader *reader)
{
    if (reader_sees(reader, "["))
        reader_fail(reader, reader_place(reader),
                    "probabilities and features in [ ] are not supported; "
                    "remove them to parse with the plain grammar");
}

static void production(struct cfg *cfg)
{
    struct reader *reader = &cfg->reader;
    struct place place = reader_place(reader);
    struct rule *rule = nonterminal(reader);
    while (cfg->rules.count <= rule->id)
        VECTOR_PUSH(reader->job, &cfg->rules, (struct productions){0});
    if (cfg->rules.items[rule->id].alternatives.count == 0)
        cfg->rules.items[rule->id].place = place;
    if (!cfg->first_rule)
        cfg->first_rule = rule;

    skip_within_line(reader);
    refuse_annotation(reader);
    if (!reader_accept(reader, "→"))
        reader_expect(reader, "->");
    do
        alternative(cfg, rule);
    while (reader_accept(reader, "|"));
    refuse_annotation(reader);
    if (!ends_line(reader_peek(reader)))
        reader_fail_expected(reader, "a nonterminal, a quoted word, \"|\" or the end of the line");
}

static void directive(struct reader *reader)
{
    struct place place = reader_place(reader);
    reader_expect(reader, "%");
    skip_within_line(reader);
    if (!text_is(reader_take_while(reader, is_name_part), "start"))
        reader_fail(reader, place, "the only directive in this notation is %%start");
    skip_within_line(reader);
    reader->grammar->start = nonterminal(reader);
    skip_within_line(reader);
    if (!ends_line(reader_peek(reader)))
        reader_fail_expected(reader, "the end of the line");
}

static void read_lines(struct cfg *cfg)
{
    struct reader *reader = &cfg->reader;
    do {
        skip_within_line(reader);
        if (reader_sees(reader, "%"))
            directive(reader);
        else if (!ends_line(reader_peek(reader)))
            production(cfg);
    } while (reader_next(reader) != READER_END);
}

static void read_cfg(struct grammar *grammar)
{
    struct cfg cfg = {.vocabulary.arena = grammar->draft->arena};
    for (uint32_t source = 0; source < grammar->sources.count; source++) {
        cfg.reader = reader_open(grammar, source);
        read_lines(&cfg);
    }
    for (uint32_t id = 0; id < cfg.rules.count; id++) {
        const struct productions *rule = &cfg.rules.items[id];
        if (rule->alternatives.count > 0)
            grammar_define(grammar, grammar->rules.items[id], rule->place,
                           expr_list(grammar, EXPR_CHOICE, rule->place, &rule->alternatives));
    }
    if (!grammar->start)
        grammar->start = cfg.first_rule;
    grammar->tokenizer = vocabulary_tokenizer(&cfg.vocabulary);
}

/* Judges by the first line that is not blank, a comment or a directive: one word, then an arrow. */
static int resemblance(vatparse_text text)
{
    const char *at = text.bytes, *end = at + text.length;
    for (bool ignored = false; at < end; at++) {
        ignored = *at != '\n' && (ignored || *at == '#' || *at == '%');
        if (!ignored && (uint8_t)*at > ' ')
            break;
    }
    if (at < end && *at == '<')
        return 0;
    for (bool spaced = false; end - at > 2 && *at != '\n'; at++) {
        if (memcmp(at, "->", 2) == 0 || memcmp(at, "→", 3) == 0)
            return 80;
        if (*at == ' ' || *at == '\t')
            spaced = true;
        else if (spaced || ((uint8_t)*at < 0x80 && !continues_nonterminal((uint8_t)*at)))
            break;
    }
    return 0;
}

const struct notation cfg_notation = {
    .name = "cfg",
    .extensions = "cfg",
    .resemblance = resemblance,
    .read = read_cfg,
    .tolerates_undefined = UNDEFINED_ANYWHERE,
};
