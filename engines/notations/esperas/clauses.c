/* Names, and formulas as clauses: one new symbol for each formula that lies inside another. */
#include "engines/notations/esperas/clauses.h"

#include "engines/grammar/regular.h"

uint32_t add_symbol(struct builder *builder, enum symbol_type type, uint32_t token,
                    vatparse_text name, struct place place)
{
    struct esperas *esperas = builder->esperas;
    VECTOR_PUSH(builder->job, &esperas->symbols,
                (struct symbol){.type = type, .token = token, .name = name, .place = place});
    return esperas->symbols.count - 1;
}

static uint32_t shared_symbol(struct builder *builder, enum symbol_type type, uint32_t token,
                              vatparse_text name, struct place place)
{
    const uint32_t key[] = {type, token}, fresh = builder->esperas->symbols.count;
    uint32_t symbol = table_intern(builder->job, &builder->symbols, KEY_OF(key), fresh);
    return symbol == fresh ? add_symbol(builder, type, token, name, place) : symbol;
}

uint32_t anything_symbol(struct builder *builder)
{
    return shared_symbol(builder, SYMBOL_ANYTHING, 0, TEXT("text"), NOWHERE);
}

uint32_t find_word(const struct builder *builder, vatparse_text word)
{
    const uint32_t key[] = {SYMBOL_WORD, table_find(&builder->esperas->wordlist.numbers, word)};
    return table_find(&builder->symbols, KEY_OF(key));
}

static uint32_t word_symbol(struct builder *builder, const struct formula *word)
{
    uint32_t token = wordlist_add(builder->job, &builder->esperas->wordlist, word->text);
    return shared_symbol(builder, SYMBOL_WORD, token, word->text, word->place);
}

/* A pattern always matches a whole token, so anchors at its ends say nothing more. */
static vatparse_text without_anchors(struct job *job, vatparse_text source)
{
    size_t start = source.bytes[0] == '^', end = source.length;
    if (end > start + 1 && source.bytes[end - 1] == '$' && source.bytes[end - 2] != '\\')
        end--;
    return text_of(job_format(job, "%.*s", (int)(end - start), source.bytes + start));
}

static const struct terminal *compile_pattern(struct builder *builder, const struct formula *source)
{
    struct grammar *grammar = builder->grammar;
    struct regex *regex =
        regex_read(grammar, without_anchors(builder->job, source->text), source->place);
    const struct expr *regular = regex_to_expr(grammar, &builder->shorthands, regex, source->place);
    const struct automaton *automaton = regular ? regular_automaton(grammar, regular, false) : NULL;
    return automaton ? terminal_automaton(grammar->draft->arena, automaton)
                     : regex_to_pattern(grammar, &builder->shorthands, regex, source->place);
}

static uint32_t pattern_symbol(struct builder *builder, const struct formula *source)
{
    struct wordlist *list = &builder->esperas->wordlist;
    uint32_t token =
        table_intern(builder->job, &builder->pattern_numbers, source->text, list->patterns.count);
    if (token == list->patterns.count)
        VECTOR_PUSH(builder->job, &list->patterns, compile_pattern(builder, source));
    const char *shown = job_format(builder->job, "/" TEXT_FORMAT "/", TEXT_ARGUMENTS(source->text));
    return shared_symbol(builder, SYMBOL_PATTERN, token, text_of(shown), source->place);
}

struct usage *usage_of(struct builder *builder, uint32_t scope, vatparse_text name)
{
    struct job *job = builder->job;
    const uint32_t key[] = {scope,
                            table_intern(job, &builder->name_numbers, name, builder->names.count)};
    if (key[1] == builder->names.count)
        VECTOR_PUSH(job, &builder->names, name);
    uint32_t number =
        table_intern(job, &builder->usage_numbers, KEY_OF(key), builder->usages.count);
    if (number == builder->usages.count)
        VECTOR_PUSH(job, &builder->usages, (struct usage){.symbol = NO_INDEX});
    return &builder->usages.items[number];
}

uint32_t declare_name(struct builder *builder, uint32_t scope, const struct formula *name)
{
    struct usage *usage = usage_of(builder, scope, name->text);
    if (usage->symbol == NO_INDEX) {
        uint32_t token = wordlist_add_name(builder->job, &builder->esperas->wordlist, name->text);
        usage->symbol = add_symbol(builder, SYMBOL_NAME, token, name->text, name->place);
    }
    return usage->symbol;
}

const struct usage *find_definition(struct builder *builder, vatparse_text name)
{
    for (uint32_t scope = builder->scope; scope != NO_INDEX;
         scope = builder->outer_scopes.items[scope]) {
        const struct usage *usage = usage_of(builder, scope, name);
        if (usage->defined)
            return usage;
    }
    return NULL;
}

const char *suggest_name(struct builder *builder, vatparse_text name)
{
    struct suggestion suggestion = {.wanted = name};
    for (uint32_t i = 0; i < builder->names.count; i++) {
        job_tick(builder->job, 1 + name.length);
        if (find_definition(builder, builder->names.items[i]))
            suggestion_offer(&suggestion, builder->names.items[i]);
    }
    return suggestion_phrase(builder->job, &suggestion);
}

static uint32_t name_symbol(struct builder *builder, const struct formula *name)
{
    const struct usage *definition = find_definition(builder, name->text);
    if (definition)
        return definition->symbol;
    if (name->type == FORMULA_VARIABLE)
        job_fail(builder->job, VATPARSE_GRAMMAR, name->place,
                 "the variable %s has no type in this scope, as `< type > -> < " TEXT_FORMAT
                 " >` would give it%s",
                 text_quoted(builder->job, name->text), TEXT_ARGUMENTS(name->text),
                 suggest_name(builder, name->text));
    return declare_name(builder, 0, name);
}

static void add_clause(struct builder *builder, uint32_t head, index_vector *parts,
                       uint32_t required, struct place place)
{
    struct esperas *esperas = builder->esperas;
    VECTOR_PUSH(
        builder->job, &esperas->clauses,
        (struct clause){head, builder->layer, esperas->parts.count, parts->count, required, place});
    for (uint32_t i = 0; i < parts->count; i++)
        VECTOR_PUSH(builder->job, &esperas->parts, parts->items[i]);
    VECTOR_PUSH(builder->job, &esperas->parts, NO_INDEX);
    VECTOR_FREE(builder->job, parts);
}

static void add_conjunction(struct builder *builder, uint32_t head, struct formula_parts parts,
                            struct place place)
{
    index_vector symbols = {0};
    for (uint32_t i = 0; i < parts.count; i++)
        if (parts.items[i]->type != FORMULA_NOT)
            VECTOR_PUSH(builder->job, &symbols, symbol_of(builder, parts.items[i]));
    if (symbols.count == 0)
        VECTOR_PUSH(builder->job, &symbols, anything_symbol(builder));
    uint32_t required = symbols.count;
    for (uint32_t i = 0; i < parts.count; i++)
        if (parts.items[i]->type == FORMULA_NOT)
            VECTOR_PUSH(builder->job, &symbols, symbol_of(builder, parts.items[i]->parts.items[0]));
    add_clause(builder, head, &symbols, required, place);
}

static void add_sequence(struct builder *builder, uint32_t head, struct formula *formula)
{
    struct formula_parts parts = parts_as(FORMULA_SEQUENCE, &formula);
    index_vector symbols = {0};
    for (uint32_t i = 0; i < parts.count; i++)
        VECTOR_PUSH(builder->job, &symbols, symbol_of(builder, parts.items[i]));
    add_clause(builder, head, &symbols, 0, formula->place);
}

void add_clauses(struct builder *builder, uint32_t head, struct formula *formula)
{
    struct formula_parts choices = parts_as(FORMULA_OR, &formula);
    for (uint32_t i = 0; i < choices.count; i++) {
        struct formula *choice = choices.items[i];
        if (choice->type == FORMULA_AND || choice->type == FORMULA_NOT)
            add_conjunction(builder, head, parts_as(FORMULA_AND, &choice), choice->place);
        else
            add_sequence(builder, head, choice);
    }
}

uint32_t symbol_of_all(struct builder *builder, struct formula_parts parts, struct place place)
{
    if (parts.count <= 1)
        return parts.count ? symbol_of(builder, parts.items[0]) : anything_symbol(builder);
    uint32_t symbol = add_symbol(builder, SYMBOL_FORMULA, 0, builder->owner, place);
    add_conjunction(builder, symbol, parts, place);
    return symbol;
}

uint32_t symbol_of(struct builder *builder, struct formula *formula)
{
    if (formula->type == FORMULA_WORD)
        return word_symbol(builder, formula);
    if (formula->type == FORMULA_PATTERN)
        return pattern_symbol(builder, formula);
    if (formula->type == FORMULA_NAME || formula->type == FORMULA_VARIABLE)
        return name_symbol(builder, formula);
    uint32_t symbol = add_symbol(builder, SYMBOL_FORMULA, 0, builder->owner, formula->place);
    add_clauses(builder, symbol, formula);
    return symbol;
}
