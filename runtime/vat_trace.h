/* Traces: the allocations of real jobs, recorded to be replayed against any allocator.
 *
 * A trace is the 8 bytes "VATTRACE" and then numbers in unsigned LEB128: the version, and events.
 * An event's first number holds its kind in the low two bits, and a value above them:
 *
 *     0  allocate  the size, in units of 16 bytes
 *     1  resize    the block; a second number gives the new size, in the same units
 *     2  free      the block
 *     3  end       0: the job is over, and all its blocks are freed
 *
 * A job's blocks are numbered from 0 as they are allocated. Jobs stand whole, as they ended. */
#ifndef VAT_TRACE_H
#define VAT_TRACE_H

#include "vat_graph.h"

#pragma GCC visibility push(default)

#define VAT_TRACE_MAGIC "VATTRACE"
#define VAT_TRACE_VERSION 1

/* An env that allocates as `inner` does, and writes to `sink` what its regions are asked for.
 * The sink is called by one thread at a time. NULL on failure. */
typedef struct vat_recorder vat_recorder;
vat_recorder *vat_recorder_new(const vat_env *inner, vat_sink sink);
void vat_recorder_delete(vat_recorder *recorder); /* after its vats; accepts NULL */
const vat_env *vat_recorder_env(const vat_recorder *recorder);

/* A trace, checked and decoded. One thread replays it at a time. */
typedef struct vat_trace vat_trace;

typedef struct {
    const char *cause; /* a constant string */
    size_t offset;     /* in bytes */
} vat_trace_error;

/* NULL, with `*error` set, if the bytes are not a whole trace or memory runs out. */
vat_trace *vat_trace_load(const vat_env *env, const void *bytes, size_t size,
                          vat_trace_error *error);
void vat_trace_delete(vat_trace *trace); /* accepts NULL */

typedef struct {
    size_t jobs;
    size_t events;     /* allocations, resizes and frees */
    size_t peak_bytes; /* the most that one job asked to have at once */
} vat_trace_summary;

vat_trace_summary vat_trace_summarize(const vat_trace *trace);

/* Replays every job in a region of its own, writing to the start of each block and to each further
 * 4 KiB, so that memory is really used. False if memory runs out. */
bool vat_trace_replay(vat_trace *trace, vat *heap);

/* The same on a copying vat. A trace has no pointers, so a block is a root until it is freed. */
bool vat_trace_replay_copying(vat_trace *trace, vat *heap);

#pragma GCC visibility pop
#endif
