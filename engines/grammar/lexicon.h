/*
 * What a grammar written for a contextual lexer says beyond its language: which terminal wins
 * where several match, and which rule where several end.
 *
 * Each rule of such a grammar is a node or a choice of nodes. Inside those are only sequences,
 * choices, repetitions, calls, these terminals with or without a node, and placeholders.
 */
#ifndef ENGINES_GRAMMAR_LEXICON_H
#define ENGINES_GRAMMAR_LEXICON_H

#include "engines/grammar/model.h"

struct lexeme {
    const struct terminal *terminal; /* of this lexeme alone */
    int32_t priority;
    bool ignored;
    bool keyword; /* a fixed string: it wins over a pattern of its priority with the same match */
};

struct lexicon {
    const struct lexeme *lexemes; /* in the order in which they are tried */
    uint32_t lexeme_count;
    const int32_t *rule_priorities; /* by rule */
    uint32_t rule_count;
};

/* Whether Lark's preferences choose among an input's trees before the order of alternatives does.
 */
static inline bool ranks_trees(const struct grammar *grammar)
{
    return grammar->lexicon != NULL;
}

#endif
