/* Unicode's categories and cases. The build makes these tables from utf8proc. */
#ifndef ENGINES_SCAN_UNICODE_H
#define ENGINES_SCAN_UNICODE_H

#include <stdint.h>

/* The code points from `first` up to the next run's have one category. */
struct category_run {
    uint32_t first;
    char category[3];
};

/* In order. One more, past the count, ends the last. */
extern const struct category_run category_runs[];
extern const uint32_t category_run_count;

/* The cases of a letter form a ring. No ring joins ASCII to the rest, as the Kelvin sign would. */
struct case_link {
    uint32_t letter, next;
};

/* In order of `letter`. */
extern const struct case_link case_links[];
extern const uint32_t case_link_count;

#endif
