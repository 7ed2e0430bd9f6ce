/* The packrat engine: a PEG's tree from the fastest program that will do, or its error. */
#include "engines/packrat/complete.h"
#include "engines/packrat/explain.h"
#include "engines/packrat/machine.h"

/*
 * Loops and inlined rules are not memoised, so they can take quadratic time. A run that takes
 * this many steps starts again with a program that has neither.
 */
enum {
    LEAST_PATIENCE = 1 << 18,
    PATIENCE_PER_BYTE = 256,
};

#define PROGRAM_BUILDER(name, flavour)                                                             \
    static const void *name(struct job *job, const struct grammar *grammar, struct arena *arena)   \
    {                                                                                              \
        return program_compile(job, arena, grammar->core, flavour);                                \
    }
PROGRAM_BUILDER(build_fast, FLAVOUR_FAST)
PROGRAM_BUILDER(build_linear, FLAVOUR_LINEAR)
PROGRAM_BUILDER(build_observed, FLAVOUR_OBSERVED)
PROGRAM_BUILDER(build_expecting, FLAVOUR_EXPECTING)
PROGRAM_BUILDER(build_expecting_linear, FLAVOUR_EXPECTING_LINEAR)

static enum fit packrat_fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    (void)job;
    if (grammar->family == FAMILY_PEG)
        return FIT_WHOLLY;
    *reason = "it runs only parsing expression grammars, whose choices are ordered";
    return FIT_NEVER;
}

static enum halt run(struct machine *machine, struct job *job, const struct program *program,
                     const struct input *input, struct budget budget)
{
    machine_start(machine, job, program, input, budget);
    return machine_run(machine);
}

static void run_in_linear_time(struct machine *machine, struct job *job,
                               const struct grammar *grammar, const struct program *quick,
                               part_builder *build_patient, const struct input *input)
{
    struct budget patience = {LEAST_PATIENCE + (uint64_t)PATIENCE_PER_BYTE * input->length, 0};
    if (run(machine, job, quick, input, patience) != HALT_OVERRUN)
        return;
    machine_free(machine);
    run(machine, job, grammar_part(job, grammar, build_patient), input, UNLIMITED_BUDGET);
}

static void run_observed(struct machine *machine, struct job *job, const struct grammar *grammar,
                         const struct input *input, struct outcome *outcome)
{
    const struct program *program = grammar_part(job, grammar, build_observed);
    machine_start(machine, job, program, input, UNLIMITED_BUDGET);
    machine->outcome = outcome;
    machine->memoises = true;
    machine->memo.counts = JOB_ARRAY(job, struct site_counts, program->site_count);
    machine_run(machine);
    if (job->options->audit_memo)
        explain_audit(job, grammar, program, machine->memo.counts, &outcome->audit);
}

static void packrat_run(struct job *job, const struct grammar *grammar, const void *program,
                        const struct input *input, struct outcome *outcome)
{
    struct machine machine;
    if (job->options->trace || job->options->audit_memo)
        run_observed(&machine, job, grammar, input, outcome);
    else
        run_in_linear_time(&machine, job, grammar, program, build_linear, input);
    if (machine.halt == HALT_ACCEPTED) {
        machine_accept(&machine, outcome);
        return;
    }
    machine_free(&machine);
    run_in_linear_time(&machine, job, grammar, grammar_part(job, grammar, build_expecting),
                       build_expecting_linear, input);
    outcome->verdict = VERDICT_REJECTED;
    report_expected(&machine, outcome);
}

static void packrat_complete(struct job *job, const struct grammar *grammar, const void *program,
                             const struct input *input, struct completion *completion)
{
    complete_by_peg(job, grammar->core, input, completion);
    if (completion->viable)
        return;
    struct outcome error = {0};
    packrat_run(job, grammar, program, input, &error);
    completion->position = error.failed_at;
    completion->terminals.items = error.expected.items;
    completion->terminals.count = completion->terminals.capacity = error.expected.count;
    completion->names = error.expected_names;
}

const struct engine packrat_engine = {
    .name = "packrat",
    .fit = packrat_fit,
    .compile = build_fast,
    .run = packrat_run,
    .explain = explain_plan,
    .complete = packrat_complete,
};
