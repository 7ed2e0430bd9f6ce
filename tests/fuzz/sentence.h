/* Texts that a grammar is likely to accept, since mutation alone seldom finds one. */
#ifndef TESTS_FUZZ_SENTENCE_H
#define TESTS_FUZZ_SENTENCE_H

#include "engines/vatparse.h"

enum {
    LONGEST_SENTENCE = 96
};

/*
 * A random walk of the grammar, which the seed decides. Where a terminal's texts cannot be told, it
 * takes a word of `sample`. The result lies in `room`.
 */
vatparse_text invent_sentence(const vatparse_grammar *grammar, uint64_t seed, vatparse_text sample,
                              char room[LONGEST_SENTENCE]);

#endif
