/*
 * The threads of a nondeterministic automaton: its nodes, each with a stack of calls. They are
 * numbered as they are first reached, so subroutines are expanded only as far as they are used.
 */
#ifndef ENGINES_SCAN_THREADS_H
#define ENGINES_SCAN_THREADS_H

#include "engines/scan/nfa.h"

struct thread_key {
    uint32_t node;
    uint32_t frame; /* the top of its stack; frame 0 is the empty stack */
    uint32_t yields;
};

struct thread {
    struct thread_key key;
    uint32_t successors[2]; /* zero until they are asked for; there is no thread 0 */
    uint64_t visit;         /* the latest closure that reached it */
};

struct frame {
    uint32_t outer, resume; /* the frame below, and the node to return to */
    uint32_t group;
    uint32_t recursion; /* an estimate of how many calls on the stack are recursive */
};

/* Set the first three members; the rest starts as zeros. */
struct threads {
    struct job *job;
    const struct nfa_node *nodes;
    enum preference preference;
    VECTOR(struct thread) all;
    VECTOR(struct frame) frames;
    struct table thread_numbers, frame_numbers;
    index_vector pending;
    uint64_t visit;
    uint64_t work; /* steps so far */
};

/* The first thread to ask for. */
uint32_t threads_start(struct threads *threads, uint32_t node);

static inline const struct nfa_node *thread_node(const struct threads *threads, uint32_t thread)
{
    return &threads->nodes[threads->all.items[thread].key.node];
}

static inline uint32_t thread_recursion(const struct threads *threads, uint32_t thread)
{
    return threads->frames.items[threads->all.items[thread].key.frame].recursion;
}

/* Queues a thread for the next closure, with a higher priority than those already queued. */
void threads_queue(struct threads *threads, uint32_t thread);
/* Queues what becomes of the thread once it has read its character, or the end. */
void threads_queue_next(struct threads *threads, uint32_t thread);

/*
 * Lists the threads that the queued ones lead to and that read or accept: by priority, or by
 * number where priority means nothing. No subroutine may call itself before it reads.
 */
void threads_close(struct threads *threads, bool at_end, index_vector *closure);

void threads_free(struct threads *threads);

#endif
