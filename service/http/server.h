/*
 * The service. One thread, the poller, runs libmicrohttpd and owns everything here; requests that
 * need a grammar cross to the workers as tasks, while their connections wait.
 */
#ifndef SERVICE_HTTP_SERVER_H
#define SERVICE_HTTP_SERVER_H

#include "service/http/access.h"
#include "service/http/connection.h"
#include "service/http/listener.h"
#include "service/http/log.h"
#include "service/http/metrics.h"
#include "service/http/reload.h"

#define NS_PER_MS UINT64_C(1000000)

/* Each follows the one before. */
enum server_stage {
    STAGE_SERVING,
    STAGE_DRAINING,  /* not ready, but still taking work, for balancers to notice */
    STAGE_FINISHING, /* refusing new work; probes are still answered */
    STAGE_CLOSING,   /* no longer listening; the last answers are going out */
    STAGE_ABORTING,  /* out of time: the work in hand is cancelled */
};

struct server {
    struct config *config;
    struct workshop *workshop;
    /* Batches and reloads have workers of their own, so that they cannot starve single calls. */
    struct pool *calls, *batches;
    struct MHD_Daemon *daemon;
    int epoll, signals;
    struct listener listener;
    struct bytes tls_cert, tls_key;
    struct access access;
    struct log *events, *requests; /* the second may be the first, or NULL */
    struct connections connections;
    struct reload reload;
    struct metrics metrics;

    uint64_t now; /* monotonic nanoseconds, as of this turn of the loop */
    enum server_stage stage;
    uint64_t stop_asked, closed_at;
    bool is_stirring; /* libmicrohttpd may have more to read, send or resume at once */
    size_t exchanges, working_exchanges, batch_count;
    uint64_t next_request_id;
    struct bytes log_fields; /* kept between requests for its room */
};

/* Sets the configuration's `problem` on failure. Either way, call server_close. */
bool server_open(struct server *server, struct config *config, const vat_env *env);
/* Serves until a signal has asked it to stop and the work in hand is done. */
void server_run(struct server *server);
void server_close(struct server *server);

static inline bool server_uses_tls(const struct server *server)
{
    return server->tls_cert.length > 0;
}

#endif
