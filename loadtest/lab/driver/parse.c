/* Whole jobs through the library, on one thread or handed from one thread to another. */
#include "loadtest/lab/driver/lab.h"
#include "loadtest/lab/driver/meter.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    JOBS_IN_FLIGHT = 8
};

struct bench {
    const struct settings *settings;
    vatparse *library;
    vatparse_grammar *grammar;
    vatparse_worker *workers[JOBS_IN_FLIGHT];
    size_t next_input;
    struct meter meter;
};

static void check(const vatparse_result *result, const char *path)
{
    const vatparse_error *error = vatparse_result_error(result);
    if (error)
        die("%s:%u:%u: %s", path, error->place.line, error->place.column, error->message);
}

static void open_bench(struct bench *bench, const struct settings *settings)
{
    const char *path = settings->grammar_path;
    if (!path)
        die("give a --grammar");
    *bench = (struct bench){.settings = settings, .library = need(vatparse_new(settings->env))};
    for (size_t i = 0; i < JOBS_IN_FLIGHT; i++)
        bench->workers[i] = need(vatparse_worker_new(bench->library));
    vatparse_source source = {{path, strlen(path)}, read_file(path)};
    check(vatparse_compile(bench->workers[0], &source, 1, &settings->options, &bench->grammar),
          path);
    vatparse_worker_trim(bench->workers[0]);
    free((void *)source.text.bytes);
    pause_at(settings, "ready");
}

static void close_bench(struct bench *bench)
{
    meter_print(&bench->meter, "");
    pause_at(bench->settings, "finished");
    for (size_t i = 0; i < JOBS_IN_FLIGHT; i++)
        vatparse_worker_trim(bench->workers[i]);
    pause_at(bench->settings, "settled");
    for (size_t i = 0; i < JOBS_IN_FLIGHT; i++)
        vatparse_worker_free(bench->workers[i]);
    vatparse_grammar_release(bench->grammar);
    vatparse_free(bench->library);
}

static vatparse_result *parse_next(struct bench *bench, vatparse_worker *worker)
{
    const struct settings *settings = bench->settings;
    size_t index = bench->next_input++ % settings->file_count;
    vatparse_result *result =
        vatparse_parse_padded(worker, bench->grammar, settings->files[index], &settings->options);
    check(result, settings->paths[index]);
    return result;
}

/* ---- One thread: an operation parses, writes the result and frees the job. ---- */

static bool discard(void *context, const char *bytes, size_t length)
{
    (void)context, (void)bytes, (void)length;
    return true;
}

static void run_job(struct bench *bench)
{
    vatparse_result *result = parse_next(bench, bench->workers[0]);
    if (!vatparse_write(result, (vatparse_sink){.write = discard}))
        die("a result could not be written");
    vatparse_result_release(result);
}

void run_parse(const struct settings *settings)
{
    struct bench bench;
    open_bench(&bench, settings);
    for (size_t i = 0; i < settings->file_count; i++)
        run_job(&bench); /* untimed, to warm up */
    meter_start(&bench.meter, settings->seconds);
    do
        run_job(&bench);
    while (meter_record(&bench.meter, bench.meter.end));
    close_bench(&bench);
}

/* ---- Two threads: one parses; the other reads the tree and frees the job. A worker goes through
 * the queue with its result, so the vat's pages change owner whole, and a rival's blocks are freed
 * by a foreign thread. An allocator that cannot do that has its jobs sent home to be freed. ---- */

struct baton {
    vatparse_worker *worker;
    vatparse_result *result; /* NULL once released */
    uint64_t start;          /* 0 before the worker's first job */
};

struct relay {
    vat_queue *outward;
    vat_queue *homeward;
    bool frees_abroad;
};

static void read_tree(const vatparse_result *result)
{
    const vatparse_node *root = vatparse_result_tree(result);
    for (size_t i = 0; root && i < root->size; i++)
        if (i + root[i].size > root->size)
            die("a tree was damaged on its way to another thread");
}

static void *receive(void *context)
{
    struct relay *relay = context;
    struct baton baton;
    while (vat_queue_pop(relay->outward, &baton)) {
        read_tree(baton.result);
        if (relay->frees_abroad) {
            vatparse_result_release(baton.result);
            baton.result = NULL;
        }
        vat_queue_push(relay->homeward, &baton);
    }
    vat_queue_close(relay->homeward);
    return NULL;
}

void run_handoff(const struct settings *settings)
{
    const vat_env *env = settings->env;
    struct relay relay = {
        .outward = need(vat_queue_new(env, JOBS_IN_FLIGHT, sizeof(struct baton))),
        .homeward = need(vat_queue_new(env, JOBS_IN_FLIGHT, sizeof(struct baton))),
        .frees_abroad = !env->backend || env->backend->closes_anywhere,
    };
    pthread_t receiver;
    if (pthread_create(&receiver, NULL, receive, &relay) != 0)
        die("cannot start a thread");
    struct bench bench;
    open_bench(&bench, settings);
    for (size_t i = 0; i < JOBS_IN_FLIGHT; i++)
        vat_queue_push(relay.homeward, &(struct baton){.worker = bench.workers[i]});

    meter_start(&bench.meter, settings->seconds);
    struct baton baton;
    while (vat_queue_pop(relay.homeward, &baton)) {
        if (baton.result)
            vatparse_result_release(baton.result);
        if (baton.start && !meter_record(&bench.meter, baton.start)) {
            vat_queue_close(relay.outward);
            continue;
        }
        baton.start = meter_now();
        baton.result = parse_next(&bench, baton.worker);
        vat_queue_push(relay.outward, &baton);
    }
    pthread_join(receiver, NULL);
    close_bench(&bench);
    vat_queue_delete(relay.outward);
    vat_queue_delete(relay.homeward);
}
