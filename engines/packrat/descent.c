/*
 * The descent engine: a context-free grammar's first tree by backtracking, which is how that tree
 * is defined. It answers only when it finds the tree within a budget that is linear in the input.
 * Errors, ambiguity and everything that takes longer are left to the chart.
 */
#include "engines/grammar/lexicon.h"
#include "engines/packrat/explain.h"
#include "engines/packrat/machine.h"

/* A rate is about what the chart would take for that symbol. */
enum {
    LEAST_BUDGET = 20000,
    STEPS_PER_BYTE = 64,
    STEPS_PER_TOKEN = 500,
};

static enum fit descent_fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    (void)job;
    *reason = "it runs only context-free grammars";
    if (grammar->family != FAMILY_CONTEXT_FREE)
        return FIT_NEVER;
    *reason = "the grammar has too many kinds of token";
    bool fits = !grammar->tokenizer || grammar->tokenizer->type_count <= MAX_SYMBOLS;
    return fits ? FIT_PARTLY : FIT_BLOCKED;
}

static const void *descent_compile(struct job *job, const struct grammar *grammar,
                                   struct arena *arena)
{
    return program_compile(job, arena, grammar->core, FLAVOUR_FAST);
}

static enum scrutiny scrutiny_needed(const vatparse_options *options, const struct grammar *grammar)
{
    if (options->trees != VATPARSE_TREES_FIRST || grammar->marks_ambiguity || ranks_trees(grammar))
        return SCRUTINY_ALL;
    return SCRUTINY_SUSPECTS;
}

static void descent_run(struct job *job, const struct grammar *grammar, const void *compiled,
                        const struct input *input, struct outcome *outcome)
{
    const struct program *program = compiled;
    const vatparse_options *options = job->options;
    enum scrutiny scrutiny = scrutiny_needed(options, grammar);
    if (!program || options->trace || options->trees == VATPARSE_TREES_FOREST ||
        (scrutiny == SCRUTINY_ALL && program->hides_trees))
        return;
    struct budget budget = {LEAST_BUDGET, input->tokens ? STEPS_PER_TOKEN : STEPS_PER_BYTE};
    struct machine machine;
    machine_start(&machine, job, program, input, budget);
    machine.scrutiny = scrutiny;
    if (machine_run(&machine) == HALT_ACCEPTED)
        machine_accept(&machine, outcome);
    machine_free(&machine);
}

const struct engine descent_engine = {
    .name = "descent",
    .fit = descent_fit,
    .compile = descent_compile,
    .run = descent_run,
    .explain = explain_plan,
};
