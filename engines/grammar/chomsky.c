/*
 * Right sides are already short, so removing empty productions at most triples the grammar and
 * removing unit ones at most squares it: the order that Lange and Leiß recommend.
 */
#include "engines/grammar/chomsky.h"

#include "engines/base/graph.h"
#include "engines/base/table.h"

static uint32_t symbols_in(const struct production *production)
{
    return production->form == PRODUCES_PAIR ? 2 : production->form == PRODUCES_SYMBOL;
}

/* Which symbols derive some text, or without `terminals`, the empty one. */
static bool *find_deriving(struct job *job, production_vector productions, uint32_t symbol_count,
                           bool terminals)
{
    uint32_t *missing = JOB_ARRAY(job, uint32_t, productions.count);
    edge_vector uses = {0};
    index_vector ready = {0};
    for (uint32_t i = 0; i < productions.count; i++) {
        const struct production *production = &productions.items[i];
        job_tick(job, 2);
        missing[i] = symbols_in(production);
        for (uint32_t side = 0; side < missing[i]; side++)
            VECTOR_PUSH(job, &uses, (struct edge){side ? production->right : production->left, i});
        if (missing[i] == 0 && (terminals || production->form == PRODUCES_NOTHING))
            VECTOR_PUSH(job, &ready, production->symbol);
    }
    struct grouping users = group_edges(job, symbol_count, &uses);
    bool *derives = JOB_ARRAY(job, bool, symbol_count);
    while (ready.count > 0) {
        uint32_t symbol = VECTOR_POP(&ready);
        if (derives[symbol])
            continue;
        derives[symbol] = true;
        for (uint32_t i = users.starts[symbol]; i < users.starts[symbol + 1]; i++)
            if (--missing[users.targets[i]] == 0)
                VECTOR_PUSH(job, &ready, productions.items[users.targets[i]].symbol);
    }
    return derives;
}

static production_vector without_empty(struct job *job, production_vector productions,
                                       const bool *nullable)
{
    production_vector kept = {0};
    for (uint32_t i = 0; i < productions.count; i++) {
        struct production old = productions.items[i];
        if (old.form != PRODUCES_NOTHING)
            VECTOR_PUSH(job, &kept, old);
        if (old.form == PRODUCES_PAIR && nullable[old.right])
            VECTOR_PUSH(job, &kept, (struct production){old.symbol, PRODUCES_SYMBOL, old.left, 0});
        if (old.form == PRODUCES_PAIR && nullable[old.left])
            VECTOR_PUSH(job, &kept, (struct production){old.symbol, PRODUCES_SYMBOL, old.right, 0});
    }
    return kept;
}

/* The walk from the start that gives each symbol the productions of all that it is a unit for. */
struct walk {
    struct job *job;
    production_vector productions, normal;
    struct grouping by_symbol; /* only those that derive some text */
    index_vector reached;
    bool *is_reached;
    uint32_t *lent_to; /* by symbol: one more than the latest symbol to take its productions */
    index_vector unread;
    struct table known;
};

static void reach(struct walk *walk, uint32_t symbol)
{
    if (!walk->is_reached[symbol])
        VECTOR_PUSH(walk->job, &walk->reached, symbol);
    walk->is_reached[symbol] = true;
}

static void borrow(struct walk *walk, uint32_t borrower, uint32_t lender)
{
    if (walk->lent_to[lender] == borrower + 1)
        return;
    walk->lent_to[lender] = borrower + 1;
    for (uint32_t i = walk->by_symbol.starts[lender + 1]; i-- > walk->by_symbol.starts[lender];)
        VECTOR_PUSH(walk->job, &walk->unread, walk->by_symbol.targets[i]);
}

static void gather_productions(struct walk *walk, uint32_t symbol)
{
    borrow(walk, symbol, symbol);
    while (walk->unread.count > 0) {
        struct production production = walk->productions.items[VECTOR_POP(&walk->unread)];
        uint32_t fresh = walk->known.count;
        job_tick(walk->job, 5);
        production.symbol = symbol;
        if (production.form == PRODUCES_SYMBOL)
            borrow(walk, symbol, production.left);
        else if (table_intern(walk->job, &walk->known, KEY_OF(production), fresh) == fresh)
            VECTOR_PUSH(walk->job, &walk->normal, production);
        if (production.form == PRODUCES_PAIR) {
            reach(walk, production.left);
            reach(walk, production.right);
        }
    }
    table_free(walk->job, &walk->known);
}

static struct grouping index_useful(struct job *job, production_vector productions,
                                    uint32_t symbol_count)
{
    const bool *derives = find_deriving(job, productions, symbol_count, true);
    edge_vector useful = {0};
    for (uint32_t i = 0; i < productions.count; i++) {
        const struct production *production = &productions.items[i];
        uint32_t count = symbols_in(production);
        if ((count < 1 || derives[production->left]) && (count < 2 || derives[production->right]))
            VECTOR_PUSH(job, &useful, (struct edge){production->symbol, i});
    }
    return group_edges(job, symbol_count, &useful);
}

production_vector chomsky_normalize(struct job *job, production_vector productions,
                                    uint32_t symbol_count, uint32_t start, bool *nullable)
{
    const bool *nullables = find_deriving(job, productions, symbol_count, false);
    *nullable = nullables[start];
    productions = without_empty(job, productions, nullables);
    struct walk walk = {
        .job = job,
        .productions = productions,
        .by_symbol = index_useful(job, productions, symbol_count),
        .is_reached = JOB_ARRAY(job, bool, symbol_count),
        .lent_to = JOB_ARRAY(job, uint32_t, symbol_count),
    };
    reach(&walk, start);
    for (uint32_t i = 0; i < walk.reached.count; i++)
        gather_productions(&walk, walk.reached.items[i]);
    return walk.normal;
}
