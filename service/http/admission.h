/* Whether a request is taken on. Each of these that returns false has written the reply. */
#ifndef SERVICE_HTTP_ADMISSION_H
#define SERVICE_HTTP_ADMISSION_H

#include "service/http/exchange.h"

/* Whether the headers say in just one way where the body ends. If not, the connection must end. */
bool admit_framing(struct exchange *exchange);
/* Finds the route, and checks all that the headers tell. `length` is UINT64_MAX if unknown. */
bool admit_headers(struct exchange *exchange, uint64_t length);
bool admit_length(struct exchange *exchange, uint64_t length);
bool admit_to_queue(struct exchange *exchange);

bool refuse_media_type(struct exchange *exchange, const char *advice);

#endif
