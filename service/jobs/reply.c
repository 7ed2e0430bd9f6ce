/* Writing results and errors, and telling apart the ways in which a job can be cut short. */
#include "service/jobs/reply.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MESSAGE_SIZE = 768
};

const char *outcome_kind(enum outcome outcome)
{
    static const char *const kinds[OUTCOME_COUNT] = {
        [OUTCOME_OK] = "ok",
        [OUTCOME_SYNTAX] = "syntax",
        [OUTCOME_ENCODING] = "encoding",
        [OUTCOME_RUNTIME] = "runtime",
        [OUTCOME_GRAMMAR] = "grammar",
        [OUTCOME_REQUEST] = "request",
        [OUTCOME_UNKNOWN_GRAMMAR] = "unknown_grammar",
        [OUTCOME_LIMIT] = "limit",
        [OUTCOME_TOO_LARGE] = "limit",
        [OUTCOME_UNAUTHORIZED] = "unauthorized",
        [OUTCOME_OVERLOADED] = "overloaded",
        [OUTCOME_CANCELLED] = "cancelled",
    };
    return kinds[outcome];
}

static enum outcome outcome_of(const vatparse_result *result)
{
    switch (vatparse_result_status(result)) {
    case VATPARSE_OK:
        return OUTCOME_OK;
    case VATPARSE_SYNTAX:
        return OUTCOME_SYNTAX;
    case VATPARSE_ENCODING:
        return OUTCOME_ENCODING;
    case VATPARSE_RUNTIME:
        return OUTCOME_RUNTIME;
    case VATPARSE_GRAMMAR:
        return OUTCOME_GRAMMAR;
    case VATPARSE_REQUEST:
        return OUTCOME_REQUEST;
    case VATPARSE_CANCELLED:
        return OUTCOME_CANCELLED;
    case VATPARSE_LIMIT:
        break;
    }
    const char *limit = vatparse_result_error(result)->limit;
    return limit && strcmp(limit, "max_grammar") == 0 ? OUTCOME_TOO_LARGE : OUTCOME_LIMIT;
}

void reply_begin_line(struct reply *reply, vatparse_text id)
{
    reply->start = reply->body.length;
    reply->id = id;
}

/* Drops what was written of this answer, and the memory of a large one. */
static void restart(struct reply *reply)
{
    if (reply->start == 0 && reply->body.length)
        bytes_free(&reply->body);
    reply->body.length = reply->start;
    reply->body.failed = false;
    reply->body.ceiling = 0;
    reply->media_type = NULL;
}

static bool write_error(struct reply *reply, enum outcome outcome, vatparse_error error)
{
    restart(reply);
    reply->outcome = outcome;
    reply->limit = error.limit;
    error.kind = outcome_kind(outcome);
    reply->body.may_overdraw = true;
    vatparse_write_error(&error, reply->id, bytes_sink(&reply->body));
    reply->body.may_overdraw = false;
    if (reply->on_error)
        reply->on_error(reply, &error);
    return false;
}

bool reply_fail(struct reply *reply, enum outcome outcome, const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return write_error(reply, outcome, (vatparse_error){.message = message});
}

bool reply_fail_limit(struct reply *reply, enum outcome outcome, const char *limit,
                      uint64_t setting, const char *what)
{
    char message[MESSAGE_SIZE];
    snprintf(message, sizeof message, "%s (%s is %" PRIu64 ")", what, limit, setting);
    return write_error(reply, outcome,
                       (vatparse_error){.message = message, .limit = limit, .setting = setting});
}

bool reply_fail_memory(struct reply *reply)
{
    bool over_budget = budget_has_refused() && reply->body.budget;
    budget_forget_refusal();
    if (!over_budget)
        return reply_fail(reply, OUTCOME_OVERLOADED, "the system is out of memory");
    return reply_fail_limit(reply, OUTCOME_OVERLOADED, "max_total_memory",
                            reply->body.budget->limit,
                            "the jobs and bodies in hand need too much memory together");
}

bool reply_if_stopped(struct reply *reply, const struct worker *worker,
                      const vatparse_options *options)
{
    if (!worker_must_stop(worker))
        return false;
    if (worker_is_cancelled(worker))
        reply_fail(reply, OUTCOME_CANCELLED, "the job was cancelled");
    else
        reply_fail_limit(reply, OUTCOME_LIMIT, "timeout_ms", options->timeout_ms,
                         "the job ran out of time");
    return true;
}

/* The written result counts towards the job's memory, on top of what its vat holds. */
static bool write_within_limit(struct reply *reply, struct worker *worker, vatparse_result *result,
                               uint64_t max_memory)
{
    restart(reply);
    if (max_memory && vatparse_result_status(result) == VATPARSE_OK) {
        size_t held = vat_get_statistics(vatparse_worker_vat(worker->parser)).bytes_in_use;
        reply->body.ceiling = reply->start + (held < max_memory ? max_memory - held : 1);
    }
    vatparse_sink sink = bytes_sink(&reply->body);
    bool written = reply->id.bytes ? vatparse_write_line(result, reply->id, sink)
                                   : vatparse_write(result, sink);
    reply->body.ceiling = 0;
    return written;
}

/* Unmapping a long result that was cut short would make its error miss the deadline. */
static void discard_later(struct reply *reply, struct worker *worker)
{
    if (reply->start || worker->litter)
        return;
    worker->litter = reply->body.data;
    reply->body.data = NULL;
    bytes_free(&reply->body);
}

static void write_result(struct reply *reply, struct worker *worker, vatparse_result *result,
                         const vatparse_options *options)
{
    /* A success can turn into a failure while it is written, which takes a second round. */
    for (int round = 0; round < 2; round++) {
        enum outcome outcome = outcome_of(result);
        if (outcome == OUTCOME_CANCELLED && reply_if_stopped(reply, worker, options))
            return;
        if (outcome == OUTCOME_LIMIT && budget_has_refused())
            break;
        if (write_within_limit(reply, worker, result, options->max_memory)) {
            reply->outcome = outcome;
            reply->limit = outcome == OUTCOME_OK ? NULL : vatparse_result_error(result)->limit;
            reply->media_type = vatparse_result_media_type(result);
            if (reply->on_error && outcome != OUTCOME_OK)
                reply->on_error(reply, vatparse_result_error(result));
            return;
        }
        if (!reply->body.failed) {
            discard_later(reply, worker);
            continue;
        }
        if (outcome != OUTCOME_OK || !options->max_memory || budget_has_refused())
            break;
        reply_fail_limit(reply, OUTCOME_LIMIT, "max_memory", options->max_memory,
                         "the written result needs too much memory");
        return;
    }
    reply_fail_memory(reply);
}

bool reply_result(struct reply *reply, struct worker *worker, vatparse_result *result,
                  const vatparse_options *options)
{
    write_result(reply, worker, result, options);
    vatparse_result_release(result);
    budget_forget_refusal();
    return reply->outcome == OUTCOME_OK;
}
