/* The histogram is log-linear, as in Gil Tene's HdrHistogram. */
#include "loadtest/lab/driver/meter.h"

#include "runtime/vat.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

uint64_t meter_now(void)
{
    return vat_env_now(vat_env_system());
}

static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

void meter_start(struct meter *meter, double seconds)
{
    *meter = (struct meter){.cpu_start = cpu_seconds()};
    meter->start = meter->end = meter_now();
    meter->deadline = meter->start + (uint64_t)(seconds * 1e9);
}

static size_t bucket_of(uint64_t value)
{
    int shift = 63 - __builtin_clzll(value | 1U << METER_PRECISION_BITS) - METER_PRECISION_BITS;
    return ((size_t)shift << METER_PRECISION_BITS) + (value >> shift);
}

static uint64_t least_value_in(size_t bucket)
{
    size_t octave = bucket >> METER_PRECISION_BITS;
    size_t shift = octave ? octave - 1 : 0;
    return (bucket - (shift << METER_PRECISION_BITS)) << shift;
}

bool meter_record(struct meter *meter, uint64_t start)
{
    meter->end = meter_now();
    meter->buckets[bucket_of(meter->end - start)]++;
    meter->operations++;
    return meter->end < meter->deadline;
}

/* By nearest rank: with few operations, a high percentile is the slowest of them. */
static double microseconds_at(const struct meter *meter, double fraction)
{
    uint64_t rank = (uint64_t)ceil(fraction * (double)meter->operations);
    size_t bucket = 0;
    for (uint64_t seen = meter->buckets[0]; seen < rank;)
        seen += meter->buckets[++bucket];
    return (double)least_value_in(bucket) / 1e3;
}

void meter_print(const struct meter *meter, const char *more)
{
    printf("{\"operations\":%" PRIu64 ",\"seconds\":%.6f,\"cpu_seconds\":%.6f,\"p50_us\":%.3f,"
           "\"p99_us\":%.3f,\"p999_us\":%.3f,\"refused\":%" PRIu64 "%s}\n",
           meter->operations, (double)(meter->end - meter->start) / 1e9,
           cpu_seconds() - meter->cpu_start, microseconds_at(meter, 0.5),
           microseconds_at(meter, 0.99), microseconds_at(meter, 0.999), meter->refused, more);
}
