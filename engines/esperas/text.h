/* The texts that a search passes through: tokens by number, and the groups that rewrites left. */
#ifndef ENGINES_ESPERAS_TEXT_H
#define ENGINES_ESPERAS_TEXT_H

#include "engines/base/bits.h"
#include "engines/grammar/esperas.h"

/* One way to spell a token. A word's spelling has the word's number. */
struct spelling {
    vatparse_text text;
    const uint64_t *patterns; /* those that match it; NULL until it is first used */
    struct lookahead lookahead;
};

struct token {
    uint32_t spelling, layer;
};

/* The tokens of one job. Those of layer 0 have their spelling's number. */
struct dictionary {
    struct job *job;
    const struct esperas *esperas;
    struct word_reader reader;
    VECTOR(struct spelling) spellings;
    struct table spelling_numbers; /* of those that are no words */
    VECTOR(struct token) inner;    /* token INNER_TOKENS + i, which lies in another layer */
    struct table inner_numbers;
};

#define INNER_TOKENS (UINT32_C(1) << 31)

void dictionary_begin(struct dictionary *dictionary, struct job *job,
                      const struct esperas *esperas);
uint32_t dictionary_token(struct dictionary *dictionary, uint32_t spelling, uint32_t layer);

static inline struct token dictionary_entry(const struct dictionary *dictionary, uint32_t token)
{
    return token < INNER_TOKENS ? (struct token){token, 0}
                                : dictionary->inner.items[token - INNER_TOKENS];
}

/*
 * Groups are nested or apart, and in order: by start, and then the outer first. None is shorter
 * than two tokens or is the whole text, since no span could partly overlap such a one.
 */
struct text {
    const uint32_t *tokens;
    const struct span *groups;
    uint32_t count, group_count;
};

/* The tokens of an input. They live in the job. */
struct text text_of_composition(struct dictionary *dictionary,
                                const struct composition *composition);

/* The tokens with spaces between, as an input. No token of it has a type. */
struct input text_as_input(const struct dictionary *dictionary, const struct text *text);

/* The one text that is being matched. Set `dictionary`; the rest starts as zeros. */
struct view {
    const struct dictionary *dictionary;
    struct text text;
    uint64_t serial; /* changes with the text */
    /* If there are groups: for each place between tokens, the smallest group that it lies inside.
     */
    VECTOR(struct span) fences;
    VECTOR(struct span) open;
};

void view_open(struct view *view, struct text text);

static inline struct token view_token(const struct view *view, uint32_t at)
{
    return dictionary_entry(view->dictionary, view->text.tokens[at]);
}

static inline bool view_crosses_group(const struct view *view, uint32_t start, uint32_t end)
{
    if (view->text.group_count == 0)
        return false;
    return end > view->fences.items[start].end || start < view->fences.items[end].start;
}

/* Whether the set has the token at `at`, which may be the end. It errs towards yes. */
static inline bool view_admits(const struct view *view, const struct lookahead *set, uint32_t at)
{
    if (at == view->text.count)
        return bits_has(set->bits, LOOKAHEAD_END);
    const struct spelling *next = &view->dictionary->spellings.items[view_token(view, at).spelling];
    uint64_t shared = 0;
    for (uint32_t i = 0; i < LOOKAHEAD_WORDS; i++)
        shared |= set->bits[i] & next->lookahead.bits[i];
    return shared != 0;
}

/* Whether the token at `at` is the symbol's own: its word, its name or a match of its pattern. */
static inline bool view_spells(const struct view *view, const struct symbol *symbol, uint32_t at)
{
    if (at == view->text.count || symbol->type > SYMBOL_PATTERN)
        return false;
    uint32_t spelling = view_token(view, at).spelling;
    return symbol->type == SYMBOL_PATTERN
               ? bits_has(view->dictionary->spellings.items[spelling].patterns, symbol->token)
               : spelling == symbol->token;
}

#endif
