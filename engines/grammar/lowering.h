/* What the parts of grammar_lower share. */
#ifndef ENGINES_GRAMMAR_LOWERING_H
#define ENGINES_GRAMMAR_LOWERING_H

#include "engines/grammar/core.h"

/* A rule is lowered once for each mode in which it is called. */
enum mode {
    MODE_TREE,
    MODE_SILENT, /* it makes no cells, but for watched kinds */
    MODE_TOKEN,  /* it makes none at all, and nothing is skipped */
    MODE_COUNT,
};

typedef VECTOR(struct core_expr *) core_vector;

struct lowering {
    struct job *job;
    struct arena *arena;
    struct grammar *grammar;
    struct core *core;
    const struct rule *source; /* the rule being lowered */

    VECTOR(struct core_rule *) rules;
    struct core_rule **variants; /* by model rule, then mode */
    VECTOR(struct pending_rule {
        struct core_rule *rule;
        enum mode mode;
    })
    pending;

    VECTOR(const struct terminal *) terminals;
    struct table terminal_ids, regular_ids;
    core_vector skipping; /* every expression marked AFTER_SKIP */
    bool *reported;       /* by kind: whether any cell has it */
};

/* lower.c */
struct core_expr *lower_expr(struct lowering *lowering, const struct expr *expr, enum mode mode);
/* Lowers the rules that have been called and not yet lowered. */
void lower_pending(struct lowering *lowering);
/* A new rule for part of the one being lowered. */
struct core_rule *lower_helper(struct lowering *lowering, struct core_expr *body);
struct core_expr *lower_call(struct lowering *lowering, struct core_rule *rule, struct place place);
/* A sequence with nested sequences and empty parts taken out. */
struct core_expr *lower_sequence(struct lowering *lowering, struct place place,
                                 struct core_expr *const *parts, uint32_t count);
/* Whether a node of this kind needs a cell. */
bool lower_makes_cell(const struct lowering *lowering, uint32_t kind, enum mode mode);

/* lower_repeat.c */
struct core_expr *lower_repeat(struct lowering *lowering, const struct expr *repeat,
                               enum mode mode);

/* lower_terminal.c */
const struct terminal *lower_literal(struct lowering *lowering, const struct expr *literal,
                                     enum mode mode);
const struct terminal *lower_class(struct lowering *lowering, struct charset set);
const struct terminal *lower_own_terminal(struct lowering *lowering, struct terminal *terminal);
const struct terminal *lower_end(struct lowering *lowering);
/* The terminal for the one match of `expr`, or NULL if it is not regular. */
const struct terminal *lower_regular(struct lowering *lowering, const struct expr *expr,
                                     bool ordered, vatparse_text display);
/* Adds to `set`, and returns true, if the expression is one character that makes no cell. */
bool lower_as_characters(struct lowering *lowering, const struct expr *expr, enum mode mode,
                         charset_builder *set);

/* lower_skip.c: after the rules are lowered and analysed. Returns whether it changed them. */
bool lower_skips(struct lowering *lowering);

#endif
