/* What the service counts, and its exposition for Prometheus. Only the poller touches it. */
#ifndef SERVICE_HTTP_METRICS_H
#define SERVICE_HTTP_METRICS_H

#include "service/http/routes.h"

struct server;

enum {
    LATENCY_BUCKETS = 16,
    MOST_STATUSES = 16,
    MOST_LIMITS = 32,
};

struct route_metrics {
    struct {
        unsigned status; /* zero while the place is free */
        uint64_t count;
    } statuses[MOST_STATUSES];
    uint64_t latencies[LATENCY_BUCKETS + 1]; /* not cumulative */
    uint64_t total_duration, received, sent;
};

/* Every label's value is a word of ours, never a user's. */
struct metrics {
    struct route_metrics routes[MOST_ROUTES]; /* the row that ends the table stands for no route */
    uint64_t outcomes[OUTCOME_COUNT];
    struct {
        const char *name;
        uint64_t count;
    } limits[MOST_LIMITS];
    uint64_t lines_accepted, lines_failed;
};

struct finished_request {
    const struct route *route; /* may be NULL */
    unsigned status;
    enum outcome outcome;
    uint64_t duration, received, sent; /* nanoseconds, bytes and bytes */
};

void metrics_count_request(struct metrics *metrics, const struct finished_request *request);
/* `name` must last for ever. */
void metrics_count_limit(struct metrics *metrics, const char *name);

void metrics_write(struct server *server, struct bytes *text);

#endif
