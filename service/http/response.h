/* Turning a reply into a response, and recording it in the metrics and the access log. */
#ifndef SERVICE_HTTP_RESPONSE_H
#define SERVICE_HTTP_RESPONSE_H

#include "service/http/exchange.h"

/* Queues the exchange's reply, which is sent from where it lies. */
enum MHD_Result respond(struct exchange *exchange);
/* Adds the usual headers, queues the response and gives it up. It may be NULL. */
enum MHD_Result respond_with(struct exchange *exchange, struct MHD_Response *response);

/* When the exchange is over. `delivered` is whether the whole response was sent. */
void response_record(struct exchange *exchange, bool delivered);

#endif
