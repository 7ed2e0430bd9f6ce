/* The Esperas notation: grammars in files, and the grammars that `<~~` puts inside a text. */
#include "engines/notations/esperas/assemble.h"
#include "engines/notations/esperas/plain.h"
#include "engines/notations/notation.h"
#include "engines/scan/token_list.h"
#include "engines/scan/words.h"

/* The grammar's extension. */
struct compiled {
    struct esperas esperas;
    vatparse_text start; /* the option */
    bool has_expression; /* its file is `( expression ) <~~ ( grammar )` */
};

/* The rules of a grammar's files, and the expression that they may hold. */
struct files {
    struct statements outermost;
    struct document expression;
};

/* Whether the last region is the whole of the document. */
static bool is_one_region(struct job *job, const struct document *document)
{
    if (document->regions.count == 0)
        return false;
    const struct input *text = &document->expression;
    struct span span = VECTOR_LAST(&document->regions).span;
    return words_run_end(job, text, 0, true) >= span.start &&
           words_run_end(job, text, span.end, true) == text->length;
}

static struct files read_files(struct grammar *grammar)
{
    struct files files = {0};
    struct reader first = reader_open(grammar, 0);
    struct document document = {0};
    if (may_be_document(first.job, first.text))
        document = read_document(first);
    if (is_one_region(first.job, &document)) {
        files.outermost = VECTOR_POP(&document.regions).statements;
        files.expression = document;
    }
    for (uint32_t i = files.expression.expression.bytes ? 1 : 0; i < grammar->sources.count; i++) {
        struct reader reader = reader_open(grammar, i);
        read_statements(&reader, false, &files.outermost);
    }
    return files;
}

/* The innermost layer of each token. Layers come in the order in which their regions end, reversed.
 */
static uint32_t *find_layers(struct job *job, const struct esperas *esperas,
                             const struct document *document, const struct tokens *tokens)
{
    const struct region *regions = document->regions.items;
    uint32_t count = document->regions.count, layer = 0, next = 1;
    uint32_t *layers = JOB_ARRAY(job, uint32_t, tokens->count);
    for (uint32_t i = tokens->count; i-- > 0; job_tick(job, 1)) {
        uint32_t offset = tokens->spans[i].start;
        while (next <= count && regions[count - next].span.end > offset)
            layer = next++;
        while (layer != 0 && regions[count - layer].span.start > offset)
            layer = esperas->layers.items[layer].parent;
        layers[i] = layer;
    }
    return layers;
}

static struct composition *split_document(struct job *job, const struct esperas *esperas,
                                          const struct document *document)
{
    struct word_reader reader = {.list = &esperas->wordlist, .matcher.job = job};
    struct token_list list = {0};
    struct span span = {0};
    for (uint32_t word; word_reader_next(&reader, &document->expression, &span, &word);)
        token_list_add(job, &list, word == NO_WORD ? NO_WORD : FIRST_TOKEN_TYPE + word, span);
    struct tokens *tokens = JOB_NEW(job, struct tokens);
    *tokens = token_list_finish(job, &list, &document->expression);
    struct composition *composition = JOB_NEW(job, struct composition);
    *composition = (struct composition){esperas, document->expression,
                                        find_layers(job, esperas, document, tokens)};
    composition->input.tokens = tokens;
    return composition;
}

static struct document read_input(struct grammar *grammar, vatparse_text text)
{
    struct job *job = grammar->draft->job;
    text_buffer terminated = {0};
    copy_padded(job, &terminated, text);
    terminated.items[text.length] = '\0';
    return read_document((struct reader){
        .grammar = grammar, .job = job, .text = buffer_text(&terminated), .source = SOURCE_INPUT});
}

/* Inner grammars add to the outer one's names, so its files are read again, into the job. */
static const struct composition *compose(struct job *job, const struct grammar *grammar,
                                         const struct input *input)
{
    const struct compiled *compiled = grammar->extension;
    vatparse_text text = {(const char *)input->bytes, input->length};
    bool takes_own = compiled->has_expression && input->tokens->count == 0;
    bool is_word = table_find(&compiled->esperas.wordlist.numbers, TEXT("<~~")) != NO_WORD;
    if (!takes_own && (is_word || !may_be_document(job, text)))
        return NULL;

    struct arena arena = {.job = job};
    struct grammar *scratch = grammar_new(job, &arena);
    for (uint32_t i = 0; i < grammar->sources.count; i++)
        VECTOR_PUSH(job, &scratch->sources, grammar->sources.items[i]);
    struct files files = read_files(scratch);
    struct document document = takes_own ? files.expression : read_input(scratch, text);
    if (!takes_own && document.regions.count == 0)
        return NULL;
    struct esperas *esperas = JOB_NEW(job, struct esperas);
    assemble_esperas(scratch, &files.outermost, compiled->start, &document, esperas);
    for (uint32_t i = 0; i < esperas->outer_symbols; i++)
        esperas->symbols.items[i].kind = compiled->esperas.symbols.items[i].kind;
    struct composition *composition = split_document(job, esperas, &document);
    if (!takes_own)
        composition->input.bytes = input->bytes;
    return composition;
}

/* `( rules ) <~~ ( rules )` would otherwise lose its first rules without a word. */
static void refuse_rules_as_expression(struct job *job, const struct esperas *esperas,
                                       const struct input *expression)
{
    const uint8_t *arrow = memmem(expression->bytes, expression->length, "->", 2);
    if (arrow && (arrow == expression->bytes || arrow[-1] != '<') &&
        table_find(&esperas->wordlist.numbers, TEXT("->")) == NO_WORD)
        job_fail(job, VATPARSE_GRAMMAR, (struct place){0, (uint32_t)(arrow - expression->bytes)},
                 "what stands before \"<~~\" is a text to parse, and cannot hold rules; to join "
                 "two grammars, write one after the other");
}

static bool holds(vatparse_text text, const char *part)
{
    return memmem(text.bytes, text.length, part, strlen(part)) != NULL;
}

/* A start phrase alone is a grammar, unless it looks like rules with the wrong sign. */
static void require_rules(struct job *job, const struct statements *statements)
{
    bool misspelt = false;
    for (uint32_t i = 0; i < statements->list.count; i++) {
        const struct statement *statement = &statements->list.items[i];
        if (statement->result)
            return;
        misspelt |= holds(statement->text, "→") || holds(statement->text, "::=");
    }
    if (misspelt || (statements->list.count == 0 && !statements->strategy.evaluates))
        job_fail(job, VATPARSE_GRAMMAR, (struct place){0, 0},
                 "the grammar has no rules; a rule is written \"phrase -> result\"");
}

static void read_esperas(struct grammar *grammar)
{
    struct job *job = grammar->draft->job;
    struct arena *arena = grammar->draft->arena;
    struct files files = read_files(grammar);
    require_rules(job, &files.outermost);
    struct compiled *compiled = ARENA_NEW(arena, struct compiled);
    compiled->start = arena_text(arena, job->options->start);
    compiled->has_expression = files.expression.expression.bytes != NULL;
    assemble_esperas(grammar, &files.outermost, compiled->start, &(struct document){0},
                     &compiled->esperas);
    if (compiled->has_expression)
        refuse_rules_as_expression(job, &compiled->esperas, &files.expression.expression);
    compiled->esperas.compose = compose;
    model_esperas(grammar, &compiled->esperas);
    grammar->echoes_tokens = true;
    grammar->extension = compiled;
}

static bool holds_any(vatparse_text text, const char *bytes)
{
    for (; *bytes; bytes++)
        if (memchr(text.bytes, *bytes, text.length))
            return true;
    return false;
}

/* NLTK's and EBNF's rules may have arrows too, but only one name before them. */
static bool is_telling_rule(vatparse_text line, const char *arrow)
{
    vatparse_text phrase = {line.bytes, (size_t)(arrow - line.bytes)};
    vatparse_text result = {arrow + 2, line.length - phrase.length - 2};
    while (phrase.length > 0 && phrase.bytes[phrase.length - 1] == ' ')
        phrase.length--;
    bool has_name = (result.bytes[0] == '<' || holds(result, " <")) && holds(result, ">");
    if (holds_any(result, "|'") || (!has_name && holds_any(phrase, ":=|")))
        return false;
    if (holds(result, "/\\") || (has_name && holds(result, "< ")))
        return true;
    bool one_name = phrase.bytes[0] == '<' ? memchr(phrase.bytes, '>', phrase.length) ==
                                                 phrase.bytes + phrase.length - 1
                                           : !holds_any(phrase, " \"[");
    return one_name ? has_name && phrase.bytes[0] != '<' : has_name || holds(result, ";");
}

/* Reads up to the first line that only this notation would have, or that it would not. */
static int resemblance(vatparse_text text)
{
    for (const char *at = text.bytes, *end = at + text.length; at < end; at++) {
        at += strspn(at, " \t");
        const char *line_end = memchr(at, '\n', (size_t)(end - at));
        vatparse_text line = {at, (size_t)((line_end ? line_end : end) - at)};
        at += line.length;
        if (line.bytes[0] == '#' || strncmp(line.bytes, "//", 2) == 0)
            continue;
        if (holds(line, "::=") || holds(line, "<- "))
            return 0;
        const char *arrow = memmem(line.bytes, line.length, "->", 2);
        if (holds(line, "< < ( > >") || holds(line, "<<(>>") || holds(line, ") <~~") ||
            (arrow && is_telling_rule(line, arrow)))
            return 90;
        if (!arrow && holds_any(line, ":=") && !holds(line, "<"))
            return 0;
    }
    return 0;
}

const struct notation esperas_notation = {
    .name = "esperas", .extensions = "esperas", .resemblance = resemblance, .read = read_esperas};
