/* Cutting JSON Lines into groups, and running a group. */
#include "service/jobs/lines.h"

enum {
    MUCH_OUTPUT = 1 << 20,
    MUCH_TIME_NS = 20000000,
};

static void run_record(struct line_group *group, struct worker *worker, vatparse_text line)
{
    struct json_record record;
    reply_begin_line(&group->results, text_of("null"));
    bool accepted =
        read_json_record(&group->workshop->json_reader, worker, line, group->lines.lines_before,
                         group->field, &record, &group->results) &&
        reply_result(&group->results, worker,
                     vatparse_parse(worker->parser, group->grammar, record.input, group->options),
                     group->options);
    *(accepted ? &group->accepted : &group->failed) += 1;
    group->is_incomplete |= group->results.body.failed;
}

bool line_group_can_go_on(const struct line_group *group)
{
    return group->lines.text.length && group->results.body.length < MUCH_OUTPUT;
}

static bool run(struct task *task, struct worker *worker)
{
    struct line_group *group = CONTAINER_OF(task, struct line_group, task);
    uint64_t turn_ends = vat_env_now(worker->env) + MUCH_TIME_NS;
    budget_forget_refusal();
    while (line_group_can_go_on(group) && !worker_is_cancelled(worker)) {
        vatparse_text line = text_cut(&group->lines.text, '\n');
        group->lines.lines_before++;
        if (text_trim(line).length == 0)
            continue;
        run_record(group, worker, line);
        if (vat_env_now(worker->env) >= turn_ends)
            break;
    }
    return true;
}

void line_group_init(struct line_group *group, struct workshop *workshop)
{
    group->task.run = run;
    group->workshop = workshop;
    group->results.body.budget = &workshop->budget;
}

struct lines lines_take(struct lines *rest, size_t size)
{
    struct lines taken = *rest;
    do {
        text_cut(&rest->text, '\n');
        rest->lines_before++;
    } while (rest->text.length && taken.text.length - rest->text.length < size);
    taken.text.length -= rest->text.length;
    return taken;
}
