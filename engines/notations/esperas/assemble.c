/* Scopes, layers and the start phrase. */
#include "engines/notations/esperas/assemble.h"

#include "engines/notations/esperas/rewrites.h"
#include "engines/scan/validate.h"

/* A rule with one result: `a -> ( b /\ c )` is two of these. */
struct implication {
    struct formula *phrase, *result;
    uint32_t scope;
    const struct statement *statement;
    uint32_t head; /* of a plain rule; else NO_INDEX */
};
typedef VECTOR(struct implication) implication_vector;

static bool is_plain(const struct implication *rule)
{
    return !rule->phrase->has_variables && !rule->statement->rewrites &&
           (rule->result->type == FORMULA_NAME || rule->result->type == FORMULA_WORD);
}

static void note_variables(struct builder *builder, const struct formula *formula, uint32_t scope)
{
    for (uint32_t i = 0; formula->has_variables && i < formula->parts.count; i++)
        note_variables(builder, formula->parts.items[i], scope);
    for (; formula->type == FORMULA_VARIABLE && scope != NO_INDEX;
         scope = builder->outer_scopes.items[scope])
        usage_of(builder, scope, formula->text)->variable = true;
}

/* `top` is the number of the statements' scope 0. */
static implication_vector survey(struct builder *builder, const struct statements *statements,
                                 uint32_t top)
{
    implication_vector rules = {0};
    for (uint32_t i = 0; i < statements->list.count; i++) {
        const struct statement *statement = &statements->list.items[i];
        uint32_t scope = top + statement->scope;
        if (!statement->result)
            continue;
        note_variables(builder, statement->phrase, scope);
        struct formula_parts results = parts_as(FORMULA_AND, &statement->result);
        for (uint32_t j = 0; j < results.count; j++) {
            struct implication rule = {statement->phrase, results.items[j], scope, statement,
                                       NO_INDEX};
            if (is_plain(&rule) && rule.result->type == FORMULA_NAME)
                usage_of(builder, scope, rule.result->text)->rules++;
            VECTOR_PUSH(builder->job, &rules, rule);
        }
    }
    return rules;
}

/* In a scope that has `< < X > >`, rules for `< X >` declare it, unless they add to a known X. */
static bool is_declaration(struct builder *builder, const struct implication *rule)
{
    return rule->scope != 0 && usage_of(builder, rule->scope, rule->result->text)->variable &&
           (rule->phrase->type == FORMULA_NAME || rule->phrase->type == FORMULA_WORD ||
            usage_of(builder, 0, rule->result->text)->rules == 0);
}

static void settle_head(struct builder *builder, struct implication *rule)
{
    if (rule->result->type == FORMULA_WORD) {
        rule->head = symbol_of(builder, rule->result);
        return;
    }
    uint32_t scope = is_declaration(builder, rule) ? rule->scope : 0;
    rule->head = declare_name(builder, scope, rule->result);
    builder->esperas->symbols.items[rule->head].variable = scope != 0;
    usage_of(builder, scope, rule->result->text)->defined = true;
}

/* A name that only a scope has rules for still means those outside it, though not as a variable. */
static void publish_head(struct builder *builder, const struct implication *rule)
{
    struct usage *outside = usage_of(builder, 0, rule->result->text);
    if (outside->symbol == NO_INDEX)
        outside->symbol = rule->head;
}

/* The paper writes `int -> < x >` for `< int > -> < x >`. */
static bool names_type_barely(struct builder *builder, const struct implication *rule)
{
    if (rule->phrase->type != FORMULA_WORD || rule->result->type != FORMULA_NAME)
        return false;
    struct usage usage = *usage_of(builder, rule->scope, rule->result->text);
    return usage.variable && usage.rules == 1 &&
           !text_equal(rule->phrase->text, rule->result->text) &&
           find_definition(builder, rule->phrase->text);
}

static void add_rule(struct builder *builder, const struct implication *rule)
{
    builder->scope = rule->scope;
    builder->owner = rule->result->text;
    if (rule->head == NO_INDEX) {
        add_rewrites(builder, rule->statement, rule->result);
        return;
    }
    struct formula phrase = *rule->phrase;
    if (names_type_barely(builder, rule))
        phrase.type = FORMULA_NAME;
    add_clauses(builder, rule->head, &phrase);
}

/* Returns the first plain rule's symbol, declarations aside, or NO_INDEX. */
static uint32_t add_layer(struct builder *builder, const struct statements *statements,
                          uint32_t outer_scope)
{
    uint32_t top = builder->outer_scopes.count, first = NO_INDEX;
    VECTOR_PUSH(builder->job, &builder->outer_scopes, outer_scope);
    for (uint32_t i = 0; i < statements->outer_scopes.count; i++)
        VECTOR_PUSH(builder->job, &builder->outer_scopes, top + statements->outer_scopes.items[i]);
    implication_vector rules = survey(builder, statements, top);
    for (uint32_t i = 0; i < rules.count; i++)
        if (is_plain(&rules.items[i]))
            settle_head(builder, &rules.items[i]);
    for (uint32_t i = 0; i < rules.count; i++)
        if (is_plain(&rules.items[i]) && rules.items[i].result->type == FORMULA_NAME)
            publish_head(builder, &rules.items[i]);
    for (uint32_t i = 0; i < rules.count; i++) {
        const struct implication *rule = &rules.items[i];
        add_rule(builder, rule);
        bool declares = rule->phrase->type == FORMULA_NAME &&
                        usage_of(builder, rule->scope, rule->result->text)->variable &&
                        usage_of(builder, rule->scope, rule->result->text)->rules == 1;
        if (first == NO_INDEX && !declares)
            first = rule->head;
    }
    builder->esperas->strategy.evaluates |= statements->strategy.evaluates;
    builder->esperas->strategy.ordered |= statements->strategy.ordered;
    builder->scope = top;
    return first;
}

/* The start */

static bool has_clauses(const struct builder *builder, uint32_t symbol)
{
    for (uint32_t i = 0; i < builder->esperas->clauses.count; i++)
        if (builder->esperas->clauses.items[i].head == symbol)
            return true;
    return false;
}

static _Noreturn void fail_unknown_start(struct builder *builder, vatparse_text name)
{
    job_fail(builder->job, VATPARSE_REQUEST, NOWHERE, "start: the grammar has no rule %s%s",
             text_quoted(builder->job, name), suggest_name(builder, name));
}

static bool knows_name(struct builder *builder, vatparse_text name)
{
    return usage_of(builder, 0, name)->symbol != NO_INDEX;
}

static void check_names(struct builder *builder, const struct formula *formula)
{
    if (formula->type == FORMULA_NAME && !knows_name(builder, formula->text))
        fail_unknown_start(builder, formula->text);
    for (uint32_t i = 0; i < formula->parts.count; i++)
        check_names(builder, formula->parts.items[i]);
}

static void blame_start_option(void *resource)
{
    static const char prefix[] = "start: ";
    struct failure *failure = resource;
    if (failure->status != VATPARSE_GRAMMAR)
        return;
    failure->status = VATPARSE_REQUEST;
    size_t length = strlen(failure->message);
    if (length + sizeof prefix > sizeof failure->message)
        return;
    memmove(failure->message + strlen(prefix), failure->message, length + 1);
    memcpy(failure->message, prefix, sizeof prefix - 1);
}

/* One bare word is the name of a rule, as in other notations, if the grammar has such a rule. */
static struct formula *read_start_option(struct builder *builder, vatparse_text option)
{
    struct job *job = builder->job;
    struct reader reader = {.grammar = builder->grammar,
                            .job = job,
                            .text = text_of(job_format(job, TEXT_FORMAT, TEXT_ARGUMENTS(option))),
                            .source = SOURCE_NONE};
    if (utf8_valid_length((const uint8_t *)reader.text.bytes, reader.text.length) < option.length)
        job_fail(job, VATPARSE_GRAMMAR, NOWHERE, "the phrase is not UTF-8");
    struct formula *phrase = read_formula(&reader);
    if (phrase->type == FORMULA_WORD && text_equal(phrase->text, option)) {
        uint32_t word = find_word(builder, option);
        if (knows_name(builder, option) && !has_clauses(builder, word))
            phrase->type = FORMULA_NAME;
        else if (word == NO_INDEX && builder->esperas->wordlist.patterns.count == 0)
            fail_unknown_start(builder, option);
    }
    check_names(builder, phrase);
    return phrase;
}

static uint32_t start_symbol(struct builder *builder, struct formula *const *phrases,
                             uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (phrases[i]->has_variables)
            job_fail(builder->job, VATPARSE_GRAMMAR, phrases[i]->place,
                     "a start phrase with variables is not supported; is a \"->\" missing?");
    if (count == 1 && phrases[0]->type <= FORMULA_NAME) {
        uint32_t only = symbol_of(builder, phrases[0]);
        if (phrases[0]->type == FORMULA_NAME || has_clauses(builder, only))
            return only;
    }
    uint32_t start = add_symbol(builder, SYMBOL_FORMULA, 0, builder->owner, phrases[0]->place);
    for (uint32_t i = 0; i < count; i++)
        add_clauses(builder, start, phrases[i]);
    return start;
}

static uint32_t settle_start(struct builder *builder, const struct statements *statements,
                             vatparse_text option, uint32_t first_rule)
{
    struct job *job = builder->job;
    builder->owner = TEXT("start");
    if (option.length) {
        job_push_cleanup(
            job, &(struct job_cleanup){.run = blame_start_option, .resource = &job->failure});
        struct formula *phrase = read_start_option(builder, option);
        uint32_t start = start_symbol(builder, &phrase, 1);
        job_pop_cleanup(job);
        return start;
    }
    VECTOR(struct formula *) phrases = {0};
    for (uint32_t i = 0; i < statements->list.count; i++)
        if (!statements->list.items[i].result)
            VECTOR_PUSH(job, &phrases, statements->list.items[i].phrase);
    if (phrases.count)
        return start_symbol(builder, phrases.items, phrases.count);
    builder->esperas->strategy.evaluates |= first_rule == NO_INDEX;
    if (first_rule != NO_INDEX)
        return first_rule;
    return anything_symbol(builder);
}

/* Layers */

static bool encloses(struct span outer, struct span inner)
{
    return outer.start <= inner.start && inner.end <= outer.end;
}

static void add_inner_layers(struct builder *builder, const struct document *inner)
{
    struct esperas *esperas = builder->esperas;
    const struct region *regions = inner->regions.items;
    uint32_t count = inner->regions.count, open = 0, depth = 0;
    uint32_t *top_scopes = JOB_ARRAY(builder->job, uint32_t, count + 1);
    for (uint32_t layer = 1; layer <= count; layer++) {
        const struct region *region = &regions[count - layer];
        for (; open != 0 && !encloses(regions[count - open].span, region->span); depth--) {
            esperas->layers.items[open].end = layer;
            open = esperas->layers.items[open].parent;
        }
        grammar_check_nesting(builder->job, ++depth, NOWHERE);
        VECTOR_PUSH(builder->job, &esperas->layers, (struct layer){open, count + 1});
        top_scopes[layer] = builder->outer_scopes.count;
        builder->layer = layer;
        add_layer(builder, &region->statements, top_scopes[open]);
        open = layer;
    }
}

static void warn_of_undefined(struct builder *builder)
{
    enum {
        MOST_REPORTED = 50
    };
    builder->scope = 0;
    for (uint32_t i = 0, reported = 0; i < builder->names.count && reported < MOST_REPORTED; i++) {
        vatparse_text name = builder->names.items[i];
        struct usage usage = *usage_of(builder, 0, name);
        const struct symbol *symbols = builder->esperas->symbols.items;
        if (usage.symbol == NO_INDEX || usage.produced || symbols[usage.symbol].clause_count)
            continue;
        job_warn(builder->job, "undefined", symbols[usage.symbol].place,
                 "rule %s is not defined, so it matches only its own name in the input%s",
                 text_quoted(builder->job, name), suggest_name(builder, name));
        reported++;
    }
}

static void freeze(struct arena *arena, struct esperas *esperas)
{
    for (uint32_t i = 0; i < esperas->symbols.count; i++)
        esperas->symbols.items[i].name = arena_text(arena, esperas->symbols.items[i].name);
    wordlist_freeze(arena, &esperas->wordlist);
    esperas->symbols.items = ARENA_ITEMS(arena, &esperas->symbols);
    esperas->clauses.items = ARENA_ITEMS(arena, &esperas->clauses);
    esperas->parts.items = ARENA_ITEMS(arena, &esperas->parts);
    esperas->rewrites.items = ARENA_ITEMS(arena, &esperas->rewrites);
    esperas->layers.items = ARENA_ITEMS(arena, &esperas->layers);
}

void assemble_esperas(struct grammar *grammar, const struct statements *outermost,
                      vatparse_text start, const struct document *inner, struct esperas *esperas)
{
    struct arena *arena = grammar->draft->arena;
    struct builder builder = {.grammar = grammar, .job = arena->job, .esperas = esperas};
    VECTOR_PUSH(builder.job, &esperas->layers, (struct layer){0, inner->regions.count + 1});
    uint32_t first_rule = add_layer(&builder, outermost, NO_INDEX);
    esperas->start = settle_start(&builder, outermost, start, first_rule);
    esperas->outer_symbols = esperas->symbols.count;
    add_inner_layers(&builder, inner);
    esperas_analyse(builder.job, esperas);
    warn_of_undefined(&builder);
    freeze(arena, esperas);
}
