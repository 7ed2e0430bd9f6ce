/* The characters, in the fewest columns such that each of some sets is a union of them. */
#ifndef ENGINES_SCAN_ALPHABET_H
#define ENGINES_SCAN_ALPHABET_H

#include "engines/scan/charset.h"
#include "engines/scan/span.h"

/* The first columns of an automaton's row stand for no characters. */
enum {
    COLUMN_VALUE,  /* not a move, but what the state accepts */
    COLUMN_DETOUR, /* for any byte outside ASCII, which must be looked at more closely */
    COLUMN_END,    /* for the end of the input */
    FIRST_COLUMN,
};

/* The characters from `first` up to the next run's have one column. */
struct column_run {
    uint32_t first, column;
};

struct alphabet {
    uint8_t column_of_byte[256]; /* columns rise with their least character, so ASCII's fit */
    uint32_t column_count;
    uint32_t run_count;
    const struct column_run *runs; /* one more, past the count, ends the last */
    /* Set number s has set_columns[set_starts[s]] up to set_columns[set_starts[s + 1]]. */
    uint32_t set_count;
    const uint32_t *set_starts, *set_columns;
};

/* Its arrays are in the job's region. */
struct alphabet alphabet_build(struct job *job, const struct charset *sets, uint32_t count);

uint32_t alphabet_column(const struct alphabet *alphabet, uint32_t code_point);

static inline struct char_range alphabet_range(const struct alphabet *alphabet, uint32_t run)
{
    return (struct char_range){alphabet->runs[run].first, alphabet->runs[run + 1].first - 1};
}

/* Adds the bytes with which the characters of the range start in UTF-8. */
void add_lead_bytes(uint64_t bytes[static BYTE_SET_WORDS], struct char_range range);

#endif
