/* The listening socket. */
#ifndef SERVICE_HTTP_LISTENER_H
#define SERVICE_HTTP_LISTENER_H

#include <netinet/in.h>

#include "service/http/config.h"

struct listener {
    int socket;
    bool is_loopback;
    char address[INET6_ADDRSTRLEN + 8]; /* HOST:PORT, with the port that it was given */
};

/* Listens where the configuration says, or sets its `problem`. */
bool listener_open(struct listener *listener, struct config *config);

/* An address's host, in numbers. */
void host_of_address(const struct sockaddr *address, char host[INET6_ADDRSTRLEN]);

#endif
