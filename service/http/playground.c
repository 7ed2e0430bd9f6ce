/* Finding a file of the playground, and its media type. */
#include "service/http/playground.h"

#include "service/http/embedded.h"

static const char *media_type_of(const char *name)
{
    static const struct {
        const char *extension, *media_type;
    } types[] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".json", "application/json"},
        {".svg", "image/svg+xml"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < COUNT_OF(types); i++)
        if (strcmp(extension, types[i].extension) == 0)
            return types[i].media_type;
    return "text/plain; charset=utf-8";
}

void answer_playground(struct exchange *exchange)
{
    struct reply *reply = &exchange->call.reply;
    vatparse_text name = exchange->parameter.bytes ? exchange->parameter : text_of("index.html");
    const struct embedded_file *file = playground_files;
    while (file->name && !text_is(name, file->name))
        file++;

    bool is_on = exchange->server->config->playground;
    if (is_on && file->name) {
        exchange->fixed_body = (vatparse_text){file->start, (size_t)(file->end - file->start)};
        reply->media_type = media_type_of(file->name);
        return;
    }
    exchange->status = MHD_HTTP_NOT_FOUND;
    reply_fail(reply, OUTCOME_REQUEST, "the playground %s",
               is_on ? "has no such file" : "is turned off; see /openapi.json");
}
