/* A result as one document or one line: its envelope, and which writer fills it. */
#include "engines/api/write.h"

#include "engines/tree/writers.h"

static const struct {
    result_writer *fields, *document;
} writers[] = {
    [TASK_COMPILE] = {write_grammar_fields, write_grammar_text},
    [TASK_DESCRIBE] = {write_grammar_fields, write_grammar_text},
    [TASK_NORMALIZE] = {write_normal_form_fields, write_normal_form_text},
    [TASK_PARSE] = {write_parse_fields, write_parse_document},
    [TASK_COMPLETE] = {write_completion_fields, write_completion_text},
};

/* NULL if the result is JSON. */
static const char *document_type(const vatparse_result *result)
{
    static const char *const types[VATPARSE_FORMAT_NONE + 1] = {
        [VATPARSE_FORMAT_TEXT] = "text/plain; charset=utf-8",
        [VATPARSE_FORMAT_SEXP] = "text/plain; charset=utf-8",
        [VATPARSE_FORMAT_XML] = "application/xml; charset=utf-8",
        [VATPARSE_FORMAT_DOT] = "text/vnd.graphviz; charset=utf-8",
    };
    vatparse_format format = result->options.format;
    bool offered = result->task == TASK_PARSE || format == VATPARSE_FORMAT_TEXT;
    return result->status == VATPARSE_OK && offered ? types[format] : NULL;
}

const char *vatparse_result_media_type(const vatparse_result *result)
{
    const char *type = document_type(result);
    return type ? type : "application/json";
}

void write_opening(struct output *output, vatparse_text id, bool ok)
{
    if (id.bytes) {
        output_text(output, TEXT("{\"id\":"));
        output_text(output, id);
    }
    output_char(output, id.bytes ? ',' : '{');
    output_text(output, ok ? TEXT("\"ok\":true") : TEXT("\"ok\":false"));
}

static bool escape_into(void *output, const char *bytes, size_t length)
{
    output_escaped(output, (vatparse_text){bytes, length});
    return true;
}

static bool has_failure_document(const vatparse_result *result)
{
    return result->task == TASK_PARSE && result->status == VATPARSE_SYNTAX &&
           result->options.format == VATPARSE_FORMAT_XML && result->grammar->model->invisible_xml;
}

static void write_document_field(struct output *output, const vatparse_result *result)
{
    char buffer[4 * SMALLEST_OUTPUT];
    struct output inner =
        output_begin(output->job, (vatparse_sink){escape_into, output}, buffer, sizeof buffer);
    output_text(output, TEXT(",\"document\":\""));
    if (has_failure_document(result))
        write_ixml_failure(&inner, &result->error);
    else
        writers[result->task].document(&inner, result);
    output_flush(&inner);
    output_char(output, '"');
}

struct writing {
    struct output *output;
    vatparse_text id;
    bool as_line;
};

static void write_result(vatparse_result *result, const void *argument)
{
    const struct writing *writing = argument;
    struct output *output = writing->output;
    bool is_document = document_type(result);
    if (is_document && !writing->as_line) {
        writers[result->task].document(output, result);
        return;
    }
    write_opening(output, writing->id, result->status == VATPARSE_OK);
    if (result->status != VATPARSE_OK)
        write_error_field(output, &result->error);
    if (is_document || has_failure_document(result))
        write_document_field(output, result);
    else if (result->status == VATPARSE_OK)
        writers[result->task].fields(output, result);
    if (result->task == TASK_PARSE || result->task == TASK_COMPLETE)
        write_remark_fields(output, result);
    output_text(output, TEXT("}\n"));
}

static bool write_to_sink(vatparse_result *result, vatparse_text id, bool as_line,
                          vatparse_sink sink)
{
    /* A job that has met a limit must still be able to say so. */
    bool spent = result_is_spent(result);
    char *buffer = result->worker->buffer;
    struct output output =
        output_begin(spent ? NULL : &result->job, sink, buffer, OUTPUT_BUFFER_SIZE);
    if (!result_continue(result, write_result, &(struct writing){&output, id, as_line}))
        return false;
    output.job = NULL;
    return output_flush(&output);
}

bool vatparse_write(vatparse_result *result, vatparse_sink sink)
{
    return write_to_sink(result, (vatparse_text){0}, false, sink);
}

bool vatparse_write_line(vatparse_result *result, vatparse_text id, vatparse_sink sink)
{
    return write_to_sink(result, id, true, sink);
}

bool vatparse_write_string(vatparse_text text, vatparse_sink sink)
{
    char buffer[SMALLEST_OUTPUT];
    struct output output = output_begin(NULL, sink, buffer, sizeof buffer);
    output_quoted(&output, text);
    return output_flush(&output);
}
