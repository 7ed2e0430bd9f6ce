/* An HTTP client that sends at a fixed rate to a port on this machine. Latency counts from when a
 * request was due, not from when it could be sent, so a stall is charged to every request that it
 * held up. A client that waits for each answer, as wrk does, hides those ("coordinated omission").
 */
#include "loadtest/lab/driver/lab.h"
#include "loadtest/lab/driver/meter.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    CONNECTIONS = 32,
    BUFFER_SIZE = 16 << 10,
};

#define SECOND UINT64_C(1000000000)
#define PATIENCE (30 * SECOND)

struct connection {
    uint64_t due; /* of the request in flight; 0 if there is none */
    size_t received;
    size_t expected; /* the whole answer's size; 0 until its head is in */
    char head[BUFFER_SIZE];
};

struct client {
    const struct settings *settings;
    struct pollfd sockets[CONNECTIONS];
    struct connection connections[CONNECTIONS];
    uint64_t sent;
    struct meter meter;
};

static int connect_to(uint16_t port)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET,
        .sin_port = htons(port),
        .sin_addr.s_addr = htonl(INADDR_LOOPBACK),
    };
    int descriptor = socket(AF_INET, SOCK_STREAM, 0);
    if (descriptor < 0 || connect(descriptor, (struct sockaddr *)&address, sizeof address) != 0)
        die("cannot connect to port %u: %s", port, strerror(errno));
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return descriptor;
}

static uint64_t next_due(const struct client *client)
{
    return client->meter.start + (uint64_t)((double)client->sent * 1e9 / client->settings->rate);
}

/* Sends what is due on the connections that are free. Returns when next to try. */
static uint64_t send_due(struct client *client, uint64_t total)
{
    for (size_t i = 0; i < CONNECTIONS && client->sent < total; i++) {
        struct connection *connection = &client->connections[i];
        if (connection->due)
            continue;
        uint64_t due = next_due(client);
        if (due > meter_now())
            return due;
        vatparse_text request =
            client->settings->files[client->sent++ % client->settings->file_count];
        if (send(client->sockets[i].fd, request.bytes, request.length, MSG_NOSIGNAL) !=
            (ssize_t)request.length)
            die("cannot send a request: %s", strerror(errno));
        connection->due = due;
    }
    return meter_now() + PATIENCE;
}

static void read_head(struct client *client, struct connection *connection)
{
    static const char length_field[] = "\r\nContent-Length:";
    connection->head[connection->received] = '\0';
    const char *end = strstr(connection->head, "\r\n\r\n");
    if (!end)
        return;
    const char *length = strcasestr(connection->head, length_field);
    if (!length || length > end)
        die("an answer has no Content-Length");
    connection->expected =
        (size_t)(end + 4 - connection->head) + strtoul(length + strlen(length_field), NULL, 10);
    client->meter.refused += strncmp(connection->head, "HTTP/1.1 2", strlen("HTTP/1.1 2")) != 0;
}

static void receive(struct client *client, size_t index)
{
    struct connection *connection = &client->connections[index];
    size_t kept = connection->expected ? 0 : connection->received; /* a body is not kept */
    ssize_t count =
        recv(client->sockets[index].fd, connection->head + kept, BUFFER_SIZE - 1 - kept, 0);
    if (count <= 0 || !connection->due)
        die("the server closed a connection, or did not keep to HTTP");
    connection->received += (size_t)count;
    if (!connection->expected)
        read_head(client, connection);
    if (connection->expected && connection->received >= connection->expected) {
        meter_record(&client->meter, connection->due);
        connection->due = connection->received = connection->expected = 0;
    }
}

void run_rate(const struct settings *settings)
{
    if (settings->port < 1 || settings->rate < 1)
        die("rate needs a --port and a --rate");
    struct client *client = need(calloc(1, sizeof *client));
    client->settings = settings;
    for (size_t i = 0; i < CONNECTIONS; i++)
        client->sockets[i] = (struct pollfd){connect_to((uint16_t)settings->port), POLLIN, 0};
    prctl(PR_SET_TIMERSLACK, 1); /* the default would add 50 microseconds to every request */

    uint64_t total = 1 + (uint64_t)(settings->seconds * settings->rate);
    meter_start(&client->meter, settings->seconds);
    while (client->meter.operations < total) {
        uint64_t wake = send_due(client, total);
        uint64_t now = meter_now();
        if (client->sent > client->meter.operations && now - client->meter.end > PATIENCE)
            die("the server has stopped answering");
        uint64_t wait = wake > now ? wake - now : 0;
        struct timespec timeout = {(time_t)(wait / SECOND), (long)(wait % SECOND)};
        if (ppoll(client->sockets, CONNECTIONS, &timeout, NULL) <= 0)
            continue;
        for (size_t i = 0; i < CONNECTIONS; i++)
            if (client->sockets[i].revents)
                receive(client, i);
    }
    meter_print(&client->meter, "");
    for (size_t i = 0; i < CONNECTIONS; i++)
        close(client->sockets[i].fd);
    free(client);
}
