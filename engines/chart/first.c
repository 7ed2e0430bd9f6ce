/*
 * Walks the first derivation from the top down and from left to right, with a stack of its own.
 *
 * A call that has one possible end and one way to get there needs no choosing: its links are
 * stacked as they are followed backwards, and come off in order. Any other call is a maze.
 */
#include "engines/chart/first.h"

#include "engines/chart/maze.h"
#include "engines/chart/recognizer.h"

enum task_type {
    TASK_LINK,      /* follow a link */
    TASK_RETURN,    /* finish a call that such a link made */
    TASK_CHOOSE,    /* go on in the innermost maze */
    TASK_MAZE_CALL, /* finish a call that it made */
};

struct task {
    union {
        const struct forest_link *link;
        const struct forest_step *step; /* of a call */
    };
    uint32_t start; /* of a call */
    enum task_type type;
};

struct walk {
    struct job *job;
    const struct chart_program *program;
    VECTOR(struct task) tasks;
    struct replay replay;
    struct mazes mazes;
};

static void enter_maze(struct walk *walk, uint32_t rule)
{
    maze_enter(&walk->mazes, rule, walk->replay.position);
    VECTOR_PUSH(walk->job, &walk->tasks, (struct task){.type = TASK_CHOOSE});
}

/* Stacks the links that lead to the item, unless there is more than one way. */
static inline bool stack_only_way(struct walk *walk, struct forest_link *item)
{
    enum {
        BYTES_AHEAD = 2048
    };
    uint32_t base = walk->tasks.count;
    if (UNLIKELY(item->has_folds))
        chart_unfold(walk->job, item);
    for (; item; item = item->previous) {
        if (UNLIKELY(item->next)) {
            walk->tasks.count = base;
            return false;
        }
        /* Items were made from left to right, so later calls' mostly lie just beyond these. */
        __builtin_prefetch((const char *)item + BYTES_AHEAD);
        job_tick(walk->job, 1);
        VECTOR_PUSH(walk->job, &walk->tasks, (struct task){.link = item, .type = TASK_LINK});
    }
    return true;
}

static inline void enter_rule(struct walk *walk, uint32_t rule, struct maze_end end)
{
    if (LIKELY(!walk->program->rules[rule].cycle && stack_only_way(walk, end.item)))
        return;
    walk->mazes.ends.count = 0;
    VECTOR_PUSH(walk->job, &walk->mazes.ends, end);
    enter_maze(walk, rule);
}

static inline void finish_step(struct walk *walk, const struct forest_step *step, uint32_t start)
{
    replay_actions(&walk->replay, step->after[walk->replay.position == start]);
}

/* Starts the link's step. A call is left to be finished by a task of the given type. */
static inline bool begin_step(struct walk *walk, const struct forest_link *link, uint32_t end,
                              enum task_type finisher)
{
    const struct forest_step *step = &walk->program->steps[link->step];
    uint32_t start = walk->replay.position;
    replay_actions(&walk->replay, step->before);
    if (step->type == STEP_CALL) {
        VECTOR_PUSH(walk->job, &walk->tasks,
                    (struct task){.step = step, .start = start, .type = finisher});
        return true;
    }
    if (step->marks)
        walk->replay.mark = link->match_end;
    walk->replay.position = end;
    finish_step(walk, step, start);
    return false;
}

static void choose(struct walk *walk)
{
    struct mazes *mazes = &walk->mazes;
    const struct forest_link *link;
    while ((link = maze_choose(mazes))) {
        if (begin_step(walk, link, VECTOR_LAST(&mazes->open).move_end, TASK_MAZE_CALL)) {
            uint32_t rule = walk->program->moves[link->step].rule;
            if (mazes->ends.count == 1)
                enter_rule(walk, rule, mazes->ends.items[0]);
            else
                enter_maze(walk, rule);
            return;
        }
        maze_advance(mazes, walk->replay.position);
    }
}

bool write_first_tree(struct job *job, const struct chart_program *program,
                      struct forest_link *root, uint32_t origin, struct trail *trail)
{
    struct walk walk = {
        .job = job,
        .program = program,
        .replay = {.job = job, .trail = trail, .position = origin, .trims = program->core->trims},
        .mazes = {.job = job, .program = program},
    };
    enter_rule(&walk, 0, (struct maze_end){root, NULL});
    while (walk.tasks.count) {
        struct task task = VECTOR_POP(&walk.tasks);
        job_tick(job, 1);
        if (task.type == TASK_LINK) {
            if (begin_step(&walk, task.link, task.link->end, TASK_RETURN))
                enter_rule(&walk, program->moves[task.link->step].rule,
                           (struct maze_end){task.link->child, NULL});
        } else if (task.type == TASK_RETURN) {
            finish_step(&walk, task.step, task.start);
        } else {
            if (task.type == TASK_MAZE_CALL) {
                finish_step(&walk, task.step, task.start);
                maze_advance(&walk.mazes, walk.replay.position);
            }
            choose(&walk);
        }
    }
    VECTOR_FREE(job, &walk.tasks);
    VECTOR_FREE(job, &walk.replay.open);
    return walk.mazes.forked;
}
