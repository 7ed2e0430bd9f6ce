/* What a job answers: a result or an error, written within the job's limits. */
#ifndef SERVICE_JOBS_REPLY_H
#define SERVICE_JOBS_REPLY_H

#include "service/jobs/bytes.h"
#include "service/jobs/pool.h"

enum outcome {
    OUTCOME_OK,
    OUTCOME_SYNTAX,
    OUTCOME_ENCODING,
    OUTCOME_RUNTIME,
    OUTCOME_GRAMMAR,
    OUTCOME_REQUEST,
    OUTCOME_UNKNOWN_GRAMMAR,
    OUTCOME_LIMIT,
    OUTCOME_TOO_LARGE, /* a limit on the size of what was sent */
    OUTCOME_UNAUTHORIZED,
    OUTCOME_OVERLOADED, /* a limit that others share: worth trying again */
    OUTCOME_CANCELLED,
    OUTCOME_COUNT,
};

/* The `kind` of its error, or "ok". */
const char *outcome_kind(enum outcome outcome);

/* All zeros but for the body's budget is ready to use. An error replaces whatever was begun. */
struct reply {
    struct bytes body;
    enum outcome outcome;
    const char *media_type; /* NULL for JSON */
    const char *limit;      /* the name of the limit that was hit, if one was */

    size_t start;     /* where this answer begins, after earlier lines */
    vatparse_text id; /* with bytes, a JSON value: the answer is one line, and carries it */
    /* Told of each failure once it is written; may be NULL. */
    void (*on_error)(struct reply *reply, const vatparse_error *error);
};

/* Starts another line of JSON Lines. */
void reply_begin_line(struct reply *reply, vatparse_text id);

/* These return false, for callers to pass on. */
bool reply_fail(struct reply *reply, enum outcome outcome, const char *format, ...) PRINTF_LIKE(3);
/* `what` says what was too much; the limit's name and setting are added to it. */
bool reply_fail_limit(struct reply *reply, enum outcome outcome, const char *limit,
                      uint64_t setting, const char *what);
/* The shared budget, or the system, had no more memory. */
bool reply_fail_memory(struct reply *reply);

/* Writes the worker's result, made with `options`, and releases it. True if it is a success. */
bool reply_result(struct reply *reply, struct worker *worker, vatparse_result *result,
                  const vatparse_options *options);

/* If the worker must stop, says why and returns true. */
bool reply_if_stopped(struct reply *reply, const struct worker *worker,
                      const vatparse_options *options);

#endif
