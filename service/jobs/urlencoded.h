/* Reading a request's fields from name=value&name=value, as curl --data-urlencode sends them. */
#ifndef SERVICE_JOBS_URLENCODED_H
#define SERVICE_JOBS_URLENCODED_H

#include "service/jobs/request.h"

/* Decodes the body where it lies; the request borrows from it. */
void read_urlencoded_request(struct bytes *body, struct request *request);

#endif
