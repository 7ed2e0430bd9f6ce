/* `vatparse serve`: read the settings, start the service, say where it is, and run it. */
#include <inttypes.h>
#include <unistd.h>

#include "service/allocators/allocator.h"
#include "service/cli/commands.h"
#include "service/http/server.h"

static bool asks_for_help(int count, char **words)
{
    for (int i = 1; i < count; i++)
        if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0)
            return true;
    return false;
}

static void write_help(void)
{
    puts("Usage: vatparse serve [SETTINGS]\n\n"
         "Runs the HTTP service and its playground. A flag overrides its variable, such as\n"
         "VATPARSE_MAX_BODY, which overrides the file. SIGHUP reads the grammar directory again;\n"
         "SIGTERM finishes the requests in hand and stops.\n");
    config_write_help(stdout);
}

static void announce(const struct server *server)
{
    const char *scheme = server_uses_tls(server) ? "https" : "http";
    const char *address = server->listener.address;
    bool needs_token = access_needs_token(&server->access);
    log_message(server->events, "info", "listening", "%s://%s with %" PRIu64 " workers", scheme,
                address, server->config->workers);
    if (!server->listener.is_loopback && !needs_token)
        log_message(server->events, "warning", "public_without_token",
                    "listening publicly on %s with no token: anyone who can reach it can use it; "
                    "set tokens or token_file",
                    address);

    /* Where standard output is the access log, it holds nothing else. */
    if (strcmp(server->config->access_log, "stdout") == 0)
        return;
    printf("vatparse is listening on %s://%s\n%sTry:\n"
           "  curl %s://%s/v1/parse%s -d '{\"grammar\": \"sum ::= num (\\\"+\\\" num)*\\nnum ::= "
           "[0-9]+\", \"input\": \"1+2\"}'\n",
           scheme, address, server->config->playground ? "Open it for the playground. " : "",
           scheme, address, needs_token ? " -H \"Authorization: Bearer $TOKEN\"" : "");
    fflush(stdout);
}

static void serve_with(struct config *config)
{
    char message[ALLOCATOR_MESSAGE_SIZE];
    struct allocator *allocator = allocator_open(
        (struct allocator_choice){config->allocator, config->page_source, config->record_trace},
        message);
    if (!allocator) {
        const char *blamed = "allocator";
        if (*config->page_source && strstr(message, config->page_source))
            blamed = "page_source";
        if (*config->record_trace && strstr(message, config->record_trace))
            blamed = "record_trace";
        config_refuse(config, blamed, "%s", message);
        return;
    }

    struct server server;
    if (server_open(&server, config, allocator_env(allocator))) {
        announce(&server);
        server_run(&server);
    }
    server_close(&server);
    if (!allocator_close(allocator, message))
        config_refuse(config, "record_trace", "%s", message);
}

int serve_command(int count, char **words)
{
    if (asks_for_help(count, words)) {
        write_help();
        return EXIT_ACCEPTED;
    }
    struct config config;
    if (config_load(&config, count - 1, words + 1, environ))
        serve_with(&config);
    bool failed = config.problem[0];
    if (failed)
        fprintf(stderr, "vatparse serve: %s\n", config.problem);
    config_free(&config);
    return failed ? EXIT_USAGE : EXIT_ACCEPTED;
}
