/* Timing a run: its length, and a histogram of its operations' latencies in fixed memory. */
#ifndef LOADTEST_METER_H
#define LOADTEST_METER_H

#include <stdbool.h>
#include <stdint.h>

enum {
    METER_PRECISION_BITS = 7, /* buckets are within 1% of their values */
    METER_BUCKETS = 64 << METER_PRECISION_BITS,
};

struct meter {
    uint64_t start;
    uint64_t deadline;
    uint64_t end; /* of the last operation */
    double cpu_start;
    uint64_t operations;
    uint64_t refused; /* answered with an error */
    uint32_t buckets[METER_BUCKETS];
};

/* Monotonic nanoseconds. */
uint64_t meter_now(void);

void meter_start(struct meter *meter, double seconds);

/* Counts an operation that began at `start` and ends now. Returns whether time remains. */
bool meter_record(struct meter *meter, uint64_t start);

/* Prints the run as one line of JSON, with `more` (fields that each start with a comma). */
void meter_print(const struct meter *meter, const char *more);

#endif
