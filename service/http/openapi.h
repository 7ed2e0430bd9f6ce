/* The OpenAPI description, made from the tables of routes and options. */
#ifndef SERVICE_HTTP_OPENAPI_H
#define SERVICE_HTTP_OPENAPI_H

#include "service/jobs/bytes.h"

void openapi_write(struct bytes *json);

#endif
