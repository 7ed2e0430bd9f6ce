/*
 * The core: a grammar lowered to what the chart and the machine run. Counted repetitions are
 * spelled out, regular tokens are terminals, skipping is in place, and nodes that shaping would
 * remove are gone. Only what the start rule reaches is here.
 *
 * Each rule's body is a tree of its own, no deeper than a small multiple of `max_nesting`.
 */
#ifndef ENGINES_GRAMMAR_CORE_H
#define ENGINES_GRAMMAR_CORE_H

#include "engines/base/bits.h"
#include "engines/grammar/model.h"

enum core_type {
    CORE_EMPTY,
    CORE_TERMINAL,
    CORE_CALL,
    CORE_SEQUENCE,
    CORE_CHOICE, /* with no children, it never matches */
    CORE_STAR,   /* in the `first` tree, no turn of a loop is empty */
    CORE_PLUS,   /* its child is never nullable */
    CORE_EXCEPT, /* the second child is a call of a rule that makes no cells and never leads back */
    CORE_ATOM,   /* a token that is no terminal; if context-free, the longest match of a call */
    CORE_NODE,   /* a cell with `tag` over its child */
    CORE_FOLD,   /* a cell with `tag` over all that this rule has matched so far */
    /* In a PEG only. */
    CORE_AND,
    CORE_NOT,
    CORE_CUT,
    CORE_BACK_CUT,
    CORE_NAMED,
};

/*
 * What follows the match of a terminal or an atom. In a core that `trims`, a cell ends at the
 * latest mark, so that skipped text is left out of it; in any other, where its match ends.
 */
enum after {
    AFTER_NOTHING,
    AFTER_MARK, /* mark the position */
    AFTER_SKIP, /* mark it, then pass the core's skipper */
};

struct core_expr {
    enum core_type type;
    enum after after;
    bool lazy;     /* a loop that prefers to stop */
    bool nullable; /* it may match nothing, perhaps only in some places */
    bool open;     /* it may match nothing before a symbol that is not in `first` */
    uint32_t id;   /* dense within the core */
    uint32_t count;
    struct core_expr **children;
    /* Unless it is open, it matches only before these symbols. Equal sets are one pointer. */
    const uint64_t *first;
    struct place place;
    union {
        const struct terminal *terminal;
        struct core_rule *rule;
        uint32_t tag;
        vatparse_text display;
    };
};

struct core_rule {
    uint32_t id;
    const struct rule *source; /* several may stand for one rule of the model, or part of it */
    bool whole;                /* it stands for the whole of `source` */
    struct core_expr *body;
    bool recursive;
    bool left_recursive;
    uint32_t left_group; /* equal for rules that are left-recursive through each other */
};

/* Lookahead tells this many token types apart; beyond it, several share a symbol. */
enum {
    MAX_SYMBOLS = 4096,
    MAX_SET_WORDS = MAX_SYMBOLS / 64,
};

struct core {
    bool ordered;       /* a PEG */
    bool reads_tokens;  /* else a symbol is a byte, and END_BYTE is the end */
    bool trims;         /* see enum after */
    uint32_t set_words; /* of a set of symbols */
    /* If not NULL, it is also passed before the start rule. */
    const struct skipper *skipper;
    struct core_rule **rules; /* rule 0 is the start, which no rule calls; all input must match */
    uint32_t rule_count;
    uint32_t expr_count;
    const struct terminal *const *terminals; /* by id */
    uint32_t terminal_count;
};

/* Numbers the expressions of a new core, and works out what they and its rules say of themselves.
 */
void core_analyse(struct job *job, struct arena *arena, struct core *core);

/* Copies the list of children. */
struct core_expr *core_expr_new(struct arena *arena, enum core_type type, struct place place,
                                struct core_expr *const *children, uint32_t count);

static inline uint32_t core_symbol(const struct input *input, uint32_t position)
{
    return input->tokens ? input->tokens->types[position] % MAX_SYMBOLS : input->bytes[position];
}

/* False only if the expression cannot match before the symbol. */
static inline bool core_admits(const struct core_expr *expr, uint32_t symbol)
{
    return expr->open || bits_has(expr->first, symbol);
}

#endif
