/* What the machine's compiler works out about a prepared core before it writes any code. */
#ifndef ENGINES_PACKRAT_PLAN_H
#define ENGINES_PACKRAT_PLAN_H

#include "engines/base/graph.h"
#include "engines/packrat/prepare.h"

struct expr_plan {
    /*
     * Before any other symbol, what comes after the expression fails at once, and fails to the
     * same choice that the expression's own failure would.
     */
    const uint64_t *follow;
    uint64_t *own_follow; /* storage for it, where no other set serves */
    /*
     * The bytes before which it matches just that one character, makes no cell and can do nothing
     * else. It has every byte beyond ASCII or none. NULL if there are none.
     */
    const uint64_t *sure;
    /* In a PEG, the bytes before which it cannot fail, and matches something. Or NULL. */
    const uint64_t *safe;
    uint32_t alternatives; /* of a choice: those that can ever be tried */
    bool makes_cells;
    bool infallible;
    bool cuts, cuts_back; /* it holds a cut that commits something around it */
    bool cuts_early;      /* that cut can act before any input is matched */
    bool guarded;         /* a PEG's alternative, or turn, whose failure leaves something to try */
    bool stores, probes;  /* a call that uses the memo table */
};

struct rule_plan {
    uint64_t *follow;
    bool follow_changed;
    bool makes_cells;
    bool suspect; /* it can run within a reordered rule */
};

struct plan {
    struct job *job;
    struct workpiece work;
    struct graph callees;
    uint32_t words; /* of a set of symbols */
    const uint64_t *all_symbols;
    const uint64_t *skipped; /* the symbols that the skipper can start with */
    struct expr_plan *exprs;
    struct rule_plan *rules;
};

static inline struct expr_plan *plan_of(const struct plan *plan, const struct core_expr *expr)
{
    return &plan->exprs[expr->id];
}

static inline bool is_loop(const struct core_expr *expr)
{
    return expr->type == CORE_STAR || expr->type == CORE_PLUS;
}

uint64_t *plan_new_set(const struct plan *plan);
/* Adds to a sure set those of `more` whose characters start with none of `rivals`. */
void sure_add_except(uint64_t *sure, const uint64_t *more, const uint64_t *rivals);

/* Finds each expression's own properties, and then takes the next two steps. */
struct plan plan_make(struct workpiece work);
/*
 * Finds follow sets, and by them which alternatives need no guard: Mizushima, Maeda and
 * Yamaguchi's automatic cuts. With `blind`, anything may follow anything.
 */
void plan_guards(struct plan *plan, bool blind);
/* Decides which calls store their result and which look for one. It needs the guards. */
void plan_memo(struct plan *plan);

/* Whether the expression is one character, decided by its first byte. */
bool is_one_character(const struct plan *plan, const struct core_expr *expr);
/* The symbols before which the alternative can lead to a parse. Sets `set`. */
void plan_viable(const struct plan *plan, const struct core_expr *alternative, uint64_t *set);
/* Whether the alternative must be run before any symbol, if a later one could match there. */
bool plan_blocks_others(const struct plan *plan, const struct core_expr *alternative);

#endif
