/* The life of a connection, outside its requests. */
#include "service/http/connection.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "service/http/server.h"

enum {
    HOLD_MS = 4,
    HANG_UP_CHECK_MS = 25,
    SURPLUS_IDLE_MS = 1000,
    LINGER_MS = 5000,
    DISCARD_SIZE = 64 << 10,
};

static void linger(struct server *server, int socket)
{
    struct connections *connections = &server->connections;
    if (connections->lingering_count == MOST_LINGERING)
        return;
    int kept = fcntl(socket, F_DUPFD_CLOEXEC, 0);
    if (kept < 0)
        return;
    epoll_ctl(server->epoll, EPOLL_CTL_ADD, kept, &(struct epoll_event){EPOLLIN, {.fd = kept}});
    connections->lingering[connections->lingering_count++] =
        (struct lingering){kept, server->now + LINGER_MS * NS_PER_MS};
}

static void stop_lingering(struct connections *connections, size_t index)
{
    close(connections->lingering[index].socket);
    connections->lingering[index] = connections->lingering[--connections->lingering_count];
}

void connections_on_ready(struct connections *connections, int descriptor)
{
    for (size_t i = 0; i < connections->lingering_count; i++) {
        if (connections->lingering[i].socket != descriptor)
            continue;
        char discarded[DISCARD_SIZE];
        ssize_t count = recv(descriptor, discarded, sizeof discarded, MSG_DONTWAIT | MSG_TRUNC);
        if (count == 0 || (count < 0 && errno != EAGAIN))
            stop_lingering(connections, i);
        return;
    }
}

void connections_free(struct connections *connections)
{
    while (connections->lingering_count)
        stop_lingering(connections, 0);
}

static struct connection *open_connection(struct server *server, struct MHD_Connection *handle)
{
    struct connections *connections = &server->connections;
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return NULL;
    connection->server = server;
    connection->handle = handle;
    connection->socket =
        mhd.get_connection_info(handle, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    host_of_address(
        mhd.get_connection_info(handle, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
        connection->client);
    connection->is_surplus =
        connections->count - connections->surplus_count >= server->config->max_connections;
    connections->surplus_count += connection->is_surplus;
    connections->count++;
    LIST_INSERT_HEAD(&connections->all, connection, link);
    connection_enter(connection, PHASE_IDLE);
    return connection;
}

void connection_on_change(void *context, struct MHD_Connection *handle, void **slot,
                          enum MHD_ConnectionNotificationCode change)
{
    struct server *server = context;
    struct connection *connection = *slot;
    if (change == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = open_connection(server, handle);
    } else if (connection) {
        if (connection->has_unread_body)
            linger(server, connection->socket);
        server->connections.surplus_count -= connection->is_surplus;
        server->connections.count--;
        LIST_REMOVE(connection, link);
        free(connection);
    }
}

void *connection_on_request_line(void *context, const char *uri, struct MHD_Connection *handle)
{
    (void)uri;
    struct server *server = context;
    struct connections *connections = &server->connections;
    struct connection *connection = connection_of(handle);
    if (!connection)
        return NULL;
    if (connection->is_surplus &&
        connections->count - connections->surplus_count < server->config->max_connections) {
        connection->is_surplus = false;
        connections->surplus_count--;
    }
    connection_enter(connection, PHASE_RECEIVING);
    return NULL;
}

struct connection *connection_of(struct MHD_Connection *handle)
{
    return mhd.get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

void connection_enter(struct connection *connection, enum connection_phase phase)
{
    const struct config *config = connection->server->config;
    if (connection->phase == PHASE_CUT && phase != PHASE_WORKING)
        return;
    uint64_t allowed_ms = config->slow_client_ms;
    if (phase == PHASE_IDLE)
        allowed_ms = connection->is_surplus ? SURPLUS_IDLE_MS : config->idle_timeout_ms;
    else if (phase == PHASE_WORKING)
        allowed_ms = HANG_UP_CHECK_MS;
    connection->phase = phase;
    connection->deadline = connection->server->now + allowed_ms * NS_PER_MS;
}

void connection_allow_for(struct connection *connection, size_t bytes)
{
    const struct server *server = connection->server;
    connection->deadline += (uint64_t)((double)bytes * 1e9 / (double)server->config->min_rate);

    /* A fast start buys no right to stall later, while holding memory. */
    uint64_t latest = server->now + server->config->slow_client_ms * NS_PER_MS;
    if (connection->deadline > latest)
        connection->deadline = latest;
}

static void set_held(struct connection *connection, bool is_held)
{
    connection->server->connections.held_count += (size_t)is_held - (size_t)connection->is_held;
    connection->is_held = is_held;
}

void connection_hold(struct connection *connection)
{
    uint64_t now = connection->server->now;
    if (connection->phase != PHASE_WORKING) {
        connection_enter(connection, PHASE_WORKING);
        connection->deadline = now + HOLD_MS * NS_PER_MS;
        set_held(connection, true);
    } else if (connection->is_held && now >= connection->deadline) {
        connection_suspend(connection);
    }
}

void connection_suspend(struct connection *connection)
{
    if (!connection->is_suspended)
        mhd.suspend_connection(connection->handle);
    connection->is_suspended = true;
    set_held(connection, false);
    connection_enter(connection, PHASE_WORKING);
}

void connection_resume(struct connection *connection)
{
    if (connection->is_suspended)
        mhd.resume_connection(connection->handle);
    connection->is_suspended = false;
    set_held(connection, false);
    connection_enter(connection, PHASE_SENDING);
    connection->server->is_stirring = true;
}

/* libmicrohttpd cannot answer in the middle of a request, so this is written past it. */
static void send_request_timeout(const struct connection *connection)
{
    struct reply reply = {0};
    struct bytes response = {0};
    reply_fail_limit(&reply, OUTCOME_LIMIT, "slow_client_ms",
                     connection->server->config->slow_client_ms, "the request came too slowly");
    bytes_format(&response,
                 "HTTP/1.1 408 Request Timeout\r\nConnection: close\r\n"
                 "Content-Type: application/json\r\nContent-Length: %zu\r\n\r\n",
                 reply.body.length);
    if (bytes_add(&response, bytes_text(&reply.body)))
        send(connection->socket, response.data, response.length, MSG_DONTWAIT | MSG_NOSIGNAL);
    bytes_free(&reply.body);
    bytes_free(&response);
}

static void cut(struct connection *connection, const char *limit)
{
    shutdown(connection->socket, SHUT_RDWR);
    connection->phase = PHASE_CUT;
    connection->limit_hit = limit;
    /* A request counts its own limit when it ends. */
    if (!connection->cancelled)
        metrics_count_limit(&connection->server->metrics, limit);
}

static bool has_hung_up(const struct connection *connection)
{
    return poll(&(struct pollfd){.fd = connection->socket, .events = POLLRDHUP}, 1, 0) > 0;
}

/* libmicrohttpd does not tell how much of a response has gone, but the kernel does. */
static bool keeps_reading(struct connection *connection)
{
    struct tcp_info now = {0};
    getsockopt(connection->socket, IPPROTO_TCP, TCP_INFO, &now, &(socklen_t){sizeof now});
    connection_allow_for(connection, now.tcpi_bytes_acked - connection->bytes_acknowledged);
    connection->bytes_acknowledged = now.tcpi_bytes_acked;
    return connection->deadline > connection->server->now;
}

static void on_deadline(struct connection *connection)
{
    switch (connection->phase) {
    case PHASE_IDLE:
        cut(connection, connection->is_surplus ? "max_connections" : "idle_timeout_ms");
        break;
    case PHASE_RECEIVING:
        if (!server_uses_tls(connection->server))
            send_request_timeout(connection);
        cut(connection, "slow_client_ms");
        break;
    case PHASE_SENDING:
        if (!keeps_reading(connection))
            cut(connection, "slow_client_ms");
        break;
    case PHASE_WORKING:
        if (connection->is_held)
            break;
        if (has_hung_up(connection))
            *connection->cancelled = true;
        connection_enter(connection, PHASE_WORKING);
        break;
    case PHASE_CUT:
        break;
    }
}

/* A cancelled job's answer goes out in the turn that resumes it, so it is not cut off here. */
static void abort_connection(struct connection *connection)
{
    if (connection->phase == PHASE_WORKING)
        *connection->cancelled = true;
    else if (connection->phase != PHASE_CUT)
        cut(connection, "shutdown_timeout_ms");
}

void connections_tick(struct server *server)
{
    struct connections *connections = &server->connections;
    struct connection *connection;
    LIST_FOREACH(connection, &connections->all, link)
    {
        if (server->stage == STAGE_ABORTING)
            abort_connection(connection);
        else if (server->now >= connection->deadline)
            on_deadline(connection);
    }
    for (size_t i = connections->lingering_count; i-- > 0;)
        if (server->now >= connections->lingering[i].deadline)
            stop_lingering(connections, i);
}
