/* The queue: a ring under one mutex. Sleepers are woken after the lock is dropped, so that they
 * do not wake only to wait for it. */
#include "records.h"
#include "vat_queue.h"

#include <pthread.h>
#include <time.h>

#define NANOSECONDS_PER_SECOND 1000000000

struct vat_queue {
    const vat_env *env;
    size_t capacity;
    size_t item_size;
    char *ring;
    pthread_mutex_t lock; /* guards the ring's content and all below */
    pthread_cond_t has_items;
    pthread_cond_t has_room;
    size_t head;
    size_t depth;
    bool closed;
};

/* One call's waiting. The clock is read only if it does have to wait. */
typedef struct {
    uint64_t nanoseconds;
    bool started;
    struct timespec deadline;
} patience;

vat_queue *vat_queue_new(const vat_env *env, size_t capacity, size_t item_size)
{
    if (!capacity || !item_size)
        return NULL;
    vat_queue *queue = vat_record_alloc(env, 1, sizeof *queue);
    if (!queue)
        return NULL;
    *queue = (vat_queue){
        .env = env,
        .capacity = capacity,
        .item_size = item_size,
        .ring = vat_record_alloc(env, capacity, item_size),
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&queue->has_items, &monotonic);
    pthread_cond_init(&queue->has_room, &monotonic);
    pthread_condattr_destroy(&monotonic);
    if (!queue->ring) {
        vat_queue_delete(queue);
        return NULL;
    }
    return queue;
}

void vat_queue_delete(vat_queue *queue)
{
    if (!queue)
        return;
    pthread_cond_destroy(&queue->has_items);
    pthread_cond_destroy(&queue->has_room);
    pthread_mutex_destroy(&queue->lock);
    vat_record_free(queue->env, queue->ring);
    vat_record_free(queue->env, queue);
}

/* Sleeps once, unless patience has run out, which is the result false. The lock is held. */
static bool await(vat_queue *queue, pthread_cond_t *condition, patience *left)
{
    if (left->nanoseconds == VAT_NO_WAIT)
        return false;
    if (left->nanoseconds == VAT_FOREVER)
        return pthread_cond_wait(condition, &queue->lock) == 0;
    if (!left->started) {
        clock_gettime(CLOCK_MONOTONIC, &left->deadline);
        long fraction = left->deadline.tv_nsec + (long)(left->nanoseconds % NANOSECONDS_PER_SECOND);
        left->deadline.tv_sec += (time_t)(left->nanoseconds / NANOSECONDS_PER_SECOND) +
                                 fraction / NANOSECONDS_PER_SECOND;
        left->deadline.tv_nsec = fraction % NANOSECONDS_PER_SECOND;
        left->started = true;
    }
    if (pthread_cond_timedwait(condition, &queue->lock, &left->deadline) != 0)
        left->nanoseconds = VAT_NO_WAIT;
    return true;
}

static void wake(pthread_cond_t *condition, size_t items)
{
    if (items == 1)
        pthread_cond_signal(condition);
    else if (items > 1)
        pthread_cond_broadcast(condition);
}

static char *slot(const vat_queue *queue, size_t index)
{
    size_t position = queue->head + index;
    if (position >= queue->capacity)
        position -= queue->capacity;
    return queue->ring + position * queue->item_size;
}

size_t vat_queue_push_many(vat_queue *queue, const void *items, size_t count, uint64_t wait)
{
    patience left = {.nanoseconds = wait};
    size_t pushed = 0;
    size_t announced = 0;
    pthread_mutex_lock(&queue->lock);
    while (pushed < count && !queue->closed) {
        if (queue->depth < queue->capacity) {
            const char *item = (const char *)items + pushed++ * queue->item_size;
            memcpy(slot(queue, queue->depth++), item, queue->item_size);
            continue;
        }
        wake(&queue->has_items, pushed - announced);
        announced = pushed;
        if (!await(queue, &queue->has_room, &left))
            break;
    }
    pthread_mutex_unlock(&queue->lock);
    wake(&queue->has_items, pushed - announced);
    return pushed;
}

size_t vat_queue_pop_many(vat_queue *queue, void *items, size_t limit, uint64_t wait)
{
    patience left = {.nanoseconds = wait};
    pthread_mutex_lock(&queue->lock);
    while (limit && !queue->depth && !queue->closed)
        if (!await(queue, &queue->has_items, &left))
            break;
    size_t count = queue->depth < limit ? queue->depth : limit;
    for (size_t i = 0; i < count; i++)
        memcpy((char *)items + i * queue->item_size, slot(queue, i), queue->item_size);
    queue->head = (queue->head + count) % queue->capacity;
    queue->depth -= count;
    pthread_mutex_unlock(&queue->lock);
    wake(&queue->has_room, count);
    return count;
}

void vat_queue_close(vat_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    queue->closed = true;
    pthread_cond_broadcast(&queue->has_items);
    pthread_cond_broadcast(&queue->has_room);
    pthread_mutex_unlock(&queue->lock);
}

bool vat_queue_is_closed(vat_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    bool closed = queue->closed;
    pthread_mutex_unlock(&queue->lock);
    return closed;
}

size_t vat_queue_depth(vat_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    size_t depth = queue->depth;
    pthread_mutex_unlock(&queue->lock);
    return depth;
}
