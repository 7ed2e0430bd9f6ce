/* Connections: their number, the time that each may take, and noticing that a client has gone. */
#ifndef SERVICE_HTTP_CONNECTION_H
#define SERVICE_HTTP_CONNECTION_H

#include <netinet/in.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/queue.h>

#include "service/http/mhd.h"

struct server;

enum connection_phase {
    PHASE_IDLE,
    PHASE_RECEIVING,
    PHASE_WORKING, /* held or suspended, until a worker is done */
    PHASE_SENDING,
    PHASE_CUT, /* shut down by us; libmicrohttpd will close it */
};

struct connection {
    LIST_ENTRY(connection) link;
    struct server *server;
    struct MHD_Connection *handle;
    int socket;
    enum connection_phase phase;
    uint64_t deadline;           /* of the phase; while working, the next look for a hang-up */
    uint64_t bytes_acknowledged; /* by the client, when last looked at */
    atomic_bool *cancelled;      /* of its request, while it has one */
    bool is_held, is_suspended;
    bool is_surplus;       /* past max_connections */
    bool has_unread_body;  /* it is being refused while the client may still be sending */
    const char *limit_hit; /* the limit for which it was cut */
    char client[INET6_ADDRSTRLEN];
};

enum {
    MOST_LINGERING = 64
};

struct connections {
    LIST_HEAD(, connection) all;
    size_t count, surplus_count, held_count;
    /*
     * Closing a socket with unread data resets it, and the client loses our answer. So the socket
     * of a refused upload lingers here, and is read to its end or for a few seconds.
     */
    struct lingering {
        int socket;
        uint64_t deadline;
    } lingering[MOST_LINGERING];
    size_t lingering_count;
};

/* libmicrohttpd's callbacks; `context` is the server. */
void connection_on_change(void *context, struct MHD_Connection *handle, void **slot,
                          enum MHD_ConnectionNotificationCode change);
void *connection_on_request_line(void *context, const char *uri, struct MHD_Connection *handle);

/* NULL if there was no memory for it. */
struct connection *connection_of(struct MHD_Connection *handle);

/* Starts the phase's clock. */
void connection_enter(struct connection *connection, enum connection_phase phase);
/* Bytes that it has sent or read earn the client time at min_rate. */
void connection_allow_for(struct connection *connection, size_t bytes);

/*
 * Suspending and resuming cost three system calls, which is much of a small request. So at first a
 * connection is only held: libmicrohttpd gets no response, and asks again at each of its runs. Call
 * this each time; it suspends a connection that has been held for long. Until then, the connection
 * may be closed under its job.
 */
void connection_hold(struct connection *connection);
void connection_suspend(struct connection *connection);
/* Ends either. */
void connection_resume(struct connection *connection);

/* Cuts connections that are out of time, and cancels the work of clients that have gone. */
void connections_tick(struct server *server);
/* Reads a lingering socket. Other descriptors are ignored. */
void connections_on_ready(struct connections *connections, int descriptor);
void connections_free(struct connections *connections);

#endif
