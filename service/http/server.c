/* Putting the service together from its configuration, and taking it apart. */
#include "service/http/server.h"

#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "service/http/exchange.h"
#include "service/jobs/cores.h"

enum {
    /* Connections past the limit are accepted only to be told so. */
    SPARE_CONNECTIONS = 64,
    OTHER_DESCRIPTORS = MOST_LINGERING + 64,
    /* For headers and buffers. It is zeroed after every request, so it is kept small. */
    CONNECTION_MEMORY = 32 << 10,
};

static bool refuse_system(struct config *config, const char *what)
{
    snprintf(config->problem, sizeof config->problem, "cannot %s: %s", what, strerror(errno));
    return false;
}

/* It comes before any thread starts, so that all inherit the mask and signals reach the poller. */
static bool catch_signals(struct server *server)
{
    sigset_t caught;
    sigemptyset(&caught);
    sigaddset(&caught, SIGTERM);
    sigaddset(&caught, SIGINT);
    sigaddset(&caught, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &caught, NULL);
    server->signals = signalfd(-1, &caught, SFD_NONBLOCK | SFD_CLOEXEC);
    return server->signals >= 0 || refuse_system(server->config, "catch signals");
}

static bool open_logs(struct server *server)
{
    const char *destination = server->config->access_log;
    server->events = log_open("stderr");
    if (!server->events)
        return refuse_system(server->config, "start the log");
    if (!*destination || strcmp(destination, "off") == 0)
        return true;
    server->requests = strcmp(destination, "stderr") == 0 ? server->events : log_open(destination);
    return server->requests || config_refuse(server->config, "access_log", "cannot open %s: %s",
                                             destination, strerror(errno));
}

static bool read_pem(struct config *config, const char *name, const char *path, struct bytes *pem)
{
    if (!*path)
        return config_refuse(config, *config->tls_cert ? "tls_cert" : "tls_key",
                             "TLS needs %s as well", name);
    pem->ceiling = 1 << 20;
    if (!bytes_add_file(pem, path) || !bytes_decode(pem) || !bytes_terminate(pem))
        return config_refuse(config, name, "cannot read %s: %s", path, strerror(errno));
    return strstr(pem->data, "-----BEGIN") || config_refuse(config, name, "%s is not PEM", path);
}

static bool read_tls(struct server *server)
{
    struct config *config = server->config;
    return (!*config->tls_cert && !*config->tls_key) ||
           (read_pem(config, "tls_cert", config->tls_cert, &server->tls_cert) &&
            read_pem(config, "tls_key", config->tls_key, &server->tls_key));
}

static void fit_descriptor_limit(struct server *server)
{
    struct config *config = server->config;
    const rlim_t others = SPARE_CONNECTIONS + OTHER_DESCRIPTORS;
    rlim_t wanted = config->max_connections + others;
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= wanted)
        return;
    limit.rlim_cur = wanted < limit.rlim_max ? wanted : limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
    if (limit.rlim_cur == wanted)
        return;
    config->max_connections = limit.rlim_cur > others ? limit.rlim_cur - others : 1;
    log_message(server->events, "warning", "limit_lowered",
                "max_connections is lowered to %" PRIu64 " by the limit on open files",
                config->max_connections);
}

/* Past what there is, the kernel would end the process where we would refuse one job. */
static void fit_memory_limit(struct server *server)
{
    uint64_t most = usable_memory() / 4 * 3;
    if (server->config->max_total_memory <= most)
        return;
    server->config->max_total_memory = most;
    log_message(server->events, "warning", "limit_lowered",
                "max_total_memory is lowered to %" PRIu64 ", three quarters of the memory here",
                most);
}

static bool start_workers(struct server *server, const vat_env *env)
{
    struct config *config = server->config;
    size_t cores = usable_cores();
    if (config->workers == 0)
        config->workers = cores > 2 ? cores : 2;
    fit_memory_limit(server);
    /* Cached grammars draw on the shared memory too, and must leave room for jobs. */
    if (config->cache_size > config->max_total_memory / 2)
        config->cache_size = config->max_total_memory / 2;

    struct workshop *workshop = server->workshop = workshop_new(&(struct workshop_settings){
        .env = env,
        .limits = {.timeout_ms = config->timeout_ms,
                   .max_memory = config->max_memory,
                   .max_grammar = config->max_grammar,
                   .max_nesting = config->max_nesting},
        .max_total_memory = config->max_total_memory,
        .cache_size = config->cache_size,
    });
    if (workshop) {
        server->calls = pool_new(workshop->library, &workshop->env, config->workers, "call");
        server->batches = pool_new(workshop->library, &workshop->env, config->workers, "batch");
    }
    return (server->calls && server->batches) ||
           config_refuse(config, "workers", "there is not the memory for %" PRIu64 " workers",
                         config->workers);
}

static bool start_daemon(struct server *server)
{
    struct config *config = server->config;
    /* It is given no timeout: connection.c keeps every deadline. */
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, server->listener.socket, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, (intptr_t)config->max_connections + SPARE_CONNECTIONS, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY, NULL},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, NULL},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)connection_on_change, server},
        {MHD_OPTION_URI_LOG_CALLBACK, (intptr_t)connection_on_request_line, server},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)exchange_on_completed, server},
        {server_uses_tls(server) ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0,
         server->tls_cert.data},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, server->tls_key.data},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags =
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (server_uses_tls(server) ? MHD_USE_TLS : 0);
    server->daemon = mhd.start_daemon(flags, 0, NULL, NULL, exchange_on_request, server,
                                      MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    if (server->daemon)
        return true;
    if (server_uses_tls(server))
        return config_refuse(config, "tls_key", "%s and %s are not a certificate and its key",
                             config->tls_cert, config->tls_key);
    return refuse_system(config, "start the HTTP server");
}

static bool start_polling(struct server *server)
{
    const int descriptors[] = {
        mhd.get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
        pool_descriptor(server->calls),
        pool_descriptor(server->batches),
        server->signals,
    };
    server->epoll = epoll_create1(EPOLL_CLOEXEC);
    for (size_t i = 0; i < COUNT_OF(descriptors); i++) {
        struct epoll_event event = {.events = EPOLLIN, .data.fd = descriptors[i]};
        if (epoll_ctl(server->epoll, EPOLL_CTL_ADD, descriptors[i], &event) != 0)
            return refuse_system(server->config, "poll");
    }
    return true;
}

bool server_open(struct server *server, struct config *config, const vat_env *env)
{
    *server = (struct server){.config = config, .epoll = -1, .signals = -1};
    const char *missing = mhd_load();
    if (missing) {
        snprintf(config->problem, sizeof config->problem, "cannot serve HTTP: %s", missing);
        return false;
    }
    /* Large bodies go back to the system when freed; left alone, glibc learns to keep them. */
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
    if (getrandom(&server->next_request_id, sizeof server->next_request_id, 0) < 0)
        return refuse_system(config, "get random numbers");
    if (!catch_signals(server) || !access_init(&server->access, config) || !read_tls(server) ||
        !open_logs(server) || !start_workers(server, env) || !reload_at_start(server))
        return false;
    fit_descriptor_limit(server);
    return listener_open(&server->listener, config) && start_daemon(server) &&
           start_polling(server);
}

void server_close(struct server *server)
{
    if (server->daemon)
        mhd.stop_daemon(server->daemon);
    connections_free(&server->connections);
    pool_free(server->calls);
    pool_free(server->batches);
    workshop_free(server->workshop);
    if (server->requests != server->events)
        log_close(server->requests);
    log_close(server->events);
    if (server->epoll >= 0)
        close(server->epoll);
    if (server->signals >= 0)
        close(server->signals);
    access_free(&server->access);
    bytes_free(&server->tls_cert);
    bytes_free(&server->tls_key);
    bytes_free(&server->log_fields);
}
