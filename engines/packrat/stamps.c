#include "engines/packrat/stamps.h"

enum {
    ASCII_BYTES = 128,
    LONGEST_DESCENT = 48,
};

/* The only alternative that can matter before the byte, or NULL. */
static const struct core_expr *deciding_alternative(const struct plan *plan,
                                                    const struct core_expr *choice, uint32_t byte)
{
    const struct core_expr *found = NULL;
    job_tick(plan->job, choice->count / 4);
    for (uint32_t i = 0; i < choice->count; i++) {
        const struct core_expr *alternative = choice->children[i];
        if (!core_admits(alternative, byte) && !plan_blocks_others(plan, alternative))
            continue;
        if (plan->work.core.ordered)
            return alternative;
        if (found)
            return NULL;
        found = alternative;
    }
    return found;
}

/* The last part, if the others are predicates that the byte satisfies; else NULL. */
static const struct core_expr *deciding_part(const struct core_expr *sequence, uint32_t byte)
{
    for (uint32_t i = 0; i + 1 < sequence->count; i++) {
        const struct core_expr *part = sequence->children[i];
        if (part->type != CORE_NOT || core_admits(part->children[0], byte))
            return NULL;
    }
    return sequence->children[sequence->count - 1];
}

static const struct core_expr *deciding_child(const struct plan *plan, const struct core_expr *expr,
                                              uint32_t byte)
{
    switch (expr->type) {
    case CORE_CALL:
        return expr->rule->left_recursive ? NULL : expr->rule->body;
    case CORE_CHOICE:
        return deciding_alternative(plan, expr, byte);
    case CORE_SEQUENCE:
        return deciding_part(expr, byte);
    case CORE_NODE:
    case CORE_NAMED:
        return expr->children[0];
    default:
        return NULL;
    }
}

/* Whether the expression can only match that byte, making cells over it. If so it sets them. */
static bool find_stamp(const struct plan *plan, const struct core_expr *expr, uint32_t byte,
                       struct stamp *stamp)
{
    for (int depth = 0; expr && depth < LONGEST_DESCENT; depth++, job_tick(plan->job, 1)) {
        const uint64_t *sure = plan_of(plan, expr)->sure;
        if (sure && bits_has(sure, byte))
            return stamp->count > 0;
        if (expr->type == CORE_NODE) {
            if (stamp->count == MOST_STAMPED_CELLS)
                return false;
            stamp->tags[stamp->count++] = expr->tag;
        }
        expr = deciding_child(plan, expr, byte);
    }
    return false;
}

const struct stamps *find_stamps(const struct plan *plan, struct arena *arena,
                                 const struct core_expr *loop)
{
    const struct core *core = &plan->work.core;
    const struct core_expr *turn = loop->children[0];
    if (core->reads_tokens || core->trims || !plan_of(plan, turn)->makes_cells)
        return NULL;
    struct stamp distinct[1 + ASCII_BYTES];
    struct stamps stamps = {0};
    uint8_t count = 0;
    for (uint32_t byte = 0; byte < ASCII_BYTES; byte++) {
        bool may_leave = !core->ordered && bits_has(plan_of(plan, loop)->follow, byte);
        struct stamp stamp = {0};
        if (may_leave || !bits_has(turn->first, byte) || !find_stamp(plan, turn, byte, &stamp))
            continue;
        if (count == 0 || memcmp(&distinct[count], &stamp, sizeof stamp) != 0)
            distinct[++count] = stamp;
        stamps.of_byte[byte] = count;
    }
    if (count == 0)
        return NULL;
    distinct[0] = (struct stamp){0};
    stamps.list = arena_copy(arena, distinct, (count + 1U) * sizeof *distinct);
    return arena_copy(arena, &stamps, sizeof stamps);
}
