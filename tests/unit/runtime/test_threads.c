/* What threads share: the queue and the shelf. */
#include "tests/unit/runtime/fixture.h"

#include <pthread.h>

enum {
    THREADS = 3,
    ITEMS = 6000,
    BATCH = 12, /* more than the queue holds */
};

static void a_queue_is_bounded_ordered_and_drained_after_closing(void **state)
{
    struct fixture *fixture = *state;
    assert_null(vat_queue_new(&fixture->env, 0, 1));
    assert_null(vat_queue_new(&fixture->env, SIZE_MAX, 2));
    vat_queue *queue = vat_queue_new(&fixture->env, 3, 1);
    char items[4] = {0};
    assert_false(vat_queue_try_pop(queue, items));
    assert_false(vat_queue_timed_pop(queue, items, 1000000));
    assert_int_equal(vat_queue_push_many(queue, "abcd", 4, 1000000), 3);
    assert_false(vat_queue_try_push(queue, "x"));
    assert_true(vat_queue_pop(queue, items));
    assert_int_equal(items[0], 'a');
    assert_true(vat_queue_try_push(queue, "e"));
    assert_int_equal(vat_queue_depth(queue), 3);
    vat_queue_close(queue);
    assert_true(vat_queue_is_closed(queue));
    assert_int_equal(vat_queue_pop_many(queue, items, 4, VAT_FOREVER), 3);
    assert_string_equal(items, "bce");
    assert_false(vat_queue_push(queue, "f"));
    assert_false(vat_queue_pop(queue, items));
    vat_queue_delete(queue);
}

struct message {
    int sender;
    int number;
};

struct party {
    pthread_t thread;
    vat_queue *queue;
    int index;
    long sum;
    bool out_of_order;
};

static void *produce(void *context)
{
    struct party *party = context;
    for (int first = 1; first <= ITEMS; first += BATCH) {
        struct message batch[BATCH];
        for (int i = 0; i < BATCH; i++)
            batch[i] = (struct message){party->index, first + i};
        vat_queue_push_many(party->queue, batch, BATCH, VAT_FOREVER);
    }
    return NULL;
}

static void *consume(void *context)
{
    struct party *party = context;
    int last[THREADS] = {0};
    struct message batch[THREADS];
    size_t count;
    while ((count = vat_queue_pop_many(party->queue, batch, party->index + 1, VAT_FOREVER))) {
        for (size_t i = 0; i < count; i++) {
            party->out_of_order |= batch[i].number <= last[batch[i].sender];
            last[batch[i].sender] = batch[i].number;
            party->sum += batch[i].number;
        }
    }
    return NULL;
}

static void many_threads_lose_and_reorder_nothing(void **state)
{
    struct fixture *fixture = *state;
    vat_queue *queue = vat_queue_new(&fixture->env, 7, sizeof(struct message));
    struct party producers[THREADS];
    struct party consumers[THREADS];
    for (int i = 0; i < THREADS; i++) {
        producers[i] = consumers[i] = (struct party){.queue = queue, .index = i};
        pthread_create(&consumers[i].thread, NULL, consume, &consumers[i]);
        pthread_create(&producers[i].thread, NULL, produce, &producers[i]);
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(producers[i].thread, NULL);
    vat_queue_close(queue);
    long sum = 0;
    for (int i = 0; i < THREADS; i++) {
        pthread_join(consumers[i].thread, NULL);
        assert_false(consumers[i].out_of_order);
        sum += consumers[i].sum;
    }
    assert_int_equal(sum, (long)THREADS * ITEMS * (ITEMS + 1) / 2);
    vat_queue_delete(queue);
}

struct shared_list {
    vat_shelf *shelf;
    vat_handle list;
};

static void *extend_list(void *context)
{
    struct shared_list *shared = context;
    for (int i = 0; i < ITEMS; i++) {
        vat_region *region = vat_shelf_lock(shared->shelf);
        shared->list = new_cell(region, i, shared->list);
        vat_shelf_unlock(shared->shelf);
    }
    return NULL;
}

static void threads_take_turns_at_a_shelf(void **state)
{
    struct fixture *fixture = *state;
    struct shared_list shared = {.shelf = vat_shelf_new(&fixture->env)};
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, extend_list, &shared);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    vat *heap = vat_region_vat(vat_shelf_lock(shared.shelf));
    assert_int_equal(rods_left(heap), THREADS * ITEMS);
    vat_handle_release(heap, &shared.list);
    assert_int_equal(rods_left(heap), 0);
    vat_shelf_unlock(shared.shelf);
    vat_shelf_delete(shared.shelf);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_VAT(a_queue_is_bounded_ordered_and_drained_after_closing),
        WITH_VAT(many_threads_lose_and_reorder_nothing),
        WITH_VAT(threads_take_turns_at_a_shelf),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
