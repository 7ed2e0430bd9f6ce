/* Routes, tokens, sizes and load: every reason to turn a request away before it costs a worker. */
#include "service/http/admission.h"

#include <strings.h>

static bool refuse_path(struct exchange *exchange)
{
    const char *paths[MOST_ROUTES] = {0};
    for (size_t i = 0; routes[i].name; i++)
        paths[i] = routes[i].path;
    vatparse_text path = text_of(exchange->path);
    const char *nearest = vatparse_nearest(path, paths);
    exchange->status = MHD_HTTP_NOT_FOUND;
    return reply_fail(&exchange->call.reply, OUTCOME_REQUEST, "there is no route %.*s; %s%s%s",
                      TEXT_EXCERPT(path), nearest ? "did you mean " : "see ",
                      nearest ? nearest : "/openapi.json", nearest ? "?" : "");
}

static bool find_route(struct exchange *exchange)
{
    const char *method = strcmp(exchange->method, "HEAD") == 0 ? "GET" : exchange->method;
    const struct route *other = NULL;
    for (const struct route *route = routes; route->name; route++) {
        if (!route_matches(route, exchange->path, &exchange->parameter))
            continue;
        if (strcmp(route->method, method) == 0) {
            exchange->route = route;
            return true;
        }
        other = route;
    }
    if (!other)
        return refuse_path(exchange);

    /* A browser's question about another origin is answered by the headers alone. */
    if (strcmp(method, "OPTIONS") == 0) {
        exchange->status = MHD_HTTP_NO_CONTENT;
        return false;
    }
    exchange->status = MHD_HTTP_METHOD_NOT_ALLOWED;
    return reply_fail(&exchange->call.reply, OUTCOME_REQUEST, "%s takes %s, not %.*s", other->path,
                      other->method, TEXT_EXCERPT(text_of(method)));
}

bool refuse_media_type(struct exchange *exchange, const char *advice)
{
    exchange->status = MHD_HTTP_UNSUPPORTED_MEDIA_TYPE;
    return reply_fail(&exchange->call.reply, OUTCOME_REQUEST, "%s", advice);
}

struct framing {
    size_t headers;
    bool is_unknown;
};

static enum MHD_Result note_framing(void *context, enum MHD_ValueKind kind, const char *name,
                                    size_t name_length, const char *value, size_t value_length)
{
    (void)kind;
    struct framing *framing = context;
    vatparse_text header = {name, name_length};
    bool is_coding = text_is_caseless(header, MHD_HTTP_HEADER_TRANSFER_ENCODING);
    framing->headers += is_coding || text_is_caseless(header, MHD_HTTP_HEADER_CONTENT_LENGTH);
    framing->is_unknown |=
        is_coding && !text_is_caseless((vatparse_text){value, value_length}, "chunked");
    return MHD_YES;
}

/* libmicrohttpd takes the first of several such headers, and a proxy might take another. */
bool admit_framing(struct exchange *exchange)
{
    struct framing framing = {0};
    mhd.get_connection_values_n(exchange->connection->handle, MHD_HEADER_KIND, note_framing,
                                &framing);
    return (framing.headers <= 1 && !framing.is_unknown) ||
           reply_fail(&exchange->call.reply, OUTCOME_REQUEST,
                      "send one Content-Length, or else \"Transfer-Encoding: chunked\" alone");
}

bool admit_length(struct exchange *exchange, uint64_t length)
{
    uint64_t max_body = exchange->server->config->max_body;
    return length <= max_body || reply_fail_limit(&exchange->call.reply, OUTCOME_TOO_LARGE,
                                                  "max_body", max_body, "the body is too large");
}

static bool admit_memory(struct exchange *exchange, uint64_t length)
{
    const struct budget *budget = &exchange->server->workshop->budget;
    if (length > budget->limit)
        return reply_fail_limit(&exchange->call.reply, OUTCOME_TOO_LARGE, "max_total_memory",
                                budget->limit, "the body is too large");
    return length == 0 || budget_has_room(budget, length) ||
           reply_fail_limit(&exchange->call.reply, OUTCOME_OVERLOADED, "max_total_memory",
                            budget->limit,
                            "the jobs and bodies in hand leave no room for this one");
}

bool admit_headers(struct exchange *exchange, uint64_t length)
{
    const struct server *server = exchange->server;
    struct reply *reply = &exchange->call.reply;
    const char *origin =
        *server->config->cors_origins ? exchange_header(exchange, MHD_HTTP_HEADER_ORIGIN) : NULL;
    if (origin && access_admits_origin(&server->access, origin))
        exchange->origin = origin;

    if (!find_route(exchange))
        return false;
    if (!exchange->route->is_public && access_needs_token(&server->access) &&
        !access_admits(&server->access, exchange_header(exchange, MHD_HTTP_HEADER_AUTHORIZATION)))
        return reply_fail(reply, OUTCOME_UNAUTHORIZED,
                          "send a valid token, as \"Authorization: Bearer TOKEN\"");
    if (length != UINT64_MAX && !(admit_length(exchange, length) && admit_memory(exchange, length)))
        return false;

    /* A full service is still alive, and must not be restarted for failing its probe. */
    if (exchange->connection->is_surplus && strcmp(exchange->route->name, "health") != 0)
        return reply_fail_limit(reply, OUTCOME_OVERLOADED, "max_connections",
                                server->config->max_connections, "too many connections are open");
    if (!exchange->route->action)
        return true;
    if (server->stage >= STAGE_FINISHING)
        return reply_fail(reply, OUTCOME_OVERLOADED, "the service is stopping");
    const char *coding = exchange_header(exchange, MHD_HTTP_HEADER_CONTENT_ENCODING);
    return !coding || strcasecmp(coding, "identity") == 0 ||
           refuse_media_type(exchange, "send the body uncompressed, with no Content-Encoding");
}

bool admit_to_queue(struct exchange *exchange)
{
    const struct server *server = exchange->server;
    uint64_t room = server->config->workers + server->config->max_queue;
    bool is_full = pool_load(server->calls) >= room ||
                   (exchange->route->body == TAKES_LINES && server->batch_count >= room);
    return !is_full || !exchange->route->action ||
           reply_fail_limit(&exchange->call.reply, OUTCOME_OVERLOADED, "max_queue",
                            server->config->max_queue, "too many requests are waiting");
}
