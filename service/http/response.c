/* Statuses, headers and the access log. */
#include "service/http/response.h"

enum {
    STATUS_CLIENT_GONE = 499 /* as nginx has it */
};

/* Nothing that the service sends may load, or be framed by, anything from elsewhere. */
static const char content_security_policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

static unsigned status_of(enum outcome outcome)
{
    static const unsigned statuses[OUTCOME_COUNT] = {
        [OUTCOME_OK] = MHD_HTTP_OK,
        [OUTCOME_SYNTAX] = MHD_HTTP_UNPROCESSABLE_CONTENT,
        [OUTCOME_ENCODING] = MHD_HTTP_UNPROCESSABLE_CONTENT,
        [OUTCOME_RUNTIME] = MHD_HTTP_UNPROCESSABLE_CONTENT,
        [OUTCOME_GRAMMAR] = MHD_HTTP_BAD_REQUEST,
        [OUTCOME_REQUEST] = MHD_HTTP_BAD_REQUEST,
        [OUTCOME_UNKNOWN_GRAMMAR] = MHD_HTTP_NOT_FOUND,
        [OUTCOME_LIMIT] = MHD_HTTP_UNPROCESSABLE_CONTENT,
        [OUTCOME_TOO_LARGE] = MHD_HTTP_CONTENT_TOO_LARGE,
        [OUTCOME_UNAUTHORIZED] = MHD_HTTP_UNAUTHORIZED,
        [OUTCOME_OVERLOADED] = MHD_HTTP_SERVICE_UNAVAILABLE,
        [OUTCOME_CANCELLED] = STATUS_CLIENT_GONE,
    };
    return statuses[outcome];
}

static void add_allowed_methods(const struct exchange *exchange, struct MHD_Response *response)
{
    struct bytes methods = {0};
    vatparse_text parameter;
    for (const struct route *route = routes; route->name; route++)
        if (route_matches(route, exchange->path, &parameter))
            bytes_format(&methods, "%s, %s", route->method, *route->method == 'G' ? "HEAD, " : "");
    if (bytes_format(&methods, "OPTIONS")) {
        mhd.add_response_header(response, MHD_HTTP_HEADER_ALLOW, methods.data);
        if (exchange->origin)
            mhd.add_response_header(response, "Access-Control-Allow-Methods", methods.data);
    }
    bytes_free(&methods);
}

static void add_origin_headers(const struct exchange *exchange, struct MHD_Response *response)
{
    mhd.add_response_header(response, MHD_HTTP_HEADER_VARY, MHD_HTTP_HEADER_ORIGIN);
    if (!exchange->origin)
        return;
    mhd.add_response_header(response, "Access-Control-Allow-Origin", exchange->origin);
    mhd.add_response_header(response, "Access-Control-Expose-Headers", "X-Request-Id, Retry-After");
    if (exchange->status == MHD_HTTP_NO_CONTENT) {
        mhd.add_response_header(response, "Access-Control-Allow-Headers",
                                "Authorization, Content-Type, X-Request-Id");
        mhd.add_response_header(response, "Access-Control-Max-Age", "600");
    }
}

/* False if memory is short. Without these it is not safe to answer. */
static bool add_content_headers(const char *media_type, struct MHD_Response *response)
{
    static const char json[] = "application/json";
    media_type = media_type ? media_type : json;
    if (!mhd.add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, media_type))
        return false;

    /* A browser runs nothing in JSON. In XML it would, and users' text can be made to look so. */
    return strncmp(media_type, json, strlen(json)) == 0 ||
           (mhd.add_response_header(response, "Content-Security-Policy", content_security_policy) &&
            mhd.add_response_header(response, "X-Content-Type-Options", "nosniff") &&
            mhd.add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache"));
}

static void add_headers(const struct exchange *exchange, struct MHD_Response *response)
{
    const struct server *server = exchange->server;
    unsigned status = exchange->status;
    mhd.add_response_header(response, "X-Request-Id", exchange->id);
    if (*server->config->cors_origins)
        add_origin_headers(exchange, response);
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED || status == MHD_HTTP_NO_CONTENT)
        add_allowed_methods(exchange, response);
    if (status == MHD_HTTP_SERVICE_UNAVAILABLE)
        mhd.add_response_header(response, MHD_HTTP_HEADER_RETRY_AFTER, "1");
    if (status == MHD_HTTP_UNAUTHORIZED)
        mhd.add_response_header(response, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer");
    if (server->stage != STAGE_SERVING || exchange->connection->is_surplus)
        mhd.add_response_header(response, MHD_HTTP_HEADER_CONNECTION, "close");
}

enum MHD_Result respond_with(struct exchange *exchange, struct MHD_Response *response)
{
    if (!response)
        return MHD_NO;
    if (!exchange->status)
        exchange->status = status_of(exchange->call.reply.outcome);
    exchange->state = EXCHANGE_ANSWERED;
    exchange->server->is_stirring = true;
    bool is_labelled = exchange->status == MHD_HTTP_NO_CONTENT ||
                       add_content_headers(exchange->call.reply.media_type, response);
    add_headers(exchange, response);
    connection_enter(exchange->connection, PHASE_SENDING);
    enum MHD_Result queued =
        is_labelled ? mhd.queue_response(exchange->connection->handle, exchange->status, response)
                    : MHD_NO;
    mhd.destroy_response(response);
    return queued;
}

enum MHD_Result respond(struct exchange *exchange)
{
    const struct server *server = exchange->server;
    struct reply *reply = &exchange->call.reply;
    if (reply->outcome == OUTCOME_CANCELLED && server->stage == STAGE_ABORTING)
        reply_fail_limit(reply, OUTCOME_OVERLOADED, "shutdown_timeout_ms",
                         server->config->shutdown_timeout_ms, "the service stopped first");

    /* The exchange outlives the sending, and libmicrohttpd does not touch the bytes after it. */
    vatparse_text body =
        exchange->fixed_body.bytes ? exchange->fixed_body : bytes_text(&reply->body);
    exchange->sent = body.length;
    return respond_with(exchange, mhd.create_response_from_buffer(body.length, (void *)body.bytes,
                                                                  MHD_RESPMEM_PERSISTENT));
}

static void log_text(struct bytes *fields, const char *name, const char *safe_text)
{
    bytes_add_string(fields, name);
    bytes_add_string(fields, "\"");
    bytes_add_string(fields, safe_text);
    bytes_add_string(fields, "\"");
}

/* Once for each request, printf would be a noticeable part of a small one. */
static void log_number(struct bytes *fields, const char *name, uint64_t number)
{
    char digits[20];
    size_t first = sizeof digits;
    do
        digits[--first] = (char)('0' + number % 10);
    while ((number /= 10));
    bytes_add_string(fields, name);
    bytes_add(fields, (vatparse_text){digits + first, sizeof digits - first});
}

/* Nothing that the client chose is logged but its request id: no path, query, header or body. */
static void log_request(const struct exchange *exchange, const struct call *call, unsigned status,
                        const char *limit, uint64_t duration)
{
    struct server *server = exchange->server;
    struct bytes *fields = &server->log_fields;
    fields->length = 0;
    fields->failed = false;
    log_text(fields, ",\"request_id\":", exchange->id);
    log_text(fields, ",\"client\":", exchange->connection->client);
    if (exchange->route) {
        log_text(fields, ",\"method\":", exchange->route->method);
        log_text(fields, ",\"route\":", exchange->route->path);
    }
    log_number(fields, ",\"status\":", status);
    if (call->reply.outcome != OUTCOME_OK)
        log_text(fields, ",\"error\":", outcome_kind(call->reply.outcome));
    if (limit)
        log_text(fields, ",\"limit\":", limit);
    if (call->lookup.sources_id[0])
        log_text(fields, ",\"grammar\":",
                 call->lookup.stored ? stored_in(call->lookup.stored)->id
                                     : call->lookup.sources_id);
    log_number(fields, ",\"bytes_in\":", exchange->received);
    log_number(fields, ",\"bytes_out\":", exchange->sent);
    log_number(fields, ",\"duration_us\":", duration / 1000);
    if (!fields->failed)
        log_event(server->requests, "info", "request", bytes_text(fields));
}

void response_record(struct exchange *exchange, bool delivered)
{
    struct server *server = exchange->server;
    /* A call that a worker still has is not ours to read. */
    static const struct call abandoned = {.reply.outcome = OUTCOME_CANCELLED};
    const struct call *call = exchange->state == EXCHANGE_WORKING ? &abandoned : &exchange->call;
    const char *cut_for = exchange->connection->limit_hit;
    const char *limit = cut_for ? cut_for : call->reply.limit;
    unsigned status = exchange->status;
    if (!status || (!delivered && status == MHD_HTTP_OK))
        status = cut_for ? MHD_HTTP_REQUEST_TIMEOUT : STATUS_CLIENT_GONE;

    uint64_t duration = vat_env_now(&server->workshop->env) - exchange->began;
    metrics_count_request(&server->metrics, &(struct finished_request){
                                                .route = exchange->route,
                                                .status = status,
                                                .outcome = call->reply.outcome,
                                                .duration = duration,
                                                .received = exchange->received,
                                                .sent = exchange->sent,
                                            });
    if (limit)
        metrics_count_limit(&server->metrics, limit);
    if (server->requests)
        log_request(exchange, call, status, limit, duration);
}
