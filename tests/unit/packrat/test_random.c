/* Holds every flavour and build of the machine to a naive interpreter, on random PEGs. */
#include "engines/api/worker.h"
#include "engines/packrat/machine.h"
#include "engines/scan/decode.h"
#include "tests/unit/packrat/naive_peg.h"
#include "tests/unit/support/cases.h"

enum {
    GRAMMARS = 2000,
    INPUTS = 8,
};

static char *print_node(char *out, const vatparse_result *result, const vatparse_node *node)
{
    out += sprintf(out, "(" TEXT_FORMAT " %u ", TEXT_ARGUMENTS(vatparse_node_name(result, node)),
                   node->start);
    for (const vatparse_node *child = node + 1; child < node + node->size; child += child->size)
        out = print_node(out, result, child);
    return out + sprintf(out, "%u)", node->end);
}

struct trial {
    const struct peg *peg;
    const char *input, *expected;
    enum flavour flavour;
};

static void check(const struct trial *trial, const char *way, const vatparse_result *result)
{
    static char answer[2 * PEG_TEXT_SIZE];
    if (result->status == VATPARSE_OK)
        print_node(answer, result, vatparse_result_tree(result));
    else
        sprintf(answer, "error %u", result->error.place.offset);
    if (strcmp(answer, trial->expected) != 0)
        fail_msg("%s\n%sinput '%s'\ngot    %s\nwanted %s", way, trial->peg->source, trial->input,
                 answer, trial->expected);
}

/* Inputs this short would never make the engine memoise, or leave its fast program. */
static void run_memoised(vatparse_result *result, const void *argument)
{
    const struct trial *trial = argument;
    struct job *job = &result->job;
    const struct grammar *model = result->grammar->model;
    decode_input(job, text_of(trial->input), false, &result->input);
    const struct program *program =
        program_compile(job, &(struct arena){.job = job}, model->core, trial->flavour);
    struct machine machine;
    machine_start(&machine, job, program, &result->input, UNLIMITED_BUDGET);
    machine.memoises = true;
    interpret_portable(&machine);
    if (machine.halt != HALT_ACCEPTED) {
        result->status = VATPARSE_SYNTAX;
        report_expected(&machine, &result->outcome);
        result->error.place.offset = result->outcome.failed_at;
        return;
    }
    machine_accept(&machine, &result->outcome);
    result->tree = (struct tree){model, &result->grammar->legend, .input = &result->input};
    tree_build(job, &result->tree, &result->outcome.trail);
}

static void check_every_way(const vatparse_grammar *grammar, struct trial trial)
{
    static const char *const ways[] = {"", "trace=true", "audit_memo=true"};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        vatparse_options options = options_of(ways[i]);
        vatparse_result *result =
            vatparse_parse(test_worker(), grammar, text_of(trial.input), &options);
        check(&trial, ways[i], result);
        const plan_vector *audit = &result->outcome.audit;
        for (uint32_t note = 0; note < audit->count; note++)
            if (strcmp(audit->items[note].topic, "erred") == 0)
                fail_msg("%sinput '%s'\nat %u: %s", trial.peg->source, trial.input,
                         audit->items[note].place.offset, audit->items[note].message);
    }
    bool accepted = trial.expected[0] == '(';
    trial.flavour = accepted ? FLAVOUR_FAST : FLAVOUR_EXPECTING;
    check(&trial, "memoised",
          worker_run(test_worker(), TASK_PARSE, grammar, NULL, run_memoised, &trial));
    trial.flavour = accepted ? FLAVOUR_LINEAR : FLAVOUR_EXPECTING_LINEAR;
    check(&trial, "linear",
          worker_run(test_worker(), TASK_PARSE, grammar, NULL, run_memoised, &trial));
}

static void check_random_grammars(uint64_t seed, bool with_cuts)
{
    static struct peg peg;
    static char input[PEG_TEXT_SIZE], expected[PEG_TEXT_SIZE];
    struct random random = random_seeded(seed);
    uint32_t accepted = 0, rejected = 0;
    for (uint32_t i = 0; i < GRAMMARS; i++) {
        peg_make_random(&peg, &random, with_cuts);
        if (strstr(warned(peg.source, "notation=peg"), "would never end"))
            continue;
        vatparse_grammar *grammar = compiled(peg.source, "notation=peg anonymous=drop");
        for (uint32_t j = 0; j < INPUTS; j++) {
            peg_make_input(&peg, &random, input);
            if (!peg_interpret(&peg, input, expected))
                continue;
            check_every_way(grammar, (struct trial){&peg, input, .expected = expected});
            *(expected[0] == '(' ? &accepted : &rejected) += 1;
        }
        vatparse_grammar_release(grammar);
    }
    assert_true(accepted > GRAMMARS && rejected > GRAMMARS);
}

static void agrees_without_cuts(void **state)
{
    (void)state;
    check_random_grammars(1, false);
}

static void agrees_with_cuts(void **state)
{
    (void)state;
    check_random_grammars(2, true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_without_cuts),
        cmocka_unit_test(agrees_with_cuts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
