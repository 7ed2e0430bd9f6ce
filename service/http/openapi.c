/* Paths and requests come from the tables; the shapes of responses, from schemas.json. */
#include "service/http/openapi.h"

#include "service/http/embedded.h"
#include "service/http/playground.h"

#define SCHEMA(name) "{\"$ref\":\"#/components/schemas/" name "\"}"
#define STRING "{\"type\":\"string\"}"
#define BINARY "{\"type\":\"string\",\"format\":\"binary\"}"
#define CURSOR                                                                                     \
    "{\"type\":\"integer\",\"minimum\":0,\"description\":\"An offset in the input, in the unit "   \
    "of `offsets`; its end by default\"}"

/* Puts a comma unless this is the first member or item. */
static void separate(struct bytes *json)
{
    if (json->length && !strchr("[{", json->data[json->length - 1]))
        bytes_add_string(json, ",");
}

static void write_choices(const vatparse_option *option, struct bytes *json)
{
    const char *value;
    bytes_add_string(json, "\"type\":\"string\",\"enum\":[");
    for (size_t i = 0; (value = vatparse_option_value(option, i)); i++) {
        separate(json);
        bytes_add_quoted(json, text_of(value));
    }
    bytes_add_string(json, "]");
}

static void write_option_schema(const vatparse_option *option, bool in_json, struct bytes *json)
{
    bytes_add_string(json, "{\"description\":");
    bytes_add_quoted(json, text_of(option->help));
    bytes_add_string(json, ",");
    if (option->type == VATPARSE_OPTION_CHOICE)
        write_choices(option, json);
    else if (option->type == VATPARSE_OPTION_FLAG)
        bytes_add_string(json, "\"type\":\"boolean\"");
    else if (option->type == VATPARSE_OPTION_NUMBER)
        bytes_add_string(json, "\"type\":\"integer\",\"minimum\":0");
    else if (option->type == VATPARSE_OPTION_SIZE)
        bytes_add_string(json, "\"oneOf\":[{\"type\":\"integer\",\"minimum\":0}," STRING "]");
    else if (option->type == VATPARSE_OPTION_NAMES && in_json)
        bytes_add_string(json, "\"oneOf\":[{\"type\":\"array\",\"items\":" STRING "}," STRING "]");
    else
        bytes_add_string(json, "\"type\":\"string\"");
    bytes_add_string(json, "}");
}

static void write_fields(unsigned fields, bool in_json, struct bytes *json)
{
    bytes_add_string(json, "{\"schema\":{\"type\":\"object\",\"additionalProperties\":false,");
    if (fields & FIELD_INPUT)
        bytes_add_string(json, "\"required\":[\"input\"],");
    bytes_add_string(json, "\"properties\":{");
    if (fields & FIELD_GRAMMAR)
        bytes_format(json, "\"grammar\":%s,\"grammar_id\":" STRING ",",
                     in_json ? SCHEMA("GrammarText") : "{\"type\":\"array\",\"items\":" BINARY "}");
    if (fields & FIELD_CURSOR)
        bytes_add_string(json, "\"cursor\":" CURSOR ",");
    if (fields & FIELD_INPUT)
        bytes_format(json, "\"input\":%s,", in_json ? STRING : BINARY);

    const vatparse_option *option;
    for (size_t i = 0; (option = vatparse_option_at(i)); i++) {
        bytes_format(json, "%s\"%s\":", i ? "," : "", option->name);
        write_option_schema(option, in_json, json);
    }
    bytes_add_string(json, "}}}");
}

static void write_request_body(const struct route *route, struct bytes *json)
{
    bytes_add_string(json, ",\"requestBody\":{\"required\":true,\"content\":{");
    if (route->body == TAKES_FIELDS || route->body == TAKES_INPUT_OR_FIELDS) {
        bytes_add_string(json, "\"application/json\":");
        write_fields(route->fields, true, json);
    }
    if (route->fields) {
        separate(json);
        bytes_add_string(json, "\"multipart/form-data\":");
        write_fields(route->fields, false, json);
    }
    if (route->body == TAKES_INPUT || route->body == TAKES_INPUT_OR_FIELDS) {
        separate(json);
        bytes_add_string(json, "\"application/octet-stream\":{\"schema\":" BINARY "}");
    }
    if (route->body == TAKES_LINES)
        bytes_add_string(json, "\"application/x-ndjson\":{\"schema\":" SCHEMA("BatchLine") "}");
    bytes_add_string(json, "}}");
}

static void write_parameters(const struct route *route, struct bytes *json)
{
    bytes_add_string(json, ",\"parameters\":[");
    const char *brace = strchr(route->path, '{');
    if (brace)
        bytes_format(json,
                     "{\"name\":\"%.*s\",\"in\":\"path\",\"required\":true,\"schema\":" STRING "}",
                     (int)strcspn(brace + 1, "}"), brace + 1);
    if (route->fields & FIELD_CURSOR) {
        separate(json);
        bytes_add_string(json, "{\"name\":\"cursor\",\"in\":\"query\",\"schema\":" CURSOR "}");
    }
    const vatparse_option *option;
    for (size_t i = 0; route->action && (option = vatparse_option_at(i)); i++) {
        separate(json);
        bytes_format(json, "{\"$ref\":\"#/components/parameters/%s\"}", option->name);
    }
    bytes_add_string(json, "]");
}

static void write_responses(const struct route *route, struct bytes *json)
{
    bool works = route->action, has_body = route->body != TAKES_NOTHING;
    const struct {
        const char *status, *description;
        bool applies;
    } failures[] = {
        {"400", "A bad request or grammar", works},
        {"401", "No valid token", !route->is_public},
        {"404", "An unknown grammar", works},
        {"404", "No such file, or the playground is off", route->answer == answer_playground},
        {"408", "The request came too slowly", has_body},
        {"413", "A limit on size was hit", works},
        {"415", "A body that cannot be read", works},
        {"422", "The input was rejected, or the job hit a limit", works},
        {"503", "Overloaded or stopping; see Retry-After", true},
    };
    bytes_format(json, ",\"responses\":{\"200\":{\"description\":\"Success\",\"content\":{\"%s\":{",
                 route->media_type ? route->media_type : "application/json");
    if (route->schema)
        bytes_format(json, "\"schema\":" SCHEMA("%s"), route->schema);
    bytes_add_string(json, "}");
    if (route->action == call_parse)
        bytes_add_string(json, ",\"*/*\":{\"schema\":{\"type\":\"string\",\"description\":"
                               "\"The document alone, for a format that is not JSON\"}}");
    bytes_add_string(json, "}}");

    for (size_t i = 0; i < COUNT_OF(failures); i++)
        if (failures[i].applies)
            bytes_format(json,
                         ",\"%s\":{\"description\":\"%s\",\"content\":{\"application/json\":"
                         "{\"schema\":" SCHEMA("Failure") "}}}",
                         failures[i].status, failures[i].description);
    bytes_add_string(json, "}");
}

static void write_operation(const struct route *route, struct bytes *json)
{
    separate(json);
    bytes_format(json, "\"%s\":{\"operationId\":\"%s\",\"summary\":",
                 *route->method == 'G' ? "get" : "post", route->name);
    bytes_add_quoted(json, text_of(route->summary));
    if (route->is_public)
        bytes_add_string(json, ",\"security\":[]");
    write_parameters(route, json);
    if (route->body != TAKES_NOTHING)
        write_request_body(route, json);
    write_responses(route, json);
    bytes_add_string(json, "}");
}

/* Routes that share a path are neighbours in the table. */
static void write_paths(struct bytes *json)
{
    for (const struct route *route = routes; route->name;) {
        const char *path = route->path;
        separate(json);
        bytes_format(json, "\"%s\":{", path);
        for (; route->name && strcmp(route->path, path) == 0; route++)
            write_operation(route, json);
        bytes_add_string(json, "}");
    }
}

void openapi_write(struct bytes *json)
{
    bytes_format(json,
                 "{\"openapi\":\"3.0.3\",\"info\":{\"title\":\"vatparse\",\"version\":\"%s\","
                 "\"description\":\"A grammar and a text in, a JSON tree out.\"},"
                 "\"security\":[{},{\"token\":[]}],\"paths\":{",
                 vatparse_version());
    write_paths(json);
    bytes_add_string(json, "},\"components\":{\"securitySchemes\":{\"token\":{\"type\":\"http\","
                           "\"scheme\":\"bearer\"}},\"parameters\":{");
    const vatparse_option *option;
    for (size_t i = 0; (option = vatparse_option_at(i)); i++) {
        separate(json);
        bytes_format(json, "\"%s\":{\"name\":\"%s\",\"in\":\"query\",\"schema\":", option->name,
                     option->name);
        write_option_schema(option, false, json);
        bytes_add_string(json, "}");
    }
    bytes_add_string(json, "},\"schemas\":");
    bytes_add_string(json, schema_files[0].start);
    bytes_add_string(json, "}}\n");
}
