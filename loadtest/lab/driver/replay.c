/* The allocator alone: an operation is one replay of a whole trace. */
#include "loadtest/lab/driver/lab.h"
#include "loadtest/lab/driver/meter.h"

#include <stdio.h>

static void replay(const struct settings *settings, vat_trace *trace, vat *heap)
{
    if (!(settings->copying ? vat_trace_replay_copying : vat_trace_replay)(trace, heap))
        die("out of memory");
}

void run_replay(const struct settings *settings)
{
    if (settings->file_count != 1)
        die("replay takes one trace");
    vat_trace_error error;
    vat_trace *trace = vat_trace_load(vat_env_system(), settings->files[0].bytes,
                                      settings->files[0].length, &error);
    if (!trace)
        die("%s: byte %zu: %s", settings->paths[0], error.offset, error.cause);
    vat *heap = need(vat_new(settings->env));
    struct meter meter;
    meter_start(&meter, 0);
    pause_at(settings, "ready");

    replay(settings, trace, heap); /* untimed, to warm up */
    meter_start(&meter, settings->seconds);
    do
        replay(settings, trace, heap);
    while (meter_record(&meter, meter.end));

    vat_trace_summary summary = vat_trace_summarize(trace);
    char more[128];
    snprintf(more, sizeof more, ",\"jobs\":%zu,\"events\":%zu,\"bytes_asked\":%zu", summary.jobs,
             summary.events, summary.peak_bytes);
    meter_print(&meter, more);
    pause_at(settings, "finished");
    vat_trim(heap);
    pause_at(settings, "settled");
    vat_delete(heap);
    vat_trace_delete(trace);
}
