/* What all the workers of a process share: the library, memory, limits and grammars. */
#ifndef SERVICE_JOBS_WORKSHOP_H
#define SERVICE_JOBS_WORKSHOP_H

#include "service/jobs/json_reader.h"
#include "service/jobs/names.h"

struct workshop_settings {
    const vat_env *env;
    vatparse_options limits; /* for each job */
    size_t max_total_memory; /* SIZE_MAX for no limit */
    size_t cache_size;
};

struct workshop {
    struct budget budget;
    vat_env env; /* the given one, drawing on the budget */
    vatparse *library;
    vatparse_options limits;
    vatparse_grammar *json_grammar;
    struct json_reader json_reader;
    struct cache *cache;
    struct names *names;
};

/* NULL if memory is short. Free it after its pools. */
struct workshop *workshop_new(const struct workshop_settings *settings);
void workshop_free(struct workshop *workshop);

/* When a job that begins now must end, for a worker's `deadline`. */
static inline uint64_t workshop_deadline(uint64_t began, const vatparse_options *options)
{
    return options->timeout_ms ? began + options->timeout_ms * 1000000 : 0;
}

#endif
