/* Sets of small numbers, as arrays of words whose length the owner knows. */
#ifndef ENGINES_BASE_BITS_H
#define ENGINES_BASE_BITS_H

#include <stdbool.h>
#include <stdint.h>

static inline uint32_t bits_words(uint32_t members)
{
    return members / 64 + (members % 64 != 0);
}

static inline bool bits_has(const uint64_t *set, uint32_t member)
{
    return set[member / 64] >> (member % 64) & 1;
}

static inline void bits_add(uint64_t *set, uint32_t member)
{
    set[member / 64] |= UINT64_C(1) << (member % 64);
}

static inline void bits_remove(uint64_t *set, uint32_t member)
{
    set[member / 64] &= ~(UINT64_C(1) << (member % 64));
}

/* Returns whether `set` grew. */
static inline bool bits_add_all(uint64_t *set, const uint64_t *more, uint32_t words)
{
    uint64_t added = 0;
    for (uint32_t i = 0; i < words; i++) {
        added |= more[i] & ~set[i];
        set[i] |= more[i];
    }
    return added != 0;
}

static inline bool bits_overlap(const uint64_t *left, const uint64_t *right, uint32_t words)
{
    for (uint32_t i = 0; i < words; i++)
        if (left[i] & right[i])
            return true;
    return false;
}

/* The least member from `from` on, or words * 64. */
static inline uint32_t bits_next(const uint64_t *set, uint32_t words, uint32_t from)
{
    for (uint32_t i = from / 64; i < words; i++) {
        uint64_t word = i == from / 64 ? set[i] & UINT64_MAX << (from % 64) : set[i];
        if (word)
            return i * 64 + (uint32_t)__builtin_ctzll(word);
    }
    return words * 64;
}

#define BITS_EACH(member, set, words)                                                              \
    for (uint32_t member = bits_next(set, words, 0); (member) < (words)*64;                        \
         (member) = bits_next(set, words, (member) + 1))

#endif
