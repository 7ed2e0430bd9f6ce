/* The chart engine: any context-free grammar, with its first tree, its forest or its error. */
#include "engines/chart/complete.h"
#include "engines/chart/first.h"
#include "engines/chart/inlining.h"
#include "engines/chart/priority.h"
#include "engines/chart/recognizer.h"
#include "engines/chart/report.h"
#include "engines/chart/wants.h"

static enum fit chart_fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    (void)job;
    if (grammar->family == FAMILY_CONTEXT_FREE)
        return FIT_WHOLLY;
    *reason = "it runs only context-free grammars";
    return FIT_NEVER;
}

/* A rule that is inlined would lose its priority. */
static bool wants_inlining(const struct job *job, const struct grammar *grammar)
{
    return job->options->trees == VATPARSE_TREES_FIRST && !job->options->trace &&
           !ranks_trees(grammar) && worth_inlining(grammar->core);
}

/* Of the two programs, it makes the one that the grammar's own options will need. */
static const void *chart_compile(struct job *job, const struct grammar *grammar,
                                 struct arena *arena)
{
    return wants_inlining(job, grammar) ? chart_compile_inlined(job, grammar, arena)
                                        : chart_compile_written(job, grammar, arena);
}

static const struct chart_program *program_for(struct job *job, const struct grammar *grammar,
                                               const struct chart_program *compiled, bool inlined)
{
    if (compiled->inlined == inlined)
        return compiled;
    return grammar_part(job, grammar, inlined ? chart_compile_inlined : chart_compile_written);
}

static void reject(struct recognizer *recognizer, struct outcome *outcome)
{
    struct wants wants = find_failure(recognizer);
    outcome->verdict = VERDICT_REJECTED;
    outcome->failed_at = wants.position;
    outcome->expected.items = wants.terminals.items;
    outcome->expected.count = outcome->expected.capacity = wants.terminals.count;
    outcome->expected_names = wants.names;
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
                                       .start = recognizer->root->origin});
    return forest;
}

static void write_preferred_tree(const struct recognizer *recognizer, const struct lexicon *lexicon,
                                 const struct forest *forest, struct trail *trail)
{
    struct job *job = recognizer->chart->job;
    const struct chart_program *program = recognizer->chart->program;
    struct forest_link *preferred = copy_preferred_trees(job, program, lexicon, forest);
    if (!preferred)
        return;
    trail->cells.count = 0;
    write_first_tree(job, program, preferred, recognizer->root->origin, trail);
}

static void publish_forest(struct job *job, struct forest *forest, struct outcome *outcome)
{
    const cell_vector *first = &outcome->trail.cells;
    for (uint32_t i = 0; job->options->trees == VATPARSE_TREES_ALL && i < first->count; i++) {
        job_tick(job, 1);
        VECTOR_PUSH(job, &forest->first, first->items[i]);
    }
    outcome->forest = forest;
    outcome->count = forest_count(job, forest);
}

static void chart_run(struct job *job, const struct grammar *grammar, const void *compiled,
                      const struct input *input, struct outcome *outcome)
{
    const struct chart_program *program =
        program_for(job, grammar, compiled, wants_inlining(job, grammar));
    const vatparse_options *options = job->options;
    bool wants_others = options->trees != VATPARSE_TREES_FIRST;
    bool wants_ambiguity = wants_others || grammar->marks_ambiguity;
    struct chart chart;
    chart_begin(&chart, job, program, input);
    bool wants_trail = trail_is_wanted(job, grammar);
    struct recognizer recognizer =
        recognizer_start(&chart, wants_trail || wants_ambiguity || options->trace);
    while (options->trace && recognizer_step(&recognizer, UINT32_MAX))
        trace_column(&recognizer, outcome);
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
    bool weighs = ambiguous && ranks_trees(grammar);
    bool shows_forest = wants_others && (ambiguous || options->trees == VATPARSE_TREES_FOREST);
    struct forest *forest = weighs || shows_forest ? gather_forest(&recognizer) : NULL;
    if (weighs)
        write_preferred_tree(&recognizer, grammar->lexicon, forest, &outcome->trail);
    if (shows_forest)
        publish_forest(job, forest, outcome);
}

static void chart_explain(struct job *job, const struct grammar *grammar, const void *compiled,
                          plan_vector *plan)
{
    explain_program(job, program_for(job, grammar, compiled, false), plan);
}

static void chart_complete(struct job *job, const struct grammar *grammar, const void *compiled,
                           const struct input *input, struct completion *completion)
{
    complete_input(job, grammar, program_for(job, grammar, compiled, false), input, completion);
}

const struct engine chart_engine = {
    .name = "chart",
    .fit = chart_fit,
    .compile = chart_compile,
    .run = chart_run,
    .explain = chart_explain,
    .complete = chart_complete,
};
