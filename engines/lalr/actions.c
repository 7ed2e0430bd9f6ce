/* The LR(0) automaton, then its lookaheads by the method of DeRemer and Pennello (1982). */
#include "engines/lalr/actions.h"

#include "engines/base/bits.h"
#include "engines/base/graph.h"

enum {
    MAX_CELLS = 8 << 20,
    MAX_STEPS = 16 << 20,
    MAX_SET_WORDS = 4 << 20,
};

/* A move from a state over a rule's symbol, or a state's reduction of a production. */
struct site {
    uint32_t state, subject;
};

struct construction {
    struct job *job;
    const struct productions *productions;
    struct actions *actions;
    int64_t budget;

    struct table state_ids;
    uint32_t *production_of; /* by the item at its end */
    uint32_t *visited;       /* by symbol: one more than the latest row whose closure has it */
    index_vector *moved;     /* by symbol: the items after it, in the row being built */
    bool *nullable;          /* by symbol */

    VECTOR(struct site) moves, reductions; /* by rising state, and moves then by rising symbol */
    index_vector first_moves, first_reductions; /* by row, with one more at the end */
};

static bool spend(struct construction *construction, uint32_t steps)
{
    job_tick(construction->job, steps);
    construction->budget -= steps;
    return construction->budget > 0;
}

static uint32_t state_of(struct construction *construction, const index_vector *items)
{
    struct job *job = construction->job;
    struct actions *actions = construction->actions;
    size_t size = items->count * sizeof *items->items;
    sort_numbers(job, items->items, items->count);
    uint32_t row =
        table_intern(job, &construction->state_ids, (vatparse_text){(char *)items->items, size},
                     actions->kernels.count);
    if (row == actions->kernels.count)
        VECTOR_PUSH(
            job, &actions->kernels,
            (struct kernel){memcpy(job_alloc(job, size), items->items, size), items->count});
    return row * actions->width;
}

/* Sorts the closure of a row's kernel into `moved`, and notes the row's reductions. */
static void close_row(struct construction *construction, uint32_t row, index_vector *closure)
{
    struct job *job = construction->job;
    const struct productions *productions = construction->productions;
    struct kernel kernel = construction->actions->kernels.items[row];
    for (uint32_t i = 0; i < kernel.count; i++)
        VECTOR_PUSH(job, closure, kernel.items[i]);
    while (closure->count) {
        uint32_t item = VECTOR_POP(closure), symbol = productions->items.items[item].symbol;
        spend(construction, 1);
        if (symbol == NO_SYMBOL) {
            VECTOR_PUSH(job, &construction->reductions,
                        (struct site){row * construction->actions->width,
                                      construction->production_of[item]});
            continue;
        }
        VECTOR_PUSH(job, &construction->moved[symbol], item + 1);
        if (construction->visited[symbol] == row + 1)
            continue;
        construction->visited[symbol] = row + 1;
        struct production_range range = productions->ranges.items[symbol];
        for (uint32_t i = range.first; i < range.end; i++)
            VECTOR_PUSH(job, closure, productions->all.items[i].first_item);
    }
}

static void mark_row(struct construction *construction)
{
    VECTOR_PUSH(construction->job, &construction->first_moves, construction->moves.count);
    VECTOR_PUSH(construction->job, &construction->first_reductions, construction->reductions.count);
}

static bool build_states(struct construction *construction)
{
    struct job *job = construction->job;
    struct actions *actions = construction->actions;
    index_vector closure = {0};
    state_of(construction, &(index_vector){(uint32_t[]){0}, 1, 1});
    for (uint32_t row = 0; row < actions->kernels.count; row++) {
        if ((uint64_t)actions->kernels.count * actions->width > MAX_CELLS ||
            !spend(construction, actions->width / 8))
            return false;
        mark_row(construction);
        close_row(construction, row, &closure);
        VECTOR_RESERVE(job, &actions->cells, actions->width);
        uint32_t state = actions->cells.count;
        actions->cells.count += actions->width;
        memset(actions->cells.items + state, 0, actions->width * sizeof(uint32_t));
        for (uint32_t symbol = 0; symbol + 1 < actions->width; symbol++) {
            index_vector *moved = &construction->moved[symbol];
            if (moved->count == 0)
                continue;
            actions->cells.items[state + symbol] = state_of(construction, moved) << 1;
            moved->count = 0;
            if (symbol >= construction->productions->terminal_count)
                VECTOR_PUSH(job, &construction->moves, (struct site){state, symbol});
        }
    }
    mark_row(construction);
    return true;
}

/* The production's length, less the nullable symbols at its end. */
static uint32_t solid_length(const struct construction *construction,
                             const struct production *production)
{
    const struct item *items = construction->productions->items.items + production->first_item;
    uint32_t length = production->length;
    while (length > 0 && construction->nullable[items[length - 1].symbol])
        length--;
    return length;
}

static bool find_nullable(struct construction *construction)
{
    const struct productions *productions = construction->productions;
    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t i = productions->all.count; i-- > 0;) {
            const struct production *production = &productions->all.items[i];
            bool *nullable = &construction->nullable[production->symbol];
            if (!*nullable && solid_length(construction, production) == 0)
                grew = *nullable = true;
        }
        if (!spend(construction, productions->items.count / 4))
            return false;
    }
    return true;
}

static uint32_t follow(const struct construction *construction, uint32_t state, uint32_t symbol)
{
    return action_target(construction->actions->cells.items[state + symbol]);
}

static uint32_t find_move(const struct construction *construction, uint32_t state, uint32_t symbol)
{
    const uint32_t *firsts = construction->first_moves.items + state / construction->actions->width;
    uint32_t low = firsts[0], high = firsts[1];
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (construction->moves.items[middle].subject < symbol)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Gives each move the terminals that can be shifted after it, with no rule ending between. */
static bool find_reads(struct construction *construction, uint64_t *sets, uint32_t words)
{
    uint32_t terminal_count = construction->productions->terminal_count;
    edge_vector reads = {0};
    for (uint32_t move = 0; move < construction->moves.count; move++) {
        struct site site = construction->moves.items[move];
        uint32_t state = follow(construction, site.state, site.subject);
        for (uint32_t terminal = 0; terminal < terminal_count; terminal++)
            if (follow(construction, state, terminal))
                bits_add(sets + (size_t)move * words, terminal);
        const uint32_t *firsts =
            construction->first_moves.items + state / construction->actions->width;
        for (uint32_t next = firsts[0]; next < firsts[1]; next++)
            if (construction->nullable[construction->moves.items[next].subject])
                VECTOR_PUSH(construction->job, &reads, (struct edge){move, next});
        if (!spend(construction, terminal_count / 8 + firsts[1] - firsts[0]))
            return false;
    }
    struct graph graph = graph_build(construction->job, construction->moves.count, &reads);
    graph_close_sets(construction->job, &graph, sets, words);
    return true;
}

/* Links the moves that can end a production, and its reduction, to the move that it is for. */
static void trace_production(struct construction *construction, uint32_t move, uint32_t number,
                             edge_vector *edges)
{
    const struct productions *productions = construction->productions;
    const struct production *production = &productions->all.items[number];
    uint32_t state = construction->moves.items[move].state;
    uint32_t solid = solid_length(construction, production);
    for (uint32_t i = 0; i < production->length; i++) {
        uint32_t symbol = productions->items.items[production->first_item + i].symbol;
        if (i + 1 >= solid && symbol >= productions->terminal_count)
            VECTOR_PUSH(construction->job, edges,
                        (struct edge){find_move(construction, state, symbol), move});
        state = follow(construction, state, symbol);
    }
    uint32_t first = construction->first_reductions.items[state / construction->actions->width];
    uint32_t reduction = first;
    while (construction->reductions.items[reduction].subject != number)
        reduction++;
    VECTOR_PUSH(construction->job, edges,
                (struct edge){construction->moves.count + reduction, move});
    spend(construction, 1 + production->length + reduction - first);
}

/* A set of terminals for each move, then for each reduction. NULL if that is too much work. */
static const uint64_t *find_lookaheads(struct construction *construction, uint32_t words)
{
    struct job *job = construction->job;
    uint32_t count = construction->moves.count + construction->reductions.count;
    if ((uint64_t)count * words > MAX_SET_WORDS)
        return NULL;
    uint64_t *sets = JOB_ARRAY(job, uint64_t, (size_t)count * words);
    if (!find_nullable(construction) || !find_reads(construction, sets, words))
        return NULL;
    edge_vector edges = {0};
    for (uint32_t move = 0; move < construction->moves.count; move++) {
        struct production_range range =
            construction->productions->ranges.items[construction->moves.items[move].subject];
        for (uint32_t production = range.first; production < range.end; production++)
            trace_production(construction, move, production, &edges);
        if (construction->budget <= 0)
            return NULL;
    }
    struct graph graph = graph_build(job, count, &edges);
    graph_close_sets(job, &graph, sets, words);
    return sets;
}

/* A shift wins over any reduction, and a reduction over those of lower priority. */
static bool add_reductions(struct construction *construction, uint32_t row, const uint64_t *sets,
                           uint32_t words)
{
    const struct production *all = construction->productions->all.items;
    struct actions *actions = construction->actions;
    const uint32_t *firsts = construction->first_reductions.items + row;
    uint32_t *cells = actions->cells.items + (size_t)row * actions->width;
    if (firsts[0] == firsts[1])
        return true;
    for (uint32_t terminal = 0; terminal < construction->productions->terminal_count; terminal++) {
        const struct production *best = NULL, *equal = NULL;
        for (uint32_t i = firsts[0]; i < firsts[1]; i++) {
            const struct production *production = &all[construction->reductions.items[i].subject];
            if (!bits_has(sets + (size_t)i * words, terminal))
                continue;
            if (!best || production->priority > best->priority) {
                best = production;
                equal = NULL;
            } else if (production->priority == best->priority) {
                equal = production;
            }
        }
        if (equal) {
            actions->rivals[0] = best;
            actions->rivals[1] = equal;
            return false;
        }
        if (best && !cells[terminal])
            cells[terminal] = (uint32_t)(best - all) << 1 | 1;
    }
    return spend(construction, (firsts[1] - firsts[0]) * words * 8);
}

bool actions_build(struct job *job, const struct productions *productions, struct actions *actions)
{
    uint32_t symbol_count = productions->ranges.count;
    *actions = (struct actions){.width = symbol_count + 1};
    struct construction construction = {
        .job = job,
        .productions = productions,
        .actions = actions,
        .budget = MAX_STEPS,
        .production_of = JOB_ARRAY(job, uint32_t, productions->items.count),
        .visited = JOB_ARRAY(job, uint32_t, symbol_count),
        .moved = JOB_ARRAY(job, index_vector, symbol_count),
        .nullable = JOB_ARRAY(job, bool, symbol_count),
    };
    for (uint32_t i = 0; i < productions->all.count; i++) {
        const struct production *production = &productions->all.items[i];
        construction.production_of[production->first_item + production->length] = i;
    }
    uint32_t words = bits_words(productions->terminal_count);
    const uint64_t *sets =
        build_states(&construction) ? find_lookaheads(&construction, words) : NULL;
    if (!sets)
        return false;
    sets += (size_t)construction.moves.count * words;
    for (uint32_t row = 0; row < actions->kernels.count; row++)
        if (!add_reductions(&construction, row, sets, words))
            return false;
    return true;
}
