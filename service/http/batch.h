/* The batch route: groups of lines spread over the workers, and their results streamed in order. */
#ifndef SERVICE_HTTP_BATCH_H
#define SERVICE_HTTP_BATCH_H

#include "service/http/exchange.h"

/* Starts the work and queues the response, for an exchange whose call has readied its lines. */
enum MHD_Result batch_respond(struct exchange *exchange);

/* The exchange is completed. Both are freed as soon as no worker has a group of theirs. */
void batch_abandon(struct batch *batch);

#endif
