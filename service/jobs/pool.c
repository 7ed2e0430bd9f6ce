/* Worker threads, and the passing of tasks to and from them. */
#include "service/jobs/pool.h"

#include <poll.h>
#include <pthread.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    QUEUE_CAPACITY = 4096,
    GROUP_SIZE = 128,
    CACHE_LINE = 64,
    STACK_SIZE = 8 << 20,
};
#define IDLE_BEFORE_TRIM_NS UINT64_C(1000000000)

struct seat {
    alignas(CACHE_LINE) struct worker worker;
    struct pool *pool;
    pthread_t thread;
    /* Stored by the worker and loaded by the owner, for statistics alone. */
    _Atomic uint64_t busy, tasks, pages_in_use, pages_spare, rods;
};

struct task_list {
    struct task *first, *last;
    size_t count;
};

struct pool {
    vat_queue *waiting, *done;
    int bell;
    /* True from a ring until the owner next collects, during which no other ring is needed. */
    atomic_bool rung;
    struct seat *seats;
    size_t seat_count;

    /* The owner's. */
    struct task_list added, put_off;
    size_t load;
};

static void list_append(struct task_list *list, struct task *task)
{
    task->next = NULL;
    *(list->first ? &list->last->next : &list->first) = task;
    list->last = task;
    list->count++;
}

static void publish(_Atomic uint64_t *figure, uint64_t value)
{
    atomic_store_explicit(figure, value, memory_order_relaxed);
}

static void publish_vat(struct seat *seat)
{
    vat_statistics now = vat_get_statistics(vatparse_worker_vat(seat->worker.parser));
    publish(&seat->pages_in_use, now.pages_in_use);
    publish(&seat->pages_spare, now.pages_spare);
    publish(&seat->rods, now.rods);
}

bool worker_is_cancelled(const struct worker *worker)
{
    return worker->cancelled && atomic_load_explicit(worker->cancelled, memory_order_relaxed);
}

bool worker_must_stop(const struct worker *worker)
{
    return worker_is_cancelled(worker) ||
           (worker->deadline && vat_env_now(worker->env) >= worker->deadline);
}

static bool during_job(void *context)
{
    struct seat *seat = context;
    publish_vat(seat);
    return worker_must_stop(&seat->worker);
}

/* NULL when the pool closes. A worker left idle gives its spare pages back. */
static struct task *take_task(struct seat *seat)
{
    struct task *task = NULL;
    if (vat_queue_timed_pop(seat->pool->waiting, &task, IDLE_BEFORE_TRIM_NS))
        return task;
    vatparse_worker_trim(seat->worker.parser);
    publish_vat(seat);
    return vat_queue_pop(seat->pool->waiting, &task) ? task : NULL;
}

static void *work(void *context)
{
    struct seat *seat = context;
    struct pool *pool = seat->pool;
    uint64_t tasks = 0;
    for (struct task *task; (task = take_task(seat));) {
        publish(&seat->busy, 1);
        seat->worker.cancelled = task->cancelled;
        seat->worker.deadline = 0;
        task->put_off = !task->run(task, &seat->worker);
        tasks += !task->put_off;
        publish_vat(seat);
        publish(&seat->tasks, tasks);
        publish(&seat->busy, 0);

        vat_queue_push(pool->done, &task);
        if (!atomic_exchange(&pool->rung, true))
            eventfd_write(pool->bell, 1);
        free(seat->worker.litter);
        seat->worker.litter = NULL;
    }
    return NULL;
}

static bool start_worker(struct pool *pool, vatparse *library, const vat_env *env, const char *name)
{
    struct seat *seat = &pool->seats[pool->seat_count];
    memset(seat, 0, sizeof *seat);
    seat->pool = pool;
    seat->worker = (struct worker){.parser = vatparse_worker_new(library), .env = env};
    if (!seat->worker.parser)
        return false;
    vatparse_worker_on_cancel(seat->worker.parser, during_job, seat);

    /* The nesting limit counts on this much stack, whatever `ulimit -s` says. */
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    int error = pthread_create(&seat->thread, &attributes, work, seat);
    pthread_attr_destroy(&attributes);
    if (error) {
        vatparse_worker_free(seat->worker.parser);
        return false;
    }
    pthread_setname_np(seat->thread, name);
    pool->seat_count++;
    return true;
}

struct pool *pool_new(vatparse *library, const vat_env *env, size_t worker_count, const char *name)
{
    struct pool *pool = calloc(1, sizeof *pool);
    if (!pool)
        return NULL;
    pool->waiting = vat_queue_new(env, QUEUE_CAPACITY, sizeof(struct task *));
    pool->done = vat_queue_new(env, QUEUE_CAPACITY, sizeof(struct task *));
    pool->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    pool->seats = aligned_alloc(CACHE_LINE, worker_count * sizeof(struct seat));

    bool ready = pool->waiting && pool->done && pool->bell >= 0 && pool->seats;
    while (ready && pool->seat_count < worker_count)
        ready = start_worker(pool, library, env, name);
    if (ready)
        return pool;
    pool_free(pool);
    return NULL;
}

void pool_free(struct pool *pool)
{
    if (!pool)
        return;
    if (pool->waiting)
        vat_queue_close(pool->waiting);
    for (size_t i = 0; i < pool->seat_count; i++) {
        pthread_join(pool->seats[i].thread, NULL);
        vatparse_worker_free(pool->seats[i].worker.parser);
    }
    if (pool->bell >= 0)
        close(pool->bell);
    vat_queue_delete(pool->waiting);
    vat_queue_delete(pool->done);
    free(pool->seats);
    free(pool);
}

void pool_add(struct pool *pool, struct task *task)
{
    list_append(&pool->added, task);
    pool->load++;
}

void pool_flush(struct pool *pool)
{
    while (pool->added.first) {
        /* One more than is pushed, since a task's link is not ours to read once it has gone. */
        struct task *group[GROUP_SIZE + 1] = {pool->added.first};
        size_t count = 0;
        for (; count < GROUP_SIZE && group[count]; count++)
            group[count + 1] = group[count]->next;

        size_t pushed = vat_queue_push_many(pool->waiting, group, count, VAT_NO_WAIT);
        pool->added.first = group[pushed];
        pool->added.count -= pushed;
        if (pushed < count)
            return;
    }
}

size_t pool_collect(struct pool *pool)
{
    /* In this order, a task pushed after the last pop below always rings again. */
    eventfd_t rings;
    eventfd_read(pool->bell, &rings);
    atomic_store(&pool->rung, false);

    size_t finished = 0;
    struct task *group[GROUP_SIZE];
    for (size_t count = GROUP_SIZE; count == GROUP_SIZE;) {
        count = vat_queue_pop_many(pool->done, group, GROUP_SIZE, VAT_NO_WAIT);
        for (size_t i = 0; i < count; i++) {
            if (group[i]->put_off) {
                list_append(&pool->put_off, group[i]);
                continue;
            }
            pool->load--;
            finished++;
            group[i]->finish(group[i]);
        }
    }
    return finished;
}

void pool_retry(struct pool *pool)
{
    for (struct task *task = pool->put_off.first, *next; task; task = next) {
        next = task->next;
        list_append(&pool->added, task);
    }
    pool->put_off = (struct task_list){0};
}

int pool_descriptor(const struct pool *pool)
{
    return pool->bell;
}

size_t pool_wait(struct pool *pool, int timeout_ms)
{
    pool_retry(pool);
    pool_flush(pool);
    poll(&(struct pollfd){.fd = pool->bell, .events = POLLIN}, 1, timeout_ms);
    return pool_collect(pool);
}

size_t pool_size(const struct pool *pool)
{
    return pool->seat_count;
}

size_t pool_load(const struct pool *pool)
{
    return pool->load;
}

size_t pool_backlog(const struct pool *pool)
{
    return pool->added.count + pool->put_off.count + vat_queue_depth(pool->waiting);
}

struct worker_figures pool_worker_figures(const struct pool *pool, size_t index)
{
    const struct seat *seat = &pool->seats[index];
    return (struct worker_figures){seat->busy, seat->tasks, seat->pages_in_use, seat->pages_spare,
                                   seat->rods};
}
