/*
 * What the chart runs: each rule of the core as an automaton, whose states are called points.
 *
 * Choices, options and loops are closed over beforehand, so that a point lists the terminals and
 * rules that can come next. Paths through an automaton and derivations by its rule correspond one
 * to one, and a point's moves are in the order in which a backtracking parser would try them.
 */
#ifndef ENGINES_CHART_PROGRAM_H
#define ENGINES_CHART_PROGRAM_H

#include "engines/grammar/core.h"
#include "engines/tree/forest.h"

#define NO_RULE UINT32_MAX

enum move_type {
    MOVE_SYMBOL,   /* a terminal that is one symbol long wherever its guard holds */
    MOVE_TERMINAL, /* any other terminal */
    MOVE_ATOM,     /* the longest match of `rule` */
    MOVE_CALL,
    MOVE_PASS,
};

struct move {
    const uint64_t *guard; /* it leads nowhere unless one of these symbols is next */
    const struct terminal *terminal;
    uint32_t rule;
    uint32_t target[2]; /* by whether it matched nothing */
    uint8_t type;
    bool skips;    /* the skipper follows its match */
    bool nullable; /* it may match nothing */
    bool last;     /* a call that ends its rule, on a cycle of such calls */
};

struct point {
    const uint64_t *ahead; /* the symbols that can be next, in this rule or after it */
    uint32_t first_move, end_move;
    uint32_t rule;
    bool final;    /* the rule is complete; it has no moves */
    bool excludes; /* it is not reached over a span that its rule's `excluded` derives */
};

/* The rules of the core keep their numbers. After them comes one for each A - B. */
struct chart_rule {
    const struct rule *source;
    uint32_t entry, final; /* no move leads to the entry */
    uint32_t excluded;     /* the B of A - B, or NO_RULE */
    /* Equal for the forms of one written rule; NO_RULE for a rule that is only part of one. */
    uint32_t identity;
    /* Equal for rules that can derive each other over one span; zero if it cannot derive itself. */
    uint32_t cycle;
    bool right_recursive;
};

struct chart_program {
    const struct core *core;
    const struct chart_rule *rules;
    const struct point *points;
    const struct move *moves;
    const struct forest_step *steps; /* one for each move */
    uint32_t rule_count, point_count, move_count;
    bool right_recursive; /* whether any rule is */
    bool inlined;
};

/* Every rule is called as it was written, so that forests, traces and completions can name it. */
const void *chart_compile_written(struct job *job, const struct grammar *grammar,
                                  struct arena *arena);

/* Small rules are inlined. It gives the same first tree, with fewer items. */
const void *chart_compile_inlined(struct job *job, const struct grammar *grammar,
                                  struct arena *arena);

#endif
