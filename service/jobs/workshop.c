/* Making and freeing what workers share. */
#include "service/jobs/workshop.h"

#include <stdlib.h>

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
