/*
 * Lark's notation. Its rules become rules of the model over terminals that match in the text
 * itself, which gives the language of Lark's Earley mode. The lexicon holds what its LALR mode
 * needs besides.
 */
#include "engines/notations/lark/tokens.h"
#include "engines/notations/notation.h"
#include "engines/notations/reader.h"

enum {
    MAX_TEMPLATE_USES = 10000,
    MAX_PLACEHOLDERS = 10000,
    TURNS_LARK_WRITES_OUT = 49, /* more make a hidden rule, which counts for no placeholder */
};

/* What a name or a literal in a rule means: a token, a rule, or a template not yet used. */
struct symbol {
    const struct definition *definition;
    struct token *token;
    struct rule *rule;
    uint64_t filtered; /* as wide as the rest, since a symbol's bytes serve as a key */
};

/* A rule of the model and what it is made from. */
struct instance {
    const struct definition *definition;
    const struct symbol *arguments;
};

struct builder {
    struct grammar *grammar;
    struct job *job;
    struct modules modules;
    struct vocabulary *vocabulary;
    VECTOR(struct instance) instances; /* by rule */
    uint32_t built;                    /* the rules before this one have bodies */
    struct instance current;
    struct table template_uses;
    struct expr *placeholder;
    uint32_t *kinds; /* by definition; KIND_TEXT until one is needed */
};

/* An expression, with what Lark works out about it. */
struct part {
    struct expr *expr;
    uint64_t children; /* how many placeholders stand for it when it is absent */
    bool empty;        /* nothing is written in it */
    bool optional;     /* its own brackets and marks let it match nothing */
};

static bool is_hidden(vatparse_text name)
{
    return name.bytes[0] == '_';
}

static struct rule *rule_of(struct builder *builder, const struct definition *definition)
{
    const struct statement *statement = &definition->statement;
    struct rule *rule = grammar_rule(builder->grammar, statement->name, statement->place);
    if (rule->id == builder->instances.count)
        VECTOR_PUSH(builder->job, &builder->instances, (struct instance){.definition = definition});
    return rule;
}

static struct symbol symbol_named(struct builder *builder, const struct phrase *name)
{
    const text_vector *parameters = &builder->current.definition->statement.parameters;
    job_tick(builder->job, parameters->count);
    for (uint32_t i = 0; i < parameters->count; i++)
        if (text_equal(parameters->items[i], name->text))
            return builder->current.arguments[i];
    struct symbol symbol = {.definition = lark_resolve(&builder->modules, name)};
    if (symbol.definition->statement.is_terminal) {
        symbol.token = lark_named_token(builder->vocabulary, symbol.definition);
        symbol.filtered = is_hidden(name->text);
    } else if (symbol.definition->statement.parameters.count == 0) {
        symbol.rule = rule_of(builder, symbol.definition);
    }
    return symbol;
}

static struct symbol symbol_of(struct builder *builder, const struct phrase *value);

/* Uses with the same arguments share one rule. */
static struct rule *use_template(struct builder *builder, const struct definition *template,
                                 const struct phrase *use)
{
    struct job *job = builder->job;
    uint32_t count = use->children.count;
    struct symbol *symbols = JOB_ARRAY(job, struct symbol, count + 1);
    for (uint32_t i = 0; i < count; i++)
        symbols[i] = symbol_of(builder, use->children.items[i]);
    symbols[count].definition = template;
    vatparse_text key = {(const char *)symbols, (count + 1) * sizeof *symbols};
    uint32_t id = table_intern(job, &builder->template_uses, key, builder->instances.count);
    if (id < builder->instances.count)
        return builder->grammar->rules.items[id];
    if (builder->template_uses.count > MAX_TEMPLATE_USES)
        job_fail_limit(job, "template_uses", MAX_TEMPLATE_USES, use->place,
                       "templates are used in too many ways, or expand without end");
    VECTOR_PUSH(job, &builder->instances, (struct instance){template, symbols});
    return grammar_helper(builder->grammar, template->statement.name, template->statement.place);
}

static uint32_t arguments_wanted(struct symbol symbol)
{
    return symbol.definition && !symbol.rule ? symbol.definition->statement.parameters.count : 0;
}

static _Noreturn void fail_arguments(struct job *job, uint32_t wanted, const struct phrase *use)
{
    job_fail(job, VATPARSE_GRAMMAR, use->place, "%s takes %u argument%s, not %u",
             text_quoted(job, use->text), wanted, wanted == 1 ? "" : "s", use->children.count);
}

static struct symbol symbol_of(struct builder *builder, const struct phrase *value)
{
    if (value->type != PHRASE_NAME)
        return (struct symbol){.token = lark_literal_token(builder->vocabulary, value),
                               .filtered = value->type == PHRASE_STRING &&
                                           !builder->current.definition->statement.keeps_tokens};
    struct symbol symbol = symbol_named(builder, value);
    if (value->children.count == 0)
        return symbol;
    if (value->children.count != arguments_wanted(symbol))
        fail_arguments(builder->job, arguments_wanted(symbol), value);
    symbol.rule = use_template(builder, symbol.definition, value);
    return symbol;
}

static struct part build_token(struct builder *builder, struct symbol symbol, struct place place)
{
    struct grammar *grammar = builder->grammar;
    struct token *token = symbol.token;
    bool kept = !symbol.filtered || builder->current.definition->statement.keeps_tokens;
    if (!token->terminal)
        return (struct part){expr_leaf(grammar, EXPR_CHOICE, place), .children = kept};
    struct expr *expr = expr_terminal(grammar, place, token->terminal);
    if (kept && token->name.bytes && token->kind == KIND_TEXT)
        token->kind = grammar_kind(
            grammar, (struct kind){.name = token->name, .role = ROLE_TOKEN, .shape = SHAPE_LEAF});
    return (struct part){kept ? expr_node(grammar, token->kind, expr) : expr, .children = kept};
}

static struct part build_value(struct builder *builder, const struct phrase *value)
{
    struct symbol symbol = symbol_of(builder, value);
    if (symbol.token)
        return build_token(builder, symbol, value->place);
    if (!symbol.rule)
        fail_arguments(builder->job, arguments_wanted(symbol), value);
    return (struct part){expr_call(builder->grammar, value->place, symbol.rule),
                         .children = !is_hidden(symbol.rule->name)};
}

static struct part build(struct builder *builder, const struct phrase *phrase);

static struct part build_sequence(struct builder *builder, const struct phrase *sequence)
{
    struct part whole = {.empty = sequence->children.count == 0, .optional = true};
    expr_vector exprs = {0};
    for (uint32_t i = 0; i < sequence->children.count; i++) {
        struct part part = build(builder, sequence->children.items[i]);
        VECTOR_PUSH(builder->job, &exprs, part.expr);
        whole.children += part.children;
        whole.optional &= part.optional;
    }
    whole.expr = expr_list(builder->grammar, EXPR_SEQUENCE, sequence->place, &exprs);
    return whole;
}

/* Lark's Earley mode prefers what is not empty, then the earlier. */
static int compare_alternatives(const void *left_item, const void *right_item, void *context)
{
    (void)context;
    const struct part *left = left_item, *right = right_item;
    return left->empty - right->empty;
}

static struct part build_choice(struct builder *builder, const struct phrase *choice,
                                struct part (*build_one)(struct builder *, const struct phrase *))
{
    uint32_t count = choice->children.count;
    struct part *parts = JOB_ARRAY(builder->job, struct part, count);
    for (uint32_t i = 0; i < count; i++)
        parts[i] = build_one(builder, choice->children.items[i]);
    sort_items(builder->job, parts, count, sizeof *parts, compare_alternatives, NULL);
    struct part whole = parts[0];
    expr_vector exprs = {0};
    for (uint32_t i = 0; i < count; i++) {
        VECTOR_PUSH(builder->job, &exprs, parts[i].expr);
        whole.optional |= parts[i].optional;
        if (parts[i].children > whole.children)
            whole.children = parts[i].children;
    }
    whole.expr = expr_list(builder->grammar, EXPR_CHOICE, choice->place, &exprs);
    return whole;
}

/* Lark would rather have one empty turn than none, which shows in the placeholders of [a]*. */
static struct expr *star_of_optional(struct grammar *grammar, struct expr *turn)
{
    return expr_binary(grammar, EXPR_CHOICE, expr_repeat(grammar, turn, 1, UNBOUNDED),
                       expr_leaf(grammar, EXPR_EMPTY, turn->place));
}

static struct part build_repeat(struct builder *builder, const struct phrase *repeat)
{
    struct part part = build(builder, repeat->children.items[0]);
    part.expr = part.optional && repeat->min == 0 && repeat->max == UNBOUNDED
                    ? star_of_optional(builder->grammar, part.expr)
                    : expr_repeat(builder->grammar, part.expr, repeat->min, repeat->max);
    part.optional |= repeat->min == 0;
    part.children *= repeat->max <= TURNS_LARK_WRITES_OUT ? repeat->max : 0;
    if (part.children > MAX_PLACEHOLDERS)
        part.children = MAX_PLACEHOLDERS + 1;
    return part;
}

static struct part build_maybe(struct builder *builder, const struct phrase *maybe)
{
    struct grammar *grammar = builder->grammar;
    struct part part = build(builder, maybe->children.items[0]);
    if (part.children > MAX_PLACEHOLDERS)
        job_fail_limit(builder->job, "placeholders", MAX_PLACEHOLDERS, maybe->place,
                       "too many nulls would stand for this when it is absent");
    uint32_t count = (uint32_t)part.children;
    struct expr *absent = count == 1 ? builder->placeholder
                                     : expr_repeat(grammar, builder->placeholder, count, count);
    part.expr = count ? expr_binary(grammar, EXPR_CHOICE, part.expr, absent)
                      : expr_repeat(grammar, part.expr, 0, 1);
    part.optional = true;
    return part;
}

static struct part build(struct builder *builder, const struct phrase *phrase)
{
    job_tick(builder->job, 16);
    switch (phrase->type) {
    case PHRASE_SEQUENCE:
        return build_sequence(builder, phrase);
    case PHRASE_CHOICE:
        return build_choice(builder, phrase, build);
    case PHRASE_REPEAT:
        return build_repeat(builder, phrase);
    case PHRASE_MAYBE:
        return build_maybe(builder, phrase);
    case PHRASE_ALIAS:
        job_fail(builder->job, VATPARSE_GRAMMAR, phrase->place,
                 "an alias can only name a whole alternative of a rule");
    default:
        return build_value(builder, phrase);
    }
}

static uint32_t kind_of(struct builder *builder, const struct definition *definition)
{
    const struct statement *statement = &definition->statement;
    uint32_t *kind = &builder->kinds[definition->id];
    enum shape shape = is_hidden(statement->name) ? SHAPE_INLINE
                       : statement->inline_single ? SHAPE_INLINE_SINGLE
                                                  : SHAPE_NODE;
    if (*kind == KIND_TEXT)
        *kind =
            grammar_kind(builder->grammar, (struct kind){.name = statement->name, .shape = shape});
    return *kind;
}

/* The choice that is the whole of this alternative, or NULL. */
static const struct phrase *only_group(const struct phrase *alternative)
{
    bool is_one = alternative->type == PHRASE_SEQUENCE && alternative->children.count == 1;
    return is_one && alternative->children.items[0]->type == PHRASE_CHOICE
               ? alternative->children.items[0]
               : NULL;
}

/* One of a rule's own alternatives, with its node. */
static struct part build_alternative(struct builder *builder, const struct phrase *alternative)
{
    const struct definition *definition = builder->current.definition;
    if (only_group(alternative))
        return build_choice(builder, only_group(alternative), build_alternative);
    uint32_t kind = kind_of(builder, definition);
    if (alternative->type == PHRASE_ALIAS) {
        if (is_hidden(definition->statement.name))
            job_fail(builder->job, VATPARSE_GRAMMAR, alternative->place,
                     "%s is always inlined, so it can have no alias",
                     text_quoted(builder->job, definition->statement.name));
        kind =
            grammar_kind(builder->grammar, (struct kind){.name = alternative->text,
                                                         .rule_name = definition->statement.name});
        alternative = alternative->children.items[0];
    }
    struct part part = build(builder, alternative);
    part.expr = expr_node(builder->grammar, kind, part.expr);
    return part;
}

/* Builds the rules that have been named so far, and all that they name. */
static void build_rules(struct builder *builder)
{
    for (; builder->built < builder->instances.count; builder->built++) {
        struct rule *rule = builder->grammar->rules.items[builder->built];
        builder->current = builder->instances.items[rule->id];
        const struct statement *statement = &builder->current.definition->statement;
        rule->kind = kind_of(builder, builder->current.definition);
        rule->body = statement->body
                         ? build_choice(builder, statement->body, build_alternative).expr
                         : expr_leaf(builder->grammar, EXPR_CHOICE, statement->place);
    }
}

static bool is_plain_rule(const struct definition *definition)
{
    return definition && !definition->statement.is_terminal &&
           definition->statement.parameters.count == 0;
}

/* The option's rule, else "start", else the main file's first. */
static const struct definition *find_start(struct builder *builder)
{
    const struct modules *modules = &builder->modules;
    const vatparse_text names[] = {builder->job->options->start, TEXT("start")};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i].length && is_plain_rule(lark_find(modules, names[i])))
            return lark_find(modules, names[i]);
    for (uint32_t i = 0; i < modules->definitions.count; i++)
        if (is_plain_rule(modules->definitions.items[i]) &&
            !modules->definitions.items[i]->imported)
            return modules->definitions.items[i];
    job_fail(builder->job, VATPARSE_GRAMMAR, (struct place){0, 0}, "the grammar has no rules");
}

static const struct lexicon *make_lexicon(struct builder *builder)
{
    struct arena *arena = builder->grammar->draft->arena;
    struct lexicon *lexicon = ARENA_NEW(arena, struct lexicon);
    lark_list_lexemes(builder->vocabulary, lexicon);
    int32_t *priorities = ARENA_ARRAY(arena, int32_t, builder->instances.count);
    for (uint32_t i = 0; i < builder->instances.count; i++)
        priorities[i] = builder->instances.items[i].definition->statement.priority;
    lexicon->rule_priorities = priorities;
    lexicon->rule_count = builder->instances.count;
    return lexicon;
}

static void read_lark(struct grammar *grammar)
{
    struct builder builder = {grammar, grammar->draft->job, .modules.grammar = grammar};
    lark_load(&builder.modules);
    builder.vocabulary = lark_vocabulary(&builder.modules);
    builder.kinds = JOB_ARRAY(builder.job, uint32_t, builder.modules.definitions.count);
    builder.placeholder = expr_node(
        grammar,
        grammar_kind(grammar, (struct kind){.role = ROLE_PLACEHOLDER, .shape = SHAPE_LEAF}),
        expr_leaf(grammar, EXPR_EMPTY, NOWHERE));

    grammar->explicit_leaves = true;
    grammar->start = rule_of(&builder, find_start(&builder));
    build_rules(&builder);
    builder.vocabulary->allows_empty = true;
    for (uint32_t i = 0; i < builder.modules.definitions.count; i++) {
        const struct definition *definition = builder.modules.definitions.items[i];
        if (definition->visible && is_plain_rule(definition))
            rule_of(&builder, definition);
    }
    build_rules(&builder);
    grammar->lexicon = make_lexicon(&builder);
}

static bool is_name_byte(char byte)
{
    return (uint8_t)byte < 0x80 && is_name_part((uint8_t)byte);
}

/* Lark's directives tell; so do definitions with a colon, where no line ends like a statement. */
static int resembles_lark(vatparse_text text)
{
    int definitions = 0, terminated = 0, directives = 0;
    for (const char *line = text.bytes, *end = line + text.length; line < end; line++) {
        const char *stop = memchr(line, '\n', (size_t)(end - line));
        stop = stop ? stop : end;
        const char *at = line, *last = stop;
        while (at < stop && strchr(" \t?!", *at))
            at++;
        vatparse_text word = {at, stop - at > 8 ? 8 : 0};
        directives += text_is(word, "%import ") || text_is(word, "%ignore ");
        const char *name = at;
        while (at < stop && (is_name_byte(*at) || (at > name && strchr(".{,} \t", *at))))
            at++;
        definitions += at > name && at + 1 < stop && at[0] == ':' && at[1] != ':' && at[1] != '=';
        while (last > line && strchr(" \t\r", last[-1]))
            last--;
        terminated += last > line && (last[-1] == ';' || last[-1] == '.');
        line = stop;
    }
    if (directives && definitions)
        return 95;
    return definitions > 2 * terminated ? 70 : 0;
}

const struct notation lark_notation = {
    .name = "lark", .extensions = "lark", .resemblance = resembles_lark, .read = read_lark};
