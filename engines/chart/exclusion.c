/* Compares the two sides of an exception. Where it cannot tell, it finds nothing. */
#include "engines/chart/exclusion.h"

static const struct core_expr *without_cells(const struct core_expr *expr)
{
    while (expr->type == CORE_NODE)
        expr = expr->children[0];
    return expr;
}

/* The sides are lowered apart, so one rule may have a form in each. */
static bool same_language(const struct core_expr *left, const struct core_expr *right)
{
    left = without_cells(left);
    right = without_cells(right);
    if (left->type != right->type || left->count != right->count)
        return false;
    if (left->type == CORE_TERMINAL)
        return left->terminal == right->terminal;
    if (left->type == CORE_CALL)
        return left->rule == right->rule || (left->rule->whole && right->rule->whole &&
                                             left->rule->source == right->rule->source);
    for (uint32_t i = 0; i < left->count; i++)
        if (!same_language(left->children[i], right->children[i]))
            return false;
    return true;
}

static bool is_loop(const struct core_expr *expr)
{
    return expr->type == CORE_STAR || expr->type == CORE_PLUS;
}

static bool ends_in_loop_of(const struct core_expr *expr, const struct core_expr *turn)
{
    expr = without_cells(expr);
    if (expr->type == CORE_SEQUENCE)
        return ends_in_loop_of(expr->children[expr->count - 1], turn);
    if (expr->type != CORE_CHOICE)
        return is_loop(expr) && same_language(expr->children[0], turn);
    for (uint32_t i = 0; i < expr->count; i++)
        if (!ends_in_loop_of(expr->children[i], turn))
            return false;
    return true;
}

const struct core_expr *find_bounded_loop(const struct core_expr *except)
{
    const struct core_expr *loop = without_cells(except->children[0]);
    const struct core_expr *excluded = except->children[1]->rule->body;
    return is_loop(loop) && ends_in_loop_of(excluded, loop->children[0]) ? loop : NULL;
}
