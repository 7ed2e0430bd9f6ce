/* libFuzzer's entry points. $FUZZ_TARGET names the target; without it, the targets are listed. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/fuzz/mutate.h"
#include "tests/fuzz/targets.h"

enum {
    TIMEOUT_MS = 100,
    LONGEST_OVERRUN_MS = 1500, /* beyond this, some loop does not look at the deadline */
};

int LLVMFuzzerInitialize(int *count, char ***words);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t length, size_t room);

static const char *name;
static fuzz_target *target;

int LLVMFuzzerInitialize(int *count, char ***words)
{
    (void)count;
    (void)words;
    name = getenv("FUZZ_TARGET");
    target = name ? target_find(name) : NULL;
    if (target)
        return 0;
    for (size_t i = 0; target_name(i); i++)
        puts(target_name(i));
    exit(name ? EXIT_FAILURE : EXIT_SUCCESS);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    uint64_t began = thread_milliseconds();
    target(&(struct run){name, {(const char *)bytes, length}, TIMEOUT_MS});
    uint64_t taken = thread_milliseconds() - began;
    require(taken < TIMEOUT_MS + LONGEST_OVERRUN_MS, "the deadline was missed: %" PRIu64 " ms",
            taken);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed)
{
    struct random random = {seed};
    bool has_words = target != fuzz_trace && target != fuzz_request;
    if (!has_words || length == 0 || random_one_in(&random, target == fuzz_engines ? 6 : 2))
        return LLVMFuzzerMutate(bytes, length, room);
    if (random_one_in(&random, 6))
        return mutate_options(&random, (char *)bytes, length, room);
    return mutate_words(&random, (char *)bytes, length, room);
}
