/*
 * Requests to a real service, which runs on a thread of this process and listens on loopback.
 *
 * A case is a line with a method and a target, a line with a content type, and then the body.
 */
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "service/http/server.h"
#include "tests/fuzz/targets.h"

enum {
    LONGEST_ANSWER = 1 << 20
};

static struct {
    pthread_t thread;
    sem_t listening;
    struct sockaddr_in address;
} service;

static void *serve(void *context)
{
    const struct run *first = context;
    char *flags[] = {"--listen=127.0.0.1:0", "--workers=1",     "--access-log=/dev/null",
                     "--max-memory=32M",     "--cache-size=4M", "--drain-ms=0"};
    struct config config;
    struct server server;
    require(config_load(&config, COUNT_OF(flags), flags, (char *[]){NULL}), "%s", config.problem);
    config.timeout_ms = first->timeout_ms;
    require(server_open(&server, &config, vat_env_system()), "%s", config.problem);
    getsockname(server.listener.socket, (struct sockaddr *)&service.address,
                &(socklen_t){sizeof service.address});
    sem_post(&service.listening);
    server_run(&server);
    server_close(&server);
    config_free(&config);
    return NULL;
}

static void stop_service(void)
{
    pthread_kill(service.thread, SIGINT);
    pthread_join(service.thread, NULL);
}

static void start_service(const struct run *first)
{
    signal(SIGPIPE, SIG_IGN);
    sem_init(&service.listening, 0, 0);
    require(pthread_create(&service.thread, NULL, serve, (void *)first) == 0, "no thread starts");
    while (sem_wait(&service.listening) != 0)
        continue;
    atexit(stop_service);
}

/* In HTTP/1.0, so that the answer is not chunked and ends with the connection. */
static struct bytes message_of(vatparse_text rest)
{
    struct bytes message = {0};
    bytes_add(&message, text_cut(&rest, '\n'));
    bytes_add_string(&message, " HTTP/1.0\r\nContent-Type: ");
    bytes_add(&message, text_cut(&rest, '\n'));
    bytes_format(&message, "\r\nContent-Length: %zu\r\n\r\n", rest.length);
    bytes_add(&message, rest);
    return message;
}

/* It has no bytes if it was too long, or the connection was broken. */
static struct bytes answer_to(vatparse_text message)
{
    struct bytes answer = {.ceiling = LONGEST_ANSWER};
    int connection = socket(AF_INET, SOCK_STREAM, 0);
    require(TEMP_FAILURE_RETRY(connect(connection, (struct sockaddr *)&service.address,
                                       sizeof service.address)) == 0,
            "the service takes no connection");
    ssize_t count = TEMP_FAILURE_RETRY(write(connection, message.bytes, message.length));
    for (char piece[16 << 10]; count > 0 && !answer.failed;) {
        count = TEMP_FAILURE_RETRY(read(connection, piece, sizeof piece));
        if (count > 0)
            bytes_add(&answer, (vatparse_text){piece, (size_t)count});
    }
    close(connection);
    if (count != 0)
        bytes_free(&answer);
    return answer;
}

static bool holds(vatparse_text text, const char *part)
{
    return memmem(text.bytes, text.length, part, strlen(part));
}

static void check_answer(vatparse_text rest)
{
    vatparse_text status = text_cut(&rest, '\n'), type = text_of(""), header;
    require(!holds(status, " 500 "), "the service failed");
    while ((header = text_cut(&rest, '\n')).length > 1)
        if (holds(header, "Content-Type: "))
            type = header;
    if (rest.length && holds(type, "application/json"))
        require_json(rest);
    else
        require_utf8(rest);
}

void fuzz_request(const struct run *run)
{
    if (!service.address.sin_port)
        start_service(run);
    struct bytes message = message_of(run->bytes);
    struct bytes answer = answer_to(bytes_text(&message));
    check_answer(bytes_text(&answer));
    bytes_free(&message);
    bytes_free(&answer);
}
