/*
 * Follows one item through column after column. A column is crossed whole or not at all: what was
 * made in one that turns out to fork is left behind, and nothing older has been changed.
 */
#include "engines/chart/lone.h"

enum {
    /* It bounds what is left behind, and ends a walk round a cycle. */
    MAX_STEPS_IN_A_COLUMN = 32,
};

#define NO_MOVE UINT32_MAX

struct lone {
    struct chart *chart;
    struct job *job;
    const struct chart_program *program;
    struct forest_link *unkept; /* takes the place of every link, if none are kept */
    uint32_t position, symbol;
    /* The item. */
    struct forest_link *item;
    struct frame *frame;
    uint32_t point;
};

/*
 * Makes the next item, and returns its link for the caller to finish. Filling a link in where it
 * lies is much faster than copying one whose narrow fields have only just been stored.
 */
ALWAYS_INLINE struct forest_link *step_to(struct lone *lone, uint32_t point,
                                          struct forest_link *previous, uint32_t move)
{
    struct forest_link *link = lone->unkept;
    if (!link)
        link = lone->item = job_alloc(lone->job, sizeof *link);
    *link = (struct forest_link){.previous = previous, .end = lone->position, .step = move};
    lone->point = point;
    return link;
}

/* NO_MOVE unless lookahead admits exactly one. */
ALWAYS_INLINE uint32_t only_move(const struct lone *lone, const struct point *point)
{
    uint32_t admitted = 0, last = NO_MOVE;
    for (uint32_t i = point->first_move; i < point->end_move; i++) {
        bool admits = bits_has(lone->program->moves[i].guard, lone->symbol);
        admitted += admits;
        last = admits ? i : last;
    }
    lone->job->fuel -= 1 + (point->end_move - point->first_move) / 4;
    return admitted == 1 ? last : NO_MOVE;
}

/* NULL unless lookahead lets exactly one go on. */
ALWAYS_INLINE const struct parent *only_parent(const struct lone *lone)
{
    const struct parent *only = NULL;
    for (const struct parent *parent = lone->frame->parents; parent; parent = parent->next) {
        uint32_t target = lone->program->moves[parent->move].target[false];
        lone->job->fuel--;
        if (!bits_has(lone->program->points[target].ahead, lone->symbol))
            continue;
        if (only)
            return NULL;
        only = parent;
    }
    return only;
}

/* These return whether they could make their step. */

ALWAYS_INLINE bool complete(struct lone *lone)
{
    struct frame *frame = lone->frame;
    struct forest_link *child = lone->item;
    if (frame->origin == lone->position)
        return false; /* a later call in this column would have to share the frame */
    if (frame->inherits) {
        lone->frame = frame->ancestor;
        struct forest_link *link =
            step_to(lone, lone->program->rules[lone->frame->rule].final, NULL, 0);
        link->fold = frame;
        link->child = child;
        link->folded = link->has_folds = true;
        return true;
    }
    const struct parent *parent = only_parent(lone);
    if (!parent)
        return false;
    uint32_t target = lone->program->moves[parent->move].target[false];
    lone->frame = parent->frame;
    step_to(lone, target, parent->item, parent->move)->child = child;
    return true;
}

ALWAYS_INLINE void call(struct lone *lone, uint32_t move_index)
{
    const struct move *move = &lone->program->moves[move_index];
    const struct chart_rule *rule = &lone->program->rules[move->rule];
    struct frame *callee = new_frame(lone->job, move->rule, lone->position);
    callee->parents = job_alloc(lone->job, sizeof *callee->parents);
    *callee->parents = (struct parent){NULL, lone->frame, lone->item, move_index};
    if (move->last && rule->excluded == NO_RULE) {
        callee->ancestor = owner_of_parents(lone->frame);
        callee->inherits = true;
    }
    lone->item = NULL;
    lone->frame = callee;
    lone->point = rule->entry;
}

ALWAYS_INLINE bool scan(struct lone *lone, uint32_t move_index)
{
    const struct move *move = &lone->program->moves[move_index];
    struct matcher *matcher = &lone->chart->matcher;
    uint32_t match_end = move->type == MOVE_SYMBOL
                             ? lone->position + 1
                             : terminal_match(matcher, move->terminal, lone->position);
    if (match_end == NO_MATCH || match_end == lone->position)
        return false;
    lone->position = move->skips ? skip_from(lone->chart, match_end) : match_end;
    step_to(lone, move->target[false], lone->item, move_index)->match_end = match_end;
    return true;
}

ALWAYS_INLINE bool cross_column(struct lone *lone, const struct frame *root)
{
    lone->symbol = core_symbol(lone->chart->input, lone->position);
    for (uint32_t steps = 0; steps < MAX_STEPS_IN_A_COLUMN; steps++) {
        const struct point *point = &lone->program->points[lone->point];
        if (UNLIKELY(point->excludes))
            return false;
        if (point->final) {
            if (lone->frame == root || !complete(lone))
                return false;
            continue;
        }
        uint32_t index = only_move(lone, point);
        if (index == NO_MOVE)
            return false;
        const struct move *move = &lone->program->moves[index];
        if (move->type == MOVE_CALL)
            call(lone, index);
        else if (move->type == MOVE_PASS)
            step_to(lone, move->target[true], lone->item, index);
        else
            return move->type != MOVE_ATOM && scan(lone, index);
    }
    return false;
}

struct entry follow_lone_item(const struct recognizer *recognizer, struct entry waiting)
{
    struct chart *chart = recognizer->chart;
    struct forest_link unkept;
    struct lone lone = {
        .chart = chart,
        .job = chart->job,
        .program = chart->program,
        .unkept = recognizer->keeps_links ? NULL : &unkept,
        .position = waiting.position,
        .item = waiting.item,
        .frame = waiting.frame,
        .point = waiting.point,
    };
    while (cross_column(&lone, recognizer->root)) {
        waiting = (struct entry){lone.item, lone.frame, lone.point, {lone.position}, 0};
        job_tick(lone.job, 1);
    }
    return waiting;
}
