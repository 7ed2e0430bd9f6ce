/* The playground's page and files, which the build compiles into the program. */
#ifndef SERVICE_HTTP_PLAYGROUND_H
#define SERVICE_HTTP_PLAYGROUND_H

#include "service/http/exchange.h"

/* With the file that the path's parameter names, or with the page if it has none. */
void answer_playground(struct exchange *exchange);

#endif
