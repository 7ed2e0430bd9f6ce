/* What the clauses of an Esperas grammar imply: strata, lookahead, and an index of its rewrites. */
#include "engines/grammar/esperas.h"

#include "engines/base/bits.h"

vatparse_text symbol_display(struct job *job, const struct symbol *symbol)
{
    if (symbol->type == SYMBOL_PATTERN)
        return symbol->name;
    return text_of(symbol->type == SYMBOL_WORD
                       ? text_quoted(job, symbol->name)
                       : job_format(job, "< " TEXT_FORMAT " >", TEXT_ARGUMENTS(symbol->name)));
}

struct analysis {
    struct job *job;
    struct esperas *esperas;
    struct symbol *symbols;
    uint32_t count;
};

static const uint32_t *parts_of(const struct analysis *analysis, const struct clause *clause)
{
    return analysis->esperas->parts.items + clause->first;
}

static const struct clause *clause_of(const struct analysis *analysis, const struct symbol *symbol,
                                      uint32_t index)
{
    const struct clause *clause = &analysis->esperas->clauses.items[symbol->first_clause + index];
    job_tick(analysis->job, 1 + clause->count);
    return clause;
}

static int compare_heads(const void *left, const void *right, void *unused)
{
    (void)unused;
    const struct clause *first = left, *second = right;
    return (first->head > second->head) - (first->head < second->head);
}

static void group_clauses(const struct analysis *analysis)
{
    struct clause *clauses = analysis->esperas->clauses.items;
    uint32_t count = analysis->esperas->clauses.count;
    sort_items(analysis->job, clauses, count, sizeof *clauses, compare_heads, NULL);
    for (uint32_t i = 0; i < count; i++)
        if (analysis->symbols[clauses[i].head].clause_count++ == 0)
            analysis->symbols[clauses[i].head].first_clause = i;
}

static struct graph graph_of_uses(const struct analysis *analysis, bool reversed)
{
    edge_vector edges = {0};
    for (uint32_t i = 0; i < analysis->esperas->clauses.count; i++) {
        const struct clause *clause = &analysis->esperas->clauses.items[i];
        for (uint32_t j = 0; j < clause->count; j++) {
            uint32_t part = parts_of(analysis, clause)[j];
            VECTOR_PUSH(analysis->job, &edges,
                        reversed ? (struct edge){part, clause->head}
                                 : (struct edge){clause->head, part});
        }
    }
    return graph_build(analysis->job, analysis->count, &edges);
}

/* The least stratum that the clause allows. `strata` goes by component. */
static uint32_t stratum_of(const struct analysis *analysis, const struct graph *uses,
                           const uint32_t *strata, const struct clause *clause)
{
    uint32_t stratum = 0;
    for (uint32_t i = 0; i < clause->count; i++) {
        uint32_t component = uses->component[parts_of(analysis, clause)[i]];
        bool recursive = component == uses->component[clause->head];
        bool negated = clause->required && i >= clause->required;
        if (recursive && negated)
            job_fail(analysis->job, VATPARSE_GRAMMAR, clause->place,
                     "%s is recursive through \"~\", so it has no meaning",
                     text_quoted(analysis->job, analysis->symbols[clause->head].name));
        analysis->esperas->negates_phrases |=
            negated && !analysis->symbols[parts_of(analysis, clause)[i]].narrow;
        if (strata[component] + negated > stratum)
            stratum = strata[component] + negated;
    }
    return stratum;
}

static void find_strata_and_widths(const struct analysis *analysis)
{
    struct graph uses = graph_of_uses(analysis, false);
    uint32_t *strata = JOB_ARRAY(analysis->job, uint32_t, analysis->count);
    for (uint32_t i = 0; i < analysis->count; i++) {
        struct symbol *symbol = &analysis->symbols[uses.order[i]];
        uint32_t *stratum = &strata[uses.component[uses.order[i]]];
        bool narrow = symbol->type != SYMBOL_ANYTHING;
        for (uint32_t j = 0; j < symbol->clause_count; j++) {
            const struct clause *clause = clause_of(analysis, symbol, j);
            uint32_t least = stratum_of(analysis, &uses, strata, clause);
            *stratum = least > *stratum ? least : *stratum;
            narrow = narrow && shaping_parts(clause) == 1 &&
                     analysis->symbols[parts_of(analysis, clause)[0]].narrow;
        }
        symbol->narrow = narrow;
    }
    for (uint32_t i = 0; i < analysis->count; i++) {
        analysis->symbols[i].stratum = strata[uses.component[i]];
        if (analysis->symbols[i].stratum >= analysis->esperas->stratum_count)
            analysis->esperas->stratum_count = analysis->symbols[i].stratum + 1;
    }
}

static uint32_t count_solid(const struct analysis *analysis, const struct clause *clause)
{
    uint32_t solid = 0;
    for (uint32_t i = 0; i < shaping_parts(clause); i++)
        solid += !analysis->symbols[parts_of(analysis, clause)[i]].nullable;
    return solid;
}

static bool update_nullable(void *context, uint32_t number)
{
    const struct analysis *analysis = context;
    struct symbol *symbol = &analysis->symbols[number];
    if (symbol->nullable)
        return false;
    symbol->nullable = symbol->type == SYMBOL_ANYTHING;
    for (uint32_t i = 0; i < symbol->clause_count && !symbol->nullable; i++)
        symbol->nullable = count_solid(analysis, clause_of(analysis, symbol, i)) == 0;
    return symbol->nullable;
}

static void find_cycles(const struct analysis *analysis)
{
    edge_vector edges = {0};
    for (uint32_t i = 0; i < analysis->esperas->clauses.count; i++) {
        const struct clause *clause = &analysis->esperas->clauses.items[i];
        uint32_t solid = count_solid(analysis, clause);
        for (uint32_t j = 0; j < shaping_parts(clause); j++) {
            uint32_t part = parts_of(analysis, clause)[j];
            if (solid == !analysis->symbols[part].nullable)
                VECTOR_PUSH(analysis->job, &edges, (struct edge){clause->head, part});
        }
    }
    struct graph units = graph_build(analysis->job, analysis->count, &edges);
    for (uint32_t i = 0; i < analysis->count; i++)
        analysis->symbols[i].cyclic = units.cyclic[i];
}

static void close_sets(const struct analysis *analysis, const edge_vector *edges,
                       struct lookahead *sets)
{
    struct graph graph = graph_build(analysis->job, analysis->count, edges);
    graph_close_sets(analysis->job, &graph, (uint64_t *)sets, LOOKAHEAD_WORDS);
}

static void find_first(const struct analysis *analysis)
{
    struct lookahead *sets = JOB_ARRAY(analysis->job, struct lookahead, analysis->count);
    edge_vector edges = {0};
    for (uint32_t i = 0; i < analysis->count; i++) {
        const struct symbol *symbol = &analysis->symbols[i];
        if (symbol->type == SYMBOL_ANYTHING)
            bits_add(sets[i].bits, LOOKAHEAD_TOKEN);
        else if (symbol->type == SYMBOL_PATTERN)
            bits_add(sets[i].bits, lookahead_of_pattern(symbol->token));
        else if (symbol->type != SYMBOL_FORMULA)
            bits_add(sets[i].bits, lookahead_of_word(symbol->token));
        for (uint32_t j = 0; j < symbol->clause_count; j++) {
            const struct clause *clause = clause_of(analysis, symbol, j);
            const uint32_t *parts = parts_of(analysis, clause);
            for (uint32_t k = 0; k < shaping_parts(clause); k++) {
                VECTOR_PUSH(analysis->job, &edges, (struct edge){i, parts[k]});
                if (!analysis->symbols[parts[k]].nullable)
                    break;
            }
        }
    }
    close_sets(analysis, &edges, sets);
    for (uint32_t i = 0; i < analysis->count; i++)
        analysis->symbols[i].first = sets[i];
}

/* Reading backwards: `next` follows the symbol, and becomes what may follow the one before it. */
static void pass_symbol(const struct analysis *analysis, struct lookahead *sets, uint32_t number,
                        struct lookahead *next)
{
    const struct symbol *symbol = &analysis->symbols[number];
    bits_add_all(sets[number].bits, next->bits, LOOKAHEAD_WORDS);
    if (!symbol->nullable)
        *next = (struct lookahead){0};
    bits_add_all(next->bits, symbol->first.bits, LOOKAHEAD_WORDS);
    job_tick(analysis->job, 1);
}

static void follow_in_clause(const struct analysis *analysis, struct lookahead *sets,
                             edge_vector *edges, const struct clause *clause)
{
    struct lookahead next = {0};
    bool last = true;
    for (uint32_t i = clause->count; i-- > 0;) {
        uint32_t part = parts_of(analysis, clause)[i];
        if (last)
            VECTOR_PUSH(analysis->job, edges, (struct edge){part, clause->head});
        if (!clause->required) {
            pass_symbol(analysis, sets, part, &next);
            last = last && analysis->symbols[part].nullable;
        }
    }
}

static void find_follow(const struct analysis *analysis, enum extent extent)
{
    const struct esperas *esperas = analysis->esperas;
    struct lookahead *sets = JOB_ARRAY(analysis->job, struct lookahead, analysis->count);
    edge_vector edges = {0};
    bits_add(sets[esperas->start].bits, LOOKAHEAD_END);
    for (uint32_t i = 0; i < esperas->clauses.count; i++)
        follow_in_clause(analysis, sets, &edges, &esperas->clauses.items[i]);
    for (uint32_t i = 0; i < esperas->rewrites.count; i++) {
        const struct rewrite *rewrite = &esperas->rewrites.items[i];
        if (extent == EXTENT_WHOLE && rewrite->framed) {
            bits_add(sets[rewrite->slots[0].symbol].bits, LOOKAHEAD_END);
            bits_add(sets[rewrite->slots[rewrite->slot_count - 1].symbol].bits, LOOKAHEAD_END);
        }
        if (extent == EXTENT_WHOLE && !rewrite->whole)
            continue;
        struct lookahead next = {0};
        bits_add(next.bits, LOOKAHEAD_END);
        if (extent == EXTENT_ANY && !rewrite->whole)
            bits_add(next.bits, LOOKAHEAD_TOKEN);
        for (uint32_t j = rewrite->slot_count; j-- > 0;)
            pass_symbol(analysis, sets, rewrite->slots[j].symbol, &next);
    }
    close_sets(analysis, &edges, sets);
    for (uint32_t i = 0; i < analysis->count; i++)
        analysis->symbols[i].follow[extent] = sets[i];
}

static void find_wanted(const struct analysis *analysis)
{
    const struct esperas *esperas = analysis->esperas;
    bool *wanted = JOB_ARRAY(analysis->job, bool, analysis->count);
    edge_vector edges = {0};
    for (uint32_t i = 0; i < esperas->clauses.count; i++) {
        const struct clause *clause = &esperas->clauses.items[i];
        for (uint32_t j = 0; j < (clause->required ? clause->required : clause->count); j++)
            VECTOR_PUSH(analysis->job, &edges,
                        (struct edge){clause->head, parts_of(analysis, clause)[j]});
    }
    wanted[esperas->start] = true;
    for (uint32_t i = 0; i < esperas->rewrites.count; i++)
        for (uint32_t j = 0; j < esperas->rewrites.items[i].slot_count; j++)
            wanted[esperas->rewrites.items[i].slots[j].symbol] = true;
    struct graph uses = graph_build(analysis->job, analysis->count, &edges);
    graph_spread(analysis->job, &uses, wanted);
    for (uint32_t i = 0; i < analysis->count; i++)
        analysis->symbols[i].wanted = wanted[i];
}

/* Whether the slot is copied to this piece, and is of no other concern. */
static bool is_only_copied(const struct rewrite *rewrite, uint32_t slot, uint32_t piece)
{
    for (uint32_t i = 0; i < rewrite->tie_count; i++)
        if (rewrite->ties[i].earlier == slot || rewrite->ties[i].later == slot)
            return false;
    for (uint32_t i = 0; i < rewrite->piece_count; i++)
        if ((rewrite->pieces[i].copies && rewrite->pieces[i].number == slot) != (i == piece))
            return false;
    return rewrite->piece_count > 0;
}

/* The slot whose word is the rarest in all rewrites, and so tells most about this one. */
static uint32_t choose_anchor(const struct analysis *analysis, const struct rewrite *rewrite,
                              const uint32_t *uses)
{
    uint32_t best = NO_INDEX;
    for (uint32_t i = 0; i < rewrite->slot_count; i++) {
        uint32_t number = rewrite->slots[i].symbol;
        const struct symbol *symbol = &analysis->symbols[number];
        if (symbol->type == SYMBOL_WORD && symbol_is_terminal(symbol) &&
            (best == NO_INDEX || uses[number] < uses[rewrite->slots[best].symbol]))
            best = i;
    }
    return best;
}

static void find_core(const struct analysis *analysis, struct rewrite *rewrite)
{
    const struct slot *slots = rewrite->slots;
    uint32_t count = rewrite->slot_count, start = rewrite->anchor;
    uint32_t end = start;
    while (start > 0 && analysis->symbols[slots[start - 1].symbol].narrow)
        start--;
    while (end < count && analysis->symbols[slots[end].symbol].narrow)
        end++;
    rewrite->core_start = start;
    rewrite->core_end = end;
    rewrite->framed = !rewrite->whole && end - start < count &&
                      (start == 0 || (start == 1 && is_only_copied(rewrite, 0, 0))) &&
                      (end == count || (end + 1 == count &&
                                        is_only_copied(rewrite, end, rewrite->piece_count - 1)));
}

static void index_rewrites(const struct analysis *analysis)
{
    struct rewrite *rewrites = analysis->esperas->rewrites.items;
    uint32_t count = analysis->esperas->rewrites.count;
    uint32_t *uses = JOB_ARRAY(analysis->job, uint32_t, analysis->count);
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t j = 0; j < rewrites[i].slot_count; j++)
            uses[rewrites[i].slots[j].symbol]++;
    for (uint32_t i = 0; i < count; i++) {
        job_tick(analysis->job, rewrites[i].slot_count);
        rewrites[i].anchor = choose_anchor(analysis, &rewrites[i], uses);
        if (rewrites[i].anchor != NO_INDEX)
            find_core(analysis, &rewrites[i]);
    }
}

void esperas_analyse(struct job *job, struct esperas *esperas)
{
    struct analysis analysis = {job, esperas, esperas->symbols.items, esperas->symbols.count};
    group_clauses(&analysis);
    find_strata_and_widths(&analysis);
    struct graph users = graph_of_uses(&analysis, true);
    graph_settle(job, &users, update_nullable, &analysis);
    find_cycles(&analysis);
    find_wanted(&analysis);
    index_rewrites(&analysis);
    find_first(&analysis);
    find_follow(&analysis, EXTENT_WHOLE);
    find_follow(&analysis, EXTENT_ANY);
}
