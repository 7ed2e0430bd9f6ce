/* The routes, and the answers of the small ones. */
#include "service/http/routes.h"

#include "service/http/exchange.h"
#include "service/http/openapi.h"
#include "service/http/playground.h"

static void answer_health(struct exchange *exchange)
{
    bytes_add_string(&exchange->call.reply.body, "{\"ok\":true}\n");
}

static void answer_readiness(struct exchange *exchange)
{
    if (exchange->server->stage == STAGE_SERVING)
        answer_health(exchange);
    else
        reply_fail(&exchange->call.reply, OUTCOME_OVERLOADED, "the service is stopping");
}

static void answer_grammars(struct exchange *exchange)
{
    struct bytes *json = &exchange->call.reply.body;
    bytes_add_string(json, "{\"ok\":true,\"grammars\":");
    names_write(exchange->server->workshop->names, json);
    bytes_add_string(json, "}\n");
}

static void answer_metrics(struct exchange *exchange)
{
    metrics_write(exchange->server, &exchange->call.reply.body);
    exchange->call.reply.media_type = "text/plain; version=0.0.4; charset=utf-8";
}

static void answer_openapi(struct exchange *exchange)
{
    openapi_write(&exchange->call.reply.body);
}

const struct route routes[] = {
    {"fast_parse", "POST", "/v1/grammars/{id}/parse", "Parse the body with a known grammar",
     .schema = "Result", .body = TAKES_INPUT, .fields = FIELD_INPUT, .action = call_parse},
    {"parse", "POST", "/v1/parse", "Parse an input with a grammar", .schema = "Result",
     .body = TAKES_FIELDS, .fields = FIELD_GRAMMAR | FIELD_INPUT, .action = call_parse},
    {"add_grammar", "POST", "/v1/grammars", "Compile a grammar, and keep it under its id",
     .schema = "Grammar", .body = TAKES_FIELDS, .fields = FIELD_GRAMMAR, .action = call_register},
    {"list_grammars", "GET", "/v1/grammars", "List the named grammars", .schema = "GrammarList",
     .answer = answer_grammars},
    {"describe_grammar", "GET", "/v1/grammars/{id}", "A grammar's rules, engine and warnings",
     .schema = "Grammar", .action = call_describe},
    {"batch", "POST", "/v1/grammars/{id}/batch", "Parse JSON Lines, and stream a result for each",
     .media_type = "application/x-ndjson", .body = TAKES_LINES, .action = call_prepare_lines},
    {"complete", "POST", "/v1/grammars/{id}/complete", "What may come next in an unfinished text",
     .schema = "Completion", .body = TAKES_INPUT_OR_FIELDS, .fields = FIELD_INPUT | FIELD_CURSOR,
     .action = call_complete},
    {"health", "GET", "/healthz", "Whether the process is alive", .schema = "Healthy",
     .is_public = true, .answer = answer_health},
    {"readiness", "GET", "/readyz", "Whether it wants new work", .schema = "Healthy",
     .is_public = true, .answer = answer_readiness},
    {"metrics", "GET", "/metrics", "Metrics for Prometheus", .media_type = "text/plain",
     .answer = answer_metrics},
    {"openapi", "GET", "/openapi.json", "This description", .is_public = true,
     .answer = answer_openapi},
    {"playground", "GET", "/", "The playground", .media_type = "text/html", .is_public = true,
     .answer = answer_playground},
    {"playground_file", "GET", "/playground/{file}", "One of the playground's files",
     .media_type = "*/*", .is_public = true, .answer = answer_playground},
    {0},
};
_Static_assert(COUNT_OF(routes) <= MOST_ROUTES, "metrics have a place for every route");

bool route_matches(const struct route *route, const char *path, vatparse_text *parameter)
{
    const char *pattern = route->path;
    vatparse_text segment = {0};
    while (*pattern) {
        if (*pattern == '{') {
            segment = (vatparse_text){path, strcspn(path, "/")};
            if (segment.length == 0)
                return false;
            path += segment.length;
            pattern = strchr(pattern, '}') + 1;
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    if (*path)
        return false;
    *parameter = segment;
    return true;
}
