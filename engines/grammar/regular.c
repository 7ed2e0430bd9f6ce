/* Thompson's construction. Each rule becomes one subroutine, so no walk follows a call. */
#include "engines/grammar/regular.h"

#include "engines/base/graph.h"
#include "engines/base/utf8.h"
#include "engines/scan/automaton.h"
#include "engines/scan/dfa.h"

enum {
    MOST_NODES = 1 << 17,      /* with every call expanded */
    MOST_EXCEPTIONS_DEEP = 8,  /* each starts a walk of its own on the C stack */
    MOST_CLASSES_DEEP = 32,    /* expressions and calls, in the search for a single character */
    EXCEPTION_STEPS = 1 << 20, /* for all of one automaton's */
};

/* The values that the two sides of an exception accept with. The lesser wins. */
enum {
    VALUE_EXCLUDED,
    VALUE_INCLUDED
};

struct routine {
    const struct expr *body;
    uint32_t entry;
    uint32_t size; /* of its own nodes */
};

struct call {
    uint32_t node, caller, callee;
};

struct builder {
    struct job *job;
    struct nfa nfa;
    VECTOR(struct routine) routines; /* the first stands for all that is outside subroutines */
    struct table routine_numbers;    /* by rule */
    uint32_t current;
    VECTOR(charset_builder) classes; /* empty for a rule that is not one character */
    struct table class_numbers;      /* by rule */
    VECTOR(struct call) calls;
    uint32_t return_node;
    uint32_t most_nodes;
    uint64_t visits; /* to expressions, which count towards that even if they add no node */
    uint32_t exceptions_deep;
    uint64_t *exception_steps; /* that are left */
    bool failed;
};

static uint32_t build(struct builder *builder, const struct expr *expr, uint32_t next);

static void builder_init(struct builder *builder, struct job *job, enum preference preference)
{
    *builder = (struct builder){
        .job = job, .nfa = {.job = job, .preference = preference}, .most_nodes = MOST_NODES};
    builder->return_node = nfa_add(&builder->nfa, NFA_RETURN, 0, 0);
    VECTOR_PUSH(job, &builder->routines, (struct routine){0});
}

/* Frees all but the NFA. */
static void builder_free(struct builder *builder)
{
    VECTOR_FREE(builder->job, &builder->routines);
    VECTOR_FREE(builder->job, &builder->calls);
    table_free(builder->job, &builder->routine_numbers);
    for (uint32_t i = 0; i < builder->classes.count; i++)
        VECTOR_FREE(builder->job, &builder->classes.items[i]);
    VECTOR_FREE(builder->job, &builder->classes);
    table_free(builder->job, &builder->class_numbers);
}

static void build_routines(struct builder *builder)
{
    struct nfa *nfa = &builder->nfa;
    builder->routines.items[0].size = nfa->nodes.count;
    for (uint32_t i = 1; i < builder->routines.count && !builder->failed; i++) {
        uint32_t before = nfa->nodes.count;
        builder->current = i;
        uint32_t entry = build(builder, builder->routines.items[i].body, builder->return_node);
        builder->routines.items[i].entry = entry;
        builder->routines.items[i].size = 1 + nfa->nodes.count - before;
    }
    for (uint32_t i = 0; i < builder->calls.count; i++) {
        struct call call = builder->calls.items[i];
        nfa->nodes.items[call.node].other = builder->routines.items[call.callee].entry;
    }
}

/* Whether all recursion is by tail calls, and the threads are then few enough. */
static bool is_finite(struct builder *builder)
{
    struct job *job = builder->job;
    if (builder->calls.count == 0)
        return true;
    edge_vector edges = {0};
    for (uint32_t i = 0; i < builder->calls.count; i++)
        VECTOR_PUSH(job, &edges,
                    (struct edge){builder->calls.items[i].caller, builder->calls.items[i].callee});
    struct graph graph = graph_build(job, builder->routines.count, &edges);
    VECTOR_FREE(job, &edges);
    for (uint32_t i = 0; i < builder->calls.count; i++) {
        struct call call = builder->calls.items[i];
        if (graph.component[call.caller] == graph.component[call.callee] &&
            builder->nfa.nodes.items[call.node].next != builder->return_node)
            return false;
    }
    uint64_t *sizes = JOB_ARRAY(job, uint64_t, graph.vertex_count);
    for (uint32_t i = 0; i < graph.vertex_count; i++) {
        uint32_t routine = graph.order[i], component = graph.component[routine];
        sizes[component] += builder->routines.items[routine].size;
        for (uint32_t edge = graph.starts[routine]; edge < graph.starts[routine + 1]; edge++)
            if (graph.component[graph.targets[edge]] != component)
                sizes[component] += sizes[graph.component[graph.targets[edge]]];
        if (sizes[component] > MOST_NODES)
            return false;
    }
    return true;
}

/* Builds the subroutines, and returns whether the NFA is regular. */
static bool finish_regular(struct builder *builder)
{
    build_routines(builder);
    bool regular = !builder->failed && is_finite(builder);
    builder_free(builder);
    return regular;
}

static bool add_class(struct builder *builder, const struct expr *expr, uint32_t depth,
                      charset_builder *set);

/* The characters of a rule that matches exactly one; else no characters. */
static struct charset class_of(struct builder *builder, const struct rule *rule, uint32_t depth)
{
    struct job *job = builder->job;
    uint32_t number =
        table_intern(job, &builder->class_numbers, KEY_OF(rule), builder->classes.count);
    if (number == builder->classes.count) {
        charset_builder set = {0};
        VECTOR_PUSH(job, &builder->classes, set);
        if (rule->body && add_class(builder, rule->body, depth, &set))
            charset_view(job, &set);
        else
            VECTOR_FREE(job, &set);
        builder->classes.items[number] = set;
    }
    const charset_builder *set = &builder->classes.items[number];
    return (struct charset){set->items, set->count};
}

static bool add_literal_class(struct job *job, const struct expr *literal, charset_builder *set)
{
    const uint8_t *bytes = (const uint8_t *)literal->literal.bytes;
    if (literal->literal.length != utf8_length(bytes[0]))
        return false;
    charset_add_character(job, set, utf8_decode(bytes), literal->caseless);
    return true;
}

/*
 * Whether the expression matches exactly one character, which it then adds to the set. Grammars
 * spell out classes in hundreds of alternatives, and each would otherwise be a thread.
 */
static bool add_class(struct builder *builder, const struct expr *expr, uint32_t depth,
                      charset_builder *set)
{
    job_tick(builder->job, 1);
    builder->visits++;
    if (depth == MOST_CLASSES_DEEP)
        return false;
    switch (expr->type) {
    case EXPR_LITERAL:
        return add_literal_class(builder->job, expr, set);
    case EXPR_CLASS:
    case EXPR_CALL: {
        struct charset members =
            expr->type == EXPR_CLASS ? expr->set : class_of(builder, expr->rule, depth + 1);
        charset_add_set(builder->job, set, members);
        return members.count > 0;
    }
    case EXPR_CHOICE:
    case EXPR_ATOM:
    case EXPR_NODE: {
        charset_builder all = {0};
        uint32_t single = 0;
        while (single < expr->count && add_class(builder, expr->children[single], depth + 1, &all))
            single++;
        if (single == expr->count)
            charset_add_set(builder->job, set, charset_view(builder->job, &all));
        VECTOR_FREE(builder->job, &all);
        return single == expr->count;
    }
    default:
        return false;
    }
}

static uint32_t build_call(struct builder *builder, const struct rule *rule, uint32_t next)
{
    struct charset members = class_of(builder, rule, 0);
    if (members.count || !rule->body)
        return nfa_set(&builder->nfa, members, next);
    uint32_t callee = table_intern(builder->job, &builder->routine_numbers, KEY_OF(rule),
                                   builder->routines.count);
    if (callee == builder->routines.count)
        VECTOR_PUSH(builder->job, &builder->routines, (struct routine){.body = rule->body});
    uint32_t node = nfa_add(&builder->nfa, NFA_CALL, next, 0);
    VECTOR_PUSH(builder->job, &builder->calls, (struct call){node, builder->current, callee});
    return node;
}

/* Makes a split the choice of a repetition between one more turn and what follows. */
static uint32_t aim_split(struct builder *builder, uint32_t split, bool lazy, uint32_t turn,
                          uint32_t next)
{
    struct nfa_node *node = &builder->nfa.nodes.items[split];
    node->lazy = lazy;
    node->next = lazy ? next : turn;
    node->other = lazy ? turn : next;
    return split;
}

static uint32_t build_repeat(struct builder *builder, const struct expr *expr, uint32_t next)
{
    struct nfa *nfa = &builder->nfa;
    const struct expr *child = expr->children[0];
    uint32_t entry = next, required = expr->min;
    if (required > builder->most_nodes) {
        builder->failed = true;
    } else if (expr->max == UNBOUNDED) {
        uint32_t again = nfa_add(nfa, NFA_SPLIT, 0, 0);
        entry = build(builder, child, again);
        aim_split(builder, again, expr->lazy, entry, next);
        if (required == 0)
            return aim_split(builder, nfa_add(nfa, NFA_SPLIT, 0, 0), expr->lazy, entry, next);
        required--;
    } else {
        for (uint32_t i = expr->min; i < expr->max && !builder->failed; i++) {
            uint32_t turn = build(builder, child, entry);
            entry = aim_split(builder, nfa_add(nfa, NFA_SPLIT, 0, 0), expr->lazy, turn, next);
        }
    }
    for (uint32_t i = 0; i < required && !builder->failed; i++)
        entry = build(builder, child, entry);
    return entry;
}

/* Neighbouring alternatives that are one character each become one set. */
static uint32_t build_choice(struct builder *builder, const struct expr *expr, uint32_t next)
{
    struct nfa *nfa = &builder->nfa;
    if (expr->count == 0)
        return nfa_add(nfa, NFA_FAIL, 0, 0);
    uint32_t entry = 0;
    for (uint32_t left = expr->count; left > 0;) {
        uint32_t before = left;
        charset_builder set = {0};
        while (left > 0 && add_class(builder, expr->children[left - 1], 0, &set))
            left--;
        uint32_t way = left < before ? nfa_set(nfa, charset_view(builder->job, &set), next)
                                     : build(builder, expr->children[--left], next);
        entry = before == expr->count ? way : nfa_add(nfa, NFA_SPLIT, way, entry);
        VECTOR_FREE(builder->job, &set);
    }
    return entry;
}

/* A whole DFA, being copied into an NFA. */
struct embedding {
    struct dfa dfa;
    struct alphabet alphabet;
    struct table state_of_move;
    bool *useful;         /* by state: whether it can lead to an included match */
    uint32_t first_entry; /* each state is entered by the node this far past its number */
};

static uint32_t target_of(const struct embedding *embedding, uint32_t state, uint32_t column)
{
    uint32_t move = embedding->dfa.states.items[state].move;
    if (move & MOVE_STOPS)
        return 0;
    move = move_row(embedding->dfa.rows.items, move)[column];
    return table_find(&embedding->state_of_move, KEY_OF(move));
}

/* Without this, a search for `.* - (.* "--" .*)` would run on to the end of the input. */
static void find_useful_states(struct job *job, struct embedding *embedding)
{
    const struct dfa *dfa = &embedding->dfa;
    embedding->useful = JOB_ARRAY(job, bool, dfa->states.count);
    for (uint32_t state = 0; state < dfa->states.count; state++) {
        table_intern(job, &embedding->state_of_move, KEY_OF(dfa->states.items[state].move), state);
        embedding->useful[state] = dfa->states.items[state].value == VALUE_INCLUDED;
    }
    edge_vector backwards = {0};
    for (uint32_t state = 0; state < dfa->states.count; state++) {
        for (uint32_t column = FIRST_COLUMN; column < embedding->alphabet.column_count; column++)
            VECTOR_PUSH(job, &backwards, (struct edge){target_of(embedding, state, column), state});
        job_tick(job, embedding->alphabet.column_count);
    }
    struct graph graph = graph_build(job, dfa->states.count, &backwards);
    graph_spread(job, &graph, embedding->useful);
    VECTOR_FREE(job, &backwards);
}

/* `sets` is an empty builder for each state, and is left so. */
static void embed_state(struct nfa *nfa, const struct embedding *embedding, uint32_t state,
                        charset_builder *sets, uint32_t next)
{
    const struct alphabet *alphabet = &embedding->alphabet;
    const struct dfa_state *states = embedding->dfa.states.items;
    uint32_t entry = states[state].value == VALUE_INCLUDED ? next : nfa_add(nfa, NFA_FAIL, 0, 0);
    index_vector targets = {0};
    for (uint32_t run = 0; run < alphabet->run_count; run++) {
        uint32_t target = target_of(embedding, state, alphabet->runs[run].column);
        job_tick(nfa->job, 2);
        if (!embedding->useful[target])
            continue;
        if (sets[target].count == 0)
            VECTOR_PUSH(nfa->job, &targets, target);
        struct char_range range = alphabet_range(alphabet, run);
        charset_add(nfa->job, &sets[target], range.first, range.last);
    }
    while (targets.count) {
        uint32_t target = VECTOR_POP(&targets);
        uint32_t read =
            nfa_set(nfa, charset_view(nfa->job, &sets[target]), embedding->first_entry + target);
        entry = nfa_add(nfa, NFA_SPLIT, read, entry);
        VECTOR_FREE(nfa->job, &sets[target]);
    }
    VECTOR_FREE(nfa->job, &targets);
    struct nfa_node *node = &nfa->nodes.items[embedding->first_entry + state];
    node->type = NFA_SPLIT;
    node->next = node->other = entry;
}

/* Makes `both` deterministic, and copies in the part that accepts with VALUE_INCLUDED. */
static uint32_t embed(struct builder *builder, const struct nfa *both, uint32_t next)
{
    struct job *job = builder->job;
    struct nfa *nfa = &builder->nfa;
    struct embedding *embedding = JOB_NEW(job, struct embedding);
    struct dfa *dfa = &embedding->dfa;
    embedding->alphabet = alphabet_build(job, both->sets.items, both->sets.count);
    dfa_init(dfa, job, both->nodes.items, both->start, PREFER_LONGEST, &embedding->alphabet);
    if (!dfa_explore(dfa, *builder->exception_steps) ||
        dfa->threads.work > *builder->exception_steps) {
        builder->failed = true;
        dfa_free(dfa);
        return next;
    }
    *builder->exception_steps -= dfa->threads.work;
    dfa_link(dfa);
    find_useful_states(job, embedding);
    embedding->first_entry = nfa->nodes.count;
    for (uint32_t state = 0; state < dfa->states.count; state++)
        nfa_add(nfa, NFA_FAIL, 0, 0);
    charset_builder *sets = JOB_ARRAY(job, charset_builder, dfa->states.count);
    for (uint32_t state = 0; state < dfa->states.count; state++)
        if (embedding->useful[state])
            embed_state(nfa, embedding, state, sets, next);
    uint32_t entry = embedding->first_entry + dfa->start;
    table_free(job, &embedding->state_of_move);
    dfa_free(dfa);
    return entry;
}

/* An exception must be settled where its text ends, before it is known what follows. */
static bool tests_for_end(const struct nfa *nfa)
{
    for (uint32_t i = 0; i < nfa->nodes.count; i++)
        if (nfa->nodes.items[i].type == NFA_END)
            return true;
    return false;
}

static uint32_t build_exception(struct builder *builder, const struct expr *expr, uint32_t next)
{
    if (builder->exceptions_deep == MOST_EXCEPTIONS_DEEP) {
        builder->failed = true;
        return next;
    }
    struct builder inner;
    builder_init(&inner, builder->job, PREFER_LONGEST);
    inner.exceptions_deep = builder->exceptions_deep + 1;
    inner.exception_steps = builder->exception_steps;
    uint32_t included = build(&inner, expr->children[0], nfa_accept(&inner.nfa, VALUE_INCLUDED));
    uint32_t excluded = build(&inner, expr->children[1], nfa_accept(&inner.nfa, VALUE_EXCLUDED));
    inner.nfa.start = nfa_add(&inner.nfa, NFA_SPLIT, included, excluded);
    if (finish_regular(&inner) && !tests_for_end(&inner.nfa))
        next = embed(builder, &inner.nfa, next);
    else
        builder->failed = true;
    nfa_free(&inner.nfa);
    return next;
}

static uint32_t build_terminal(struct builder *builder, const struct terminal *terminal,
                               uint32_t next)
{
    if (terminal->type == TERMINAL_LITERAL && !terminal->word_boundary)
        return nfa_literal(&builder->nfa, terminal->literal, terminal->caseless, next);
    if (terminal->type == TERMINAL_CLASS)
        return nfa_set(&builder->nfa, terminal->set, next);
    builder->failed = true;
    return next;
}

static uint32_t build(struct builder *builder, const struct expr *expr, uint32_t next)
{
    job_tick(builder->job, 1);
    builder->failed |= builder->nfa.nodes.count + builder->visits++ / 4 > builder->most_nodes;
    if (builder->failed)
        return next;
    switch (expr->type) {
    case EXPR_EMPTY:
    case EXPR_FOLD:
        return next;
    case EXPR_LITERAL:
        return nfa_literal(&builder->nfa, expr->literal, expr->caseless, next);
    case EXPR_CLASS:
        return nfa_set(&builder->nfa, expr->set, next);
    case EXPR_TERMINAL:
        return build_terminal(builder, expr->terminal, next);
    case EXPR_END:
        return nfa_add(&builder->nfa, NFA_END, next, 0);
    case EXPR_CALL:
        return build_call(builder, expr->rule, next);
    case EXPR_SEQUENCE:
        for (uint32_t i = expr->count; i-- > 0;)
            next = build(builder, expr->children[i], next);
        return next;
    case EXPR_CHOICE:
        return build_choice(builder, expr, next);
    case EXPR_REPEAT:
        return build_repeat(builder, expr, next);
    case EXPR_EXCEPT:
        return build_exception(builder, expr, next);
    case EXPR_NAMED:
    case EXPR_ATOM:
    case EXPR_NODE:
    case EXPR_LABEL:
        return build(builder, expr->children[0], next);
    default:
        builder->failed = true;
        return next;
    }
}

const struct automaton *regular_automaton(struct grammar *grammar, const struct expr *expr,
                                          bool ordered)
{
    uint64_t exception_steps = EXCEPTION_STEPS;
    struct builder builder;
    builder_init(&builder, grammar->draft->job, ordered ? PREFER_FIRST : PREFER_LONGEST);
    builder.exception_steps = &exception_steps;
    builder.nfa.start = build(&builder, expr, nfa_accept(&builder.nfa, 0));
    if (finish_regular(&builder))
        return automaton_build(grammar->draft->arena, &builder.nfa);
    nfa_free(&builder.nfa);
    return NULL;
}

const struct automaton *lexer_automaton(struct arena *arena, const struct token_pattern *patterns,
                                        uint32_t count)
{
    struct builder builder;
    builder_init(&builder, arena->job, PREFER_LAZILY);
    builder.most_nodes = UINT32_MAX;
    struct nfa *nfa = &builder.nfa;
    nfa->start = nfa_add(nfa, NFA_FAIL, 0, 0);
    for (uint32_t i = count; i-- > 0;) {
        nfa->group = patterns[i].rule;
        uint32_t entry = build(&builder, patterns[i].expr, nfa_accept(nfa, patterns[i].value));
        nfa->start = nfa_add(nfa, NFA_SPLIT, entry, nfa->start);
    }
    build_routines(&builder);
    builder_free(&builder);
    return automaton_build(arena, nfa);
}
