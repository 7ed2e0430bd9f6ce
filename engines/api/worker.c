/* The life of a worker, how it runs a job, and what can be read from the result. */
#include "engines/api/worker.h"

#include "engines/api/error.h"
#include "engines/base/bits.h"

enum {
    DEFAULT_MAX_TREES = 100,
    DEEPEST_NESTING = 1000, /* walks of a grammar recurse, and must fit a thread's stack */
};

vatparse_worker *vatparse_worker_new(vatparse *library)
{
    const vat_record_source *records = &library->env->records;
    vatparse_worker *worker = records->allocate(records->context, sizeof *worker);
    if (!worker)
        return NULL;
    memset(worker, 0, offsetof(vatparse_worker, buffer));
    worker->library = library;
    worker->result.worker = worker;
    worker->heap = vat_new(library->env);
    if (worker->heap)
        return worker;
    vatparse_worker_free(worker);
    return NULL;
}

void vatparse_worker_free(vatparse_worker *worker)
{
    if (!worker)
        return;
    const vat_record_source *records = &worker->library->env->records;
    vatparse_result_release(&worker->result);
    vat_delete(worker->heap);
    records->release(records->context, worker);
}

vat *vatparse_worker_vat(vatparse_worker *worker)
{
    return worker->heap;
}

void vatparse_worker_trim(vatparse_worker *worker)
{
    vatparse_result_release(&worker->result);
    vat_trim(worker->heap);
    library_tidy(worker->library);
}

void vatparse_worker_on_cancel(vatparse_worker *worker, bool (*cancelled)(void *context),
                               void *context)
{
    worker->result.job.cancelled = worker->cancelled = cancelled;
    worker->result.job.cancel_context = worker->cancel_context = context;
}

void vatparse_worker_on_import(vatparse_worker *worker, vatparse_importer *import, void *context)
{
    worker->import = import;
    worker->import_context = context;
}

void vatparse_result_release(vatparse_result *result)
{
    vat_region_release(result->job.region);
    result->job.region = NULL;
    vatparse_grammar_release(result->compiled);
    result->compiled = NULL;
}

bool result_continue(vatparse_result *result, job_body *body, const void *argument)
{
    if (_setjmp(result->job.exit)) {
        error_from_failure(result);
        return false;
    }
    body(result, argument);
    return true;
}

static void adopt_options(vatparse_result *result, const vatparse_options *given)
{
    vatparse_options *options = &result->options;
    static const vatparse_options defaults;
    memmove(options, given ? given : &defaults, sizeof *options);
    if (options->max_trees == 0)
        options->max_trees = DEFAULT_MAX_TREES;
    if (options->max_nesting > DEEPEST_NESTING)
        options->max_nesting = DEEPEST_NESTING;
    if (result->grammar && result->grammar->model->invisible_xml &&
        options->newlines == VATPARSE_NEWLINES_KEEP)
        options->newlines = VATPARSE_NEWLINES_LF;
    /* In binary data each character stands for one of the user's bytes. */
    if (options->offsets == VATPARSE_OFFSETS_BYTE && text_is(options->encoding, "bytes"))
        options->offsets = VATPARSE_OFFSETS_CHAR;
    if (result->grammar)
        options->hidden_tokens = result->grammar->info.options.hidden_tokens;
}

static void begin_job(vatparse_worker *worker)
{
    vatparse_result *result = &worker->result;
    const vatparse_options *options = &result->options;
    struct job *job = &result->job;
    size_t budget = options->max_memory ? options->max_memory : SIZE_MAX;
    job_begin(job, worker->library->env, vat_region_new(worker->heap, budget), options);
    job->cancelled = worker->cancelled;
    job->cancel_context = worker->cancel_context;
}

static void fail_for_want_of_region(vatparse_result *result, const void *unused)
{
    (void)unused;
    result->job.failure.limit = "memory";
    result->job.failure.setting = 0;
    job_fail(&result->job, VATPARSE_LIMIT, NOWHERE, "no more memory is available");
}

vatparse_result *worker_run(vatparse_worker *worker, enum task task,
                            const vatparse_grammar *grammar, const vatparse_options *options,
                            job_body *body, const void *argument)
{
    vatparse_result *result = &worker->result;
    size_t kept = offsetof(vatparse_result, task);
    vatparse_result_release(result);
    memset((char *)result + kept, 0, sizeof *result - kept);
    result->task = task;
    result->grammar = grammar;
    adopt_options(result, options);
    begin_job(worker);
    if (result->options.stats)
        result->started = vat_env_now(result->job.env);
    result_continue(result, result->job.region ? body : fail_for_want_of_region, argument);
    if (result->options.stats)
        result->finished = vat_env_now(result->job.env);
    return result;
}

vatparse_status vatparse_result_status(const vatparse_result *result)
{
    return result->status;
}

const vatparse_error *vatparse_result_error(const vatparse_result *result)
{
    return result->status == VATPARSE_OK ? NULL : &result->error;
}

const char *vatparse_result_engine(const vatparse_result *result)
{
    return result->engine ? result->engine->name : NULL;
}

bool vatparse_result_used(const vatparse_result *result, size_t watched_index)
{
    return result->used && watched_index < result->grammar->info.watched_count &&
           bits_has(result->used, (uint32_t)watched_index);
}

const vatparse_completion *vatparse_result_completion(const vatparse_result *result)
{
    return result->task == TASK_COMPLETE && result->status == VATPARSE_OK ? &result->completion
                                                                          : NULL;
}

const vatparse_node *vatparse_result_tree(const vatparse_result *result)
{
    return result->status == VATPARSE_OK ? result->tree.root : NULL;
}

vatparse_text vatparse_result_input(const vatparse_result *result)
{
    return (vatparse_text){(const char *)result->input.bytes, result->input.length};
}

vatparse_node_type vatparse_node_type_of(const vatparse_result *result, const vatparse_node *node)
{
    return node_type(&result->tree, node);
}

vatparse_text vatparse_node_name(const vatparse_result *result, const vatparse_node *node)
{
    bool named = result->tree.legend->entries[node->kind].quoted.bytes;
    return named ? node_kind(&result->tree, node)->name : TEXT("");
}

vatparse_text vatparse_node_label(const vatparse_result *result, const vatparse_node *node)
{
    return node_label(&result->tree, node);
}

vatparse_text vatparse_node_text(const vatparse_result *result, const vatparse_node *node)
{
    return node_text(&result->tree, node);
}
