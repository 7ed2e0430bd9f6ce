/* A compiled grammar's Chomsky normal form, as a result. */
#include "engines/api/write.h"
#include "engines/notations/normal_form.h"

static void normalize(vatparse_result *result, const void *unused)
{
    (void)unused;
    result->normal_form = grammar_normal_form(&result->job, result->grammar->model);
}

vatparse_result *vatparse_normalize(vatparse_worker *worker, const vatparse_grammar *grammar,
                                    const vatparse_options *options)
{
    return worker_run(worker, TASK_NORMALIZE, grammar, options, normalize, NULL);
}

void write_normal_form_fields(struct output *output, const vatparse_result *result)
{
    write_string_field(output, "notation", result->normal_form->notation);
    output_field(output, "grammar");
    output_quoted(output, result->normal_form->text);
}

void write_normal_form_text(struct output *output, const vatparse_result *result)
{
    output_text(output, result->normal_form->text);
}
