/* Loading and replaying traces. Loading does all the decoding and checking, so that a replay
 * spends its time in the allocator. */
#include "heap.h"
#include "trace_format.h"
#include "vat_copying.h"

enum {
    TOUCH_STRIDE = 4096
};

#define LARGEST_UNITS UINT32_MAX

typedef struct {
    uint32_t units;
    uint32_t block : 29;
    uint32_t kind : VAT_EVENT_KIND_BITS;
    uint32_t revisited : 1; /* of an allocation: a later event needs the block's address */
} event;

#define MOST_BLOCKS ((size_t)1 << 29)

typedef struct {
    void *address;
    size_t size;
} live_block;

struct vat_trace {
    const vat_env *env;
    vat_record_array events;
    vat_trace_summary summary;
    live_block *blocks; /* room for those of the largest job */
    size_t most_blocks;
    size_t root_count; /* of `blocks`, during a replay on a copying vat */
};

/* ---- Loading. ---- */

typedef struct {
    size_t allocation; /* the index of its event */
    size_t size;       /* 0 once freed */
} loaded_block;

typedef struct {
    vat_trace *trace;
    const unsigned char *bytes;
    size_t size;
    size_t position;
    vat_record_array blocks; /* loaded_block, of the job being read */
    size_t live_bytes;
} loader;

/* The functions that read return the cause of failure, or NULL. */

static const char *read_number(loader *self, uint64_t *number)
{
    *number = 0;
    for (unsigned shift = 0; shift + VAT_LEB128_BITS < 64; shift += VAT_LEB128_BITS) {
        if (self->position == self->size)
            return "the trace is cut short";
        unsigned char byte = self->bytes[self->position++];
        *number |= (uint64_t)(byte & (VAT_LEB128_MORE - 1)) << shift;
        if (byte < VAT_LEB128_MORE)
            return NULL;
    }
    return "a number is too long";
}

static const char *set_size(loader *self, event *entry, loaded_block *block, uint64_t units)
{
    if (entry->kind != VAT_EVENT_FREE && (units == 0 || units > LARGEST_UNITS))
        return "a size is not between 16 bytes and 64 GiB";
    entry->units = (uint32_t)units;
    self->live_bytes += units * VAT_TRACE_UNIT - block->size;
    block->size = units * VAT_TRACE_UNIT;
    vat_trace_summary *summary = &self->trace->summary;
    if (summary->peak_bytes < self->live_bytes)
        summary->peak_bytes = self->live_bytes;
    summary->events++;
    return NULL;
}

static const char *read_allocation(loader *self, event *entry, uint64_t units)
{
    if (self->blocks.count == MOST_BLOCKS)
        return "a job has too many blocks";
    entry->block = (uint32_t)self->blocks.count;
    loaded_block *block =
        vat_record_array_append(self->trace->env, &self->blocks, 1, sizeof *block);
    if (!block)
        return "out of memory";
    *block = (loaded_block){.allocation = self->trace->events.count - 1};
    return set_size(self, entry, block, units);
}

static const char *read_change(loader *self, event *entry, uint64_t number)
{
    loaded_block *blocks = self->blocks.items;
    if (number >= self->blocks.count || !blocks[number].size)
        return "an event names a block that is not allocated";
    entry->block = (uint32_t)number;
    ((event *)self->trace->events.items)[blocks[number].allocation].revisited = true;
    uint64_t units = 0;
    const char *cause = entry->kind == VAT_EVENT_RESIZE ? read_number(self, &units) : NULL;
    return cause ? cause : set_size(self, entry, &blocks[number], units);
}

static const char *read_event(loader *self)
{
    vat_trace *trace = self->trace;
    uint64_t number;
    const char *cause = read_number(self, &number);
    if (cause)
        return cause;
    event *entry = vat_record_array_append(trace->env, &trace->events, 1, sizeof *entry);
    if (!entry)
        return "out of memory";
    *entry = (event){.kind = number & VAT_EVENT_KIND_MASK};
    uint64_t value = number >> VAT_EVENT_KIND_BITS;
    if (entry->kind == VAT_EVENT_ALLOCATE)
        return read_allocation(self, entry, value);
    if (entry->kind != VAT_EVENT_END)
        return read_change(self, entry, value);
    if (trace->most_blocks < self->blocks.count)
        trace->most_blocks = self->blocks.count;
    self->blocks.count = self->live_bytes = 0;
    trace->summary.jobs++;
    return value ? "an event is of no known kind" : NULL;
}

static vat_trace_error read_trace(loader *self)
{
    if (self->size < VAT_TRACE_MAGIC_SIZE ||
        memcmp(self->bytes, VAT_TRACE_MAGIC, VAT_TRACE_MAGIC_SIZE) != 0)
        return (vat_trace_error){"not an allocation trace", 0};
    self->position = VAT_TRACE_MAGIC_SIZE;
    uint64_t version;
    vat_trace_error error = {read_number(self, &version), VAT_TRACE_MAGIC_SIZE};
    if (!error.cause && version != VAT_TRACE_VERSION)
        error.cause = "the trace is not of version " VAT_QUOTE(VAT_TRACE_VERSION);
    while (!error.cause && (self->position < self->size || self->blocks.count)) {
        error.offset = self->position;
        error.cause = read_event(self);
    }
    return error;
}

vat_trace *vat_trace_load(const vat_env *env, const void *bytes, size_t size,
                          vat_trace_error *error)
{
    const vat_trace_error no_memory = {"out of memory", 0};
    vat_trace *trace = vat_record_zeroed(env, 1, sizeof *trace);
    if (!trace) {
        *error = no_memory;
        return NULL;
    }
    trace->env = env;
    loader self = {.trace = trace, .bytes = bytes, .size = size};
    *error = read_trace(&self);
    vat_record_free(env, self.blocks.items);
    if (!error->cause) {
        trace->blocks = vat_record_zeroed(env, trace->most_blocks + 1, sizeof *trace->blocks);
        if (trace->blocks)
            return trace;
        *error = no_memory;
    }
    vat_trace_delete(trace);
    return NULL;
}

void vat_trace_delete(vat_trace *trace)
{
    if (!trace)
        return;
    vat_record_free(trace->env, trace->events.items);
    vat_record_free(trace->env, trace->blocks);
    vat_record_free(trace->env, trace);
}

vat_trace_summary vat_trace_summarize(const vat_trace *trace)
{
    return trace->summary;
}

/* ---- Replaying. ---- */

static inline void touch(char *block, size_t from, size_t size)
{
    for (size_t offset = from; offset < size; offset += TOUCH_STRIDE)
        ((volatile char *)block)[offset] = 1;
}

static bool replay_change(vat_region *region, live_block *block, event change)
{
    if (change.kind == VAT_EVENT_FREE) {
        vat_region_free(region, block->address, block->size);
        return true;
    }
    size_t size = (size_t)change.units * VAT_TRACE_UNIT;
    char *address = vat_region_resize(region, block->address, block->size, size);
    if (!address)
        return false;
    touch(address, block->size, size);
    *block = (live_block){address, size};
    return true;
}

/* Returns the event after the job's end; NULL on failure. */
static const event *replay_job(const event *next, live_block *blocks, vat_region *region)
{
    for (;;) {
        event current = *next++;
        if (__builtin_expect(current.kind == VAT_EVENT_ALLOCATE, 1)) {
            size_t size = (size_t)current.units * VAT_TRACE_UNIT;
            char *address = vat_region_alloc(region, size);
            if (!address)
                return NULL;
            touch(address, 0, size);
            if (current.revisited)
                blocks[current.block] = (live_block){address, size};
        } else if (current.kind == VAT_EVENT_END) {
            return next;
        } else if (!replay_change(region, &blocks[current.block], current)) {
            return NULL;
        }
    }
}

bool vat_trace_replay(vat_trace *trace, vat *heap)
{
    const event *next = trace->events.items;
    for (size_t job = 0; job < trace->summary.jobs; job++) {
        vat_region *region = vat_region_new(heap, SIZE_MAX);
        next = region ? replay_job(next, trace->blocks, region) : NULL;
        vat_region_release(region);
        if (!next)
            return false;
    }
    return true;
}

static void visit_blocks(void *context, vat_copying *copying)
{
    vat_trace *trace = context;
    for (size_t i = 0; i < trace->root_count; i++)
        vat_copying_keep(copying, &trace->blocks[i].address);
}

static bool replay_on_copying(vat_trace *trace, vat_copying *copying, event current)
{
    if (current.kind == VAT_EVENT_END) {
        trace->root_count = 0;
        return vat_copying_collect(copying);
    }
    live_block *block = &trace->blocks[current.block];
    if (current.kind == VAT_EVENT_FREE) {
        block->address = NULL;
        return true;
    }
    size_t size = (size_t)current.units * VAT_TRACE_UNIT;
    char *address = vat_copying_alloc(copying, size, 0);
    if (!address)
        return false;
    size_t kept = 0;
    if (current.kind == VAT_EVENT_RESIZE) {
        kept = block->size < size ? block->size : size;
        memcpy(address, block->address, kept);
    } else {
        trace->root_count++;
    }
    touch(address, kept, size);
    *block = (live_block){address, size};
    return true;
}

bool vat_trace_replay_copying(vat_trace *trace, vat *heap)
{
    trace->root_count = 0;
    vat_copying *copying = vat_copying_new(heap, (vat_roots){trace, visit_blocks});
    bool succeeded = copying != NULL;
    const event *events = trace->events.items;
    for (size_t i = 0; succeeded && i < trace->events.count; i++)
        succeeded = replay_on_copying(trace, copying, events[i]);
    vat_copying_delete(copying);
    return succeeded;
}
