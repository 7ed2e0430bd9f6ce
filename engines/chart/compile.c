/*
 * Builds the automata, from the end of each rule to its start: given the ways on from the end of
 * an expression, `build` gives those from its start. The result is linear in the size of the core.
 */
#include "engines/base/graph.h"
#include "engines/chart/context.h"
#include "engines/chart/exclusion.h"
#include "engines/chart/inlining.h"
#include "engines/chart/program.h"

#define NO_POINT UINT32_MAX

enum {
    /* More moves or actions than this are reached by a pass, and not copied. */
    MAX_COPIED = 12,
    MAX_MOVES = 1 << 29, /* what a link can name */
};

struct draft_move {
    struct move move;
    struct forest_step step;
};

/* Moves to choose from. It becomes a point only once a move leads to it. */
struct fan {
    VECTOR(struct draft_move) moves;
    const uint64_t *ahead;
    uint32_t point;
    bool opaque; /* a final point, or a loop's head that is still being built */
};

/* A way on: some actions, and then a choice of moves. */
struct way {
    const struct cell_action *actions;
    uint32_t action_count;
    struct fan *fan;
};

/*
 * The turn of a loop must not be empty, so inside one that could be, the automaton has two copies:
 * `fresh` is for as long as the turn has matched nothing. Anywhere else the two are the same.
 */
struct ways {
    struct way usual, fresh;
};

struct builder {
    struct job *job;
    struct arena *arena;
    const struct core *core;
    VECTOR(struct chart_rule) rules;
    VECTOR(struct point) points;
    VECTOR(struct fan *) fans;     /* of each point */
    bool exact_symbols;            /* no two types of token share a symbol */
    const enum inlining *inlining; /* of each rule of the core, or NULL */

    /* Of the place being built. */
    uint32_t rule, alternative;
    uint32_t open_cells;
    bool in_copy;                         /* of an inlined rule */
    const struct core_expr *alternatives; /* the rule's outermost choice */
    const struct core_expr *bounded_loop; /* of the exception being built, or NULL */
};

static struct ways build(struct builder *builder, const struct core_expr *expr, struct ways next);

static struct ways only(struct way way)
{
    return (struct ways){way, way};
}

static bool differ(struct ways ways)
{
    return ways.usual.fan != ways.fresh.fan;
}

static struct way new_way(struct builder *builder, const uint64_t *ahead)
{
    struct fan *fan = JOB_NEW(builder->job, struct fan);
    fan->ahead = ahead;
    fan->point = NO_POINT;
    return (struct way){.fan = fan};
}

static uint32_t point_of(struct builder *builder, struct fan *fan)
{
    if (fan->point == NO_POINT) {
        fan->point = builder->points.count;
        VECTOR_PUSH(builder->job, &builder->points,
                    (struct point){.ahead = fan->ahead, .rule = builder->rule});
        VECTOR_PUSH(builder->job, &builder->fans, fan);
    }
    return fan->point;
}

static const uint64_t *unite(struct builder *builder, const uint64_t *left, const uint64_t *right)
{
    uint32_t words = builder->core->set_words;
    uint64_t both[MAX_SYMBOLS / 64];
    memcpy(both, right, words * sizeof *both);
    return bits_add_all(both, left, words) ? arena_copy(builder->arena, both, words * sizeof *both)
                                           : right;
}

static const uint64_t *ahead_of(struct builder *builder, const struct core_expr *expr,
                                struct ways next)
{
    return expr->open ? unite(builder, expr->first, next.usual.fan->ahead) : expr->first;
}

static struct way after_action(struct builder *builder, struct cell_action action, struct way way)
{
    action.next = way.actions;
    way.actions = arena_copy(builder->arena, &action, sizeof action);
    way.action_count++;
    return way;
}

static struct ways with_action(struct builder *builder, struct cell_action action, struct ways ways)
{
    struct way usual = after_action(builder, action, ways.usual);
    return differ(ways) ? (struct ways){usual, after_action(builder, action, ways.fresh)}
                        : only(usual);
}

/* `front` has at most MAX_COPIED actions. */
static const struct cell_action *join_actions(struct builder *builder,
                                              const struct cell_action *front,
                                              const struct cell_action *back)
{
    if (!front || !back)
        return front ? front : back;
    struct cell_action copy = *front;
    copy.next = join_actions(builder, front->next, back);
    return arena_copy(builder->arena, &copy, sizeof copy);
}

static void add_pass(struct builder *builder, struct fan *fan, struct way way, enum step_type type)
{
    uint32_t target = point_of(builder, way.fan);
    VECTOR_PUSH(builder->job, &fan->moves,
                (struct draft_move){
                    {.type = MOVE_PASS, .guard = way.fan->ahead, .target = {target, target}},
                    {.type = type, .before = way.actions, .alternative = builder->alternative},
                });
}

/* Adds a way to a fan, as the least preferred so far. */
static void add_way(struct builder *builder, struct fan *fan, struct way way, uint32_t max_moves)
{
    if (way.fan->opaque || way.fan->moves.count > max_moves || way.action_count > MAX_COPIED) {
        add_pass(builder, fan, way, STEP_PASS);
        return;
    }
    job_tick(builder->job, way.fan->moves.count);
    for (uint32_t i = 0; i < way.fan->moves.count; i++) {
        struct draft_move copy = way.fan->moves.items[i];
        copy.step.before = join_actions(builder, way.actions, copy.step.before);
        VECTOR_PUSH(builder->job, &fan->moves, copy);
    }
}

static struct way single_move(struct builder *builder, struct draft_move draft, struct way matched,
                              struct way empty)
{
    struct way way = new_way(builder, draft.move.guard);
    draft.move.target[false] = point_of(builder, matched.fan);
    draft.move.target[true] = point_of(builder, empty.fan);
    draft.step.after[false] = matched.actions;
    draft.step.after[true] = empty.actions;
    way.fan->moves.items = memcpy(job_alloc(builder->job, sizeof draft), &draft, sizeof draft);
    way.fan->moves.count = way.fan->moves.capacity = 1;
    return way;
}

static struct ways build_move(struct builder *builder, const struct core_expr *expr,
                              struct draft_move draft, struct ways next)
{
    draft.move.guard = ahead_of(builder, expr, next);
    draft.move.skips = expr->after == AFTER_SKIP;
    draft.move.nullable = expr->nullable;
    draft.step.marks = expr->after != AFTER_NOTHING;
    draft.step.alternative = builder->alternative;
    draft.step.expr = expr->id;
    struct way usual = single_move(builder, draft, next.usual, next.usual);
    return differ(next) ? (struct ways){usual, single_move(builder, draft, next.usual, next.fresh)}
                        : only(usual);
}

static bool is_one_symbol(const struct builder *builder, const struct terminal *terminal)
{
    switch (terminal->type) {
    case TERMINAL_LITERAL:
        return terminal->literal.length == 1 && !terminal->word_boundary;
    case TERMINAL_CLASS:
        return (terminal->first[2] | terminal->first[3]) == 0; /* all of it is ASCII */
    case TERMINAL_TOKENS:
        return builder->exact_symbols && !terminal->nullable && terminal->type_count &&
               terminal->types[0] >= FIRST_TOKEN_TYPE;
    default:
        return false;
    }
}

static struct ways build_terminal(struct builder *builder, const struct core_expr *expr,
                                  struct ways next)
{
    const struct terminal *terminal = expr->terminal;
    struct draft_move draft = {
        {.type = is_one_symbol(builder, terminal) ? MOVE_SYMBOL : MOVE_TERMINAL,
         .terminal = terminal},
        {.type = STEP_SCAN, .name = &terminal->display},
    };
    return build_move(builder, expr, draft, next);
}

static struct ways build_atom(struct builder *builder, const struct core_expr *expr,
                              struct ways next)
{
    struct draft_move draft = {
        {.type = MOVE_ATOM, .rule = expr->children[0]->rule->id},
        {.type = STEP_SCAN, .name = &expr->display},
    };
    return build_move(builder, expr, draft, next);
}

static struct ways build_call(struct builder *builder, const struct core_expr *expr, uint32_t rule,
                              struct ways next)
{
    const struct chart_rule *callee = &builder->rules.items[rule];
    struct draft_move draft = {
        {.type = MOVE_CALL, .rule = rule},
        {.type = STEP_CALL, .name = &callee->source->name, .whole = callee->identity != NO_RULE},
    };
    return build_move(builder, expr, draft, next);
}

static struct ways build_use(struct builder *builder, const struct core_expr *call,
                             struct ways next)
{
    enum inlining inlining = builder->inlining ? builder->inlining[call->rule->id] : INLINE_NEVER;
    bool in_copy = builder->in_copy;
    if (inlining == INLINE_NEVER || (inlining == INLINE_ONCE && in_copy))
        return build_call(builder, call, call->rule->id, next);
    builder->in_copy = true;
    next = build(builder, call->rule->body, next);
    builder->in_copy = in_copy;
    return next;
}

static struct ways build_choice(struct builder *builder, const struct core_expr *choice,
                                struct ways next)
{
    const uint64_t *ahead = ahead_of(builder, choice, next);
    struct ways ways = only(new_way(builder, ahead));
    if (differ(next))
        ways.fresh = new_way(builder, ahead);
    for (uint32_t i = 0; i < choice->count; i++) {
        if (choice == builder->alternatives && builder->alternative)
            builder->alternative = i + 1;
        struct ways branch = build(builder, choice->children[i], next);
        add_way(builder, ways.usual.fan, branch.usual, MAX_COPIED);
        if (differ(next))
            add_way(builder, ways.fresh.fan, branch.fresh, MAX_COPIED);
    }
    return ways;
}

static void fill_loop_head(struct builder *builder, const struct core_expr *loop, struct fan *head,
                           struct way turn, struct way leave)
{
    add_way(builder, head, loop->lazy ? leave : turn, MAX_COPIED);
    add_way(builder, head, loop->lazy ? turn : leave, MAX_COPIED);
    head->opaque = false;
}

static struct ways build_loop(struct builder *builder, const struct core_expr *loop,
                              struct ways next)
{
    const struct core_expr *child = loop->children[0];
    const uint64_t *ahead = unite(builder, child->first, next.usual.fan->ahead);
    struct ways head = only(new_way(builder, ahead));
    head.usual.fan->opaque = true;
    if (loop == builder->bounded_loop) {
        uint32_t point = point_of(builder, head.usual.fan);
        builder->points.items[point].excludes = true;
    }

    struct ways again = head;
    if (child->nullable) {
        again.fresh = new_way(builder, ahead);
        add_pass(builder, again.fresh.fan, head.usual, STEP_IDLE);
    }
    struct way turn = build(builder, child, again).fresh;
    fill_loop_head(builder, loop, head.usual.fan, turn, next.usual);
    if (loop->type == CORE_PLUS)
        return only(turn);
    if (differ(next)) {
        head.fresh = new_way(builder, ahead);
        fill_loop_head(builder, loop, head.fresh.fan, turn, next.fresh);
    }
    return head;
}

static struct ways build_node(struct builder *builder, const struct core_expr *node,
                              struct ways next)
{
    next = with_action(builder, (struct cell_action){.type = CELL_CLOSE, .tag = node->tag}, next);
    builder->open_cells++;
    next = build(builder, node->children[0], next);
    builder->open_cells--;
    return with_action(builder, (struct cell_action){.type = CELL_OPEN}, next);
}

/* Builds the current rule. If it `folds`, a cell stays open throughout for folds to start with. */
static void build_automaton(struct builder *builder, const struct core_expr *body,
                            const uint64_t *follow, bool folds)
{
    struct ways ways = only(new_way(builder, follow));
    ways.usual.fan->opaque = true;
    uint32_t final = point_of(builder, ways.usual.fan);
    if (folds)
        ways = with_action(builder, (struct cell_action){.type = CELL_DISCARD}, ways);
    ways = build(builder, body, ways);
    if (folds)
        ways = with_action(builder, (struct cell_action){.type = CELL_OPEN}, ways);
    struct fan *entry = new_way(builder, ways.usual.fan->ahead).fan;
    add_way(builder, entry, ways.usual, UINT32_MAX);

    struct chart_rule *rule = &builder->rules.items[builder->rule];
    rule->entry = point_of(builder, entry);
    rule->final = final;
    builder->points.items[final].final = true;
    builder->points.items[final].excludes = rule->excluded != NO_RULE;
}

/* A becomes a rule, so that the chart knows the span over which to try B. */
static struct ways build_except(struct builder *builder, const struct core_expr *except,
                                struct ways next)
{
    uint32_t outer = builder->rule;
    uint32_t inner = builder->rules.count;
    struct chart_rule rule = builder->rules.items[outer];
    rule.identity = NO_RULE;
    rule.excluded = except->children[1]->rule->id;
    VECTOR_PUSH(builder->job, &builder->rules, rule);
    builder->rule = inner;
    builder->bounded_loop = find_bounded_loop(except);
    build_automaton(builder, except->children[0], next.usual.fan->ahead, false);
    builder->rule = outer;
    return build_call(builder, except, inner, next);
}

static struct ways build(struct builder *builder, const struct core_expr *expr, struct ways next)
{
    job_tick(builder->job, 10);
    if (!expr->nullable)
        next.fresh = next.usual;
    switch (expr->type) {
    case CORE_TERMINAL:
        return build_terminal(builder, expr, next);
    case CORE_ATOM:
        return build_atom(builder, expr, next);
    case CORE_CALL:
        return build_use(builder, expr, next);
    case CORE_SEQUENCE:
        for (uint32_t i = expr->count; i-- > 0;)
            next = build(builder, expr->children[i], next);
        return next;
    case CORE_CHOICE:
        return build_choice(builder, expr, next);
    case CORE_STAR:
    case CORE_PLUS:
        return build_loop(builder, expr, next);
    case CORE_EXCEPT:
        return build_except(builder, expr, next);
    case CORE_NODE:
        return build_node(builder, expr, next);
    case CORE_FOLD:
        return with_action(
            builder,
            (struct cell_action){.type = CELL_FOLD, .tag = expr->tag, .depth = builder->open_cells},
            next);
    default:
        return next;
    }
}

static bool has_fold(const struct core_expr *expr)
{
    for (uint32_t i = 0; i < expr->count; i++)
        if (has_fold(expr->children[i]))
            return true;
    return expr->type == CORE_FOLD;
}

static void build_rule(struct builder *builder, const struct core_rule *rule,
                       const uint64_t *follow)
{
    builder->rule = rule->id;
    builder->alternative = rule->whole;
    builder->alternatives = rule->body;
    while (builder->alternatives->type == CORE_NODE)
        builder->alternatives = builder->alternatives->children[0];
    build_automaton(builder, rule->body, follow, has_fold(rule->body));
}

static bool ends_rule(const struct builder *builder, const struct move *move)
{
    return move->type == MOVE_CALL && builder->points.items[move->target[false]].final;
}

/* Only a cycle of calls that end their rules can make a chain long enough to be worth skipping. */
static bool mark_right_recursion(struct builder *builder, struct move *moves)
{
    edge_vector calls = {0};
    index_vector callers = {0};
    for (uint32_t i = 0; i < builder->points.count; i++) {
        const struct point *point = &builder->points.items[i];
        for (uint32_t move = point->first_move; move < point->end_move; move++) {
            if (ends_rule(builder, &moves[move])) {
                VECTOR_PUSH(builder->job, &calls, (struct edge){point->rule, moves[move].rule});
                VECTOR_PUSH(builder->job, &callers, move);
            }
        }
    }
    struct graph graph = graph_build(builder->job, builder->rules.count, &calls);
    bool any = false;
    for (uint32_t i = 0; i < callers.count; i++) {
        struct edge call = calls.items[i];
        if (graph.component[call.from] == graph.component[call.to]) {
            moves[callers.items[i]].last = true;
            builder->rules.items[call.to].right_recursive = any = true;
        }
    }
    return any;
}

static const struct chart_program *lay_out(struct builder *builder)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < builder->fans.count; i++)
        total += builder->fans.items[i]->moves.count;
    if (total > MAX_MOVES)
        job_fail_memory(builder->job);
    struct move *moves = ARENA_ARRAY(builder->arena, struct move, total);
    struct forest_step *steps = ARENA_ARRAY(builder->arena, struct forest_step, total);
    uint32_t count = 0;
    for (uint32_t i = 0; i < builder->fans.count; i++) {
        const struct fan *fan = builder->fans.items[i];
        job_tick(builder->job, 1 + fan->moves.count);
        builder->points.items[i].first_move = count;
        for (uint32_t j = 0; j < fan->moves.count; j++, count++) {
            moves[count] = fan->moves.items[j].move;
            steps[count] = fan->moves.items[j].step;
        }
        builder->points.items[i].end_move = count;
    }
    bool right_recursive = mark_right_recursion(builder, moves);
    struct chart_program program = {
        .core = builder->core,
        .rules = ARENA_ITEMS(builder->arena, &builder->rules),
        .points = ARENA_ITEMS(builder->arena, &builder->points),
        .moves = moves,
        .steps = steps,
        .rule_count = builder->rules.count,
        .point_count = builder->points.count,
        .move_count = count,
        .right_recursive = right_recursive,
        .inlined = builder->inlining != NULL,
    };
    return arena_copy(builder->arena, &program, sizeof program);
}

static const struct chart_program *compile(struct job *job, const struct grammar *grammar,
                                           struct arena *arena, bool inlines)
{
    const struct core *core = grammar->core;
    struct rule_contexts contexts = find_rule_contexts(job, grammar, arena);
    struct builder builder = {
        .job = job,
        .arena = arena,
        .core = core,
        .exact_symbols = grammar->tokenizer && grammar->tokenizer->type_count <= MAX_SYMBOLS,
        .inlining = inlines ? choose_inlining(job, core, contexts.cycles) : NULL,
    };
    for (uint32_t i = 0; i < core->rule_count; i++)
        VECTOR_PUSH(job, &builder.rules,
                    (struct chart_rule){.source = core->rules[i]->source,
                                        .excluded = NO_RULE,
                                        .identity = contexts.identities[i],
                                        .cycle = contexts.cycles[i]});
    for (uint32_t i = 0; i < core->rule_count; i++)
        build_rule(&builder, core->rules[i], contexts.follow + (size_t)i * core->set_words);
    return lay_out(&builder);
}

const void *chart_compile_written(struct job *job, const struct grammar *grammar,
                                  struct arena *arena)
{
    return compile(job, grammar, arena, false);
}

const void *chart_compile_inlined(struct job *job, const struct grammar *grammar,
                                  struct arena *arena)
{
    return compile(job, grammar, arena, true);
}
