/* Trace files: one is refused with its place, or else replays and leaves nothing behind. */
#include "runtime/vat.h"
#include "tests/fuzz/targets.h"

enum {
    MOST_MEMORY = 8 << 20,
    MOST_JOBS = 64, /* each may map pages, and a replay has no deadline */
};

static void replay(vat_trace *trace, vat *heap, bool (*replay_on)(vat_trace *trace, vat *heap))
{
    require(heap, "there is no memory for a vat");
    replay_on(trace, heap);
    require(vat_get_statistics(heap).regions == 0, "a replay left a region open");
    vat_delete(heap);
}

void fuzz_trace(const struct run *run)
{
    vat_failing_env *counter = vat_failing_env_new(vat_env_system());
    require(counter, "there is no memory for an env");
    const vat_env *env = vat_failing_env_get(counter);
    vat_trace_error error = {0};
    vat_trace *trace = vat_trace_load(env, run->bytes.bytes, run->bytes.length, &error);
    require(trace || (error.cause && error.offset <= run->bytes.length), "a refusal has no place");

    vat_trace_summary summary = trace ? vat_trace_summarize(trace) : (vat_trace_summary){0};
    if (trace && summary.peak_bytes <= MOST_MEMORY && summary.jobs <= MOST_JOBS) {
        replay(trace, vat_new(env), vat_trace_replay);
        replay(trace, vat_new(env), vat_trace_replay_copying);
    }
    vat_trace_delete(trace);
    require(vat_failing_env_outstanding(counter) == 0, "memory is still held");
    vat_failing_env_delete(counter);
}
