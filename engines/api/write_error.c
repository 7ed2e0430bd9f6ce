/* An error as JSON, and for a person. */
#include "engines/api/write.h"
#include "engines/base/utf8.h"

#include <utf8proc.h>

void write_place_fields(struct output *output, const vatparse_place *place)
{
    if (place->line == 0)
        return;
    if (place->file.length) {
        output_field(output, "file");
        output_quoted(output, place->file);
    }
    write_number_field(output, "offset", place->offset);
    write_number_field(output, "line", place->line);
    write_number_field(output, "column", place->column);
}

void write_error_field(struct output *output, const vatparse_error *error)
{
    output_text(output, TEXT(",\"error\":{\"kind\":"));
    output_quoted(output, text_of(error->kind));
    write_string_field(output, "message", error->message);
    write_place_fields(output, &error->place);
    if (error->found.bytes) {
        output_field(output, "found");
        if (error->found.length)
            output_quoted(output, error->found);
        else
            output_text(output, TEXT("null"));
        output_field(output, "expected");
        output_quoted_list(output, error->expected, error->expected_count);
    }
    if (error->hint)
        write_string_field(output, "hint", error->hint);
    if (error->limit)
        write_string_field(output, "limit", error->limit);
    if (error->setting)
        write_number_field(output, "setting", error->setting);
    output_char(output, '}');
}

bool vatparse_write_error(const vatparse_error *error, vatparse_text id, vatparse_sink sink)
{
    char buffer[SMALLEST_OUTPUT];
    struct output output = output_begin(NULL, sink, buffer, sizeof buffer);
    write_opening(&output, id, false);
    write_error_field(&output, error);
    output_text(&output, TEXT("}\n"));
    return output_flush(&output);
}

void write_place_prefix(struct output *output, const vatparse_place *place, vatparse_text name)
{
    if (place->file.bytes)
        name = place->file.length ? place->file : TEXT("grammar");
    output_visible(output, name);
    if (place->line) {
        output_char(output, ':');
        output_number(output, place->line);
        output_char(output, ':');
        output_number(output, place->column);
    }
    if (name.length || place->line)
        output_text(output, TEXT(": "));
}

/* Blanks as wide on a terminal as the text is. */
static void write_blanks_under(struct output *output, vatparse_text text)
{
    const uint8_t *bytes = (const uint8_t *)text.bytes;
    for (size_t at = 0; at < text.length; at += utf8_length(bytes[at])) {
        int width = bytes[at] < 0x80 ? 1 : utf8proc_charwidth((int32_t)utf8_decode(bytes + at));
        for (; width > 0; width--)
            output_char(output, bytes[at] == '\t' ? '\t' : ' ');
    }
}

/* The line, or a window of it around the place, and a caret. */
static void write_excerpt(struct output *output, vatparse_text line, size_t place)
{
    enum {
        BYTES_BEFORE = 80,
        BYTES_AFTER = 40
    };
    size_t from = place > BYTES_BEFORE
                      ? bytes_of_units(line, VATPARSE_OFFSETS_BYTE, place - BYTES_BEFORE)
                      : 0;
    size_t limit = bytes_of_units(line, VATPARSE_OFFSETS_BYTE, from + BYTES_BEFORE + BYTES_AFTER);
    size_t to = place;
    while (to < limit && line.bytes[to] != '\n' && line.bytes[to] != '\r')
        to++;
    output_string(output, from > 0 ? "  ..." : "  ");
    output_visible(output, (vatparse_text){line.bytes + from, to - from});
    output_string(output, to == limit && limit < line.length ? "...\n" : "\n");
    output_string(output, from > 0 ? "     " : "  ");
    write_blanks_under(output, (vatparse_text){line.bytes + from, place - from});
    output_string(output, "^\n");
}

bool vatparse_write_diagnostic(const vatparse_result *result, vatparse_text input_name,
                               vatparse_sink sink)
{
    const vatparse_error *error = vatparse_result_error(result);
    if (!error)
        return true;
    char buffer[SMALLEST_OUTPUT];
    struct output output = output_begin(NULL, sink, buffer, sizeof buffer);
    if (result->options.format == VATPARSE_FORMAT_TEXT)
        write_progress_lines(&output, result);
    write_place_prefix(&output, &error->place, input_name);
    output_visible(&output, text_of(error->message));
    output_char(&output, '\n');
    if (error->place.line)
        write_excerpt(&output, result->faulty_line, result->faulty_byte);
    if (error->hint) {
        output_text(&output, TEXT("hint: "));
        output_visible(&output, text_of(error->hint));
        output_char(&output, '\n');
    }
    return output_flush(&output);
}
