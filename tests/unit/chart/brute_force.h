/* What a grammar means, worked out from the definitions over every span, with no regard for time.
 */
#ifndef TESTS_CHART_BRUTE_FORCE_H
#define TESTS_CHART_BRUTE_FORCE_H

#include "tests/unit/chart/random_grammar.h"

#define INFINITELY_MANY UINT64_MAX
#define TOO_MANY (UINT64_MAX - 1) /* finitely many, but more than fit */

struct truth {
    bool accepted;
    uint64_t count;
    struct text tree; /* the first, in the compact format; empty if it is too large to compare */
    int failed_at;
    struct text expected; /* the literals wanted there: each is quoted and may be repeated */
};

void find_truth(const struct random_grammar *grammar, const char *input, struct truth *truth);

#endif
