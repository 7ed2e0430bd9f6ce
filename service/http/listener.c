/* From HOST:PORT to a socket that listens. */
#include "service/http/listener.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void host_of_address(const struct sockaddr *address, char host[INET6_ADDRSTRLEN])
{
    const void *number = &((const struct sockaddr_in *)address)->sin_addr;
    if (address->sa_family == AF_INET6)
        number = &((const struct sockaddr_in6 *)address)->sin6_addr;
    if (!inet_ntop(address->sa_family, number, host, INET6_ADDRSTRLEN))
        host[0] = '\0';
}

/* Takes HOST:PORT, [IPV6]:PORT, PORT for loopback, and :PORT for every address. */
static bool split_address(const char *address, char host[NI_MAXHOST], const char **port)
{
    const char *colon = strrchr(address, ':');
    *port = colon ? colon + 1 : address;
    int length = colon ? (int)(colon - address) : 0;
    if (length >= 2 && address[0] == '[' && address[length - 1] == ']')
        snprintf(host, NI_MAXHOST, "%.*s", length - 2, address + 1);
    else if (length)
        snprintf(host, NI_MAXHOST, "%.*s", length, address);
    else
        snprintf(host, NI_MAXHOST, "%s", colon ? "0.0.0.0" : "127.0.0.1");
    return **port && strspn(*port, "0123456789") == strlen(*port) &&
           strtoul(*port, NULL, 10) <= UINT16_MAX;
}

static int listen_at(const struct addrinfo *address)
{
    int listening = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listening < 0)
        return -1;
    if (setsockopt(listening, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(listening, address->ai_addr, address->ai_addrlen) == 0 &&
        listen(listening, SOMAXCONN) == 0)
        return listening;
    int error = errno;
    close(listening);
    errno = error;
    return -1;
}

static void describe(struct listener *listener)
{
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } bound = {.six = {0}};
    getsockname(listener->socket, &bound.any, &(socklen_t){sizeof bound});
    char host[INET6_ADDRSTRLEN];
    host_of_address(&bound.any, host);
    bool is_six = bound.any.sa_family == AF_INET6;
    snprintf(listener->address, sizeof listener->address, is_six ? "[%s]:%u" : "%s:%u", host,
             ntohs(is_six ? bound.six.sin6_port : bound.four.sin_port));
    listener->is_loopback = is_six ? IN6_IS_ADDR_LOOPBACK(&bound.six.sin6_addr)
                                   : ntohl(bound.four.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

bool listener_open(struct listener *listener, struct config *config)
{
    char host[NI_MAXHOST];
    const char *port;
    if (!split_address(config->listen, host, &port))
        return config_refuse(config, "listen", "listen must be HOST:PORT, not \"%s\"",
                             config->listen);

    struct addrinfo *found, hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    int error = getaddrinfo(host, port, &hints, &found);
    if (error)
        return config_refuse(config, "listen", "cannot find %s: %s", host, gai_strerror(error));
    /* Of a name's addresses, IPv4 is the one that every client tries. */
    const struct addrinfo *chosen = found;
    while (chosen->ai_family != AF_INET && chosen->ai_next)
        chosen = chosen->ai_next;
    listener->socket = listen_at(chosen->ai_family == AF_INET ? chosen : found);
    error = errno;
    freeaddrinfo(found);
    if (listener->socket < 0)
        return config_refuse(config, "listen", "cannot listen on %s: %s", config->listen,
                             strerror(error));
    describe(listener);
    return true;
}
