/*
 * Choices and options are multiplied out, and a loop becomes a left-recursive rule that equal
 * loops share. Conflicts, and so trees, depend on doing just that.
 */
#include "engines/lalr/productions.h"

enum {
    MAX_PIECES = 2 * 1000 * 1000,
    PIECE_NULL = INT32_MAX, /* a placeholder */
    PIECE_END = INT32_MAX - 1,
};

struct piece {
    uint32_t symbol, kind;
};

/* Alternatives one after another, each closed by a PIECE_END. */
typedef VECTOR(struct piece) expansion;

struct pending {
    uint32_t symbol;
    const struct rule *rule;
};

struct expander {
    struct job *job;
    const struct grammar *grammar;
    struct productions *productions;
    struct table lexeme_ids, loop_ids;
    uint32_t *rule_symbols; /* zero until reached */
    VECTOR(struct pending) pending;
    const struct rule *rule;
    int64_t budget; /* of pieces; once it is spent, every expansion is empty */
};

static uint32_t new_symbol(struct expander *expander)
{
    VECTOR_PUSH(expander->job, &expander->productions->ranges, (struct production_range){0});
    return expander->productions->ranges.count - 1;
}

static uint32_t symbol_of(struct expander *expander, const struct rule *rule)
{
    uint32_t *symbol = &expander->rule_symbols[rule->id];
    if (!*symbol) {
        *symbol = new_symbol(expander);
        VECTOR_PUSH(expander->job, &expander->pending, (struct pending){*symbol, rule});
    }
    return *symbol;
}

static void append(struct expander *expander, expansion *to, const struct piece *pieces,
                   uint32_t count)
{
    expander->budget -= count;
    job_tick(expander->job, 1 + count / 4);
    for (uint32_t i = 0; i < count; i++)
        VECTOR_PUSH(expander->job, to, pieces[i]);
}

/* One alternative of one piece, or of none for PIECE_END. */
static expansion single(struct expander *expander, uint32_t symbol, uint32_t kind)
{
    expansion result = {0};
    append(expander, &result, (struct piece[]){{symbol, kind}, {PIECE_END, NO_KIND}},
           symbol == PIECE_END ? 1 : 2);
    return result;
}

static uint32_t end_of(expansion alternatives, uint32_t start)
{
    while (alternatives.items[start].symbol != PIECE_END)
        start++;
    return start;
}

/* Frees `left`. */
static expansion product(struct expander *expander, expansion left, expansion right)
{
    expansion result = {0};
    for (uint32_t i = 0, left_end; i < left.count; i = left_end + 1) {
        left_end = end_of(left, i);
        for (uint32_t j = 0, end; j < right.count && expander->budget > 0; j = end + 1) {
            end = end_of(right, j);
            append(expander, &result, left.items + i, left_end - i);
            append(expander, &result, right.items + j, end + 1 - j);
        }
    }
    VECTOR_FREE(expander->job, &left);
    return result;
}

/* Of the alternatives with the same symbols, which `seen` holds, only the first is kept. */
static void add_productions(struct expander *expander, struct production production,
                            expansion alternatives, struct table *seen)
{
    struct job *job = expander->job;
    struct productions *productions = expander->productions;
    index_vector symbols = {0};
    VECTOR_RESERVE(job, &symbols, 1);
    production.first_item = productions->items.count;
    for (uint32_t i = 0, nulls = 0; i < alternatives.count; i++) {
        struct piece piece = alternatives.items[i];
        if (piece.symbol == PIECE_NULL) {
            nulls++;
            continue;
        }
        bool ends = piece.symbol == PIECE_END;
        VECTOR_PUSH(job, &productions->items,
                    (struct item){ends ? NO_SYMBOL : piece.symbol, piece.kind, nulls});
        nulls = 0;
        if (!ends) {
            VECTOR_PUSH(job, &symbols, piece.symbol);
            continue;
        }
        vatparse_text key = {(const char *)symbols.items, symbols.count * sizeof *symbols.items};
        production.length = symbols.count;
        if (table_intern(job, seen, key, productions->all.count) == productions->all.count) {
            VECTOR_PUSH(job, &productions->all, production);
            production.first_item = productions->items.count;
        }
        productions->items.count = production.first_item;
        symbols.count = 0;
    }
    VECTOR_FREE(job, &symbols);
}

/* loop: turn | loop turn */
static expansion expand_loop(struct expander *expander, expansion turn)
{
    struct productions *productions = expander->productions;
    vatparse_text key = {turn.items ? (const char *)turn.items : "",
                         turn.count * sizeof *turn.items};
    uint32_t symbol =
        table_intern(expander->job, &expander->loop_ids, key, productions->ranges.count);
    if (symbol == productions->ranges.count) {
        struct production production = {new_symbol(expander), .kind = NO_KIND,
                                        .rule = expander->rule};
        struct table seen = {0};
        uint32_t first = productions->all.count;
        add_productions(expander, production, turn, &seen);
        add_productions(expander, production,
                        product(expander, single(expander, symbol, NO_KIND), turn), &seen);
        productions->ranges.items[symbol] =
            (struct production_range){first, productions->all.count};
    }
    return single(expander, symbol, NO_KIND);
}

static expansion expand(struct expander *expander, const struct expr *expr);

static expansion expand_repeat(struct expander *expander, const struct expr *repeat)
{
    expansion turn = expand(expander, repeat->children[0]), result = {0};
    uint32_t max = repeat->max;
    if (max == UNBOUNDED) {
        turn = expand_loop(expander, turn);
        max = 1;
    }
    /* The first turn comes before none, so that its placeholders are the ones kept. */
    expansion turns = single(expander, PIECE_END, NO_KIND);
    for (uint32_t count = 1; count <= max && turns.count && expander->budget > 0; count++) {
        turns = product(expander, turns, turn);
        if (count >= repeat->min)
            append(expander, &result, turns.items, turns.count);
    }
    if (repeat->min == 0)
        append(expander, &result, &(struct piece){PIECE_END, NO_KIND}, 1);
    return result;
}

static expansion expand_token(struct expander *expander, const struct expr *token, uint32_t kind)
{
    return single(expander, table_find(&expander->lexeme_ids, KEY_OF(token->terminal)), kind);
}

static expansion expand(struct expander *expander, const struct expr *expr)
{
    expansion result = {0};
    switch (expr->type) {
    case EXPR_TERMINAL:
        return expand_token(expander, expr, NO_KIND);
    case EXPR_NODE:
        if (expr->children[0]->type == EXPR_TERMINAL)
            return expand_token(expander, expr->children[0], expr->kind);
        expander->productions->null_kind = expr->kind;
        return single(expander, PIECE_NULL, NO_KIND);
    case EXPR_CALL:
        return single(expander, symbol_of(expander, expr->rule), NO_KIND);
    case EXPR_REPEAT:
        return expand_repeat(expander, expr);
    case EXPR_CHOICE:
        for (uint32_t i = 0; i < expr->count && expander->budget > 0; i++) {
            expansion more = expand(expander, expr->children[i]);
            append(expander, &result, more.items, more.count);
            VECTOR_FREE(expander->job, &more);
        }
        return result;
    default:
        result = single(expander, PIECE_END, NO_KIND);
        for (uint32_t i = 0; i < expr->count && expander->budget > 0; i++) {
            expansion more = expand(expander, expr->children[i]);
            result = product(expander, result, more);
            VECTOR_FREE(expander->job, &more);
        }
        return result;
    }
}

struct branch {
    uint32_t kind;
    expansion alternatives;
};
typedef VECTOR(struct branch) branch_vector;

static void expand_branches(struct expander *expander, const struct expr *body,
                            branch_vector *branches)
{
    if (body->type == EXPR_NODE) {
        VECTOR_PUSH(expander->job, branches,
                    (struct branch){body->kind, expand(expander, body->children[0])});
        return;
    }
    for (uint32_t i = 0; i < body->count; i++)
        expand_branches(expander, body->children[i], branches);
}

/* Its loops are expanded first, so that a symbol's productions lie together. */
static void expand_rule(struct expander *expander, struct pending next)
{
    const struct lexicon *lexicon = expander->grammar->lexicon;
    struct productions *productions = expander->productions;
    branch_vector branches = {0};
    expander->rule = next.rule;
    expand_branches(expander, next.rule->body, &branches);

    struct production production = {next.symbol, .rule = next.rule};
    if (next.rule->id < lexicon->rule_count)
        production.priority = lexicon->rule_priorities[next.rule->id];
    struct table seen = {0};
    uint32_t first = productions->all.count;
    for (uint32_t i = 0; i < branches.count; i++) {
        production.kind = branches.items[i].kind;
        add_productions(expander, production, branches.items[i].alternatives, &seen);
        VECTOR_FREE(expander->job, &branches.items[i].alternatives);
    }
    productions->ranges.items[next.symbol] =
        (struct production_range){first, productions->all.count};
}

bool productions_expand(struct job *job, const struct grammar *grammar,
                        struct productions *productions)
{
    const struct lexicon *lexicon = grammar->lexicon;
    struct expander expander = {job, grammar, productions,
                                .rule_symbols = JOB_ARRAY(job, uint32_t, grammar->rules.count),
                                .budget = MAX_PIECES};
    *productions = (struct productions){.terminal_count = lexicon->lexeme_count + 1};
    for (uint32_t i = 0; i < lexicon->lexeme_count; i++)
        table_intern(job, &expander.lexeme_ids, KEY_OF(lexicon->lexemes[i].terminal),
                     new_symbol(&expander));
    uint32_t end = new_symbol(&expander);

    struct production accept = {new_symbol(&expander), .kind = NO_KIND, .rule = grammar->start};
    expansion start = single(&expander, symbol_of(&expander, grammar->start), NO_KIND);
    add_productions(&expander, accept, product(&expander, start, single(&expander, end, NO_KIND)),
                    &(struct table){0});
    while (expander.pending.count && expander.budget > 0)
        expand_rule(&expander, VECTOR_POP(&expander.pending));
    return expander.budget > 0;
}
