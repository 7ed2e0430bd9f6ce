/*
 * libmicrohttpd doing nothing: one epoll thread reads each request and gives the same answer, made
 * once from the program's argument. It listens on a free loopback port until SIGTERM.
 */
#include <arpa/inet.h>
#include <microhttpd.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

static enum MHD_Result on_request(void *response, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *data, size_t *size, void **slot)
{
    (void)path;
    (void)method;
    (void)version;
    (void)data;
    if (*slot && *size == 0)
        return MHD_queue_response(connection, MHD_HTTP_OK, response);
    *slot = response;
    *size = 0;
    return MHD_YES;
}

int main(int count, char **words)
{
    if (count != 2) {
        fputs("usage: http_floor ANSWER\n", stderr);
        return 2;
    }
    sigset_t stop;
    sigemptyset(&stop);
    sigaddset(&stop, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &stop, NULL);

    struct MHD_Response *response =
        MHD_create_response_from_buffer(strlen(words[1]), words[1], MHD_RESPMEM_PERSISTENT);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, "application/json");
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct MHD_Daemon *daemon =
        MHD_start_daemon(MHD_USE_EPOLL_INTERNAL_THREAD | MHD_USE_TURBO, 0, NULL, NULL, on_request,
                         response, MHD_OPTION_SOCK_ADDR, &address, MHD_OPTION_END);
    if (!daemon) {
        perror("http_floor");
        return 1;
    }
    printf("listening on 127.0.0.1:%d\n",
           MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_BIND_PORT)->port);
    fflush(stdout);

    int caught;
    sigwait(&stop, &caught);
    MHD_stop_daemon(daemon);
    MHD_destroy_response(response);
    return 0;
}
