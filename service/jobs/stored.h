/* A grammar as it was posted or loaded: its files and options, in one blob that workers share. */
#ifndef SERVICE_JOBS_STORED_H
#define SERVICE_JOBS_STORED_H

#include "service/jobs/cache.h"

struct stored_grammar {
    char id[VATPARSE_ID_SIZE];         /* of the files and the options: what clients know it by */
    char sources_id[VATPARSE_ID_SIZE]; /* of the files alone */
    vatparse_text defaults;            /* as request_write_compiled_options writes them */
    size_t source_count;
    vatparse_source sources[];
};

/* Copies its arguments into a new blob. NULL on failure. */
struct blob *store_grammar(const vatparse_source *sources, size_t source_count,
                           vatparse_text defaults);

static inline const struct stored_grammar *stored_in(const struct blob *blob)
{
    return (const struct stored_grammar *)blob->bytes;
}

#endif
