/* From a request's grammar, by text, name or id, to that grammar compiled with its options. */
#ifndef SERVICE_JOBS_LOOKUP_H
#define SERVICE_JOBS_LOOKUP_H

#include "service/jobs/workshop.h"

/* Start from all zeros. */
struct lookup {
    char sources_id[VATPARSE_ID_SIZE]; /* empty until the grammar is identified */
    struct blob *stored;               /* NULL if the request holds the grammar's text */
    vatparse_grammar *grammar;

    /* Where the grammar is cached, and at what size. */
    struct cache *cache;
    fingerprint entry;
    size_t counted_bytes;
};

enum lookup_status {
    LOOKUP_FOUND,
    LOOKUP_FAILED, /* the reply says why */
    LOOKUP_LATER,  /* another worker is compiling it: call again */
};

/* The request gains the options that a stored grammar was posted with. */
enum lookup_status lookup_grammar(struct lookup *lookup, struct workshop *workshop,
                                  struct worker *worker, struct request *request,
                                  struct reply *reply);

/* Keeps a grammar that was found, so that its id will find it; `stored` becomes what is kept. */
bool lookup_store(struct lookup *lookup, struct workshop *workshop, struct request *request,
                  struct reply *reply);

void lookup_free(struct lookup *lookup);

#endif
