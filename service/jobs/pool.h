/*
 * A pool of workers, each a thread with a vat of its own, behind two of the runtime's queues.
 *
 * One thread, the owner, adds tasks and collects them. A task and all that it points to belong to
 * a worker from pool_flush until its `finish` is called. Workers take tasks one at a time, oldest
 * first, so none waits behind a long one while a worker is free. Each side is woken once for a
 * group of tasks.
 */
#ifndef SERVICE_JOBS_POOL_H
#define SERVICE_JOBS_POOL_H

#include <stdatomic.h>

#include "engines/vatparse.h"
#include "runtime/vat.h"

#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

struct pool;

/* What a task may use while it runs. */
struct worker {
    vatparse_worker *parser;
    const vat_env *env;
    const atomic_bool *cancelled; /* the running task's */
    uint64_t deadline; /* on the env's clock; a task may set it, and its jobs are cancelled then */
    void *litter;      /* a block that a task leaves to be freed once its owner has it back */
};

struct task {
    /* On a worker. False puts the task off, holding no worker, until pool_retry. */
    bool (*run)(struct task *task, struct worker *worker);
    /* On the owner's thread. It may free the task, or add it again. */
    void (*finish)(struct task *task);
    const atomic_bool *cancelled; /* once true, the task's jobs end early; may be NULL */

    struct task *next; /* these two are the pool's */
    bool put_off;
};

/* Whether the running task should stop: it was cancelled, or its deadline has passed. */
bool worker_must_stop(const struct worker *worker);
bool worker_is_cancelled(const struct worker *worker);

/* `env` is the one that `library` was made with. NULL on failure. */
struct pool *pool_new(vatparse *library, const vat_env *env, size_t worker_count, const char *name);
/* Every task must have finished. Accepts NULL. */
void pool_free(struct pool *pool);

/* The pool takes any number of tasks: bounding them is for the owner, by pool_load. */
void pool_add(struct pool *pool, struct task *task);
/* Hands the added tasks to the workers. */
void pool_flush(struct pool *pool);
/* Calls `finish` on the tasks that are done, without waiting, and returns how many. */
size_t pool_collect(struct pool *pool);
/* Adds again the tasks that were put off. */
void pool_retry(struct pool *pool);
/* Readable when there is something to collect. */
int pool_descriptor(const struct pool *pool);
/* For an owner with no event loop: retries, flushes, waits up to the timeout and collects. */
size_t pool_wait(struct pool *pool, int timeout_ms);

size_t pool_size(const struct pool *pool);
/* The tasks added and not yet finished. */
size_t pool_load(const struct pool *pool);
/* Those of them that no worker has taken. */
size_t pool_backlog(const struct pool *pool);

/* A worker as it was at most a millisecond ago. */
struct worker_figures {
    uint64_t busy, tasks, pages_in_use, pages_spare, rods;
};

struct worker_figures pool_worker_figures(const struct pool *pool, size_t index);

#endif
