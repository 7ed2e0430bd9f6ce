/* Making and freeing what workers share. */
#include "service/jobs/workshop.h"

#include <stdlib.h>

static vatparse_grammar *compile_json_grammar(vatparse *library)
{
    vatparse_grammar *grammar = NULL;
    vatparse_bundled json;
    vatparse_worker *worker = vatparse_worker_new(library);
    if (worker && vatparse_bundled_find(text_of("json"), &json))
        vatparse_compile(worker, &json.source, 1, NULL, &grammar);
    vatparse_worker_free(worker);
    return grammar;
}

struct workshop *workshop_new(const struct workshop_settings *settings)
{
    struct workshop *workshop = calloc(1, sizeof *workshop);
    if (!workshop)
        return NULL;
    workshop->budget.limit = settings->max_total_memory;
    workshop->env = *settings->env;
    workshop->env.quota = budget_as_quota(&workshop->budget);
    workshop->limits = settings->limits;

    workshop->library = vatparse_new(&workshop->env);
    workshop->json_grammar = workshop->library ? compile_json_grammar(workshop->library) : NULL;
    workshop->json_reader = (struct json_reader){workshop->json_grammar, settings->limits};
    workshop->cache = cache_new(settings->env, settings->cache_size);
    workshop->names = names_new();
    if (workshop->json_grammar && workshop->cache && workshop->names)
        return workshop;
    workshop_free(workshop);
    return NULL;
}

void workshop_free(struct workshop *workshop)
{
    if (!workshop)
        return;
    names_free(workshop->names);
    cache_free(workshop->cache);
    vatparse_grammar_release(workshop->json_grammar);
    if (workshop->library)
        vatparse_free(workshop->library);
    free(workshop);
}
