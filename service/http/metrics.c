/* Counting requests, and writing every figure in Prometheus's text format. */
#include "service/http/metrics.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "service/http/server.h"

static const uint64_t bucket_bounds_us[LATENCY_BUCKETS] = {
    100,   250,    500,    1000,   2500,    5000,    10000,   25000,
    50000, 100000, 250000, 500000, 1000000, 2500000, 5000000, 10000000,
};

static size_t route_count(void)
{
    size_t count = 0;
    while (routes[count].name)
        count++;
    return count;
}

void metrics_count_request(struct metrics *metrics, const struct finished_request *request)
{
    struct route_metrics *route =
        &metrics->routes[request->route ? (size_t)(request->route - routes) : route_count()];
    for (size_t i = 0; i < MOST_STATUSES; i++) {
        if (route->statuses[i].status == 0 || route->statuses[i].status == request->status) {
            route->statuses[i].status = request->status;
            route->statuses[i].count++;
            break;
        }
    }
    size_t bucket = 0;
    while (bucket < LATENCY_BUCKETS && request->duration > bucket_bounds_us[bucket] * 1000)
        bucket++;
    route->latencies[bucket]++;
    route->total_duration += request->duration;
    route->received += request->received;
    route->sent += request->sent;
    /* Both are errors of the kind "limit". */
    metrics->outcomes[request->outcome == OUTCOME_TOO_LARGE ? OUTCOME_LIMIT : request->outcome]++;
}

void metrics_count_limit(struct metrics *metrics, const char *name)
{
    for (size_t i = 0; i < MOST_LIMITS; i++) {
        if (!metrics->limits[i].name || strcmp(metrics->limits[i].name, name) == 0) {
            metrics->limits[i].name = name;
            metrics->limits[i].count++;
            return;
        }
    }
}

/* The metric whose samples are being written. */
struct family {
    struct bytes *text;
    const char *name;
};

static struct family begin_typed(struct bytes *text, const char *name, const char *type,
                                 const char *help)
{
    bytes_format(text, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
    return (struct family){text, name};
}

/* By Prometheus's convention, a name tells a counter from a gauge. */
static struct family begin(struct bytes *text, const char *name, const char *help)
{
    return begin_typed(text, name, strstr(name, "_total") ? "counter" : "gauge", help);
}

static void sample(struct family family, const char *label, const char *value, uint64_t figure)
{
    bytes_format(family.text, "%s{%s=\"%s\"} %" PRIu64 "\n", family.name, label, value, figure);
}

static void single(struct bytes *text, const char *name, const char *help, uint64_t figure)
{
    begin(text, name, help);
    bytes_format(text, "%s %" PRIu64 "\n", name, figure);
}

static const char *route_name(size_t index)
{
    return routes[index].name ? routes[index].name : "none";
}

static void write_latencies(struct family family, const char *name,
                            const struct route_metrics *route)
{
    uint64_t count = 0;
    for (size_t i = 0; i <= LATENCY_BUCKETS; i++) {
        char bound[16] = "+Inf";
        if (i < LATENCY_BUCKETS)
            snprintf(bound, sizeof bound, "%g", (double)bucket_bounds_us[i] / 1e6);
        count += route->latencies[i];
        bytes_format(family.text, "%s_bucket{route=\"%s\",le=\"%s\"} %" PRIu64 "\n", family.name,
                     name, bound, count);
    }
    bytes_format(family.text, "%s_sum{route=\"%s\"} %.6f\n%s_count{route=\"%s\"} %" PRIu64 "\n",
                 family.name, name, (double)route->total_duration / 1e9, family.name, name, count);
}

static void write_requests(const struct metrics *metrics, struct bytes *text)
{
    size_t count = route_count() + 1;
    struct family family = begin(text, "vatparse_requests_total", "Requests that have ended.");
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < MOST_STATUSES && metrics->routes[i].statuses[j].status; j++)
            bytes_format(text, "%s{route=\"%s\",status=\"%u\"} %" PRIu64 "\n", family.name,
                         route_name(i), metrics->routes[i].statuses[j].status,
                         metrics->routes[i].statuses[j].count);

    family = begin_typed(text, "vatparse_request_duration_seconds", "histogram",
                         "From a request's headers to the end of its response.");
    for (size_t i = 0; i < count; i++)
        write_latencies(family, route_name(i), &metrics->routes[i]);
    family = begin(text, "vatparse_received_bytes_total", "Bytes of request bodies.");
    for (size_t i = 0; i < count; i++)
        sample(family, "route", route_name(i), metrics->routes[i].received);
    family = begin(text, "vatparse_sent_bytes_total", "Bytes of response bodies.");
    for (size_t i = 0; i < count; i++)
        sample(family, "route", route_name(i), metrics->routes[i].sent);

    family = begin(text, "vatparse_errors_total", "Requests that ended in an error.");
    for (enum outcome outcome = OUTCOME_OK + 1; outcome < OUTCOME_COUNT; outcome++)
        if (outcome != OUTCOME_TOO_LARGE)
            sample(family, "kind", outcome_kind(outcome), metrics->outcomes[outcome]);
    family = begin(text, "vatparse_limit_hits_total", "Requests and connections that hit a limit.");
    for (size_t i = 0; i < MOST_LIMITS && metrics->limits[i].name; i++)
        sample(family, "limit", metrics->limits[i].name, metrics->limits[i].count);
    family = begin(text, "vatparse_batch_lines_total", "Lines of batches that have been run.");
    sample(family, "result", "accepted", metrics->lines_accepted);
    sample(family, "result", "failed", metrics->lines_failed);
}

static void write_pools(const struct server *server, struct bytes *text)
{
    static const struct {
        const char *name, *help;
        size_t offset;
    } figures[] = {
        {"vatparse_worker_busy", "Whether a worker has a task.",
         offsetof(struct worker_figures, busy)},
        {"vatparse_worker_tasks_total", "Tasks that a worker has done.",
         offsetof(struct worker_figures, tasks)},
        {"vatparse_vat_pages_in_use", "Pages of 1 MiB that a worker's job holds.",
         offsetof(struct worker_figures, pages_in_use)},
        {"vatparse_vat_pages_spare", "Pages that a worker's vat keeps for its next job.",
         offsetof(struct worker_figures, pages_spare)},
        {"vatparse_vat_rods_total", "Rods that a worker's vat has allocated.",
         offsetof(struct worker_figures, rods)},
    };
    const struct {
        const char *name;
        const struct pool *pool;
    } pools[] = {{"calls", server->calls}, {"batches", server->batches}};

    struct family family = begin(text, "vatparse_queue_depth", "Tasks waiting for a worker.");
    for (size_t i = 0; i < COUNT_OF(pools); i++)
        sample(family, "pool", pools[i].name, pool_backlog(pools[i].pool));
    for (size_t row = 0; row < COUNT_OF(figures); row++) {
        begin(text, figures[row].name, figures[row].help);
        for (size_t i = 0; i < COUNT_OF(pools); i++) {
            for (size_t worker = 0; worker < pool_size(pools[i].pool); worker++) {
                struct worker_figures all = pool_worker_figures(pools[i].pool, worker);
                bytes_format(text, "%s{pool=\"%s\",worker=\"%zu\"} %" PRIu64 "\n",
                             figures[row].name, pools[i].name, worker,
                             *(const uint64_t *)((const char *)&all + figures[row].offset));
            }
        }
    }
}

static void write_grammars(const struct server *server, struct bytes *text)
{
    struct cache_figures cache = cache_get_figures(server->workshop->cache);
    single(text, "vatparse_cache_bytes", "Bytes in the grammar cache.", cache.bytes);
    single(text, "vatparse_cache_capacity_bytes", "The most that it may hold.", cache.capacity);
    single(text, "vatparse_cache_entries", "Grammars, sources and spellings in it.", cache.entries);
    single(text, "vatparse_cache_hits_total", "Grammars found compiled.", cache.hits);
    single(text, "vatparse_cache_misses_total", "Grammars that had to be compiled.", cache.misses);
    single(text, "vatparse_cache_evictions_total", "Entries dropped for room.", cache.evictions);
    single(text, "vatparse_reloads_total", "Readings of the grammar directory.",
           server->reload.finished);
    struct family family = begin(text, "vatparse_directory_grammars",
                                 "Grammars of the directory, as of its last reading.");
    sample(family, "result", "loaded", server->reload.loaded);
    sample(family, "result", "failed", server->reload.failed);
}

static uint64_t resident_bytes(void)
{
    struct bytes statm = {0};
    uint64_t pages = 0;
    if (bytes_add_file(&statm, "/proc/self/statm") && bytes_terminate(&statm))
        pages = strtoull(statm.data + strcspn(statm.data, " "), NULL, 10);
    bytes_free(&statm);
    return pages * (uint64_t)sysconf(_SC_PAGESIZE);
}

void metrics_write(struct server *server, struct bytes *text)
{
    sample(begin(text, "vatparse_build_info", "The version."), "version", vatparse_version(), 1);
    single(text, "vatparse_ready", "Whether it wants new work.", server->stage == STAGE_SERVING);
    single(text, "vatparse_connections", "Open connections.", server->connections.count);
    single(text, "vatparse_requests_in_flight", "Requests for workers, begun and not ended.",
           server->working_exchanges);
    write_requests(&server->metrics, text);
    write_pools(server, text);
    write_grammars(server, text);

    const struct budget *budget = &server->workshop->budget;
    size_t used = budget_used(budget), own = text->budget ? text->capacity : 0;
    single(text, "vatparse_memory_bytes", "What counts towards the shared limit.", used - own);
    single(text, "vatparse_memory_limit_bytes", "That limit.", budget->limit);
    single(text, "process_resident_memory_bytes", "Resident memory.", resident_bytes());
    single(text, "vatparse_log_dropped_lines_total", "Lines of the access log that were lost.",
           server->requests ? log_dropped(server->requests) : 0);
}
