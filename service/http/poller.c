/* The poller's loop, and the stages by which it stops. */
#include <signal.h>
#include <sys/epoll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "service/http/server.h"

enum {
    /* How often deadlines are looked at and tasks that were put off are tried again. */
    HOLDING_TICK_MS = 1,
    BUSY_TICK_MS = 5,
    QUIET_TICK_MS = 50,
    /* When closing, a connection this quiet is taken to have no request on its way. */
    CLOSING_GRACE_MS = 100,
    MOST_EVENTS = 32,
};

static void enter_stage(struct server *server, enum server_stage stage)
{
    if (server->stage < STAGE_CLOSING && stage >= STAGE_CLOSING) {
        /* Connections that the kernel has already accepted get an answer too. */
        mhd.run(server->daemon);
        close(mhd.quiesce_daemon(server->daemon));
        server->closed_at = server->now;
    }
    if (stage == STAGE_ABORTING)
        log_message(server->events, "warning", "aborting", "cancelling %zu requests",
                    server->exchanges);
    server->stage = stage;
}

static void on_signal(struct server *server)
{
    struct signalfd_siginfo caught;
    if (read(server->signals, &caught, sizeof caught) != sizeof caught)
        return;
    if (caught.ssi_signo == SIGHUP) {
        if (server->requests)
            log_reopen(server->requests);
        reload_begin(server);
    } else if (server->stage == STAGE_SERVING) {
        log_message(server->events, "info", "stopping", "finishing %zu requests",
                    server->exchanges);
        server->stop_asked = server->now;
        enter_stage(server, server->config->drain_ms ? STAGE_DRAINING : STAGE_FINISHING);
    } else if (caught.ssi_signo == SIGINT && server->stage != STAGE_ABORTING) {
        enter_stage(server, STAGE_ABORTING);
    }
}

/* Moves through the stages of stopping, and returns true after the last. */
static bool has_stopped(struct server *server)
{
    if (server->stage == STAGE_SERVING)
        return false;
    const struct config *config = server->config;
    uint64_t waited_ms = (server->now - server->stop_asked) / NS_PER_MS;
    if (server->stage == STAGE_DRAINING && waited_ms >= config->drain_ms)
        enter_stage(server, STAGE_FINISHING);
    if (server->stage == STAGE_FINISHING && server->working_exchanges == 0)
        enter_stage(server, STAGE_CLOSING);

    bool quiet = server->stage == STAGE_ABORTING || server->connections.count == 0 ||
                 server->now - server->closed_at >= CLOSING_GRACE_MS * NS_PER_MS;
    if (server->stage >= STAGE_CLOSING && quiet && server->exchanges == 0 &&
        pool_load(server->batches) == 0)
        return true;
    if (server->stage != STAGE_ABORTING && server->exchanges &&
        waited_ms >= config->drain_ms + config->shutdown_timeout_ms)
        enter_stage(server, STAGE_ABORTING);
    return false;
}

static bool is_busy(const struct server *server)
{
    return server->stage != STAGE_SERVING || pool_load(server->calls) || pool_load(server->batches);
}

/* In milliseconds, or -1 for ever. */
static int wait_time(struct server *server)
{
    MHD_UNSIGNED_LONG_LONG daemon_wait;
    if (server->is_stirring)
        return 0;
    /* With a connection held, libmicrohttpd always wants to run again at once. */
    if (mhd.get_timeout(server->daemon, &daemon_wait) == MHD_YES && daemon_wait == 0)
        return server->connections.held_count ? HOLDING_TICK_MS : 0;
    if (is_busy(server))
        return BUSY_TICK_MS;
    return server->connections.count || server->connections.lingering_count ? QUIET_TICK_MS : -1;
}

static void on_ready(struct server *server, int descriptor)
{
    if (descriptor == pool_descriptor(server->calls))
        pool_collect(server->calls);
    else if (descriptor == pool_descriptor(server->batches))
        pool_collect(server->batches);
    else if (descriptor == server->signals)
        on_signal(server);
    else
        connections_on_ready(&server->connections, descriptor);
}

void server_run(struct server *server)
{
    uint64_t next_tick = 0;
    while (!has_stopped(server)) {
        struct epoll_event events[MOST_EVENTS];
        int count = epoll_wait(server->epoll, events, MOST_EVENTS, wait_time(server));
        server->now = vat_env_now(&server->workshop->env);
        for (int i = 0; i < count; i++)
            on_ready(server, events[i].data.fd);

        /* One run answers every finished task and reads every request; one flush wakes workers. */
        server->is_stirring = false;
        mhd.run(server->daemon);
        if (server->now >= next_tick) {
            next_tick = server->now + BUSY_TICK_MS * NS_PER_MS;
            connections_tick(server);
            pool_retry(server->calls);
        }
        pool_flush(server->calls);
        pool_flush(server->batches);
    }
    log_message(server->events, "info", "stopped", "all requests are finished");
}
