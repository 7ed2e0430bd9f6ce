/* Building a grammar: its rules, kinds, labels and expressions. */
#include "engines/grammar/model.h"

enum {
    DEFAULT_MAX_NESTING = 250
};

/* A reader makes a few expressions of each bracket: a choice, a sequence, a repetition, a node. */
enum {
    EXPRS_PER_NESTING = 6
};

struct grammar *grammar_new(struct job *job, struct arena *arena)
{
    struct grammar *grammar = ARENA_NEW(arena, struct grammar);
    grammar->draft = JOB_NEW(job, struct draft);
    grammar->draft->job = job;
    grammar->draft->arena = arena;
    grammar_kind(grammar, (struct kind){.role = ROLE_TEXT, .shape = SHAPE_LEAF});
    VECTOR_PUSH(job, &grammar->labels, TEXT(""));
    return grammar;
}

vatparse_text grammar_name_key(const struct grammar *grammar, vatparse_text name)
{
    if (!grammar->caseless_names)
        return name;
    char *lower = job_alloc(grammar->draft->job, name.length);
    for (size_t i = 0; i < name.length; i++)
        lower[i] = (char)ascii_lower((uint8_t)name.bytes[i]);
    return (vatparse_text){lower, name.length};
}

struct rule *grammar_find(const struct grammar *grammar, vatparse_text name)
{
    uint32_t id = table_find(&grammar->draft->rule_ids, grammar_name_key(grammar, name));
    return id == TABLE_ABSENT ? NULL : grammar->rules.items[id];
}

static struct rule *add_rule(struct grammar *grammar, vatparse_text name, struct place place)
{
    struct draft *draft = grammar->draft;
    struct rule *rule = ARENA_NEW(draft->arena, struct rule);
    rule->id = grammar->rules.count;
    rule->name = arena_text(draft->arena, name);
    rule->place = place;
    VECTOR_PUSH(draft->job, &grammar->rules, rule);
    return rule;
}

struct rule *grammar_rule(struct grammar *grammar, vatparse_text name, struct place place)
{
    struct draft *draft = grammar->draft;
    uint32_t id = table_intern(draft->job, &draft->rule_ids, grammar_name_key(grammar, name),
                               grammar->rules.count);
    return id < grammar->rules.count ? grammar->rules.items[id] : add_rule(grammar, name, place);
}

struct rule *grammar_helper(struct grammar *grammar, vatparse_text name, struct place place)
{
    struct rule *rule = add_rule(grammar, name, place);
    rule->internal = true;
    return rule;
}

void grammar_define(struct grammar *grammar, struct rule *rule, struct place place,
                    struct expr *body)
{
    rule->place = place;
    if (rule->kind == KIND_TEXT)
        rule->kind =
            grammar_kind(grammar, (struct kind){.name = rule->name, .unseen = rule->internal});
    rule->body = expr_node(grammar, rule->kind, body);
}

const char *grammar_suggest(const struct grammar *grammar, vatparse_text name)
{
    struct suggestion suggestion = {.wanted = name};
    for (uint32_t i = 0; i < grammar->rules.count; i++) {
        const struct rule *rule = grammar->rules.items[i];
        job_tick(grammar->draft->job, 1 + name.length);
        if (rule->body)
            suggestion_offer(&suggestion, rule->name);
    }
    return suggestion_phrase(grammar->draft->job, &suggestion);
}

static void keep_text(struct arena *arena, vatparse_text *text)
{
    if (text->bytes)
        *text = arena_text(arena, *text);
}

uint32_t grammar_kind(struct grammar *grammar, struct kind kind)
{
    struct draft *draft = grammar->draft;
    if (grammar->kinds.count == MAX_KINDS)
        job_fail_limit(draft->job, "node_kinds", MAX_KINDS, NOWHERE,
                       "the grammar has too many kinds of node");
    keep_text(draft->arena, &kind.name);
    keep_text(draft->arena, &kind.rule_name);
    keep_text(draft->arena, &kind.alternative);
    keep_text(draft->arena, &kind.insertion);
    VECTOR_PUSH(draft->job, &grammar->kinds, kind);
    return grammar->kinds.count - 1;
}

uint32_t grammar_label(struct grammar *grammar, vatparse_text name, struct place place)
{
    struct draft *draft = grammar->draft;
    uint32_t label = table_intern(draft->job, &draft->label_ids, name, grammar->labels.count);
    if (label == MAX_LABELS)
        job_fail_limit(draft->job, "labels", MAX_LABELS - 1, place,
                       "the grammar has too many different labels");
    if (label == grammar->labels.count)
        VECTOR_PUSH(draft->job, &grammar->labels, arena_text(draft->arena, name));
    return label;
}

void grammar_check_nesting(struct job *job, uint32_t depth, struct place place)
{
    uint64_t limit = job->options->max_nesting ? job->options->max_nesting : DEFAULT_MAX_NESTING;
    if (depth > limit)
        job_fail_limit(job, "max_nesting", limit, place, "the grammar is nested too deeply");
}

#define FREEZE(arena, vector)                                                                      \
    ((vector)->items = ARENA_ITEMS(arena, vector), (vector)->capacity = (vector)->count)

void grammar_freeze(struct grammar *grammar)
{
    struct arena *arena = grammar->draft->arena;
    FREEZE(arena, &grammar->sources);
    FREEZE(arena, &grammar->rules);
    FREEZE(arena, &grammar->kinds);
    FREEZE(arena, &grammar->labels);
    grammar->skips = grammar->draft->skips;
    FREEZE(arena, &grammar->skips);
    for (uint32_t i = 0; i < grammar->sources.count; i++) {
        keep_text(arena, &grammar->sources.items[i].name);
        keep_text(arena, &grammar->sources.items[i].text);
    }
    if (grammar->caveat)
        grammar->caveat = arena_text(arena, text_of(grammar->caveat)).bytes;
    grammar->draft = NULL;
}

struct expr *expr_new(struct grammar *grammar, enum expr_type type, struct place place,
                      struct expr *const *children, uint32_t count)
{
    struct draft *draft = grammar->draft;
    struct expr *expr = arena_alloc(draft->arena, 1, sizeof *expr + count * sizeof *children);
    *expr = (struct expr){
        .type = type, .count = count, .children = (struct expr **)(expr + 1), .place = place};
    for (uint32_t i = 0; i < count; i++) {
        expr->children[i] = children[i];
        if (children[i]->depth >= expr->depth)
            expr->depth = children[i]->depth + 1;
    }
    grammar_check_nesting(draft->job, expr->depth / EXPRS_PER_NESTING, place);
    return expr;
}

struct expr *expr_leaf(struct grammar *grammar, enum expr_type type, struct place place)
{
    return expr_new(grammar, type, place, NULL, 0);
}

struct expr *expr_unary(struct grammar *grammar, enum expr_type type, struct place place,
                        struct expr *child)
{
    return expr_new(grammar, type, place, &child, 1);
}

struct expr *expr_binary(struct grammar *grammar, enum expr_type type, struct expr *left,
                         struct expr *right)
{
    return expr_new(grammar, type, left->place, (struct expr *[]){left, right}, 2);
}

struct expr *expr_list(struct grammar *grammar, enum expr_type type, struct place place,
                       const expr_vector *items)
{
    if (items->count == 1)
        return items->items[0];
    if (items->count == 0 && type == EXPR_SEQUENCE)
        return expr_leaf(grammar, EXPR_EMPTY, place);
    return expr_new(grammar, type, place, items->items, items->count);
}

struct expr *expr_literal(struct grammar *grammar, struct place place, vatparse_text text,
                          bool caseless)
{
    if (text.length == 0)
        return expr_leaf(grammar, EXPR_EMPTY, place);
    struct expr *expr = expr_leaf(grammar, EXPR_LITERAL, place);
    expr->literal = arena_text(grammar->draft->arena, text);
    expr->caseless = caseless;
    return expr;
}

struct expr *expr_class(struct grammar *grammar, struct place place, struct charset set)
{
    struct expr *expr = expr_leaf(grammar, EXPR_CLASS, place);
    expr->set = (struct charset){
        arena_copy(grammar->draft->arena, set.ranges, set.count * sizeof *set.ranges), set.count};
    return expr;
}

struct expr *expr_range(struct grammar *grammar, struct place place, uint32_t first, uint32_t last)
{
    if (first > last)
        job_fail(grammar->draft->job, VATPARSE_GRAMMAR, place,
                 "this range runs backwards, from U+%04X to U+%04X", first, last);
    return expr_class(grammar, place, (struct charset){&(struct char_range){first, last}, 1});
}

struct expr *expr_terminal(struct grammar *grammar, struct place place, struct terminal *terminal)
{
    struct expr *expr = expr_leaf(grammar, EXPR_TERMINAL, place);
    expr->terminal = terminal;
    return expr;
}

struct expr *expr_call(struct grammar *grammar, struct place place, struct rule *rule)
{
    struct expr *expr = expr_leaf(grammar, EXPR_CALL, place);
    expr->rule = rule;
    return expr;
}

struct expr *expr_repeat(struct grammar *grammar, struct expr *child, uint32_t min, uint32_t max)
{
    if (min > max)
        job_fail(grammar->draft->job, VATPARSE_GRAMMAR, child->place,
                 "this is repeated at least %u times but at most %u", min, max);
    struct expr *expr = expr_unary(grammar, EXPR_REPEAT, child->place, child);
    expr->min = min;
    expr->max = max;
    return expr;
}

struct expr *expr_shown(struct grammar *grammar, enum expr_type type, struct expr *child,
                        vatparse_text display)
{
    struct expr *expr = expr_unary(grammar, type, child->place, child);
    expr->display = arena_text(grammar->draft->arena, display);
    return expr;
}

struct expr *expr_node(struct grammar *grammar, uint32_t kind, struct expr *child)
{
    struct expr *expr = expr_unary(grammar, EXPR_NODE, child->place, child);
    expr->kind = kind;
    return expr;
}

struct expr *expr_fold(struct grammar *grammar, struct place place, uint32_t kind)
{
    struct expr *expr = expr_leaf(grammar, EXPR_FOLD, place);
    expr->kind = kind;
    return expr;
}

struct expr *expr_label_behind(struct grammar *grammar, struct place place, uint32_t label)
{
    struct expr *expr = expr_leaf(grammar, EXPR_FOLD, place);
    expr->labels = true;
    expr->label = label;
    return expr;
}

struct expr *expr_label(struct grammar *grammar, uint32_t label, struct expr *child)
{
    struct expr *expr = expr_unary(grammar, EXPR_LABEL, child->place, child);
    expr->label = label;
    return expr;
}
