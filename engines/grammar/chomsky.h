/* Chomsky normal form, for productions over numbered symbols and terminals. */
#ifndef ENGINES_GRAMMAR_CHOMSKY_H
#define ENGINES_GRAMMAR_CHOMSKY_H

#include "engines/base/vector.h"

struct production {
    uint32_t symbol;
    enum {
        PRODUCES_NOTHING,
        PRODUCES_TERMINAL, /* `left` is its number */
        PRODUCES_SYMBOL,   /* `left` */
        PRODUCES_PAIR,
    } form;
    uint32_t left, right;
};
typedef VECTOR(struct production) production_vector;

/*
 * Productions of terminals and of pairs by which `start` derives the same texts, but for the empty
 * one, which `*nullable` tells of. They are grouped by symbol, those of `start` first, and each is
 * used in some derivation.
 */
production_vector chomsky_normalize(struct job *job, production_vector productions,
                                    uint32_t symbol_count, uint32_t start, bool *nullable);

#endif
