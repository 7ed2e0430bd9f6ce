/*
 * Eight bytes at a time in a 64-bit word, the first byte lowest. A byte's flag is its top bit.
 * The tests are Mycroft's: the lowest flag is exact, and those above it may be false.
 */
#ifndef ENGINES_TREE_WORD_H
#define ENGINES_TREE_WORD_H

#include <endian.h>
#include <stdint.h>
#include <string.h>

enum {
    WORD_BYTES = 8
};

#define WORD_OF(byte) (UINT64_C(0x0101010101010101) * (byte))

static inline uint64_t word_load(const void *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return le64toh(word);
}

static inline uint64_t word_flag_below(uint64_t word, uint8_t bound)
{
    return (word - WORD_OF(bound)) & ~word & WORD_OF(0x80);
}

static inline uint64_t word_flag_equal(uint64_t word, uint8_t byte)
{
    return word_flag_below(word ^ WORD_OF(byte), 1);
}

static inline uint32_t word_count_flags(uint64_t word)
{
    return (uint32_t)((word >> 7 & WORD_OF(1)) * WORD_OF(1) >> 56);
}

/* The index of the first byte that is not zero. There must be one. */
static inline uint32_t word_first(uint64_t word)
{
    return (uint32_t)__builtin_ctzll(word) / 8;
}

#endif
