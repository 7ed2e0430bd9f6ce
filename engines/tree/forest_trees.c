/*
 * Goes through the trees of a forest one at a time, like an odometer: a tree is the links that it
 * takes wherever there are several, and the next tree turns the last of those that can turn.
 */
#include "engines/tree/forest.h"

/* Follow a link that ends at `end`; or, with no link, do the actions that come after a call. */
struct task {
    const struct forest_link *link;
    const struct cell_action *actions;
    uint32_t end;
};

struct unrolling {
    struct forest_cursor *cursor;
    VECTOR(struct task) tasks;
    struct replay replay;
    uint32_t choices_met;
};

static const struct forest_link *choose(struct unrolling *unrolling, const struct forest_link *node)
{
    struct forest_cursor *cursor = unrolling->cursor;
    if (!node->next)
        return node;
    if (unrolling->choices_met == cursor->choices.count)
        VECTOR_PUSH(cursor->job, &cursor->choices, node);
    return cursor->choices.items[unrolling->choices_met++];
}

static void stack_links(struct unrolling *unrolling, const struct forest_link *node)
{
    struct forest_cursor *cursor = unrolling->cursor;
    while (node) {
        job_tick(cursor->job, 2);
        struct task task = {choose(unrolling, node), NULL,
                            forest_node_of(cursor->forest, node)->end};
        VECTOR_PUSH(cursor->job, &unrolling->tasks, task);
        node = task.link->previous;
    }
}

static void follow(struct unrolling *unrolling, struct task task)
{
    struct replay *replay = &unrolling->replay;
    const struct forest_step *step = &unrolling->cursor->forest->steps[task.link->step];
    replay_actions(replay, step->before);
    VECTOR_PUSH(replay->job, &unrolling->tasks,
                (struct task){.actions = step->after[task.end == replay->position]});
    if (step->type == STEP_CALL) {
        stack_links(unrolling, task.link->child);
        return;
    }
    if (step->marks)
        replay->mark = task.link->match_end;
    replay->position = task.end;
}

static void write_tree(struct forest_cursor *cursor, struct trail *trail)
{
    const struct forest_node *root = &cursor->forest->nodes.items[0];
    struct unrolling unrolling = {
        .cursor = cursor,
        .replay = {.job = cursor->job,
                   .trail = trail,
                   .position = root->start,
                   .trims = cursor->forest->trims},
    };
    trail->cells.count = 0;
    stack_links(&unrolling, root->links);
    while (unrolling.tasks.count) {
        struct task task = VECTOR_POP(&unrolling.tasks);
        job_tick(cursor->job, 1);
        if (task.link)
            follow(&unrolling, task);
        else
            replay_actions(&unrolling.replay, task.actions);
    }
    VECTOR_FREE(cursor->job, &unrolling.tasks);
    VECTOR_FREE(cursor->job, &unrolling.replay.open);
}

static bool turn(struct forest_cursor *cursor)
{
    while (cursor->choices.count && !VECTOR_LAST(&cursor->choices)->next)
        cursor->choices.count--;
    if (cursor->choices.count)
        VECTOR_LAST(&cursor->choices) = VECTOR_LAST(&cursor->choices)->next;
    return cursor->choices.count > 0;
}

static bool same_cells(const cell_vector *left, const cell_vector *right)
{
    return left->count == right->count &&
           (!left->count || !memcmp(left->items, right->items, left->count * sizeof *left->items));
}

bool forest_next_tree(struct forest_cursor *cursor, struct trail *trail)
{
    while (!cursor->started || turn(cursor)) {
        cursor->started = true;
        write_tree(cursor, trail);
        if (cursor->passed_first || !same_cells(&trail->cells, &cursor->forest->first))
            return true;
        cursor->passed_first = true;
    }
    return false;
}
