/*
 * Linear reduction, by Ari Feiglin and Noam Kaplinski: the leftmost pair that has a rule, and whose
 * left priority is at least its right one, becomes one item. Nothing left of a new item can have
 * changed, so it is enough to keep a stack and try each item against its top.
 */
#include "engines/linear/reduction.h"
#include "engines/tree/spans.h"

static void run(struct job *job, const struct grammar *grammar, const void *program,
                const struct input *input, struct outcome *outcome)
{
    struct reduction reduction = {.job = job,
                                  .table = program,
                                  .tokenizer = grammar->tokenizer,
                                  .input = input,
                                  .outcome = outcome};
    uint32_t count = input->tokens->count;
    outcome->prints = reduction.table->is_langx;
    if (count > 0 && input->tokens->types[count - 1] == TOKEN_INVALID) {
        outcome->verdict = VERDICT_REJECTED;
        outcome->failed_at = count - 1;
        outcome->message =
            job_format(job, "no token starts with %s", tokens_quoted(job, input, count - 1, count));
        return;
    }
    if (reduction.table->is_langx)
        reduce_langx(&reduction);
    else
        reduce_stateless(&reduction);
    if (outcome->verdict == VERDICT_ACCEPTED)
        outcome->trail = spans_to_trail(job, &reduction.nodes, count);
}

static enum fit fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    (void)job;
    *reason = "it runs only the reducers of the linear notation";
    return grammar->family == FAMILY_LINEAR ? FIT_WHOLLY : FIT_NEVER;
}

const struct engine linear_engine = {
    .name = "linear", .fit = fit, .compile = extension_as_program, .run = run};
