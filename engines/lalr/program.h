/* What the LALR parser runs: a table of actions, what each reduction builds, and a lexer. */
#ifndef ENGINES_LALR_PROGRAM_H
#define ENGINES_LALR_PROGRAM_H

#include "engines/engine.h"
#include "engines/lalr/actions.h"

enum building {
    BUILD_NOTHING,
    BUILD_NODE,
    BUILD_NODE_UNLESS_SINGLE,
    BUILD_DROPPED,
};

struct reduction {
    uint32_t symbol, length, kind;
    enum building building;
    /* NULL unless it has placeholders, or a token whose leaf only another production wanted. */
    const struct item *items;
    const struct rule *rule;
};

/* A lexeme, in the list for a byte that it can start with. */
struct candidate {
    const struct terminal *terminal; /* NULL ends the list */
    uint32_t symbol;
    int32_t priority;
    uint32_t length; /* of a literal; else zero */
    bool ignored, keyword;
};

struct lalr_program {
    /* NULL if the grammar has no table. A row's last cell is the kind of the token shifted. */
    const uint32_t *actions;
    uint32_t width, end_symbol, null_kind;
    const struct reduction *reductions;
    uint32_t reduction_count;
    const struct candidate *candidates[256];
    const struct rule *rivals[2];
};

/* Accepts the input, or leaves it undecided. */
void lalr_parse(struct job *job, const struct grammar *grammar, const struct lalr_program *program,
                const struct input *input, struct outcome *outcome);

#endif
