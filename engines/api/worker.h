/* A worker, and the one result that it holds. */
#ifndef ENGINES_API_WORKER_H
#define ENGINES_API_WORKER_H

#include "engines/api/library.h"
#include "engines/tree/tree.h"

enum task {
    TASK_COMPILE,
    TASK_DESCRIBE,
    TASK_NORMALIZE,
    TASK_PARSE,
    TASK_COMPLETE,
};

struct located_note {
    struct plan_note note;
    vatparse_place place;
};

struct located_notes {
    const struct located_note *items;
    uint32_t count;
};

struct vatparse_result {
    vatparse_worker *worker;
    struct job job;
    vatparse_options options;

    /* From here on, each job starts with zeros. */
    enum task task;
    vatparse_status status;
    const vatparse_grammar *grammar;
    uint64_t started, finished; /* if the options ask for stats */

    /* When compiling */
    vatparse_grammar *compiled;     /* a reference of the result's own */
    const vatparse_source *sources; /* decoded; the places of errors lie in these */
    uint32_t source_count;

    /* When describing */
    struct located_notes plan;

    /* When normalizing */
    const struct normal_form *normal_form;

    /* When parsing or completing */
    struct input input;
    uint32_t input_bytes; /* before any engine replaced the text */
    struct tokens tokens;
    const struct engine *engine;
    struct outcome outcome;
    struct tree tree;
    struct located_notes audit;
    const uint64_t *used; /* the set of watched rules */
    vatparse_completion completion;

    /* After a failure */
    vatparse_error error;
    vatparse_text faulty_line; /* the text from the start of the error's line on */
    uint32_t faulty_byte;      /* the place within that */
};

enum {
    OUTPUT_BUFFER_SIZE = 64 << 10
};

struct vatparse_worker {
    vatparse *library;
    vat *heap;
    bool (*cancelled)(void *context);
    void *cancel_context;
    vatparse_importer *import;
    void *import_context;
    vatparse_result result;
    char buffer[OUTPUT_BUFFER_SIZE]; /* not the job's, so that any failure can be written */
};

/* Whether its job has no time or memory left, and must write no more than it has to. */
static inline bool result_is_spent(const vatparse_result *result)
{
    return result->status == VATPARSE_LIMIT || result->status == VATPARSE_CANCELLED;
}

typedef void job_body(vatparse_result *result, const void *argument);

/* Releases the worker's last result, and makes the next by running `body`. */
vatparse_result *worker_run(vatparse_worker *worker, enum task task,
                            const vatparse_grammar *grammar, const vatparse_options *options,
                            job_body *body, const void *argument);

/* Runs more of a result's job. If that fails, it returns false and the result is the failure. */
bool result_continue(vatparse_result *result, job_body *body, const void *argument);

/* Makes the tape of a trail, and rewrites it if the grammar has rules for that. */
void build_final_tree(struct job *job, const vatparse_grammar *grammar, struct tree *tree,
                      struct trail *trail);

#endif
