/* The parts of a written result. A writer of fields puts a comma before each. */
#ifndef ENGINES_API_WRITE_H
#define ENGINES_API_WRITE_H

#include "engines/api/worker.h"
#include "engines/tree/output.h"

typedef void result_writer(struct output *output, const vatparse_result *result);

/* As JSON fields */
result_writer write_parse_fields, write_completion_fields, write_grammar_fields,
    write_normal_form_fields;
/* What a parse adds whether or not it succeeds: output, trace, audit and stats. */
result_writer write_remark_fields;
/* The trace and the printed lines, for a person. */
result_writer write_progress_lines;
/* As a document in a format that is not JSON, ending in a newline */
result_writer write_parse_document, write_completion_text, write_grammar_text,
    write_normal_form_text;

void write_notes_field(struct output *output, const char *name, struct located_notes notes);
void write_notes_text(struct output *output, const char *name, struct located_notes notes);
void write_error_field(struct output *output, const vatparse_error *error);
void write_place_fields(struct output *output, const vatparse_place *place);
/* `file:line:column: `, as far as the place has them. `name` stands in if it has no file. */
void write_place_prefix(struct output *output, const vatparse_place *place, vatparse_text name);
/* `{`, any id, and the field "ok". */
void write_opening(struct output *output, vatparse_text id, bool ok);

static inline void write_boolean(struct output *output, bool value)
{
    output_text(output, value ? TEXT("true") : TEXT("false"));
}

static inline void write_string_field(struct output *output, const char *name, const char *value)
{
    output_field(output, name);
    output_quoted(output, text_of(value));
}

static inline void write_number_field(struct output *output, const char *name, uint64_t value)
{
    output_field(output, name);
    output_number(output, value);
}

#endif
