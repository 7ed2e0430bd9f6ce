/*
 * An Esperas grammar, as its reader leaves it: clauses over symbols, and rewrites.
 *
 * Every formula inside a phrase has become a symbol of its own, as in Tseitin's transformation, so
 * the clauses are linear in the grammar's text.
 */
#ifndef ENGINES_GRAMMAR_ESPERAS_H
#define ENGINES_GRAMMAR_ESPERAS_H

#include "engines/grammar/model.h"
#include "engines/scan/wordlist.h"

#define NO_INDEX UINT32_MAX

/* A set of tokens that may err towards too many, since words share its bits. */
enum {
    LOOKAHEAD_END,
    LOOKAHEAD_TOKEN, /* every token has this one */
    LOOKAHEAD_FIRST_WORD,
    LOOKAHEAD_FIRST_PATTERN = 192,
    LOOKAHEAD_BITS = 256,
    LOOKAHEAD_WORDS = LOOKAHEAD_BITS / 64,
};

struct lookahead {
    uint64_t bits[LOOKAHEAD_WORDS];
};

static inline uint32_t lookahead_of_word(uint32_t word)
{
    return LOOKAHEAD_FIRST_WORD + word % (LOOKAHEAD_FIRST_PATTERN - LOOKAHEAD_FIRST_WORD);
}

static inline uint32_t lookahead_of_pattern(uint32_t pattern)
{
    return LOOKAHEAD_FIRST_PATTERN + pattern % (LOOKAHEAD_BITS - LOOKAHEAD_FIRST_PATTERN);
}

/* Where the start phrase or a rewrite is sought. */
enum extent {
    EXTENT_WHOLE, /* over the whole text; the two sides of a frame, each up to its end */
    EXTENT_ANY,   /* over any span of it */
    EXTENT_COUNT
};

/* A word or a name derives its own token, besides what its clauses give it. */
enum symbol_type {
    SYMBOL_WORD,
    SYMBOL_NAME,
    SYMBOL_PATTERN,
    SYMBOL_FORMULA,
    SYMBOL_ANYTHING, /* derives every span */
};

struct symbol {
    enum symbol_type type;
    uint32_t token; /* the number of its word or its pattern */
    uint32_t kind;  /* of its nodes, or KIND_TEXT if it makes none */
    vatparse_text name;
    struct place place;
    bool variable; /* a name that a scope declares for itself */
    /* Set by esperas_analyse. */
    uint32_t first_clause, clause_count;
    uint32_t stratum; /* higher than that of any symbol that it negates */
    bool nullable;    /* it may derive an empty span */
    bool narrow;      /* it derives only single tokens */
    bool cyclic;      /* it may derive a span by way of itself over the same span */
    bool wanted;      /* the start or a rewrite uses it other than under a negation */
    struct lookahead first, follow[EXTENT_COUNT];
};

/* Whether one look at a token tells if the symbol derives it. */
static inline bool symbol_is_terminal(const struct symbol *symbol)
{
    return symbol->type == SYMBOL_PATTERN || (symbol->type == SYMBOL_WORD && !symbol->clause_count);
}

/* How an error shows it. */
vatparse_text symbol_display(struct job *job, const struct symbol *symbol);

/* The parts follow each other; or, if some are `required`, those derive a span and no others do. */
struct clause {
    uint32_t head, layer;
    uint32_t first, count; /* in `parts`, where a spare entry follows them */
    uint32_t required;
    struct place place;
};

/* How many parts shape the clause's span: a conjunction's is that of its first. */
static inline uint32_t shaping_parts(const struct clause *clause)
{
    return clause->required ? 1 : clause->count;
}

/* One item of a rewrite's left side. */
struct slot {
    uint32_t symbol;
    bool solid; /* it holds a variable, so it is never empty */
};

/* Two slots whose tokens must be equal, or must not. */
struct tie {
    uint32_t earlier, later;
    bool equal;
};

/* One item of a rewrite's result: a word, or a copy of a slot. */
struct piece {
    bool copies;
    uint32_t number;
};

struct rewrite {
    uint32_t layer;
    vatparse_text text;
    struct place place;
    bool whole; /* it matches only the whole text */
    uint32_t slot_count, tie_count, piece_count;
    const struct slot *slots;
    const struct tie *ties;
    const struct piece *pieces;
    /* Set by esperas_analyse. The core is the run of narrow slots around the anchor. */
    uint32_t anchor; /* a slot that only one word fills, or NO_INDEX */
    uint32_t core_start, core_end;
    bool framed; /* all that lies outside the core is copied as it is */
};

/* The outermost grammar is layer 0, and each `<~~` adds one. Those inside a layer come next. */
struct layer {
    uint32_t parent, end;
};

/* What the `%` words of a grammar ask for. */
struct strategy {
    bool evaluates; /* a result is a text that no rewrite applies to */
    bool ordered;   /* of the matches in a text, only the first is taken */
};

struct composition;

struct esperas {
    struct wordlist wordlist;
    VECTOR(struct symbol) symbols;
    VECTOR(struct clause) clauses; /* after analysis, in the order of their heads */
    index_vector parts;
    VECTOR(struct rewrite) rewrites;
    VECTOR(struct layer) layers;
    uint32_t start;
    uint32_t outer_symbols; /* those of the outermost grammar come first */
    struct strategy strategy;
    /* Reads the grammars that an input holds. NULL if it holds none. It lives in the job. */
    const struct composition *(*compose)(struct job *job, const struct grammar *grammar,
                                         const struct input *input);
    /* Set by esperas_analyse. */
    uint32_t stratum_count;
    bool negates_phrases; /* so a group may help a text to be derived, and not only hinder it */
};

static inline bool layer_within(const struct esperas *esperas, uint32_t inner, uint32_t outer)
{
    return outer <= inner && inner < esperas->layers.items[outer].end;
}

/* A text with grammars inside it. Its tokens' types are FIRST_TOKEN_TYPE plus a word, or higher. */
struct composition {
    const struct esperas *esperas;
    struct input input;
    const uint32_t *layers; /* by token; NULL if all are in layer 0 */
};

/* Fails the job if a symbol is recursive through a negation. */
void esperas_analyse(struct job *job, struct esperas *esperas);

#endif
