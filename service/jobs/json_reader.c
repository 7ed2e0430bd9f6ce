/* From a JSON object's tree to a request's fields, or to a record of JSON Lines. */
#include "service/jobs/json_reader.h"

#include <inttypes.h>
#include <stdio.h>

#define FOR_EACH_CHILD(child, parent)                                                              \
    for (const vatparse_node *(child) = (parent) + 1; (child) < (parent) + (parent)->size;         \
         (child) += (child)->size)

/* A member node is followed by its name, a leaf, and then by its value. */
#define MEMBER_NAME(member) ((member) + 1)
#define MEMBER_VALUE(member) ((member) + 2)

struct document {
    const char *text;
    vatparse_result *result;
    const vatparse_node *object;
};

vatparse_grammar *compile_json_grammar(vatparse *library)
{
    vatparse_grammar *grammar = NULL;
    vatparse_bundled json;
    vatparse_worker *worker = vatparse_worker_new(library);
    if (worker && vatparse_bundled_find(text_of("json"), &json))
        vatparse_compile(worker, &json.source, 1, NULL, &grammar);
    vatparse_worker_free(worker);
    return grammar;
}

bool looks_like_json(vatparse_text text)
{
    /* The last three are the marks and the high bytes of UTF-16 and UTF-32. */
    static const char passed_over[] = {' ', '\t', '\r', '\n', '\0', '\xfe', '\xff'};
    text = text_without_mark(text);
    size_t at = 0;
    while (at < text.length && memchr(passed_over, text.bytes[at], sizeof passed_over))
        at++;
    return at < text.length && text.bytes[at] == '{';
}

static uint32_t hexadecimal_unit(const char *digits)
{
    uint32_t unit = 0;
    for (int i = 0; i < 4; i++)
        unit = unit << 4 | (uint32_t)(digits[i] <= '9' ? digits[i] - '0' : (digits[i] & 7) + 9);
    return unit;
}

/* A lone surrogate is written like any other code point, for the parser to refuse at its place. */
static char *put_utf8(char *to, uint32_t code_point)
{
    static const uint8_t leads[] = {0x00, 0xc0, 0xe0, 0xf0};
    int following = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
    *to++ = (char)(leads[following] | code_point >> 6 * following);
    while (following--)
        *to++ = (char)(0x80 | (code_point >> 6 * following & 0x3f));
    return to;
}

/* Reads the escape after a backslash, and returns what follows it. */
static const char *read_escape(const char *from, const char *end, uint32_t *code_point)
{
    static const uint8_t meanings[128] = {['b'] = '\b', ['f'] = '\f', ['n'] = '\n', ['r'] = '\r',
                                          ['t'] = '\t', ['"'] = '"',  ['/'] = '/',  ['\\'] = '\\'};
    if (*from != 'u') {
        *code_point = meanings[*from & 0x7f];
        return from + 1;
    }
    *code_point = hexadecimal_unit(from + 1);
    from += 5;
    if ((*code_point & 0xfc00) != 0xd800 || end - from < 6 || from[0] != '\\' || from[1] != 'u')
        return from;
    uint32_t low = hexadecimal_unit(from + 2);
    if ((low & 0xfc00) != 0xdc00)
        return from;
    *code_point = 0x10000 + ((*code_point & 0x3ff) << 10 | (low & 0x3ff));
    return from + 6;
}

/* `escaped` is the inside of a well-formed string. It never grows. */
static vatparse_text unescape(vatparse_text escaped)
{
    char *to = memchr(escaped.bytes, '\\', escaped.length);
    if (!to)
        return escaped;
    for (const char *from = to, *end = escaped.bytes + escaped.length; from < end;) {
        if (*from != '\\') {
            *to++ = *from++;
            continue;
        }
        uint32_t code_point;
        from = read_escape(from + 1, end, &code_point);
        to = put_utf8(to, code_point);
    }
    return (vatparse_text){escaped.bytes, (size_t)(to - escaped.bytes)};
}

static vatparse_text spelling_of(const struct document *document, const vatparse_node *node)
{
    return (vatparse_text){document->text + node->start, node->end - node->start};
}

/* A value's first character tells its type. */
static char type_of(const struct document *document, const vatparse_node *node)
{
    return document->text[node->start];
}

static vatparse_text inside_of(const struct document *document, const vatparse_node *string)
{
    return (vatparse_text){document->text + string->start + 1, string->end - string->start - 2};
}

static vatparse_text string_of(const struct document *document, const vatparse_node *string)
{
    return unescape(inside_of(document, string));
}

static bool closes_after_comma(vatparse_text text, size_t offset)
{
    if (text.bytes[offset] != '}' && text.bytes[offset] != ']')
        return false;
    while (offset > 0 && (uint8_t)text.bytes[offset - 1] <= ' ')
        offset--;
    return offset > 0 && text.bytes[offset - 1] == ',';
}

/* The parser's own hints speak of options, which do not apply to a request's JSON. */
static const char *likely_cause(vatparse_text text, const vatparse_error *error)
{
    if (text.length >= 2 && memchr(text.bytes, '\0', 2))
        return "it looks like UTF-16; save it as UTF-8, or with a byte-order mark";
    if (!error)
        return NULL;
    if (strcmp(error->kind, "encoding") == 0)
        return "it may be in a legacy encoding; save it as UTF-8";
    size_t offset = error->place.offset;
    if (offset < text.length && closes_after_comma(text, offset))
        return "JSON allows no comma after the last item";
    if (offset < text.length && text.bytes[offset] == '"')
        return "a comma or a colon is missing, or this string is unclosed or has a line break, a "
               "tab or a backslash that must be written \\n, \\t or \\\\";
    return offset < text.length && (text.bytes[offset] & 0x80) ? error->hint : NULL;
}

static bool refuse_text(struct reply *reply, vatparse_text text, const vatparse_error *error,
                        uint64_t line_number)
{
    char subject[48] = "the body", place[64] = "";
    const char *cause = likely_cause(text, error), *joint = cause ? "; " : "";
    cause = cause ? cause : "";
    if (line_number)
        snprintf(subject, sizeof subject, "line %" PRIu64, line_number);
    if (!error)
        return reply_fail(reply, OUTCOME_REQUEST, "%s is not a JSON object in UTF-8%s%s", subject,
                          joint, cause);
    if (!line_number)
        snprintf(place, sizeof place, "line %" PRIu32 ", ", error->place.line);
    return reply_fail(reply, OUTCOME_REQUEST, "%s is not JSON: at %scolumn %" PRIu32 ", %s%s%s",
                      subject, place, error->place.column, error->message, joint, cause);
}

/* `line_number` is zero for a whole body, which must be padded. */
static bool open_document(const struct json_reader *reader, struct worker *worker,
                          vatparse_text text, uint64_t line_number, struct document *document,
                          struct reply *reply)
{
    /* With no mark left in front, the parser's offsets are offsets in `text`. */
    text = text_without_mark(text);
    if (text.length == 0 || !text.bytes[0] || (text.bytes[0] & 0x80)) {
        refuse_text(reply, text, NULL, line_number);
        return false;
    }

    vatparse_result *result = (line_number ? vatparse_parse : vatparse_parse_padded)(
        worker->parser, reader->grammar, text, &reader->options);
    vatparse_status status = vatparse_result_status(result);
    if (status == VATPARSE_OK) {
        *document = (struct document){text.bytes, result, vatparse_result_tree(result) + 1};
        if (type_of(document, document->object) == '{')
            return true;
    } else if (status != VATPARSE_SYNTAX && status != VATPARSE_ENCODING) {
        reply_result(reply, worker, result, &reader->options);
        return false;
    }
    refuse_text(reply, text, vatparse_result_error(result), line_number);
    vatparse_result_release(result);
    return false;
}

static bool read_grammar(const struct document *document, const vatparse_node *value,
                         struct request *request)
{
    static const char *const wrong_type =
        "\"grammar\" must be a string, or an object of file names and strings";
    if (request->source_count)
        return request_refuse(request, "\"grammar\" is given twice");
    request->spelling = spelling_of(document, value);
    if (type_of(document, value) == '"')
        return request_add_source(request, (vatparse_source){.text = inside_of(document, value)});
    if (type_of(document, value) != '{' || value->size == 1)
        return request_refuse(request, "%s", wrong_type);

    FOR_EACH_CHILD (member, value) {
        if (type_of(document, MEMBER_VALUE(member)) != '"')
            return request_refuse(request, "%s", wrong_type);
        vatparse_source source = {inside_of(document, MEMBER_NAME(member)),
                                  inside_of(document, MEMBER_VALUE(member))};
        if (!request_add_source(request, source))
            return false;
    }
    return true;
}

/* Joins an array of strings with commas, over the array's own text. */
static bool read_names(const struct document *document, vatparse_text name,
                       const vatparse_node *array, struct request *request)
{
    char *joined = (char *)document->text + array->start;
    size_t length = 0;
    FOR_EACH_CHILD (item, array) {
        if (type_of(document, item) != '"')
            return request_refuse(request, "\"%.*s\" must hold strings alone", TEXT_EXCERPT(name));
        vatparse_text text = string_of(document, item);
        if (length)
            joined[length++] = ',';
        memmove(joined + length, text.bytes, text.length);
        length += text.length;
    }
    return request_set(request, name, (vatparse_text){joined, length});
}

static bool read_field(const struct document *document, const vatparse_node *member,
                       struct request *request)
{
    vatparse_text name = string_of(document, MEMBER_NAME(member));
    const vatparse_node *value = MEMBER_VALUE(member);
    char type = type_of(document, value);
    if (type == 'n')
        return true; /* null is as good as absent */
    if (text_is(name, "grammar"))
        return read_grammar(document, value, request);
    if (type == '"')
        return request_set(request, name, string_of(document, value));

    const vatparse_option *option = vatparse_option_find(name);
    bool is_list = option && option->type == VATPARSE_OPTION_NAMES;
    if (is_list && type == '[')
        return read_names(document, name, value, request);
    if (is_list || (option && option->type == VATPARSE_OPTION_TEXT) || text_is(name, "input") ||
        text_is(name, "grammar_id"))
        return request_refuse(request, "\"%.*s\" must be a string%s", TEXT_EXCERPT(name),
                              is_list ? " or an array of strings" : "");
    return request_set(request, name, spelling_of(document, value));
}

bool decode_json_body(struct bytes *body, struct reply *reply)
{
    bool decoded = bytes_decode(body);
    if (!decoded && !budget_has_refused())
        return reply_fail(reply, OUTCOME_REQUEST,
                          "the body is not in the encoding that its byte-order mark announces");
    return (decoded && bytes_pad(body)) || reply_fail_memory(reply);
}

bool read_json_request(const struct json_reader *reader, struct worker *worker, struct bytes *body,
                       struct request *request, struct reply *reply)
{
    struct document document;
    if (!decode_json_body(body, reply) ||
        !open_document(reader, worker, bytes_text(body), 0, &document, reply))
        return false;
    FOR_EACH_CHILD (member, document.object)
        if (!read_field(&document, member, request))
            break;
    vatparse_result_release(document.result);
    return true;
}

void unescape_request_grammar(struct request *request)
{
    for (size_t i = 0; request->spelling.bytes && i < request->source_count; i++) {
        request->sources[i].name = unescape(request->sources[i].name);
        request->sources[i].text = unescape(request->sources[i].text);
    }
    request->spelling = (vatparse_text){0};
}

bool read_json_record(const struct json_reader *reader, struct worker *worker, vatparse_text line,
                      uint64_t line_number, const char *field, struct json_record *record,
                      struct reply *reply)
{
    struct document document;
    *record = (struct json_record){0};
    if (!open_document(reader, worker, line, line_number, &document, reply))
        return false;

    FOR_EACH_CHILD (member, document.object) {
        vatparse_text name = string_of(&document, MEMBER_NAME(member));
        const vatparse_node *value = MEMBER_VALUE(member);
        if (text_is(name, field) && type_of(&document, value) == '"')
            record->input = string_of(&document, value);
        else if (text_is(name, "id"))
            reply->id = record->id = spelling_of(&document, value);
    }
    vatparse_result_release(document.result);
    return record->input.bytes ||
           reply_fail(reply, OUTCOME_REQUEST, "line %" PRIu64 " has no string \"%s\"", line_number,
                      field);
}
