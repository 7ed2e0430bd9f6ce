/* What a caller asks for: a grammar, an input and options, whichever way they were sent. */
#ifndef SERVICE_JOBS_REQUEST_H
#define SERVICE_JOBS_REQUEST_H

#include "service/jobs/bytes.h"
#include "service/jobs/cache.h"

/* The fields that are not options. */
enum request_field {
    FIELD_GRAMMAR = 1, /* "grammar" and "grammar_id" */
    FIELD_INPUT = 2,
    FIELD_CURSOR = 4,
};

enum {
    REQUEST_MOST_OPTIONS = 32,
    REQUEST_MOST_FILES = 1024,
};

struct given_option {
    const vatparse_option *option;
    vatparse_text value;
    struct blob *owned; /* holds a value that was put together from several */
};

/* Start from all zeros and `fields`. Texts are borrowed; one that is absent has no bytes. */
struct request {
    unsigned fields;                     /* those that may be given */
    char problem[VATPARSE_MESSAGE_SIZE]; /* the first thing found wrong, or empty */

    vatparse_text grammar_id;
    vatparse_source *sources;
    size_t source_count;
    vatparse_text spelling; /* the grammar's JSON, while `sources` are still escaped within it */

    vatparse_text input;
    bool input_is_padded;
    bool has_cursor;
    size_t cursor;

    vatparse_options options;
    size_t given_count;
    struct given_option given[REQUEST_MOST_OPTIONS];
};

/* These return false, with `problem` set, if the request is now known to be bad. */
bool request_refuse(struct request *request, const char *format, ...) PRINTF_LIKE(2);
bool request_set(struct request *request, vatparse_text name, vatparse_text value);
bool request_add_source(struct request *request, vatparse_source source);
/* Whether every field that is needed was given. */
bool request_check(struct request *request);

/* Lowers the request's limits to those of `limits`, and fills in those that it left out. */
void request_limit(struct request *request, const vatparse_options *limits);

/* Adds the given options that are compiled into a grammar, in a form that is the same anywhere. */
bool request_write_compiled_options(const struct request *request, struct bytes *written);
/* Sets those of the options so written that the request did not give, borrowing their values. */
void request_take_defaults(struct request *request, vatparse_text written);

void request_free(struct request *request);

#endif
