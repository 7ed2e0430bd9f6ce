/* A compiled grammar's rules, warnings and plan, as JSON or as text. */
#include "engines/api/error.h"
#include "engines/api/options.h"
#include "engines/api/registry.h"
#include "engines/api/write.h"

static void note_engine(struct job *job, plan_vector *plan, const char *message)
{
    VECTOR_PUSH(job, plan,
                (struct plan_note){.topic = "engine", .place = NOWHERE, .message = message});
}

static void explain_choice(struct job *job, const vatparse_grammar *grammar, plan_vector *plan)
{
    const struct engine *first = grammar->chain[0];
    bool automatic = option_is_automatic(grammar->info.options.engine);
    note_engine(job, plan,
                job_format(job, "%s is %s", first->name,
                           automatic ? "the first engine that fits the grammar"
                                     : "the engine that was asked for"));
    for (uint32_t i = 1; i < grammar->chain_length; i++)
        note_engine(job, plan,
                    job_format(job, "%s takes over any input that %s leaves undecided",
                               grammar->chain[i]->name, grammar->chain[i - 1]->name));
    if (!automatic || grammar->model->family > FAMILY_PEG)
        return;
    for (const struct engine *const *engine = engines; *engine != first; engine++) {
        const char *reason = NULL;
        enum fit fit = (*engine)->fit(job, grammar->model, &reason);
        if (fit == FIT_BLOCKED || fit == FIT_IF_ASKED)
            note_engine(job, plan, job_format(job, "%s is not used: %s", (*engine)->name, reason));
        if (fit == FIT_IF_ASKED && (*engine)->explain)
            (*engine)->explain(job, grammar->model, engine_program(job, grammar, *engine), plan);
    }
}

static void describe(vatparse_result *result, const void *unused)
{
    (void)unused;
    struct job *job = &result->job;
    const vatparse_grammar *grammar = result->grammar;
    plan_vector plan = {0};
    explain_choice(job, grammar, &plan);
    for (uint32_t i = 0; i < grammar->chain_length; i++) {
        const struct engine *engine = grammar->chain[i];
        if (engine->explain)
            engine->explain(job, grammar->model, engine_program(job, grammar, engine), &plan);
    }
    result->plan = locate_notes(job, grammar->model, &plan);
}

vatparse_result *vatparse_describe(vatparse_worker *worker, const vatparse_grammar *grammar,
                                   const vatparse_options *options)
{
    return worker_run(worker, TASK_DESCRIBE, grammar, options, describe, NULL);
}

static void write_warnings(struct output *output, const vatparse_grammar_info *info)
{
    output_char(output, '[');
    for (size_t i = 0; i < info->warning_count; i++) {
        const vatparse_warning *warning = &info->warnings[i];
        output_string(output, i > 0 ? ",{\"code\":" : "{\"code\":");
        output_quoted(output, text_of(warning->code));
        write_string_field(output, "message", warning->message);
        write_place_fields(output, &warning->place);
        output_char(output, '}');
    }
    output_char(output, ']');
}

bool vatparse_write_warnings(const vatparse_grammar *grammar, vatparse_sink sink)
{
    char buffer[SMALLEST_OUTPUT];
    struct output output = output_begin(NULL, sink, buffer, sizeof buffer);
    write_warnings(&output, &grammar->info);
    return output_flush(&output);
}

static void write_warning_line(struct output *output, const vatparse_warning *warning)
{
    write_place_prefix(output, &warning->place, TEXT(""));
    output_text(output, TEXT("warning: "));
    output_visible(output, text_of(warning->message));
    output_text(output, TEXT(" ["));
    output_string(output, warning->code);
    output_text(output, TEXT("]\n"));
}

bool vatparse_write_warning(const vatparse_warning *warning, vatparse_sink sink)
{
    char buffer[SMALLEST_OUTPUT];
    struct output output = output_begin(NULL, sink, buffer, sizeof buffer);
    write_warning_line(&output, warning);
    return output_flush(&output);
}

void write_notes_field(struct output *output, const char *name, struct located_notes notes)
{
    output_field(output, name);
    output_char(output, '[');
    for (uint32_t i = 0; i < notes.count; i++) {
        const struct plan_note *note = &notes.items[i].note;
        output_string(output, i > 0 ? ",{\"topic\":" : "{\"topic\":");
        output_quoted(output, text_of(note->topic));
        if (note->rule.length) {
            output_field(output, "rule");
            output_quoted(output, note->rule);
        }
        write_string_field(output, "message", note->message);
        write_place_fields(output, &notes.items[i].place);
        output_char(output, '}');
    }
    output_char(output, ']');
}

void write_grammar_fields(struct output *output, const vatparse_result *result)
{
    const vatparse_grammar_info *info = &result->grammar->info;
    write_string_field(output, "notation", info->notation);
    write_string_field(output, "engine", info->engine);
    output_field(output, "start");
    output_quoted(output, info->start);
    output_field(output, "rules");
    output_quoted_list(output, info->rules, info->rule_count);
    output_field(output, "warnings");
    write_warnings(output, info);
    if (result->task == TASK_DESCRIBE)
        write_notes_field(output, "plan", result->plan);
}

static void write_note_line(struct output *output, const struct located_note *located)
{
    const struct plan_note *note = &located->note;
    output_text(output, TEXT("  "));
    write_place_prefix(output, &located->place, TEXT(""));
    output_string(output, note->topic);
    output_text(output, TEXT(": "));
    if (note->rule.length) {
        output_visible(output, note->rule);
        output_text(output, TEXT(": "));
    }
    output_visible(output, text_of(note->message));
    output_char(output, '\n');
}

void write_notes_text(struct output *output, const char *name, struct located_notes notes)
{
    output_string(output, name);
    output_string(output, notes.count ? ":\n" : ": nothing to note\n");
    for (uint32_t i = 0; i < notes.count; i++)
        write_note_line(output, &notes.items[i]);
}

void write_grammar_text(struct output *output, const vatparse_result *result)
{
    const vatparse_grammar_info *info = &result->grammar->info;
    for (size_t i = 0; i < info->warning_count; i++)
        write_warning_line(output, &info->warnings[i]);
    output_text(output, TEXT("notation: "));
    output_string(output, info->notation);
    output_text(output, TEXT("\nengine: "));
    output_string(output, info->engine);
    output_text(output, info->start.length ? TEXT("\nstart: ") : TEXT(""));
    output_visible(output, info->start);
    output_text(output, TEXT("\nrules: "));
    output_number(output, info->rule_count);
    output_text(output, TEXT("\nwarnings: "));
    output_number(output, info->warning_count);
    output_char(output, '\n');
    if (result->task == TASK_DESCRIBE)
        write_notes_text(output, "plan", result->plan);
}
