/* Bare jobs run on the worker that the one-line cases use. */
#include "tests/unit/support/bare_job.h"

#include "engines/api/worker.h"

struct call {
    bare_body *body;
    void *context;
};

static void make_call(vatparse_result *result, const void *argument)
{
    const struct call *call = argument;
    call->body(&result->job, call->context);
}

const char *failure_in_job(const char *options, bare_body *body, void *context)
{
    vatparse_options read = options_of(options);
    const vatparse_error *error = vatparse_result_error(worker_run(
        test_worker(), TASK_PARSE, NULL, &read, make_call, &(struct call){body, context}));
    return error ? error->message : NULL;
}

void run_in_job(const char *options, bare_body *body, void *context)
{
    const char *failure = failure_in_job(options, body, context);
    if (failure)
        fail_msg("the job failed: %s", failure);
}
