/* Mutations for the cases that trial.h describes. Each edits in place, and returns the length. */
#ifndef TESTS_FUZZ_MUTATE_H
#define TESTS_FUZZ_MUTATE_H

#include "tests/unit/support/random.h"

/* Replaces a word by a phrase in some notation, made of the case's own words. */
size_t mutate_words(struct random *random, char *bytes, size_t length, size_t room);
/* Adds one of the library's options. */
size_t mutate_options(struct random *random, char *bytes, size_t length, size_t room);

#endif
