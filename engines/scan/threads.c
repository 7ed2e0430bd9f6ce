/* Threads and their closure, in the order of a backtracking matcher, after Thompson and Pike. */
#include "engines/scan/threads.h"

enum {
    STEPS_PER_THREAD = 8,
    FRAMES_SEARCHED = 32,       /* for an earlier call from the same place */
    MOST_NEW_THREADS = 1 << 18, /* inside calls, in one closure: they can double with each rule */
};

static uint32_t find_thread(struct threads *threads, struct thread_key key)
{
    if (threads->preference == PREFER_LAZILY && threads->nodes[key.node].lazy)
        key.yields = true;
    uint32_t number =
        table_intern(threads->job, &threads->thread_numbers, KEY_OF(key), threads->all.count);
    if (number == threads->all.count)
        VECTOR_PUSH(threads->job, &threads->all, (struct thread){.key = key});
    threads->work += STEPS_PER_THREAD;
    return number;
}

static uint32_t group_of(const struct threads *threads, struct thread_key key)
{
    return key.frame ? threads->frames.items[key.frame].group : threads->nodes[key.node].group;
}

/* The stack of a thread once it has made the call that it is at. */
static uint32_t push_frame(struct threads *threads, struct thread_key caller)
{
    uint32_t resume = threads->nodes[caller.node].next;
    if (threads->nodes[resume].type == NFA_RETURN)
        return caller.frame;
    uint32_t key[] = {caller.frame, resume};
    uint32_t number =
        table_intern(threads->job, &threads->frame_numbers, KEY_OF(key), threads->frames.count);
    if (number < threads->frames.count)
        return number;
    const struct frame *frames = threads->frames.items;
    bool recursive = false;
    for (uint32_t frame = caller.frame, i = 0; frame && i < FRAMES_SEARCHED && !recursive; i++) {
        recursive = frames[frame].resume == resume;
        frame = frames[frame].outer;
    }
    VECTOR_PUSH(threads->job, &threads->frames,
                (struct frame){caller.frame, resume, group_of(threads, caller),
                               frames[caller.frame].recursion + recursive});
    return number;
}

/* Where a thread goes: by its `next` edge, or by the second of a split. */
static uint32_t successor(struct threads *threads, uint32_t thread, bool second)
{
    uint32_t known = threads->all.items[thread].successors[second];
    if (known)
        return known;
    struct thread_key key = threads->all.items[thread].key;
    const struct nfa_node *node = &threads->nodes[key.node];
    if (node->type == NFA_CALL) {
        key.frame = push_frame(threads, key);
        key.node = node->other;
    } else if (node->type == NFA_RETURN) {
        key.node = threads->frames.items[key.frame].resume;
        key.frame = threads->frames.items[key.frame].outer;
    } else {
        key.node = second ? node->other : node->next;
    }
    uint32_t found = find_thread(threads, key);
    threads->all.items[thread].successors[second] = found;
    return found;
}

uint32_t threads_start(struct threads *threads, uint32_t node)
{
    VECTOR_PUSH(threads->job, &threads->all, (struct thread){0});
    VECTOR_PUSH(threads->job, &threads->frames, (struct frame){0});
    return find_thread(threads, (struct thread_key){node, 0, threads->preference == PREFER_FIRST});
}

void threads_queue(struct threads *threads, uint32_t thread)
{
    VECTOR_PUSH(threads->job, &threads->pending, thread);
}

void threads_queue_next(struct threads *threads, uint32_t thread)
{
    threads_queue(threads, successor(threads, thread, false));
}

void threads_close(struct threads *threads, bool at_end, index_vector *closure)
{
    uint32_t accepted_group = UINT32_MAX; /* a group's threads are next to each other */
    uint32_t new_in_calls = 0;
    threads->visit++;
    closure->count = 0;
    while (threads->pending.count) {
        uint32_t number = VECTOR_POP(&threads->pending);
        struct thread *thread = &threads->all.items[number];
        threads->work++;
        job_tick(threads->job, 1);
        if (thread->visit == threads->visit ||
            (thread->key.yields && group_of(threads, thread->key) == accepted_group))
            continue;
        if (!thread->visit && thread->key.frame && ++new_in_calls > MOST_NEW_THREADS)
            job_fail_limit(threads->job, "lexer_paths", MOST_NEW_THREADS, NOWHERE,
                           "the lexer's rules have too many ways to match one character");
        thread->visit = threads->visit;
        enum nfa_type type = threads->nodes[thread->key.node].type;
        if (type == NFA_ACCEPT)
            accepted_group = group_of(threads, thread->key);
        if (type == NFA_ACCEPT || (!at_end && (type == NFA_SET || type == NFA_END))) {
            VECTOR_PUSH(threads->job, closure, number);
        } else if (type != NFA_FAIL && type != NFA_SET) {
            if (type == NFA_SPLIT)
                threads_queue(threads, successor(threads, number, true));
            threads_queue_next(threads, number);
        }
    }
    if (threads->preference == PREFER_LONGEST)
        sort_numbers(threads->job, closure->items, closure->count);
}

void threads_free(struct threads *threads)
{
    VECTOR_FREE(threads->job, &threads->all);
    VECTOR_FREE(threads->job, &threads->frames);
    VECTOR_FREE(threads->job, &threads->pending);
    table_free(threads->job, &threads->thread_numbers);
    table_free(threads->job, &threads->frame_numbers);
}
