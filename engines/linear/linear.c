/*
 * Linear reduction, by Ari Feiglin and Noam Kaplinski: the leftmost pair that has a rule, and whose
 * left priority is at least its right one, becomes one item. Nothing left of a new item can have
 * changed, so it is enough to keep a stack and try each item against its top.
 */
#include "engines/linear/reduction.h"
#include "engines/tree/spans.h"

static bool check_tokens(const struct reduction *reduction)
{
    const struct input *input = reduction->input;
    uint32_t count = input->tokens->count;
    if (count == 0 || input->tokens->types[count - 1] != TOKEN_INVALID)
        return true;
    reduction->outcome->verdict = VERDICT_REJECTED;
    reduction->outcome->failed_at = count - 1;
    reduction->outcome->message =
        job_format(reduction->job, "no token starts with %s",
                   tokens_quoted(reduction->job, input, count - 1, count));
    return false;
}

static void run(struct job *job, const struct grammar *grammar, const void *program,
                const struct input *input, struct outcome *outcome)
{
    struct reduction reduction = {job, program, grammar->tokenizer, input, .outcome = outcome};
    reduction.wants_nodes = trail_is_wanted(job, grammar);
    outcome->prints = reduction.table->is_langx;
    if (!check_tokens(&reduction))
        return;
    if (reduction.table->is_langx)
        reduce_langx(&reduction);
    else
        reduce_stateless(&reduction);
    if (outcome->verdict == VERDICT_ACCEPTED)
        outcome->trail = spans_to_trail(job, &reduction.nodes, input->tokens->count);
}

static void complete(struct job *job, const struct grammar *grammar, const void *program,
                     const struct input *input, struct completion *completion)
{
    struct outcome outcome = {0};
    struct reduction reduction = {job, program, grammar->tokenizer, input, .outcome = &outcome};
    if (reduction.table->is_langx)
        job_fail(job, VATPARSE_REQUEST, NOWHERE,
                 "completion is not available for Lang-X, which cannot be read without being run");
    bool whole = check_tokens(&reduction) && probe_stateless(&reduction);
    *completion = completion_of(&outcome, input);
    completion->complete = whole;
}

static enum fit fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    (void)job;
    *reason = "it runs only the reducers of the linear notation";
    return grammar->family == FAMILY_LINEAR ? FIT_WHOLLY : FIT_NEVER;
}

const struct engine linear_engine = {.name = "linear",
                                     .fit = fit,
                                     .compile = extension_as_program,
                                     .run = run,
                                     .complete = complete};
