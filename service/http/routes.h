/* The table of routes, from which requests are dispatched and the OpenAPI description is made. */
#ifndef SERVICE_HTTP_ROUTES_H
#define SERVICE_HTTP_ROUTES_H

#include "service/jobs/call.h"

struct exchange;

enum route_body {
    TAKES_NOTHING,
    TAKES_FIELDS,          /* as JSON or as a form */
    TAKES_INPUT,           /* itself, unless it is a multipart form */
    TAKES_INPUT_OR_FIELDS, /* fields if the content type says so, else the input itself */
    TAKES_LINES,
};

struct route {
    const char *name; /* in metrics, logs and the description */
    const char *method;
    const char *path; /* one segment may be {a parameter} */
    const char *summary;
    const char *media_type; /* of a success; NULL for JSON */
    const char *schema;     /* of a success, among those of schemas.json; may be NULL */
    bool is_public;         /* needs no token */

    enum route_body body;
    unsigned fields; /* the request_field values that it takes */
    /* One of the two: */
    call_action *action;                       /* on a worker */
    void (*answer)(struct exchange *exchange); /* on the poller, at once */
};

enum {
    MOST_ROUTES = 16
};

/* Ends with a row of zeros. */
extern const struct route routes[];

/* Whether `path` is the route's. If it has a parameter, `parameter` is set to that segment. */
bool route_matches(const struct route *route, const char *path, vatparse_text *parameter);

#endif
