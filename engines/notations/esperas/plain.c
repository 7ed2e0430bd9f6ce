/*
 * A token's type is its word. Any other token's tells which patterns match it: of the n patterns
 * that can start with its first byte, each of the 2^n sets has a type.
 */
#include "engines/notations/esperas/plain.h"

#include "engines/scan/token_list.h"

enum {
    MOST_RIVAL_PATTERNS = 8, /* with one first byte */
    MOST_CHART_STRATA = 2,   /* the chart nests a parse for each negation inside another */
};

struct splitter {
    struct tokenizer tokenizer;
    const struct wordlist *list;
    bool classifies;             /* else all tokens that are no word have one type */
    uint32_t bases[BYTE_VALUES]; /* by first byte, the type of the empty set */
};

struct rivals {
    const uint32_t *patterns;
    uint32_t count;
};

static struct rivals rivals_for(const struct wordlist *list, uint32_t byte)
{
    const uint32_t *starts = list->starters.starts;
    return (struct rivals){list->starters.targets + starts[byte], starts[byte + 1] - starts[byte]};
}

static uint32_t classify(const struct splitter *splitter, struct word_reader *reader,
                         vatparse_text token)
{
    uint8_t byte = (uint8_t)token.bytes[0];
    struct rivals rivals = rivals_for(splitter->list, byte);
    uint32_t set = 0;
    for (uint32_t i = 0; splitter->classifies && i < rivals.count; i++)
        set |= (uint32_t)word_reader_matches(reader, rivals.patterns[i], token) << i;
    return splitter->classifies && set == 0 ? TOKEN_INVALID : splitter->bases[byte] + set;
}

static void split(const struct tokenizer *tokenizer, struct job *job, const struct input *input,
                  struct tokens *tokens)
{
    const struct splitter *splitter = (const struct splitter *)tokenizer;
    struct word_reader reader = {.list = splitter->list, .matcher.job = job};
    struct token_list list = {0};
    struct span span = {0};
    for (uint32_t word, type = TOKEN_END;
         type != TOKEN_INVALID && word_reader_next(&reader, input, &span, &word);) {
        type = word != NO_WORD ? FIRST_TOKEN_TYPE + word
                               : classify(splitter, &reader, input_text(input, span));
        token_list_add(job, &list, type, span);
    }
    *tokens = token_list_finish(job, &list, input);
}

struct modeller {
    struct grammar *grammar;
    struct job *job;
    struct arena *arena;
    struct esperas *esperas;
    index_vector *matched; /* by pattern, the types of token that it matches, in order */
    struct rule **rules;   /* by symbol; NULL for a terminal */
    struct terminal **own; /* by symbol, what matches it as one token */
};

static void match_words(const struct modeller *modeller)
{
    const struct wordlist *list = &modeller->esperas->wordlist;
    struct word_reader reader = {.list = list, .matcher.job = modeller->job};
    for (uint32_t word = 0; word < list->words.count; word++) {
        vatparse_text text = list->words.items[word];
        struct rivals rivals = rivals_for(list, (uint8_t)text.bytes[0]);
        for (uint32_t i = 0; i < rivals.count; i++)
            if (word_reader_matches(&reader, rivals.patterns[i], text))
                VECTOR_PUSH(modeller->job, &modeller->matched[rivals.patterns[i]],
                            FIRST_TOKEN_TYPE + word);
    }
}

/* Bytes with the same rivals share their types. Returns how many types there then are. */
static uint32_t number_sets(const struct modeller *modeller, struct splitter *splitter)
{
    uint32_t next = FIRST_TOKEN_TYPE + splitter->list->words.count;
    struct table bases = {0};
    for (uint32_t byte = 0; byte < BYTE_VALUES; byte++) {
        struct rivals rivals = rivals_for(splitter->list, byte);
        uint32_t count = splitter->classifies ? rivals.count : 0;
        vatparse_text key = {(const char *)rivals.patterns, count * sizeof *rivals.patterns};
        splitter->bases[byte] = table_intern(modeller->job, &bases, key, next);
        if (splitter->bases[byte] != next)
            continue;
        for (uint32_t set = 0; set < 1U << count; set++, next++)
            for (uint32_t i = 0; i < count; i++)
                if (set >> i & 1)
                    VECTOR_PUSH(modeller->job, &modeller->matched[rivals.patterns[i]], next);
    }
    return next;
}

static void make_tokenizer(const struct modeller *modeller, bool classifies)
{
    struct splitter *splitter = ARENA_NEW(modeller->arena, struct splitter);
    splitter->list = &modeller->esperas->wordlist;
    splitter->classifies = classifies;
    if (classifies)
        match_words(modeller);
    uint32_t count = number_sets(modeller, splitter);
    struct token_type *types = ARENA_ARRAY(modeller->arena, struct token_type, count);
    for (uint32_t type = 0; type < count; type++)
        types[type].display = type == TOKEN_END ? TEXT("end of input") : TEXT("");
    for (uint32_t i = 0; i < modeller->esperas->symbols.count; i++) {
        const struct symbol *symbol = &modeller->esperas->symbols.items[i];
        if (symbol->type == SYMBOL_WORD)
            types[FIRST_TOKEN_TYPE + symbol->token].display =
                arena_text(modeller->arena, symbol_display(modeller->job, symbol));
    }
    splitter->tokenizer = (struct tokenizer){.run = split, .types = types, .type_count = count};
    modeller->grammar->tokenizer = &splitter->tokenizer;
}

static bool suits_chart(const struct esperas *esperas)
{
    for (uint32_t byte = 0; byte < BYTE_VALUES; byte++)
        if (rivals_for(&esperas->wordlist, byte).count > MOST_RIVAL_PATTERNS)
            return false;
    for (uint32_t i = 0; i < esperas->symbols.count; i++)
        if (esperas->symbols.items[i].type == SYMBOL_ANYTHING)
            return false;
    for (uint32_t i = 0; i < esperas->clauses.count; i++)
        if (esperas->clauses.items[i].required > 1)
            return false;
    return esperas->rewrites.count == 0 && esperas->stratum_count <= MOST_CHART_STRATA;
}

/* A formula makes no node unless it is the start. Of symbols with one name, the first is listed. */
static struct rule *make_rule(const struct modeller *modeller, uint32_t number)
{
    struct grammar *grammar = modeller->grammar;
    struct symbol *symbol = &modeller->esperas->symbols.items[number];
    if (symbol_is_terminal(symbol))
        return NULL;
    bool named = symbol->type <= SYMBOL_NAME;
    /* A tree is of the last text alone, and does not show what served the rewrites. */
    struct kind kind = {.name = symbol->name,
                        .unseen = symbol->variable || modeller->esperas->rewrites.count};
    if (named || number == modeller->esperas->start)
        symbol->kind = grammar_kind(grammar, kind);
    struct rule *rule = named && !symbol->variable && !grammar_find(grammar, symbol->name)
                            ? grammar_rule(grammar, symbol->name, symbol->place)
                            : grammar_helper(grammar, symbol->name, symbol->place);
    rule->kind = symbol->kind;
    return rule;
}

/* An error does not offer a rule's own name as a token, unless nothing else would do. */
static struct terminal *make_terminal(const struct modeller *modeller, const struct symbol *symbol)
{
    uint32_t type = FIRST_TOKEN_TYPE + symbol->token;
    index_vector types = {&type, 1, 1};
    if (symbol->type == SYMBOL_PATTERN)
        types = modeller->matched[symbol->token];
    struct terminal *terminal = terminal_tokens(modeller->arena, types.items, types.count);
    if (symbol->clause_count == 0)
        terminal->display = arena_text(modeller->arena, symbol_display(modeller->job, symbol));
    return terminal;
}

static struct expr *use_of(const struct modeller *modeller, uint32_t symbol, struct place place)
{
    return modeller->rules[symbol] ? expr_call(modeller->grammar, place, modeller->rules[symbol])
                                   : expr_terminal(modeller->grammar, place, modeller->own[symbol]);
}

static struct expr *list_of(const struct modeller *modeller, enum expr_type type,
                            const struct clause *clause, uint32_t from)
{
    expr_vector items = {0};
    for (uint32_t i = from; i < clause->count; i++)
        VECTOR_PUSH(
            modeller->job, &items,
            use_of(modeller, modeller->esperas->parts.items[clause->first + i], clause->place));
    struct expr *list = expr_list(modeller->grammar, type, clause->place, &items);
    VECTOR_FREE(modeller->job, &items);
    return list;
}

/* An error shows a pattern that has exceptions by its rule's name, as the other engine does. */
static struct expr *alternative_of(const struct modeller *modeller, const struct clause *clause)
{
    if (!clause->required)
        return list_of(modeller, EXPR_SEQUENCE, clause, 0);
    const struct symbol *symbols = modeller->esperas->symbols.items;
    uint32_t first = modeller->esperas->parts.items[clause->first];
    struct expr *kept = use_of(modeller, first, clause->place);
    if (symbols[first].type == SYMBOL_PATTERN) {
        kept->terminal = make_terminal(modeller, &symbols[first]);
        kept->terminal->display =
            arena_text(modeller->arena, symbol_display(modeller->job, &symbols[clause->head]));
    }
    return expr_binary(modeller->grammar, EXPR_EXCEPT, kept,
                       list_of(modeller, EXPR_CHOICE, clause, 1));
}

static void define_rule(const struct modeller *modeller, uint32_t number)
{
    struct grammar *grammar = modeller->grammar;
    const struct symbol *symbol = &modeller->esperas->symbols.items[number];
    const struct clause *clauses = modeller->esperas->clauses.items;
    struct rule *rule = modeller->rules[number];
    expr_vector choices = {0};
    for (uint32_t i = 0; i < symbol->clause_count; i++)
        VECTOR_PUSH(modeller->job, &choices,
                    alternative_of(modeller, &clauses[symbol->first_clause + i]));
    if (modeller->own[number])
        VECTOR_PUSH(modeller->job, &choices,
                    expr_terminal(grammar, symbol->place, modeller->own[number]));
    struct expr *body = expr_list(grammar, EXPR_CHOICE, symbol->place, &choices);
    rule->body = rule->kind == KIND_TEXT ? body : expr_node(grammar, rule->kind, body);
    VECTOR_FREE(modeller->job, &choices);
}

void model_esperas(struct grammar *grammar, struct esperas *esperas)
{
    struct job *job = grammar->draft->job;
    uint32_t count = esperas->symbols.count;
    struct modeller modeller = {
        .grammar = grammar,
        .job = job,
        .arena = grammar->draft->arena,
        .esperas = esperas,
        .matched = JOB_ARRAY(job, index_vector, esperas->wordlist.patterns.count),
        .rules = JOB_ARRAY(job, struct rule *, count),
        .own = JOB_ARRAY(job, struct terminal *, count),
    };
    bool plain = suits_chart(esperas);
    make_tokenizer(&modeller, plain);
    for (uint32_t i = 0; i < count; i++)
        modeller.rules[i] = make_rule(&modeller, i);
    grammar->start = modeller.rules[esperas->start];
    grammar->draft->start_settled = true;
    if (!plain) {
        grammar->family = FAMILY_ESPERAS;
        return;
    }
    for (uint32_t i = 0; i < count; i++)
        if (esperas->symbols.items[i].type != SYMBOL_FORMULA)
            modeller.own[i] = make_terminal(&modeller, &esperas->symbols.items[i]);
    for (uint32_t i = 0; i < count; i++)
        if (modeller.rules[i])
            define_rule(&modeller, i);
}
