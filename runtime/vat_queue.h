/* A bounded first-in, first-out queue for any number of threads. Items are copied by value. */
#ifndef VAT_QUEUE_H
#define VAT_QUEUE_H

#include "vat_env.h"

#pragma GCC visibility push(default)

typedef struct vat_queue vat_queue;

/* How long to wait: nanoseconds of real time, or one of these. */
#define VAT_NO_WAIT ((uint64_t)0)
#define VAT_FOREVER UINT64_MAX

/* NULL on failure, or if either size is 0. */
vat_queue *vat_queue_new(const vat_env *env, size_t capacity, size_t item_size);

/* No thread may still be using the queue. Accepts NULL. */
void vat_queue_delete(vat_queue *queue);

/* Pushes `count` items in order, with one wake-up if they all fit. Returns how many went in: fewer
 * if the wait for room ran out or the queue is closed. */
size_t vat_queue_push_many(vat_queue *queue, const void *items, size_t count, uint64_t wait);

/* Waits for one item and takes up to `limit`. Returns how many: 0 if the wait ran out, or the
 * queue is closed and empty. */
size_t vat_queue_pop_many(vat_queue *queue, void *items, size_t limit, uint64_t wait);

/* Refuses further pushes and wakes all who wait. What is queued can still be popped. */
void vat_queue_close(vat_queue *queue);
bool vat_queue_is_closed(vat_queue *queue);
size_t vat_queue_depth(vat_queue *queue);

static inline bool vat_queue_push(vat_queue *queue, const void *item)
{
    return vat_queue_push_many(queue, item, 1, VAT_FOREVER) == 1;
}

static inline bool vat_queue_try_push(vat_queue *queue, const void *item)
{
    return vat_queue_push_many(queue, item, 1, VAT_NO_WAIT) == 1;
}

static inline bool vat_queue_pop(vat_queue *queue, void *item)
{
    return vat_queue_pop_many(queue, item, 1, VAT_FOREVER) == 1;
}

static inline bool vat_queue_try_pop(vat_queue *queue, void *item)
{
    return vat_queue_pop_many(queue, item, 1, VAT_NO_WAIT) == 1;
}

static inline bool vat_queue_timed_pop(vat_queue *queue, void *item, uint64_t nanoseconds)
{
    return vat_queue_pop_many(queue, item, 1, nanoseconds) == 1;
}

#pragma GCC visibility pop
#endif
