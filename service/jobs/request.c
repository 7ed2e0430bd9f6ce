/* Setting a request's fields and options by name. */
#include "service/jobs/request.h"

#include <stdio.h>
#include <stdlib.h>

static const struct {
    const char *name;
    enum request_field field;
} named_fields[] = {
    {"grammar", FIELD_GRAMMAR},
    {"grammar_id", FIELD_GRAMMAR},
    {"input", FIELD_INPUT},
    {"cursor", FIELD_CURSOR},
};

bool request_refuse(struct request *request, const char *format, ...)
{
    if (!request->problem[0]) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(request->problem, sizeof request->problem, format, arguments);
        va_end(arguments);
    }
    return false;
}

static bool refuse_repeat(struct request *request, const char *name)
{
    return request_refuse(request, "\"%s\" is given twice", name);
}

/* The index in `given`, or given_count. */
static size_t find_given(const struct request *request, const vatparse_option *option)
{
    size_t index = 0;
    while (index < request->given_count && request->given[index].option != option)
        index++;
    return index;
}

/* A list of names may be given in several parts, as in ?drop=a&drop=b. */
static bool extend_list(struct request *request, struct given_option *given, vatparse_text more)
{
    enum {
        LONGEST_JOINED = 32 << 10 /* each part copies those before it, with no deadline yet */
    };
    vatparse_text old = given->value;
    size_t length = old.length + 1 + more.length;
    struct blob *joined = length <= LONGEST_JOINED ? blob_new(length) : NULL;
    if (!joined)
        return request_refuse(request, "\"%s\" is too long to be given in parts",
                              given->option->name);
    memcpy(joined->bytes, old.bytes, old.length);
    joined->bytes[old.length] = ',';
    memcpy(joined->bytes + old.length + 1, more.bytes, more.length);
    blob_release(given->owned);
    given->owned = joined;
    given->value = (vatparse_text){joined->bytes, joined->length};
    return true;
}

static bool set_option(struct request *request, vatparse_text name, vatparse_text value)
{
    const vatparse_option *option = vatparse_option_find(name);
    size_t index = find_given(request, option);
    if (option && index < request->given_count) {
        if (option->type != VATPARSE_OPTION_NAMES)
            return refuse_repeat(request, option->name);
        if (!extend_list(request, &request->given[index], value))
            return false;
        value = request->given[index].value;
    } else if (option) {
        if (index == REQUEST_MOST_OPTIONS)
            return request_refuse(request, "too many options are given");
        request->given[request->given_count++] = (struct given_option){option, value, NULL};
    }

    const char *also_known[COUNT_OF(named_fields) + 1] = {0};
    for (size_t i = 0, count = 0; i < COUNT_OF(named_fields); i++)
        if (request->fields & named_fields[i].field)
            also_known[count++] = named_fields[i].name;
    char message[VATPARSE_MESSAGE_SIZE];
    return vatparse_options_set(&request->options, name, value, also_known, message) ||
           request_refuse(request, "%s", message);
}

static bool set_cursor(struct request *request, vatparse_text value)
{
    if (request->has_cursor)
        return refuse_repeat(request, "cursor");
    request->has_cursor = value.length > 0 && value.length <= 12;
    for (size_t i = 0; request->has_cursor && i < value.length; i++) {
        request->has_cursor = value.bytes[i] >= '0' && value.bytes[i] <= '9';
        request->cursor = request->cursor * 10 + (size_t)(value.bytes[i] - '0');
    }
    return request->has_cursor ||
           request_refuse(request, "\"cursor\" must be an offset in the input, not \"%.*s\"",
                          TEXT_EXCERPT(value));
}

static bool set_once(struct request *request, vatparse_text *field, const char *name,
                     vatparse_text value)
{
    if (field->bytes)
        return refuse_repeat(request, name);
    *field = value;
    return true;
}

bool request_set(struct request *request, vatparse_text name, vatparse_text value)
{
    if (request->problem[0])
        return false;
    for (size_t i = 0; i < COUNT_OF(named_fields); i++)
        if (text_is(name, named_fields[i].name) && !(request->fields & named_fields[i].field))
            return request_refuse(request, "this route takes no \"%s\" field",
                                  named_fields[i].name);

    if (text_is(name, "input"))
        return set_once(request, &request->input, "input", value);
    if (text_is(name, "grammar"))
        return request_add_source(request, (vatparse_source){.text = value});
    if (text_is(name, "grammar_id"))
        return set_once(request, &request->grammar_id, "grammar_id", value);
    if (text_is(name, "cursor"))
        return set_cursor(request, value);
    return set_option(request, name, value);
}

bool request_add_source(struct request *request, vatparse_source source)
{
    if (!(request->fields & FIELD_GRAMMAR))
        return request_refuse(request, "this route takes no \"grammar\" field");
    size_t count = request->source_count;
    vatparse_source *sources =
        count < REQUEST_MOST_FILES ? realloc(request->sources, (count + 1) * sizeof source) : NULL;
    if (!sources)
        return request_refuse(request, "a grammar may have at most %d files", REQUEST_MOST_FILES);
    if (!source.name.bytes)
        source.name = text_of("");
    sources[request->source_count++] = source;
    request->sources = sources;
    return true;
}

bool request_check(struct request *request)
{
    if (request->source_count && request->grammar_id.bytes)
        request_refuse(request, "give \"grammar\" or \"grammar_id\", not both");
    if (!request->source_count && !request->grammar_id.bytes)
        request_refuse(request, "\"grammar\" (its text) or \"grammar_id\" is missing");
    if ((request->fields & FIELD_INPUT) && !request->input.bytes)
        request_refuse(request, "\"input\" is missing");
    return !request->problem[0];
}

static void lower(uint64_t *asked, uint64_t limit)
{
    if (limit && (*asked == 0 || *asked > limit))
        *asked = limit;
}

void request_limit(struct request *request, const vatparse_options *limits)
{
    lower(&request->options.timeout_ms, limits->timeout_ms);
    lower(&request->options.max_memory, limits->max_memory);
    lower(&request->options.max_grammar, limits->max_grammar);
    lower(&request->options.max_nesting, limits->max_nesting);
}

/* Each option is NAME=LENGTH:VALUE, in the order of the table of options. */
bool request_write_compiled_options(const struct request *request, struct bytes *written)
{
    const vatparse_option *option;
    for (size_t i = 0; request->given_count && (option = vatparse_option_at(i)); i++) {
        size_t index = find_given(request, option);
        if (option->compiled && index < request->given_count) {
            bytes_format(written, "%s=%zu:", option->name, request->given[index].value.length);
            bytes_add(written, request->given[index].value);
        }
    }
    return !written->failed;
}

void request_take_defaults(struct request *request, vatparse_text written)
{
    while (written.length) {
        vatparse_text name = text_cut(&written, '=');
        size_t length = strtoul(text_cut(&written, ':').bytes, NULL, 10);
        if (find_given(request, vatparse_option_find(name)) == request->given_count)
            set_option(request, name, (vatparse_text){written.bytes, length});
        written = (vatparse_text){written.bytes + length, written.length - length};
    }
}

void request_free(struct request *request)
{
    for (size_t i = 0; i < request->given_count; i++)
        blob_release(request->given[i].owned);
    free(request->sources);
}
