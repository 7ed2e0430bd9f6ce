/*
 * Parser rules, over tokens. Direct left recursion is rewritten as in Parr, Harwell and Fisher,
 * "Adaptive LL(*) parsing", but with a rule for each level of precedence in place of a parameter.
 */
#include "engines/notations/antlr/rules.h"

struct translation {
    struct grammar *grammar;
    struct job *job;
    const struct g4_vocabulary *vocabulary;
    struct table terminal_numbers; /* by their types */
    VECTOR(struct terminal *) terminals;
};

static struct expr *translate(struct translation *translation, const struct g4_element *element);

static uint32_t type_of(const struct translation *translation, const struct g4_element *token)
{
    return table_find(&translation->vocabulary->numbers, token->spelling);
}

/* One token of any of these types. It empties the list. */
static struct expr *token_set(struct translation *translation, struct place place,
                              index_vector *types)
{
    vatparse_text key = {(const char *)types->items, types->count * sizeof *types->items};
    uint32_t number = table_intern(translation->job, &translation->terminal_numbers, key,
                                   translation->terminals.count);
    if (number == translation->terminals.count)
        VECTOR_PUSH(
            translation->job, &translation->terminals,
            terminal_tokens(translation->grammar->draft->arena, types->items, types->count));
    VECTOR_FREE(translation->job, types);
    return expr_terminal(translation->grammar, place, translation->terminals.items[number]);
}

/* Any token but the element's children. */
static struct expr *other_token(struct translation *translation, const struct g4_element *element)
{
    struct job *job = translation->job;
    const struct g4_vocabulary *vocabulary = translation->vocabulary;
    bool *excluded = JOB_ARRAY(job, bool, vocabulary->types.count);
    text_buffer display = {0};
    buffer_add(job, &display, TEXT("any token"));
    for (uint32_t i = 0; i < element->children.count; i++) {
        uint32_t type = type_of(translation, element->children.items[i]);
        excluded[type] = true;
        buffer_add(job, &display, i ? TEXT(" or ") : TEXT(" but "));
        buffer_add(job, &display, vocabulary->types.items[type].display);
    }
    index_vector types = {0};
    for (uint32_t type = FIRST_TOKEN_TYPE; type < vocabulary->types.count; type++)
        if (!excluded[type])
            VECTOR_PUSH(job, &types, type);
    struct arena *arena = translation->grammar->draft->arena;
    struct terminal *terminal = terminal_tokens(arena, types.items, types.count);
    terminal->display = arena_text(arena, buffer_text(&display));
    VECTOR_FREE(job, &types);
    job_free(job, excluded, vocabulary->types.count);
    return expr_terminal(translation->grammar, element->place, terminal);
}

/* The token that is all there is to the alternative, or NULL. */
static const struct g4_element *sole_token(const struct g4_element *alternative)
{
    if (alternative->children.count != 1 || alternative->label.bytes)
        return NULL;
    const struct g4_element *element = alternative->children.items[0];
    bool is_token = element->type == G4_LITERAL || element->type == G4_TOKEN;
    return is_token && !element->label.bytes && !g4_is_eof(element) ? element : NULL;
}

static struct expr *finish_list(struct translation *translation, enum expr_type type,
                                struct place place, expr_vector *parts)
{
    struct expr *list = expr_list(translation->grammar, type, place, parts);
    VECTOR_FREE(translation->job, parts);
    return list;
}

/* Neighbouring alternatives that are one token each become one set. */
static struct expr *translate_block(struct translation *translation, const struct g4_element *block)
{
    expr_vector choices = {0};
    struct g4_element *const *alternatives = block->children.items;
    for (uint32_t i = 0; i < block->children.count;) {
        struct place place = alternatives[i]->place;
        index_vector types = {0};
        for (; i < block->children.count && sole_token(alternatives[i]); i++)
            VECTOR_PUSH(translation->job, &types,
                        type_of(translation, sole_token(alternatives[i])));
        VECTOR_PUSH(translation->job, &choices,
                    types.count ? token_set(translation, place, &types)
                                : translate(translation, alternatives[i++]));
    }
    return finish_list(translation, EXPR_CHOICE, block->place, &choices);
}

static void add_elements(struct translation *translation, expr_vector *parts,
                         const struct g4_element *alternative, uint32_t from, uint32_t to)
{
    for (uint32_t i = from; i < to; i++)
        VECTOR_PUSH(translation->job, parts,
                    translate(translation, alternative->children.items[i]));
}

static struct expr *translate_unlabelled(struct translation *translation,
                                         const struct g4_element *element)
{
    struct grammar *grammar = translation->grammar;
    struct place place = element->place;
    if (g4_is_eof(element))
        return expr_leaf(grammar, EXPR_END, place);
    switch (element->type) {
    case G4_RULE:
        return expr_call(grammar, place, grammar_rule(grammar, element->spelling, place));
    case G4_TOKEN:
    case G4_LITERAL: {
        index_vector types = {0};
        VECTOR_PUSH(translation->job, &types, type_of(translation, element));
        return token_set(translation, place, &types);
    }
    case G4_SEQUENCE: {
        expr_vector parts = {0};
        add_elements(translation, &parts, element, 0, element->children.count);
        return finish_list(translation, EXPR_SEQUENCE, place, &parts);
    }
    case G4_BLOCK:
        return translate_block(translation, element);
    case G4_REPEAT:
        return g4_repeat(grammar, element, translate(translation, element->children.items[0]));
    default:
        return other_token(translation, element);
    }
}

static struct expr *with_label(struct grammar *grammar, const struct g4_element *element,
                               struct expr *expr)
{
    if (!element->label.bytes || element->type == G4_SEQUENCE)
        return expr;
    return expr_label(grammar, grammar_label(grammar, element->label, element->place), expr);
}

static struct expr *translate(struct translation *translation, const struct g4_element *element)
{
    return with_label(translation->grammar, element, translate_unlabelled(translation, element));
}

static uint32_t kind_of(struct grammar *grammar, const struct rule *rule,
                        const struct g4_element *alternative)
{
    if (!alternative->label.bytes)
        return rule->kind;
    return grammar_kind(grammar,
                        (struct kind){.name = rule->name, .alternative = alternative->label});
}

static bool recurses_at(const struct rule *rule, const struct g4_element *alternative, uint32_t at)
{
    if (at >= alternative->children.count)
        return false;
    const struct g4_element *element = alternative->children.items[at];
    return element->type == G4_RULE && text_equal(element->spelling, rule->name);
}

/* Whether the alternative is a binary or a suffix operator. */
static bool has_left_operand(const struct rule *rule, const struct g4_element *alternative)
{
    return alternative->children.count > 1 && recurses_at(rule, alternative, 0);
}

/* Whether it is a binary or a prefix operator. */
static bool has_right_operand(const struct rule *rule, const struct g4_element *alternative)
{
    uint32_t count = alternative->children.count;
    return count > 1 && recurses_at(rule, alternative, count - 1);
}

/* A left-recursive rule. Level n is a primary, then any run of the n tightest operators. */
struct ladder {
    struct rule *rule;
    expr_vector primaries;
    VECTOR(struct rung {
        struct expr *expr;
        bool binary;
    })
    operators;            /* tightest first, each without its left operand */
    struct rule **levels; /* NULL where none is needed */
};

static struct rule *level_rule(struct grammar *grammar, struct ladder *ladder, uint32_t level)
{
    if (!ladder->levels[level])
        ladder->levels[level] = grammar_helper(grammar, ladder->rule->name, ladder->rule->place);
    return ladder->levels[level];
}

static void add_rung(struct translation *translation, struct ladder *ladder,
                     const struct g4_element *alternative)
{
    struct grammar *grammar = translation->grammar;
    struct job *job = translation->job;
    bool left = has_left_operand(ladder->rule, alternative);
    bool right = has_right_operand(ladder->rule, alternative);
    expr_vector parts = {0};
    if (left && alternative->children.items[0]->label.bytes) {
        const struct g4_element *operand = alternative->children.items[0];
        VECTOR_PUSH(job, &parts,
                    expr_label_behind(grammar, operand->place,
                                      grammar_label(grammar, operand->label, operand->place)));
    }
    add_elements(translation, &parts, alternative, left, alternative->children.count - right);
    if (right) {
        const struct g4_element *operand = VECTOR_LAST(&alternative->children);
        uint32_t level = ladder->operators.count + (left && alternative->right_associative);
        struct expr *call = expr_call(grammar, operand->place, level_rule(grammar, ladder, level));
        VECTOR_PUSH(job, &parts, with_label(grammar, operand, call));
    }
    uint32_t kind = kind_of(grammar, ladder->rule, alternative);
    if (left)
        VECTOR_PUSH(job, &parts, expr_fold(grammar, alternative->place, kind));
    struct expr *sequence = finish_list(translation, EXPR_SEQUENCE, alternative->place, &parts);
    if (left)
        VECTOR_PUSH(job, &ladder->operators, (struct rung){sequence, right});
    else
        VECTOR_PUSH(job, &ladder->primaries, expr_node(grammar, kind, sequence));
}

/* ANTLR tries all the binary operators before any suffix. */
static struct expr *level_body(struct translation *translation, const struct ladder *ladder,
                               uint32_t level, struct expr *primary)
{
    expr_vector choices = {0};
    for (int binary = true; binary >= false; binary--)
        for (uint32_t i = 0; i < level; i++)
            if (ladder->operators.items[i].binary == binary)
                VECTOR_PUSH(translation->job, &choices, ladder->operators.items[i].expr);
    struct expr *operation = finish_list(translation, EXPR_CHOICE, ladder->rule->place, &choices);
    return expr_binary(translation->grammar, EXPR_SEQUENCE, primary,
                       expr_repeat(translation->grammar, operation, 0, UNBOUNDED));
}

static void define_left_recursive(struct translation *translation, struct rule *rule,
                                  const struct g4_element *block, uint32_t operator_count)
{
    struct grammar *grammar = translation->grammar;
    struct ladder ladder = {
        .rule = rule, .levels = JOB_ARRAY(translation->job, struct rule *, operator_count + 1)};
    ladder.levels[operator_count] = rule;
    for (uint32_t i = 0; i < block->children.count; i++)
        add_rung(translation, &ladder, block->children.items[i]);
    if (ladder.primaries.count == 0)
        job_fail(translation->job, VATPARSE_GRAMMAR, rule->place,
                 "rule %s needs an alternative that does not start with itself",
                 text_quoted(translation->job, rule->name));
    struct rule *primary = level_rule(grammar, &ladder, 0);
    primary->body = finish_list(translation, EXPR_CHOICE, rule->place, &ladder.primaries);
    for (uint32_t level = 1; level <= operator_count; level++)
        if (ladder.levels[level])
            ladder.levels[level]->body =
                level_body(translation, &ladder, level, expr_call(grammar, rule->place, primary));
}

static void define_rule(struct translation *translation, struct rule *rule,
                        const struct g4_element *block)
{
    struct grammar *grammar = translation->grammar;
    uint32_t operator_count = 0;
    bool labelled = false;
    for (uint32_t i = 0; i < block->children.count; i++) {
        operator_count += has_left_operand(rule, block->children.items[i]);
        labelled |= block->children.items[i]->label.bytes != NULL;
    }
    rule->kind = grammar_kind(grammar, (struct kind){.name = rule->name});
    if (operator_count) {
        define_left_recursive(translation, rule, block, operator_count);
    } else if (labelled) {
        expr_vector choices = {0};
        for (uint32_t i = 0; i < block->children.count; i++) {
            const struct g4_element *alternative = block->children.items[i];
            uint32_t kind = kind_of(grammar, rule, alternative);
            VECTOR_PUSH(translation->job, &choices,
                        expr_node(grammar, kind, translate(translation, alternative)));
        }
        rule->body = finish_list(translation, EXPR_CHOICE, rule->place, &choices);
    } else {
        grammar_define(grammar, rule, rule->place, translate(translation, block));
    }
}

void g4_build_parser(struct grammar *grammar, const struct g4_file *file,
                     const struct g4_vocabulary *vocabulary)
{
    struct translation translation = {
        .grammar = grammar, .job = grammar->draft->job, .vocabulary = vocabulary};
    for (uint32_t i = 0; i < file->rules.count; i++)
        if (!file->rules.items[i]->lexical)
            grammar_rule(grammar, file->rules.items[i]->name.name,
                         file->rules.items[i]->name.place);
    for (uint32_t i = 0; i < file->rules.count; i++) {
        const struct g4_rule *rule = file->rules.items[i];
        if (!rule->lexical)
            define_rule(&translation, grammar_find(grammar, rule->name.name), rule->block);
    }
    grammar->start = g4_choose_start(grammar, file);
}

void g4_build_token_list(struct grammar *grammar, struct placed_name name,
                         const struct g4_vocabulary *vocabulary)
{
    struct translation translation = {
        .grammar = grammar, .job = grammar->draft->job, .vocabulary = vocabulary};
    struct g4_element wildcard = {.type = G4_WILDCARD, .place = name.place};
    grammar_define(grammar, grammar_rule(grammar, name.name, name.place), name.place,
                   expr_repeat(grammar, other_token(&translation, &wildcard), 0, UNBOUNDED));
}
