/* Compiles xxHash into the library, once. */
#include "checksum.h"

#ifndef __clang_analyzer__ /* which reports false alarms from inside xxHash */
#define XXH_INLINE_ALL
#endif
#include <xxhash.h>

uint64_t vat_checksum(const void *bytes, size_t size, uint64_t seed)
{
    return XXH3_64bits_withSeed(bytes, size, seed);
}
