/* The chart engine: any context-free grammar, with its first tree, its forest or its error. */
#include "engines/chart/first.h"
#include "engines/chart/recognizer.h"
#include "engines/engine.h"

static enum fit chart_fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    (void)job;
    if (grammar->family == FAMILY_CONTEXT_FREE)
        return FIT_WHOLLY;
    *reason = "it runs only context-free grammars";
    return FIT_NEVER;
}

/* If the latest column wants anything, that replaces what the outcome expects. */
static bool note_expected(const struct recognizer *recognizer, struct outcome *outcome)
{
    struct job *job = recognizer->chart->job;
    const struct chart_program *program = recognizer->chart->program;
    const struct column *column = recognizer->column;
    struct outcome wanted = {0};
    if (recognizer->accepted_at == recognizer->position)
        VECTOR_PUSH(job, &wanted.expected_names, TEXT("end of input"));
    for (uint32_t i = 0; i < column->entries.count; i++) {
        uint32_t point = column->entries.items[i].point;
        if (column->latest[point] != i)
            continue;
        for (uint32_t j = program->points[point].first_move; j < program->points[point].end_move;
             j++) {
            const struct terminal *terminal = program->moves[j].terminal;
            if (terminal && (terminal->display.length || terminal->type == TERMINAL_TOKENS))
                VECTOR_PUSH(job, &wanted.expected, terminal);
            else if (program->moves[j].type == MOVE_ATOM && program->steps[j].name->length)
                VECTOR_PUSH(job, &wanted.expected_names, *program->steps[j].name);
        }
    }
    if (!wanted.expected.count && !wanted.expected_names.count)
        return false;
    VECTOR_FREE(job, &outcome->expected);
    VECTOR_FREE(job, &outcome->expected_names);
    outcome->failed_at = recognizer->position;
    outcome->expected = wanted.expected;
    outcome->expected_names = wanted.expected_names;
    return true;
}

/* Lookahead hid what the last column wanted, so that column is done again without. */
static void reject(struct recognizer *recognizer, struct outcome *outcome)
{
    outcome->verdict = VERDICT_REJECTED;
    outcome->failed_at = recognizer->root->origin;
    recognizer_predict_all(recognizer);
    if (!note_expected(recognizer, outcome)) {
        /* An exception, or a rule that never matches, left it nothing to want. */
        *recognizer = recognizer_start(recognizer->chart, false);
        recognizer->predicts_all = true;
    }
    while (recognizer_step(recognizer, UINT32_MAX))
        note_expected(recognizer, outcome);
}

static struct forest *gather_forest(const struct recognizer *recognizer)
{
    struct job *job = recognizer->chart->job;
    const struct chart_program *program = recognizer->chart->program;
    struct forest *forest = JOB_NEW(job, struct forest);
    forest->steps = program->steps;
    forest->trims = program->core->trims;
    forest->unfold = chart_unfold;
    forest_gather(job, forest,
                  (struct forest_node){.links = recognizer->result,
                                       .rule = &program->rules[0].source->name,
                                       .start = recognizer->root->origin,
                                       .whole = true});
    return forest;
}

static void chart_run(struct job *job, const struct grammar *grammar, const void *program,
                      const struct input *input, struct outcome *outcome)
{
    const vatparse_options *options = job->options;
    bool wants_others = options->trees != VATPARSE_TREES_FIRST;
    bool wants_ambiguity = wants_others || grammar->marks_ambiguity;
    struct chart chart;
    chart_begin(&chart, job, program, input);
    struct recognizer recognizer =
        recognizer_start(&chart, wants_ambiguity || options->format != VATPARSE_FORMAT_NONE);
    recognizer_run(&recognizer, UINT32_MAX);
    if (recognizer.accepted_at != input_end(input)) {
        reject(&recognizer, outcome);
        return;
    }
    outcome->verdict = VERDICT_ACCEPTED;
    if (!recognizer.keeps_links)
        return;
    bool ambiguous =
        write_first_tree(job, program, recognizer.result, recognizer.root->origin, &outcome->trail);
    outcome->ambiguous = ambiguous && wants_ambiguity;
    if (wants_others && (ambiguous || options->trees == VATPARSE_TREES_FOREST)) {
        outcome->forest = gather_forest(&recognizer);
        outcome->count = forest_count(job, outcome->forest);
    }
}

const struct engine chart_engine = {
    .name = "chart",
    .fit = chart_fit,
    .compile = chart_compile,
    .run = chart_run,
};
