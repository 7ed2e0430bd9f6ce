/*
 * Reading JSON objects, with the bundled `json` grammar on our own engine.
 *
 * Strings are unescaped where they lie, so the text that is read must be the caller's to change,
 * and what is read from it lasts as long as it does.
 */
#ifndef SERVICE_JOBS_JSON_READER_H
#define SERVICE_JOBS_JSON_READER_H

#include "service/jobs/reply.h"
#include "service/jobs/request.h"

struct json_reader {
    const vatparse_grammar *grammar;
    vatparse_options options; /* limits alone */
};

/* A new reference to the grammar that a reader needs, or NULL if memory is short. */
vatparse_grammar *compile_json_grammar(vatparse *library);

/* Whether its first character, after any byte-order mark and blanks, opens an object. */
bool looks_like_json(vatparse_text text);

/* Makes a body padded UTF-8 with no byte-order mark, or writes why not and returns false. */
bool decode_json_body(struct bytes *body, struct reply *reply);

/*
 * Sets the request's fields from a body, or writes why not and returns false. The grammar is left
 * escaped, since the cache may know it by its spelling.
 */
bool read_json_request(const struct json_reader *reader, struct worker *worker, struct bytes *body,
                       struct request *request, struct reply *reply);
/* Does nothing the second time. */
void unescape_request_grammar(struct request *request);

struct json_record {
    vatparse_text id; /* as it is spelt; no bytes if the record has none */
    vatparse_text input;
};

/*
 * Reads one line of JSON Lines, whose input is the string `field`; other fields are ignored. The
 * reply's id becomes the record's, if it has one. On failure it writes why and returns false.
 */
bool read_json_record(const struct json_reader *reader, struct worker *worker, vatparse_text line,
                      uint64_t line_number, const char *field, struct json_record *record,
                      struct reply *reply);

#endif
