/* One call on the service, as a task: read the request, find its grammar, act, write the reply. */
#ifndef SERVICE_JOBS_CALL_H
#define SERVICE_JOBS_CALL_H

#include "service/jobs/lookup.h"
#include "service/jobs/multipart.h"

struct call;

/* What is done once the grammar is in hand. It writes the reply. */
typedef void call_action(struct call *call, struct worker *worker);

call_action call_parse, call_complete, call_describe, call_register;
/* Readies the grammar, and the body as JSON Lines in UTF-8. Success leaves the reply empty. */
call_action call_prepare_lines;

enum body_form {
    BODY_TAKEN, /* already in the request, or for the action to read */
    BODY_INPUT,
    BODY_JSON,
    BODY_URLENCODED,
    BODY_MULTIPART,
};

/* Start from all zeros, call call_init, then fill in the body and whatever of the request is known.
 */
struct call {
    struct task task; /* `finish` and `cancelled` are the owner's to set */
    struct workshop *workshop;
    call_action *action;
    enum body_form body_form;
    char body_parameter[LONGEST_BOUNDARY + 1]; /* a form's boundary, or an input's charset */
    struct bytes body;
    struct reply reply;
    struct lookup lookup;
    uint64_t began; /* when a worker first took it: the deadline counts from then */
    struct request request;
};

void call_init(struct call *call, struct workshop *workshop);
void call_free(struct call *call);

#endif
