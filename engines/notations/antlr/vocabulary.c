/* Numbers the types of token, and decides which one each literal of the parser means. */
#include "engines/notations/antlr/vocabulary.h"

#include "engines/scan/validate.h"

struct census {
    struct grammar *grammar;
    struct job *job;
    struct g4_vocabulary vocabulary;
    bool combined;
    struct table by_text; /* the types of rules that are one literal, by its text */
};

static uint32_t add_type(struct census *census, vatparse_text spelling, uint32_t kind,
                         vatparse_text display)
{
    struct g4_vocabulary *vocabulary = &census->vocabulary;
    uint32_t type = vocabulary->types.count;
    table_intern(census->job, &vocabulary->numbers, spelling, type);
    VECTOR_PUSH(census->job, &vocabulary->types,
                (struct token_type){kind, arena_text(census->grammar->draft->arena, display)});
    return type;
}

static uint32_t named_type(struct census *census, vatparse_text name)
{
    uint32_t type = table_find(&census->vocabulary.numbers, name);
    if (type != TABLE_ABSENT)
        return type;
    struct kind kind = {.name = name, .role = ROLE_TOKEN, .shape = SHAPE_LEAF};
    return add_type(census, name, grammar_kind(census->grammar, kind), name);
}

static vatparse_text show_literal(struct job *job, const struct g4_element *literal)
{
    vatparse_text text = literal->literal;
    if (utf8_valid_length((const uint8_t *)text.bytes, text.length) < text.length)
        return literal->spelling;
    return text_of(text_quoted(job, text));
}

/* The alternative of a rule that is one literal, or NULL. */
static const struct g4_element *sole_literal(const struct g4_rule *rule)
{
    const struct g4_element *alternative = rule->block->children.items[0];
    bool sole = rule->block->children.count == 1 && alternative->children.count == 1 &&
                alternative->children.items[0]->type == G4_LITERAL;
    return sole ? alternative : NULL;
}

/* ANTLR lets a literal stand for such a rule only if the rule has little else to it. */
static bool is_alias(const struct g4_rule *rule, const struct g4_element *alternative)
{
    uint32_t commands = alternative->commands.count, arguments = 0;
    for (uint32_t i = 0; i < commands; i++)
        arguments += alternative->commands.items[i].argument.name.bytes != NULL;
    return !rule->options.sets_case && commands <= 2 && arguments <= 1 &&
           alternative->code_count <= (commands == 0);
}

static void add_rule(struct census *census, const struct g4_rule *rule)
{
    uint32_t type = named_type(census, rule->name.name);
    const struct g4_element *alternative = sole_literal(rule);
    if (!alternative)
        return;
    const struct g4_element *literal = alternative->children.items[0];
    census->vocabulary.types.items[type].display =
        arena_text(census->grammar->draft->arena, show_literal(census->job, literal));
    table_intern(census->job, &census->by_text, literal->literal, type);
    if (is_alias(rule, alternative))
        table_intern(census->job, &census->vocabulary.numbers, literal->spelling, type);
}

static void add_literal(struct census *census, const struct g4_element *literal)
{
    struct job *job = census->job;
    if (census->combined) {
        uint32_t type = add_type(census, literal->spelling, KIND_TEXT, show_literal(job, literal));
        VECTOR_PUSH(job, &census->vocabulary.implied, (struct implied_token){literal, type});
        return;
    }
    uint32_t type = table_find(&census->by_text, literal->literal);
    if (type == TABLE_ABSENT)
        job_fail(job, VATPARSE_GRAMMAR, literal->place,
                 "the lexer grammar has no rule that is just " TEXT_FORMAT,
                 TEXT_ARGUMENTS(literal->spelling));
    table_intern(job, &census->vocabulary.numbers, literal->spelling, type);
}

static void add_undefined(struct census *census, const struct g4_element *token)
{
    struct suggestion suggestion = {.wanted = token->spelling};
    for (uint32_t i = KIND_TEXT + 1; i < census->grammar->kinds.count; i++) {
        job_tick(census->job, 1 + token->spelling.length);
        suggestion_offer(&suggestion, census->grammar->kinds.items[i].name);
    }
    job_warn(census->job, "undefined", token->place, "no lexer rule makes token %s%s",
             text_quoted(census->job, token->spelling),
             suggestion_phrase(census->job, &suggestion));
    named_type(census, token->spelling);
}

static void add_mentioned(struct census *census, const struct g4_element *element)
{
    job_tick(census->job, 2);
    for (uint32_t i = 0; i < element->children.count; i++)
        add_mentioned(census, element->children.items[i]);
    if ((element->type != G4_LITERAL && element->type != G4_TOKEN) ||
        table_find(&census->vocabulary.numbers, element->spelling) != TABLE_ABSENT)
        return;
    if (element->type == G4_LITERAL)
        add_literal(census, element);
    else
        add_undefined(census, element);
}

static void add_declared(struct census *census, const struct g4_file *file)
{
    for (uint32_t i = 0; i < file->tokens.count; i++)
        named_type(census, file->tokens.items[i].name);
}

static void add_all_mentioned(struct census *census, const struct g4_file *file)
{
    census->combined = file->type == G4_COMBINED && census->combined;
    for (uint32_t i = 0; i < file->rules.count; i++)
        if (!file->rules.items[i]->lexical)
            add_mentioned(census, file->rules.items[i]->block);
}

struct g4_vocabulary g4_vocabulary(struct grammar *grammar, struct g4_assembly assembly)
{
    struct census census = {.grammar = grammar, .job = grammar->draft->job, .combined = true};
    add_type(&census, TEXT("EOF"), KIND_TEXT, TEXT("end of input"));
    add_type(&census, TEXT(""), KIND_TEXT, TEXT("text that is no token"));
    add_declared(&census, assembly.lexer);
    for (uint32_t i = 0; i < assembly.lexer->rules.count; i++) {
        const struct g4_rule *rule = assembly.lexer->rules.items[i];
        if (rule->lexical && !rule->fragment)
            add_rule(&census, rule);
    }
    add_all_mentioned(&census, assembly.lexer);
    if (assembly.parser && assembly.parser != assembly.lexer) {
        add_declared(&census, assembly.parser);
        add_all_mentioned(&census, assembly.parser);
    }
    return census.vocabulary;
}
