/*
 * A batch is a ring of groups. The oldest is sent as the client reads, and is then given the next
 * lines, so the results held at any time are bounded by the ring's size.
 */
#include "service/http/batch.h"

#include <stdlib.h>

#include "service/http/response.h"
#include "service/jobs/lines.h"

enum {
    GROUPS_PER_WORKER = 2,
    LARGEST_GROUP = 32 << 10,
    SEND_SIZE = 32 << 10,
};

struct slot {
    struct line_group group;
    struct batch *batch;
    bool is_running;
};

struct batch {
    struct exchange *exchange;
    struct lines unassigned;
    size_t group_size;
    size_t running;
    size_t oldest, sent_of_oldest;
    size_t slot_count;
    struct slot slots[];
};

static void run_slot(struct slot *slot)
{
    slot->is_running = true;
    slot->batch->running++;
    pool_add(slot->batch->exchange->server->batches, &slot->group.task);
}

static void assign_lines(struct slot *slot)
{
    struct batch *batch = slot->batch;
    if (batch->unassigned.text.length) {
        slot->group.lines = lines_take(&batch->unassigned, batch->group_size);
        run_slot(slot);
    }
}

static void free_if_idle(struct batch *batch)
{
    if (batch->running)
        return;
    struct exchange *exchange = batch->exchange;
    for (size_t i = 0; i < batch->slot_count; i++)
        bytes_free(&batch->slots[i].group.results.body);
    exchange->server->batch_count--;
    free(batch);
    exchange_free(exchange);
}

void batch_abandon(struct batch *batch)
{
    batch->exchange->cancelled = true;
    free_if_idle(batch);
}

static void on_group_done(struct task *task)
{
    struct slot *slot = CONTAINER_OF(task, struct slot, group.task);
    struct batch *batch = slot->batch;
    struct exchange *exchange = batch->exchange;
    struct line_group *group = &slot->group;
    slot->is_running = false;
    batch->running--;
    exchange->server->metrics.lines_accepted += group->accepted;
    exchange->server->metrics.lines_failed += group->failed;
    group->accepted = group->failed = 0;

    if (!exchange->connection) {
        free_if_idle(batch);
    } else if (slot != &batch->slots[batch->oldest]) {
        if (!exchange->cancelled && line_group_can_go_on(group))
            run_slot(slot);
    } else if (exchange->connection->is_suspended) {
        connection_resume(exchange->connection);
    }
}

/* The oldest group's results are all sent. Returns false at the end of the batch. */
static bool advance(struct batch *batch)
{
    struct slot *slot = &batch->slots[batch->oldest];
    bytes_free(&slot->group.results.body);
    batch->sent_of_oldest = 0;
    if (slot->group.lines.text.length) {
        run_slot(slot);
        return true;
    }
    assign_lines(slot);
    for (size_t i = 0; i < batch->slot_count; i++) {
        batch->oldest = (batch->oldest + 1) % batch->slot_count;
        slot = &batch->slots[batch->oldest];
        if (slot->is_running || slot->group.results.body.length || slot->group.lines.text.length)
            return true;
    }
    return false;
}

static ssize_t read_results(void *context, uint64_t position, char *room, size_t size)
{
    (void)position;
    struct batch *batch = context;
    struct exchange *exchange = batch->exchange;
    for (;;) {
        /* Breaking off the response tells the client that it is not whole. */
        if (exchange->cancelled)
            return MHD_CONTENT_READER_END_WITH_ERROR;
        const struct slot *slot = &batch->slots[batch->oldest];
        if (slot->is_running) {
            connection_suspend(exchange->connection);
            return 0;
        }
        const struct bytes *results = &slot->group.results.body;
        if (slot->group.is_incomplete)
            return MHD_CONTENT_READER_END_WITH_ERROR;
        size_t left = results->length - batch->sent_of_oldest, count = left < size ? left : size;
        if (count) {
            memcpy(room, results->data + batch->sent_of_oldest, count);
            batch->sent_of_oldest += count;
            exchange->sent += count;
            exchange->server->is_stirring = true;
            return (ssize_t)count;
        }
        if (!advance(batch))
            return MHD_CONTENT_READER_END_OF_STREAM;
    }
}

static struct batch *new_batch(struct exchange *exchange)
{
    struct server *server = exchange->server;
    struct call *call = &exchange->call;
    size_t slot_count = GROUPS_PER_WORKER * pool_size(server->batches);
    struct batch *batch = calloc(1, sizeof *batch + slot_count * sizeof batch->slots[0]);
    if (!batch)
        return NULL;
    batch->exchange = exchange;
    batch->unassigned.text = bytes_text(&call->body);
    batch->slot_count = slot_count;
    /* Even a short batch is cut finely enough to reach every worker. */
    batch->group_size = call->body.length / (2 * slot_count);
    if (batch->group_size > LARGEST_GROUP)
        batch->group_size = LARGEST_GROUP;
    server->batch_count++;

    for (struct slot *slot = batch->slots; slot < batch->slots + slot_count; slot++) {
        slot->batch = batch;
        slot->group = (struct line_group){
            .task = {.finish = on_group_done, .cancelled = &exchange->cancelled},
            .grammar = call->lookup.grammar,
            .options = &call->request.options,
            .field = "input",
        };
        line_group_init(&slot->group, server->workshop);
        assign_lines(slot);
    }
    return batch;
}

enum MHD_Result batch_respond(struct exchange *exchange)
{
    exchange->batch = new_batch(exchange);
    if (!exchange->batch) {
        reply_fail_memory(&exchange->call.reply);
        return respond(exchange);
    }
    exchange->call.reply.media_type = exchange->route->media_type;
    return respond_with(exchange,
                        mhd.create_response_from_callback(MHD_SIZE_UNKNOWN, SEND_SIZE, read_results,
                                                          exchange->batch, NULL));
}
