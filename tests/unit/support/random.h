/* Seeded random numbers for property tests: Steele, Lea and Flood's SplitMix64. */
#ifndef TESTS_UNIT_SUPPORT_RANDOM_H
#define TESTS_UNIT_SUPPORT_RANDOM_H

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

struct random {
    uint64_t state;
};

/* Starts from `seed`, or from $TEST_SEED if that is set, and prints which. */
static inline struct random random_seeded(uint64_t seed)
{
    const char *chosen = getenv("TEST_SEED");
    if (chosen)
        seed = strtoull(chosen, NULL, 0);
    printf("TEST_SEED=%" PRIu64 "\n", seed);
    return (struct random){seed};
}

static inline uint64_t random_next(struct random *random)
{
    uint64_t mixed = random->state += UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ mixed >> 31;
}

/* From 0 up to `bound`, which is left out. */
static inline uint32_t random_below(struct random *random, uint32_t bound)
{
    return (uint32_t)((random_next(random) >> 32) * bound >> 32);
}

static inline bool random_one_in(struct random *random, uint32_t odds)
{
    return random_below(random, odds) == 0;
}

#endif
