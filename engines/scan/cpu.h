/* Which vector instructions the compiler can emit, and which this processor runs. */
#ifndef ENGINES_SCAN_CPU_H
#define ENGINES_SCAN_CPU_H

#include <stdbool.h>

#ifdef __x86_64__
#define HAVE_AVX2 1
/* For a function that is called only if cpu_has_avx2(). */
#define TARGET_AVX2 __attribute__((target("avx2")))
#else
#define HAVE_AVX2 0
#define TARGET_AVX2
#endif

/* One load and a test. */
static inline bool cpu_has_avx2(void)
{
#if HAVE_AVX2
    return __builtin_cpu_supports("avx2");
#else
    return false;
#endif
}

#endif
