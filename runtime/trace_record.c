/* The recorder: a back end that passes each request on to a region of another env and notes it. */
#include "records.h"
#include "trace_format.h"
#include "vat_backend.h"

#include <pthread.h>

struct vat_recorder {
    vat_env env;
    vat_env inner; /* without the quota, which the outer regions have paid */
    vat_backend backend;
    pthread_mutex_t lock; /* guards the sink */
    vat_sink sink;
};

typedef struct {
    vat_recorder *recorder;
    vat *heap;
} recording_worker;

typedef struct {
    vat_recorder *recorder;
    vat_region *region;
    vat_record_array events; /* encoded; there is always room for the end */
    uint64_t blocks;
} recording_job;

/* Stands before each block. */
typedef struct {
    _Alignas(16) uint64_t number;
} block_label;

static void put_number(recording_job *job, uint64_t number)
{
    unsigned char *bytes = job->events.items;
    for (; number >= VAT_LEB128_MORE; number >>= VAT_LEB128_BITS)
        bytes[job->events.count++] = (unsigned char)(number | VAT_LEB128_MORE);
    bytes[job->events.count++] = (unsigned char)number;
}

static void put_event(recording_job *job, vat_event_kind kind, uint64_t value)
{
    put_number(job, value << VAT_EVENT_KIND_BITS | kind);
}

static bool reserve_event(recording_job *job)
{
    return vat_record_array_reserve(&job->recorder->inner, &job->events, 2 * VAT_LEB128_LONGEST + 1,
                                    1);
}

static void *open_worker(void *context)
{
    vat_recorder *recorder = context;
    recording_worker *worker = vat_record_alloc(&recorder->inner, 1, sizeof *worker);
    if (!worker)
        return NULL;
    *worker = (recording_worker){recorder, vat_new(&recorder->inner)};
    if (worker->heap)
        return worker;
    vat_record_free(&recorder->inner, worker);
    return NULL;
}

static void close_worker(void *state)
{
    recording_worker *worker = state;
    vat_delete(worker->heap);
    vat_record_free(&worker->recorder->inner, worker);
}

static void trim(void *state)
{
    vat_trim(((recording_worker *)state)->heap);
}

static void *open_job(void *state)
{
    recording_worker *worker = state;
    vat_region *region = vat_region_new(worker->heap, SIZE_MAX);
    recording_job *job = region ? vat_region_alloc(region, sizeof *job) : NULL;
    if (job)
        *job = (recording_job){.recorder = worker->recorder, .region = region};
    else
        vat_region_release(region);
    return job;
}

static void close_job(void *state)
{
    recording_job *job = state;
    vat_recorder *recorder = job->recorder;
    if (job->events.count) {
        put_event(job, VAT_EVENT_END, 0);
        pthread_mutex_lock(&recorder->lock);
        recorder->sink.write(recorder->sink.context, job->events.items, job->events.count);
        pthread_mutex_unlock(&recorder->lock);
    }
    vat_record_free(&recorder->inner, job->events.items);
    vat_region_release(job->region);
}

static void *allocate(void *state, size_t size)
{
    recording_job *job = state;
    block_label *label =
        reserve_event(job) ? vat_region_alloc(job->region, sizeof *label + size) : NULL;
    if (!label)
        return NULL;
    label->number = job->blocks++;
    put_event(job, VAT_EVENT_ALLOCATE, size / VAT_TRACE_UNIT);
    return label + 1;
}

static void *resize(void *state, void *block, size_t old_size, size_t new_size)
{
    recording_job *job = state;
    if (!reserve_event(job))
        return NULL;
    block_label *label = vat_region_resize(job->region, (block_label *)block - 1,
                                           sizeof *label + old_size, sizeof *label + new_size);
    if (!label)
        return NULL;
    put_event(job, VAT_EVENT_RESIZE, label->number);
    put_number(job, new_size / VAT_TRACE_UNIT);
    return label + 1;
}

static void release(void *state, void *block, size_t size)
{
    recording_job *job = state;
    if (!reserve_event(job))
        return; /* the block lasts as long as the job, as the trace then says */
    block_label *label = (block_label *)block - 1;
    put_event(job, VAT_EVENT_FREE, label->number);
    vat_region_free(job->region, label, sizeof *label + size);
}

vat_recorder *vat_recorder_new(const vat_env *inner, vat_sink sink)
{
    vat_recorder *recorder = vat_record_alloc(inner, 1, sizeof *recorder);
    if (!recorder)
        return NULL;
    *recorder = (vat_recorder){
        .env = *inner,
        .inner = *inner,
        .backend = {.version = VAT_BACKEND_VERSION,
                    .name = "recorder",
                    .context = recorder,
                    .frees_whole_jobs = true,
                    .open_worker = open_worker,
                    .close_worker = close_worker,
                    .open_job = open_job,
                    .close_job = close_job,
                    .trim = trim,
                    .allocate = allocate,
                    .release = release,
                    .resize = resize},
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .sink = sink,
    };
    recorder->env.backend = &recorder->backend;
    recorder->inner.quota = (vat_quota){0};
    const unsigned char version = VAT_TRACE_VERSION;
    sink.write(sink.context, VAT_TRACE_MAGIC, VAT_TRACE_MAGIC_SIZE);
    sink.write(sink.context, &version, sizeof version);
    return recorder;
}

void vat_recorder_delete(vat_recorder *recorder)
{
    if (!recorder)
        return;
    vat_env inner = recorder->inner;
    pthread_mutex_destroy(&recorder->lock);
    vat_record_free(&inner, recorder);
}

const vat_env *vat_recorder_env(const vat_recorder *recorder)
{
    return &recorder->env;
}
