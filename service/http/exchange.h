/* One request and its response, from the headers to the last byte sent. */
#ifndef SERVICE_HTTP_EXCHANGE_H
#define SERVICE_HTTP_EXCHANGE_H

#include "service/http/routes.h"
#include "service/http/server.h"

enum exchange_state {
    EXCHANGE_RECEIVING,
    EXCHANGE_REFUSED, /* the reply is written; what is left of the body is dropped */
    EXCHANGE_WORKING, /* the call is a worker's */
    EXCHANGE_WORKED,
    EXCHANGE_ANSWERED,
};

enum {
    REQUEST_ID_SIZE = 65
};

/* Texts from the request's line and headers are libmicrohttpd's, and last until it is completed. */
struct exchange {
    struct server *server;
    struct connection *connection; /* NULL once completed */
    enum exchange_state state;
    const struct route *route; /* NULL if there is none */
    const char *method, *path;
    vatparse_text parameter; /* of the path */
    const char *origin;      /* if it is one that is let in */
    char id[REQUEST_ID_SIZE];

    bool is_work;    /* it counts in the server's working_exchanges */
    unsigned status; /* zero until it is answered, unless HTTP has a better word than the outcome */
    uint64_t began, received, sent;
    atomic_bool cancelled;

    vatparse_text fixed_body; /* sent in place of the reply's, if it has bytes; it lasts for ever */
    struct batch *batch;      /* while results are streamed */
    struct call call;
    /* What the call borrows of the path and the query, since it may outlive the connection. */
    size_t kept_length;
    char kept[];
};

/* libmicrohttpd's callbacks; `context` is the server. */
enum MHD_Result exchange_on_request(void *context, struct MHD_Connection *handle, const char *path,
                                    const char *method, const char *version, const char *data,
                                    size_t *size, void **slot);
void exchange_on_completed(void *context, struct MHD_Connection *handle, void **slot,
                           enum MHD_RequestTerminationCode ending);

/* Once it is completed, and no worker has any part of it. */
void exchange_free(struct exchange *exchange);

/* NULL if there is none. */
const char *exchange_header(const struct exchange *exchange, const char *name);

#endif
