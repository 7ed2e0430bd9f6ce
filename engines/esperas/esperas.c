/*
 * The engine for Esperas grammars: logic over spans, and rewrites with typed variables. A grammar
 * that has only plain rules is left to the chart, unless its input brings rules of its own.
 */
#include "engines/esperas/report.h"
#include "engines/esperas/tree.h"

static bool is_asked_for(const struct job *job)
{
    return text_is(job->options->engine, esperas_engine.name);
}

static enum fit fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    if (grammar->family == FAMILY_CONTEXT_FREE && grammar->extension)
        return is_asked_for(job) ? FIT_WHOLLY : FIT_PARTLY;
    if (grammar->family == FAMILY_ESPERAS)
        return FIT_WHOLLY;
    if (is_asked_for(job))
        *reason = "it runs only grammars in the esperas notation";
    return FIT_NEVER;
}

struct esperas_program {
    const struct esperas *esperas;
    bool defers; /* to the chart, where that can answer */
};

static const void *compile(struct job *job, const struct grammar *grammar, struct arena *arena)
{
    struct esperas_program *program = ARENA_NEW(arena, struct esperas_program);
    program->esperas = grammar->extension;
    program->defers = grammar->family == FAMILY_CONTEXT_FREE && !is_asked_for(job);
    return program;
}

/* A composition's tokens have the types of its own grammar, which the tree does not know. */
static struct input without_types(struct job *job, struct input input)
{
    struct tokens *tokens = JOB_NEW(job, struct tokens);
    *tokens = *input.tokens;
    uint32_t *types = JOB_ARRAY(job, uint32_t, (size_t)tokens->count + 1);
    for (uint32_t i = 0; i < tokens->count; i++, job_tick(job, 1))
        types[i] = TOKEN_INVALID;
    tokens->types = types;
    input.tokens = tokens;
    return input;
}

static void set_input(struct job *job, struct outcome *outcome, struct input input)
{
    struct input *kept = JOB_NEW(job, struct input);
    *kept = input;
    outcome->input = kept;
}

static void run(struct job *job, const struct grammar *grammar, const void *compiled,
                const struct input *input, struct outcome *outcome)
{
    const struct esperas_program *program = compiled;
    const struct composition *composed = program->esperas->compose(job, grammar, input);
    if (!composed && program->defers)
        return;
    if (job->options->trees != VATPARSE_TREES_FIRST)
        job_fail(job, VATPARSE_REQUEST, NOWHERE,
                 "the engine esperas stops at its first result, so it cannot count or list trees");

    struct search search;
    search_run(&search, job,
               composed ? composed : &(struct composition){program->esperas, *input, NULL});
    uint32_t last = search.result != NO_INDEX     ? search.result
                    : search.dead_end != NO_INDEX ? search.dead_end
                                                  : search.states.list.count - 1;
    if (job->options->trace)
        report_derivation(&search, last, outcome);
    if (composed)
        set_input(job, outcome, without_types(job, composed->input));
    if (search.result == NO_INDEX) {
        report_rejection(&search, last, outcome);
        return;
    }
    view_open(&search.view, search.states.list.items[last].text);
    outcome->rewritten = last != 0;
    if (outcome->rewritten)
        set_input(job, outcome, text_as_input(&search.dictionary, &search.view.text));
    if (trail_is_wanted(job, grammar))
        outcome->trail = first_tree(&search.view);
    outcome->verdict = VERDICT_ACCEPTED;
}

static const char *describe_rewrite(struct job *job, const struct esperas *esperas,
                                    const struct rewrite *rewrite)
{
    if (rewrite->whole)
        return "tried on the whole text only";
    if (rewrite->anchor == NO_INDEX)
        return "it has no word to look up, so it is tried at every token";
    vatparse_text word = esperas->symbols.items[rewrite->slots[rewrite->anchor].symbol].name;
    return job_format(job, "tried where the text has %s%s", text_quoted(job, word),
                      rewrite->framed ? ", and on the whole text first" : "");
}

static void explain(struct job *job, const struct grammar *grammar, const void *compiled,
                    plan_vector *plan)
{
    (void)grammar;
    const struct esperas_program *program = compiled;
    const struct esperas *esperas = program->esperas;
    if (program->defers)
        VECTOR_PUSH(job, plan,
                    (struct plan_note){.topic = "engine",
                                       .place = NOWHERE,
                                       .message = "all rules are plain, so esperas answers only an "
                                                  "input that has \"<~~\""});
    for (uint32_t i = 0; i < esperas->rewrites.count; i++, job_tick(job, 16)) {
        const struct rewrite *rewrite = &esperas->rewrites.items[i];
        VECTOR_PUSH(job, plan,
                    (struct plan_note){.topic = "rewrite",
                                       .place = rewrite->place,
                                       .message = describe_rewrite(job, esperas, rewrite)});
    }
}

const struct engine esperas_engine = {
    .name = "esperas", .fit = fit, .compile = compile, .run = run, .explain = explain};
