/* What the parts of the machine's compiler share. */
#ifndef ENGINES_PACKRAT_COMPILER_H
#define ENGINES_PACKRAT_COMPILER_H

#include "engines/packrat/assembler.h"
#include "engines/packrat/plan.h"

struct compiler {
    struct assembler assembler;
    struct plan plan;
    struct program *program;
    label *entries; /* by rule */
    VECTOR(struct call_site) sites;
    enum choice_role role; /* of the context-free choices of the rule being compiled */
    uint32_t last_toll;    /* the latest jump that is there only to burn fuel */
    bool expects;          /* whether the program notes what it wants */
};

/* Where in its rule an expression is compiled. */
struct context {
    uint32_t frames; /* opened since the rule's own */
    bool at_start;   /* nothing can have been matched since the rule's frame was pushed */
    bool guarded;    /* the top choice is the guard that a cut here commits */
    bool quiet;      /* what is wanted here is never noted */
};

void compile_expr(struct compiler *compiler, const struct core_expr *expr, struct context context);
/* Notes that the expression is wanted here, if that is the program's job. */
void compile_expect(struct compiler *compiler, const struct core_expr *expr,
                    struct context context);

/* compile_branches.c */
void compile_choice(struct compiler *compiler, const struct core_expr *choice,
                    struct context context);
void compile_loop(struct compiler *compiler, const struct core_expr *loop, struct context context);

#endif
