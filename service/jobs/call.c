/* The steps of a call, and its actions. */
#include "service/jobs/call.h"

#include <stdio.h>

#include "service/jobs/urlencoded.h"

static bool read_request(struct call *call, struct worker *worker)
{
    struct request *request = &call->request;
    if (call->body_form == BODY_INPUT) {
        if (request->input.bytes)
            request_refuse(request, "the body is the input, so \"input\" cannot be given");
        if (!bytes_pad(&call->body))
            return reply_fail_memory(&call->reply);
        request->input = bytes_text(&call->body);
        request->input_is_padded = true;
        if (!request->options.encoding.length)
            request->options.encoding = text_of(call->body_parameter);
    } else if (call->body_form == BODY_JSON && !request->problem[0]) {
        if (!read_json_request(&call->workshop->json_reader, worker, &call->body, request,
                               &call->reply))
            return false;
    } else if (call->body_form == BODY_URLENCODED) {
        read_urlencoded_request(&call->body, request);
    } else if (call->body_form == BODY_MULTIPART) {
        read_multipart_request(bytes_text(&call->body), call->body_parameter, request);
    }
    if (!request_check(request))
        return reply_fail(&call->reply, OUTCOME_REQUEST, "%s", request->problem);
    request_limit(request, &call->workshop->limits);
    return true;
}

static bool run(struct task *task, struct worker *worker)
{
    struct call *call = CONTAINER_OF(task, struct call, task);
    const vatparse_options *options = &call->request.options;
    budget_forget_refusal();
    if (!call->began) {
        call->began = vat_env_now(worker->env);
        if (!read_request(call, worker))
            return true;
    }
    worker->deadline = workshop_deadline(call->began, options);
    if (reply_if_stopped(&call->reply, worker, options))
        return true;

    enum lookup_status status =
        lookup_grammar(&call->lookup, call->workshop, worker, &call->request, &call->reply);
    if (status == LOOKUP_FOUND)
        call->action(call, worker);
    return status != LOOKUP_LATER;
}

void call_parse(struct call *call, struct worker *worker)
{
    const struct request *request = &call->request;
    vatparse_result *result = (request->input_is_padded ? vatparse_parse_padded : vatparse_parse)(
        worker->parser, call->lookup.grammar, request->input, &request->options);
    reply_result(&call->reply, worker, result, &request->options);
}

void call_complete(struct call *call, struct worker *worker)
{
    const struct request *request = &call->request;
    vatparse_result *result =
        vatparse_complete(worker->parser, call->lookup.grammar, request->input,
                          request->has_cursor ? request->cursor : SIZE_MAX, &request->options);
    reply_result(&call->reply, worker, result, &request->options);
}

void call_describe(struct call *call, struct worker *worker)
{
    vatparse_options options = call->request.options;
    options.format = VATPARSE_FORMAT_JSON;
    char id[VATPARSE_ID_SIZE + 2];
    snprintf(id, sizeof id, "\"%s\"", stored_in(call->lookup.stored)->id);
    reply_begin_line(&call->reply, text_of(id));
    reply_result(&call->reply, worker,
                 vatparse_describe(worker->parser, call->lookup.grammar, &options), &options);
    call->reply.id = (vatparse_text){0};
}

void call_register(struct call *call, struct worker *worker)
{
    (void)worker;
    if (!lookup_store(&call->lookup, call->workshop, &call->request, &call->reply))
        return;
    const vatparse_grammar_info *about = vatparse_grammar_about(call->lookup.grammar);
    struct bytes *json = &call->reply.body;
    bytes_format(json,
                 "{\"ok\":true,\"id\":\"%s\",\"notation\":\"%s\",\"engine\":\"%s\",\"start\":",
                 stored_in(call->lookup.stored)->id, about->notation, about->engine);
    bytes_add_quoted(json, about->start);
    bytes_add_string(json, ",\"warnings\":");
    vatparse_write_warnings(call->lookup.grammar, bytes_sink(json));
    if (!bytes_add_string(json, "}\n"))
        reply_fail_memory(&call->reply);
}

void call_prepare_lines(struct call *call, struct worker *worker)
{
    (void)worker;
    decode_json_body(&call->body, &call->reply);
}

void call_init(struct call *call, struct workshop *workshop)
{
    call->task.run = run;
    call->workshop = workshop;
    call->body.budget = &workshop->budget;
    call->reply.body.budget = &workshop->budget;
}

void call_free(struct call *call)
{
    request_free(&call->request);
    lookup_free(&call->lookup);
    bytes_free(&call->body);
    bytes_free(&call->reply.body);
}
