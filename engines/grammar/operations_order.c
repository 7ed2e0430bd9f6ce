/*
 * Builds the rules that allow only the trees that yacc would build.
 *
 * An expression's left edge is its top operator, that of its left operand, and so on down; its
 * right edge likewise. Yacc's tree is the one where each operator on the left edge of a right
 * operand would be shifted after the operator that owns it, and each operator on the right edge of
 * a left operand would be reduced before the operator that owns that.
 */
#include "engines/grammar/operations.h"

struct builder;

/* Makes the body of one of a family of helper rules, which two levels tell apart. */
typedef struct expr *body_maker(struct builder *builder, uint32_t level, uint32_t edge);

struct pending_helper {
    struct rule *rule;
    body_maker *make;
    uint32_t level, edge;
};

struct builder {
    struct grammar *grammar;
    struct job *job;
    const struct operations *operations;
    struct place place;
    uint64_t binary, prefix, postfix; /* sets of levels */
    struct table numbers;             /* from a maker and its levels to `helpers` */
    VECTOR(struct pending_helper) helpers;
};

#define OPERATIONS_EACH(each, builder)                                                             \
    for (const struct operation *(each) = (builder)->operations->all.items;                        \
         (each) < (builder)->operations->all.items + (builder)->operations->all.count; (each)++)

static struct expr *helper(struct builder *builder, body_maker *make, uint32_t level, uint32_t edge)
{
    const uintptr_t key[] = {(uintptr_t)make, level, edge};
    uint32_t number =
        table_intern(builder->job, &builder->numbers, KEY_OF(key), builder->helpers.count);
    if (number == builder->helpers.count) {
        struct rule *rule =
            grammar_helper(builder->grammar, builder->operations->rule->name, builder->place);
        VECTOR_PUSH(builder->job, &builder->helpers,
                    (struct pending_helper){rule, make, level, edge});
    }
    return expr_call(builder->grammar, builder->place, builder->helpers.items[number].rule);
}

static bool has_level(uint64_t levels, uint32_t level)
{
    return levels >> level & 1;
}

/* The first of the levels from `from` on, or LEVEL_COUNT. */
static uint32_t next_level(uint64_t levels, uint32_t from)
{
    return levels >> from ? from + (uint32_t)__builtin_ctzll(levels >> from) : LEVEL_COUNT;
}

static bool associates(const struct builder *builder, uint32_t level, enum associativity how)
{
    return builder->operations->associativity[level] == how;
}

/* The loosest level that may be on the left edge of this level's right operand. */
static uint32_t right_bound(const struct builder *builder, uint32_t level)
{
    return associates(builder, level, ASSOCIATES_RIGHT) ? level : level + 1;
}

/* The loosest level that may be on the right edge of this level's left operand. */
static uint32_t left_bound(const struct builder *builder, uint32_t level)
{
    return associates(builder, level, ASSOCIATES_LEFT) ? level : level + 1;
}

static bool is_primary(const struct operation *operation)
{
    return !operation->left_operand && !operation->right_operand;
}

static bool is_binary_at(const struct operation *operation, uint32_t level)
{
    return operation->left_operand && operation->right_operand && operation->level == level;
}

static struct expr *then(const struct builder *builder, struct expr *first, struct expr *second)
{
    return first && second ? expr_binary(builder->grammar, EXPR_SEQUENCE, first, second)
           : first         ? first
                           : second;
}

static struct expr *either(const struct builder *builder, const expr_vector *alternatives)
{
    return expr_list(builder->grammar, EXPR_CHOICE, builder->place, alternatives);
}

/* The operation's nodes around its operands; either may be NULL. */
static struct expr *whole(const struct builder *builder, const struct operation *operation,
                          struct expr *left, struct expr *right)
{
    struct expr *expr = then(builder, left, then(builder, operation->middle, right));
    for (const struct wrapping *node = operation->wrapping; node; node = node->outer)
        expr = expr_node(builder->grammar, node->kind, expr);
    return expr;
}

/* The rest of an operation whose left operand is all that the rule has matched so far. */
static struct expr *step(const struct builder *builder, const struct operation *operation,
                         struct expr *right)
{
    struct expr *expr = then(builder, operation->middle, right);
    for (const struct wrapping *node = operation->wrapping; node; node = node->outer)
        expr = then(builder, expr, expr_fold(builder->grammar, builder->place, node->kind));
    return expr;
}

static struct expr *with_steps(const struct builder *builder, struct expr *first,
                               const expr_vector *steps, uint32_t most)
{
    if (steps->count == 0)
        return first;
    return then(builder, first, expr_repeat(builder->grammar, either(builder, steps), 0, most));
}

/* A PEG climbs, after Richards and Pratt: being greedy, an operand takes all that it may. */

static body_maker make_climb;

static struct expr *climb(struct builder *builder, uint32_t level)
{
    return helper(builder, make_climb, next_level(builder->binary | builder->postfix, level), 0);
}

static struct expr *make_rivals(struct builder *builder, uint32_t level, uint32_t edge)
{
    (void)edge;
    expr_vector rivals = {0};
    OPERATIONS_EACH (rival, builder)
        if (rival->left_operand && rival->level == level)
            VECTOR_PUSH(builder->job, &rivals,
                        then(builder, rival->middle,
                             rival->right_operand ? climb(builder, level + 1) : NULL));
    return either(builder, &rivals);
}

/* An operation's right operand, after which a level that does not associate may not come again. */
static struct expr *climbed_operand(struct builder *builder, const struct operation *operation)
{
    if (!operation->right_operand)
        return NULL;
    uint32_t level = operation->level;
    struct expr *operand = climb(builder, right_bound(builder, level));
    if (!associates(builder, level, ASSOCIATES_NEITHER) ||
        !has_level(builder->binary | builder->postfix, level))
        return operand;
    return then(builder, operand,
                expr_unary(builder->grammar, EXPR_NOT, builder->place,
                           helper(builder, make_rivals, level, 0)));
}

static struct expr *make_climb(struct builder *builder, uint32_t level, uint32_t edge)
{
    (void)edge;
    expr_vector alternatives = {0};
    OPERATIONS_EACH (operation, builder) {
        if (level == LEVEL_COUNT && !operation->left_operand)
            VECTOR_PUSH(builder->job, &alternatives,
                        whole(builder, operation, NULL, climbed_operand(builder, operation)));
        else if (operation->left_operand && operation->level >= level)
            VECTOR_PUSH(builder->job, &alternatives,
                        step(builder, operation, climbed_operand(builder, operation)));
    }
    return level == LEVEL_COUNT
               ? either(builder, &alternatives)
               : with_steps(builder, climb(builder, LEVEL_COUNT), &alternatives, UNBOUNDED);
}

/*
 * Layers serve a context-free grammar whose postfix operators bind tightest, and have no left
 * recursion. A closed expression of a level has nothing looser on either edge. An open one ends in
 * a looser prefix operator, as `a * not b` does, so that nothing of its level can follow it.
 */

static body_maker make_closed, make_open;

static struct expr *closed(struct builder *builder, uint32_t level)
{
    return helper(builder, make_closed, next_level(builder->binary | builder->prefix, level), 0);
}

/* The loosest operator on its right edge is a prefix operator of level `edge`. */
static struct expr *open_ended(struct builder *builder, uint32_t level, uint32_t edge)
{
    return helper(builder, make_open, next_level(builder->binary, level), edge);
}

static struct expr *make_tighter(struct builder *builder, uint32_t level, uint32_t edge)
{
    (void)edge;
    return expr_binary(builder->grammar, EXPR_CHOICE, closed(builder, level + 1),
                       open_ended(builder, level + 1, level));
}

/* An expression with no binary operator of this level at its top. */
static struct expr *tighter(struct builder *builder, uint32_t level)
{
    return has_level(builder->prefix, level) ? helper(builder, make_tighter, level, 0)
                                             : closed(builder, level + 1);
}

static struct expr *right_operand(struct builder *builder, uint32_t level)
{
    return associates(builder, level, ASSOCIATES_RIGHT) ? closed(builder, level)
                                                        : tighter(builder, level);
}

static struct expr *make_innermost(struct builder *builder)
{
    expr_vector primaries = {0}, steps = {0};
    OPERATIONS_EACH (operation, builder) {
        if (is_primary(operation))
            VECTOR_PUSH(builder->job, &primaries, whole(builder, operation, NULL, NULL));
        else if (!operation->right_operand)
            VECTOR_PUSH(builder->job, &steps, step(builder, operation, NULL));
    }
    return with_steps(builder, either(builder, &primaries), &steps, UNBOUNDED);
}

static struct expr *make_closed(struct builder *builder, uint32_t level, uint32_t edge)
{
    (void)edge;
    if (level == LEVEL_COUNT)
        return make_innermost(builder);
    expr_vector steps = {0};
    OPERATIONS_EACH (operation, builder)
        if (is_binary_at(operation, level))
            VECTOR_PUSH(builder->job, &steps,
                        step(builder, operation, right_operand(builder, level)));
    if (associates(builder, level, ASSOCIATES_LEFT))
        return with_steps(builder, tighter(builder, level), &steps, UNBOUNDED);
    struct expr *body = with_steps(builder, closed(builder, level + 1), &steps, 1);
    if (!has_level(builder->prefix, level))
        return body;
    return expr_binary(builder->grammar, EXPR_CHOICE, body, open_ended(builder, level + 1, level));
}

static struct expr *make_open(struct builder *builder, uint32_t level, uint32_t edge)
{
    expr_vector alternatives = {0};
    if (level < LEVEL_COUNT)
        VECTOR_PUSH(builder->job, &alternatives, open_ended(builder, level + 1, edge));
    OPERATIONS_EACH (operation, builder) {
        bool prefix = !operation->left_operand && operation->right_operand;
        if (level < LEVEL_COUNT ? !is_binary_at(operation, level)
                                : !prefix || operation->level < edge)
            continue;
        struct expr *left = prefix ? NULL : closed(builder, left_bound(builder, level));
        struct expr *right =
            operation->level == edge
                ? right_operand(builder, edge)
                : open_ended(builder, right_bound(builder, operation->level), edge);
        VECTOR_PUSH(builder->job, &alternatives, whole(builder, operation, left, right));
    }
    return either(builder, &alternatives);
}

/* Any other context-free grammar gets a left-recursive rule for each pair of edge bounds. */

static body_maker make_bounded;

static struct expr *bounded(struct builder *builder, uint32_t left_edge, uint32_t right_edge)
{
    return helper(builder, make_bounded, next_level(builder->binary | builder->postfix, left_edge),
                  next_level(builder->binary | builder->prefix, right_edge));
}

static struct expr *make_bounded(struct builder *builder, uint32_t level, uint32_t edge)
{
    expr_vector alternatives = {0};
    OPERATIONS_EACH (operation, builder) {
        if ((operation->left_operand && operation->level < level) ||
            (operation->right_operand && operation->level < edge))
            continue;
        struct expr *left = NULL, *right = NULL;
        if (operation->left_operand)
            left = bounded(builder, level, left_bound(builder, operation->level));
        if (operation->right_operand)
            right = bounded(builder, right_bound(builder, operation->level), edge);
        VECTOR_PUSH(builder->job, &alternatives, whole(builder, operation, left, right));
    }
    return either(builder, &alternatives);
}

static bool postfix_binds_tightest(const struct builder *builder)
{
    uint32_t loosest = next_level(builder->postfix, 0);
    if (loosest == LEVEL_COUNT)
        return true;
    uint32_t first_rival = associates(builder, loosest, ASSOCIATES_RIGHT) ? loosest + 1 : loosest;
    return next_level(builder->binary | builder->prefix, first_rival) == LEVEL_COUNT;
}

struct expr *operations_order(struct grammar *grammar, const struct operations *operations)
{
    struct builder builder = {.grammar = grammar,
                              .job = grammar->draft->job,
                              .operations = operations,
                              .place = operations->rule->place};
    OPERATIONS_EACH (operation, &builder) {
        uint64_t level = UINT64_C(1) << operation->level;
        if (operation->left_operand && operation->right_operand)
            builder.binary |= level;
        else if (operation->left_operand)
            builder.postfix |= level;
        else if (operation->right_operand)
            builder.prefix |= level;
    }
    struct expr *body = grammar->family == FAMILY_PEG      ? climb(&builder, 0)
                        : postfix_binds_tightest(&builder) ? closed(&builder, 0)
                                                           : bounded(&builder, 0, 0);
    for (uint32_t i = 0; i < builder.helpers.count; i++) {
        struct pending_helper next = builder.helpers.items[i];
        job_tick(builder.job, 8 * (uint64_t)operations->all.count);
        next.rule->body = next.make(&builder, next.level, next.edge);
    }
    return body;
}
