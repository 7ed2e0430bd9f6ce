/* Choosing from the registry. */
#include "engines/api/choose.h"

#include <strings.h>

#include "engines/api/options.h"
#include "engines/api/registry.h"
#include "engines/notations/saved.h"

/* The index of a name that the option gave. */
static size_t find_named(struct job *job, const char *option, vatparse_text name,
                         const char *(*name_at)(size_t index))
{
    struct suggestion suggestion = {.wanted = name};
    for (size_t i = 0; name_at(i); i++) {
        if (text_is(name, name_at(i)))
            return i;
        suggestion_offer(&suggestion, text_of(name_at(i)));
    }
    job_fail(job, VATPARSE_REQUEST, NOWHERE, "unknown %s %s%s", option, text_quoted(job, name),
             suggestion_phrase(job, &suggestion));
}

static bool has_extension(vatparse_text name, const char *extensions)
{
    const char *dot = name.length ? memrchr(name.bytes, '.', name.length) : NULL;
    if (!dot || !extensions)
        return false;
    size_t length = (size_t)(name.bytes + name.length - dot - 1);
    for (const char *at = extensions; *at; at += strspn(at, " ")) {
        size_t known_length = strcspn(at, " ");
        if (known_length == length && strncasecmp(at, dot + 1, length) == 0)
            return true;
        at += known_length;
    }
    return false;
}

static const struct notation *most_alike(struct job *job, vatparse_text text)
{
    const struct notation *best = NULL;
    int best_score = 0;
    for (const struct notation *const *notation = notations; *notation; notation++) {
        int score = (*notation)->resemblance ? (*notation)->resemblance(text) : 0;
        job_tick(job, text.length / 8);
        if (score > best_score) {
            best = *notation;
            best_score = score;
        }
    }
    if (best)
        return best;
    if (text.bytes[strspn(text.bytes, " \n")] == '\0')
        job_fail(job, VATPARSE_GRAMMAR, (struct place){0, 0}, "the grammar is empty");
    job->failure.hint = "name it with the option notation, or give the file its usual extension";
    job_fail(job, VATPARSE_GRAMMAR, (struct place){0, 0},
             "the grammar is in no notation that can be told from its text");
}

const struct notation *choose_notation(struct job *job, const struct grammar *model)
{
    vatparse_text asked = job->options->notation;
    if (!option_is_automatic(asked))
        return notations[find_named(job, "notation", asked, vatparse_notation_name)];
    for (uint32_t i = 0; i < model->sources.count; i++)
        for (const struct notation *const *known = notations; *known; known++)
            if (has_extension(model->sources.items[i].name, (*known)->extensions))
                return *known;
    text_buffer plain = saved_plain_copy(job, model->sources.items[0].text);
    const struct notation *notation = most_alike(job, (vatparse_text){plain.items, plain.count});
    VECTOR_FREE(job, &plain);
    return notation;
}

void choose_engines(struct job *job, vatparse_grammar *grammar)
{
    vatparse_text asked = job->options->engine;
    const char *reason = NULL;
    size_t next = 0;
    if (!option_is_automatic(asked)) {
        next = find_named(job, "engine", asked, vatparse_engine_name);
        const struct engine *engine = engines[next++];
        enum fit fit = engine->fit(job, grammar->model, &reason);
        if (fit < FIT_IF_ASKED)
            job_fail(job, VATPARSE_REQUEST, NOWHERE, "the engine %s cannot run this grammar: %s",
                     engine->name, reason ? reason : "it would change its meaning");
        grammar->chain[grammar->chain_length++] = engine;
        if (fit != FIT_PARTLY)
            return;
    }
    for (; engines[next] && grammar->chain_length < LONGEST_ENGINE_CHAIN; next++) {
        enum fit fit = engines[next]->fit(job, grammar->model, &reason);
        if (fit >= FIT_PARTLY)
            grammar->chain[grammar->chain_length++] = engines[next];
        if (fit == FIT_WHOLLY)
            return;
    }
    if (grammar->chain_length == 0)
        job_fail(job, VATPARSE_GRAMMAR, NOWHERE, "no engine can run this grammar");
}

const struct engine *choose_completer(struct job *job, const vatparse_grammar *grammar)
{
    for (uint32_t i = 0; i < grammar->chain_length; i++)
        if (grammar->chain[i]->complete)
            return grammar->chain[i];
    const char *reason;
    for (const struct engine *const *engine = engines; *engine; engine++)
        if ((*engine)->complete && (*engine)->fit(job, grammar->model, &reason) >= FIT_IF_ASKED)
            return *engine;
    job_fail(job, VATPARSE_REQUEST, NOWHERE, "completion is not available for the notation %s",
             grammar->info.notation);
}
