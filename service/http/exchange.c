/*
 * The steps of an exchange. libmicrohttpd calls once with the headers, once for each piece of the
 * body, once at its end, and then again until it is given a response.
 */
#include "service/http/exchange.h"

#include <stdlib.h>
#include <strings.h>

#include "service/http/admission.h"
#include "service/http/batch.h"
#include "service/http/response.h"

enum {
    /* A refused body up to this size is read all the same, so that its connection can be kept. */
    SMALL_BODY = 64 << 10
};

const char *exchange_header(const struct exchange *exchange, const char *name)
{
    return mhd.lookup_connection_value(exchange->connection->handle, MHD_HEADER_KIND, name);
}

static bool has_media_type(const char *content_type, const char *media_type)
{
    size_t length = strlen(media_type);
    return content_type && strncasecmp(content_type, media_type, length) == 0 &&
           strchr("; \t", content_type[length]);
}

/* A caller's own id is kept if it is safe to repeat in a header and a log. */
static void choose_id(struct exchange *exchange)
{
    static const char safe[] = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_.:";
    const char *given = exchange_header(exchange, "X-Request-Id");
    size_t length = given ? strspn(given, safe) : 0;
    if (length && length < sizeof exchange->id && !given[length]) {
        memcpy(exchange->id, given, length);
        return;
    }
    uint64_t number = exchange->server->next_request_id++;
    for (int i = 0; i < 16; i++)
        exchange->id[i] = safe[number >> (60 - 4 * i) & 15];
}

static void on_worked(struct task *task)
{
    struct exchange *exchange = CONTAINER_OF(task, struct exchange, call.task);
    exchange->state = EXCHANGE_WORKED;
    if (exchange->connection)
        connection_resume(exchange->connection);
    else
        exchange_free(exchange);
}

/* A client that takes us for a proxy sends a whole URL, which libmicrohttpd passes on. */
static const char *without_origin(const char *target)
{
    const char *host = *target == '/' ? NULL : strstr(target, "://");
    const char *path = host ? strchr(host + strlen("://"), '/') : NULL;
    return path ? path : target;
}

static enum MHD_Result add_value_length(void *total, enum MHD_ValueKind kind, const char *name,
                                        size_t name_length, const char *value, size_t value_length)
{
    (void)kind, (void)name, (void)name_length, (void)value;
    *(size_t *)total += value_length;
    return MHD_YES;
}

/* The target's string does not tell this: libmicrohttpd finds a query even past a zero byte. */
static size_t length_to_keep(const struct connection *connection, const char *path)
{
    size_t total = strlen(path);
    mhd.get_connection_values_n(connection->handle, MHD_GET_ARGUMENT_KIND, add_value_length,
                                &total);
    return total;
}

static struct exchange *new_exchange(struct connection *connection, const char *method,
                                     const char *path)
{
    struct exchange *exchange = calloc(1, sizeof *exchange + length_to_keep(connection, path));
    if (!exchange)
        return NULL;
    struct server *server = exchange->server = connection->server;
    exchange->connection = connection;
    exchange->method = method;
    exchange->path = without_origin(path);
    exchange->began = server->now;
    choose_id(exchange);
    call_init(&exchange->call, server->workshop);
    exchange->call.task.finish = on_worked;
    exchange->call.task.cancelled = connection->cancelled = &exchange->cancelled;
    server->exchanges++;
    return exchange;
}

/* UINT64_MAX for a body that comes in chunks. */
static uint64_t declared_length(const struct exchange *exchange)
{
    if (exchange_header(exchange, MHD_HTTP_HEADER_TRANSFER_ENCODING))
        return UINT64_MAX;
    const char *length = exchange_header(exchange, MHD_HTTP_HEADER_CONTENT_LENGTH);
    uint64_t declared = length ? strtoull(length, NULL, 10) : 0;
    return declared - (declared == UINT64_MAX);
}

static enum MHD_Result on_headers(struct exchange *exchange)
{
    uint64_t length = declared_length(exchange);
    bool is_framed = admit_framing(exchange);
    if (is_framed && admit_headers(exchange, length) &&
        (length <= SMALL_BODY || admit_to_queue(exchange))) {
        exchange->is_work = exchange->route->action;
        exchange->server->working_exchanges += exchange->is_work;
        return MHD_YES;
    }
    exchange->state = EXCHANGE_REFUSED;
    if (is_framed && length <= SMALL_BODY && exchange->call.reply.outcome != OUTCOME_TOO_LARGE)
        return MHD_YES;
    exchange->connection->has_unread_body = true;
    return respond(exchange);
}

/* It cannot be answered before its end, so a body that goes wrong is dropped from there on. */
static void on_body(struct exchange *exchange, vatparse_text piece)
{
    struct call *call = &exchange->call;
    exchange->received += piece.length;
    if (exchange->state != EXCHANGE_RECEIVING)
        return;
    connection_allow_for(exchange->connection, piece.length);

    if (admit_length(exchange, exchange->received)) {
        if (exchange->route->body != TAKES_NOTHING)
            bytes_add(&call->body, piece);
        if (!call->body.failed)
            return;
        reply_fail_memory(&call->reply);
    }
    exchange->state = EXCHANGE_REFUSED;
    bytes_free(&call->body);
}

/* There is room for a part of the path, and for each value of the query, once. */
static vatparse_text keep(struct exchange *exchange, vatparse_text text)
{
    char *copy = exchange->kept + exchange->kept_length;
    if (text.length)
        memcpy(copy, text.bytes, text.length);
    exchange->kept_length += text.length;
    return (vatparse_text){copy, text.length};
}

static enum MHD_Result add_query_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                           size_t name_length, const char *value,
                                           size_t value_length)
{
    (void)kind;
    struct exchange *exchange = context;
    if (name_length)
        request_set(&exchange->call.request, (vatparse_text){name, name_length},
                    keep(exchange, (vatparse_text){value, value_length}));
    return MHD_YES;
}

/* curl labels any body a form unless told otherwise, so what a body is shows by its first bytes. */
static bool choose_body_form(struct exchange *exchange)
{
    struct call *call = &exchange->call;
    const char *type = exchange_header(exchange, MHD_HTTP_HEADER_CONTENT_TYPE);
    bool says_json = has_media_type(type, "application/json");
    bool says_form = has_media_type(type, MHD_HTTP_POST_ENCODING_FORM_URLENCODED);
    vatparse_text body = bytes_text(&call->body);

    if (has_media_type(type, MHD_HTTP_POST_ENCODING_MULTIPART_FORMDATA))
        call->body_form = BODY_MULTIPART;
    else if (exchange->route->body == TAKES_INPUT)
        call->body_form = BODY_INPUT;
    else if (exchange->route->body == TAKES_INPUT_OR_FIELDS)
        call->body_form = says_json || ((says_form || !type) && looks_like_json(body) &&
                                        memmem(body.bytes, body.length, "\"input\"", 7))
                              ? BODY_JSON
                              : BODY_INPUT;
    else if (looks_like_json(body) || (body.length && (says_json || !type)))
        call->body_form = BODY_JSON;
    else if (says_form || body.length == 0)
        call->body_form = BODY_URLENCODED;
    else
        return refuse_media_type(exchange, "send the fields as JSON or as multipart/form-data");
    return true;
}

/* Clients say UTF-8 out of habit, so that is left to give way to a byte-order mark. */
static bool keep_body_parameter(struct exchange *exchange)
{
    struct call *call = &exchange->call;
    const char *type = exchange_header(exchange, MHD_HTTP_HEADER_CONTENT_TYPE);
    bool is_form = call->body_form == BODY_MULTIPART;
    if (!type || (!is_form && call->body_form != BODY_INPUT))
        return true;
    vatparse_text value = header_parameter(text_of(type), is_form ? "boundary" : "charset");
    bool fits = value.length > 0 && value.length < sizeof call->body_parameter;
    if (fits && (is_form || !text_is_caseless(value, "utf-8")))
        memcpy(call->body_parameter, value.bytes, value.length);
    return fits || !is_form ||
           reply_fail(&call->reply, OUTCOME_REQUEST,
                      "a multipart content type must give its boundary, of at most %d bytes",
                      LONGEST_BOUNDARY);
}

static bool prepare_call(struct exchange *exchange)
{
    const struct route *route = exchange->route;
    struct call *call = &exchange->call;
    call->action = route->action;
    call->request.fields = route->fields;
    if (exchange->parameter.bytes)
        call->request.grammar_id = keep(exchange, exchange->parameter);
    mhd.get_connection_values_n(exchange->connection->handle, MHD_GET_ARGUMENT_KIND,
                                add_query_parameter, exchange);
    return !route->fields || (choose_body_form(exchange) && keep_body_parameter(exchange));
}

static enum MHD_Result on_end_of_body(struct exchange *exchange)
{
    struct reply *reply = &exchange->call.reply;
    if (exchange->route->answer) {
        /* Probes are answered however short memory is. */
        reply->body.may_overdraw = true;
        exchange->route->answer(exchange);
        if (reply->body.failed)
            reply_fail_memory(reply);
    } else if (admit_to_queue(exchange) && prepare_call(exchange)) {
        exchange->state = EXCHANGE_WORKING;
        connection_hold(exchange->connection);
        pool_add(exchange->server->calls, &exchange->call.task);
        return MHD_YES;
    }
    return respond(exchange);
}

static enum MHD_Result on_work_done(struct exchange *exchange)
{
    if (exchange->route->body == TAKES_LINES && exchange->call.reply.outcome == OUTCOME_OK)
        return batch_respond(exchange);
    bytes_free(&exchange->call.body);
    return respond(exchange);
}

enum MHD_Result exchange_on_request(void *context, struct MHD_Connection *handle, const char *path,
                                    const char *method, const char *version, const char *data,
                                    size_t *size, void **slot)
{
    (void)context;
    (void)version;
    struct exchange *exchange = *slot;
    if (!exchange) {
        struct connection *connection = connection_of(handle);
        *slot = connection ? new_exchange(connection, method, path) : NULL;
        return *slot ? on_headers(*slot) : MHD_NO;
    }
    if (*size) {
        on_body(exchange, (vatparse_text){data, *size});
        *size = 0;
        exchange->server->is_stirring = true;
        return MHD_YES;
    }
    switch (exchange->state) {
    case EXCHANGE_RECEIVING:
        return on_end_of_body(exchange);
    case EXCHANGE_REFUSED:
        return respond(exchange);
    case EXCHANGE_WORKED:
        return on_work_done(exchange);
    case EXCHANGE_WORKING:
        connection_hold(exchange->connection);
        break;
    case EXCHANGE_ANSWERED:
        break;
    }
    return MHD_YES;
}

void exchange_on_completed(void *context, struct MHD_Connection *handle, void **slot,
                           enum MHD_RequestTerminationCode ending)
{
    (void)context;
    (void)handle;
    struct exchange *exchange = *slot;
    if (!exchange)
        return;
    *slot = NULL;
    response_record(exchange, ending == MHD_REQUEST_TERMINATED_COMPLETED_OK);
    if (exchange->state == EXCHANGE_WORKING)
        connection_resume(exchange->connection);
    exchange->connection->cancelled = NULL;
    connection_enter(exchange->connection, PHASE_IDLE);
    exchange->connection = NULL;
    if (exchange->batch)
        batch_abandon(exchange->batch);
    else if (exchange->state == EXCHANGE_WORKING)
        exchange->cancelled = true;
    else
        exchange_free(exchange);
}

void exchange_free(struct exchange *exchange)
{
    exchange->server->exchanges--;
    exchange->server->working_exchanges -= exchange->is_work;
    call_free(&exchange->call);
    free(exchange);
}
