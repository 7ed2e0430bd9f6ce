/* One pass over the forest, parts before wholes, that keeps each node's heaviest links. */
#include "engines/chart/priority.h"

#define NO_WEIGHT INT64_MIN

/* What a reading has last passed over, the most preferred last. */
enum ending {
    ENDS_IN_NOTHING,
    ENDS_IN_RULE,
    ENDS_IN_TOKEN,
};

/*
 * Lark writes a rule out as plain sequences, in which a loop is one symbol, and prefers the earlier
 * sequence. That is the one with the greater `symbols`, where bits stand for them from the left.
 */
struct expansion {
    uint32_t alternatives_left; /* this one and those after it */
    uint32_t steps;
    uint64_t symbols;
    bool ends_in_loop;
};

struct rank {
    int64_t weight;
    enum ending ending;
    struct expansion expansion; /* of the rule in hand, not of those that it calls */
};

struct weighing {
    const struct chart_program *program;
    const struct forest *forest;
    const struct rank *step_ranks;
    struct preferred {
        struct forest_link *links; /* NULL until the node is known to have a tree */
        struct rank rank;
    } * nodes;
};

/* Gives each terminal and call its own expansion. `next` is that of the next symbol. */
static void mark_symbols(const struct core_expr *expr, bool in_loop, struct expansion *next,
                         struct expansion *by_expr)
{
    bool loops = expr->type == CORE_STAR || expr->type == CORE_PLUS;
    by_expr[expr->id] = *next;
    by_expr[expr->id].ends_in_loop = in_loop;
    for (uint32_t i = 0; i < expr->count; i++)
        mark_symbols(expr->children[i], in_loop || loops, next, by_expr);
    if (!in_loop && (loops || expr->type == CORE_TERMINAL || expr->type == CORE_CALL))
        next->symbols >>= 1;
}

static const struct expansion *expand_rules(struct job *job, const struct core *core)
{
    struct expansion *by_expr = JOB_ARRAY(job, struct expansion, core->expr_count);
    job_tick(job, core->expr_count);
    for (uint32_t id = 0; id < core->rule_count; id++) {
        const struct core_expr *body = core->rules[id]->body;
        while (body->type == CORE_NODE)
            body = body->children[0];
        uint32_t count = body->type == CORE_CHOICE ? body->count : 1;
        for (uint32_t i = 0; i < count; i++)
            mark_symbols(body->type == CORE_CHOICE ? body->children[i] : body, false,
                         &(struct expansion){count - i, 1, UINT64_C(1) << 63, false}, by_expr);
    }
    return by_expr;
}

static const struct rank *rank_steps(struct job *job, const struct chart_program *program,
                                     const struct lexicon *lexicon)
{
    struct table lexeme_ids = {0};
    for (uint32_t i = 0; i < lexicon->lexeme_count; i++)
        table_intern(job, &lexeme_ids, KEY_OF(lexicon->lexemes[i].terminal), i);
    struct rank *ranks = JOB_ARRAY(job, struct rank, program->move_count);
    const struct expansion *expansions = expand_rules(job, program->core);
    job_tick(job, program->move_count);
    for (uint32_t i = 0; i < program->move_count; i++) {
        const struct move *move = &program->moves[i];
        uint32_t id = table_find(&lexeme_ids, KEY_OF(move->terminal));
        uint32_t rule = program->steps[i].whole ? program->rules[move->rule].source->id : NO_RULE;
        if (id != TABLE_ABSENT && !lexicon->lexemes[id].ignored)
            ranks[i] = (struct rank){lexicon->lexemes[id].priority, .ending = ENDS_IN_TOKEN};
        else if (rule < lexicon->rule_count)
            ranks[i] = (struct rank){lexicon->rule_priorities[rule], .ending = ENDS_IN_RULE};
        if (ranks[i].ending != ENDS_IN_NOTHING)
            ranks[i].expansion = expansions[program->steps[i].expr];
    }
    return ranks;
}

/* Puts a part's rank in front of `rank`, and makes `part` its copy. False if it has none. */
static bool add_part(const struct weighing *weighing, struct forest_link **part, struct rank *rank)
{
    struct preferred preferred = weighing->nodes[(*part)->number];
    *part = preferred.links;
    if (rank->ending == ENDS_IN_NOTHING)
        rank->ending = preferred.rank.ending;
    return preferred.links &&
           !__builtin_add_overflow(rank->weight, preferred.rank.weight, &rank->weight);
}

static void extend(struct expansion *expansion, struct expansion front)
{
    if (expansion->steps == 0) {
        *expansion = front;
        return;
    }
    expansion->steps += front.steps;
    expansion->symbols |= front.symbols;
}

/* Makes the link one between copies, and returns its rank. */
static struct rank weigh_link(const struct weighing *weighing, struct forest_link *link)
{
    enum step_type type = weighing->forest->steps[link->step].type;
    struct rank rank = weighing->step_ranks[link->step];
    if (link->previous)
        extend(&rank.expansion, weighing->nodes[link->previous->number].rank.expansion);
    bool usable = type != STEP_IDLE &&
                  (type != STEP_CALL || add_part(weighing, &link->child, &rank)) &&
                  (!link->previous || add_part(weighing, &link->previous, &rank));
    return usable ? rank : (struct rank){.weight = NO_WEIGHT};
}

/* To Lark a loop is a rule. */
static enum ending outer_ending(struct rank rank)
{
    return rank.expansion.ends_in_loop ? ENDS_IN_RULE : rank.ending;
}

/* In Lark, readings by different expansions meet only once their rule is `complete`. */
static int compare_ranks(struct rank left, struct rank right, bool complete)
{
    struct expansion ours = left.expansion, theirs = right.expansion;
    if (left.weight != right.weight)
        return left.weight > right.weight ? 1 : -1;
    if (complete && outer_ending(left) != outer_ending(right))
        return (int)outer_ending(left) - (int)outer_ending(right);
    if (ours.alternatives_left != theirs.alternatives_left)
        return ours.alternatives_left > theirs.alternatives_left ? 1 : -1;
    if (ours.symbols != theirs.symbols)
        return ours.symbols > theirs.symbols ? 1 : -1;
    if (left.ending != right.ending)
        return (int)left.ending - (int)right.ending;
    return (ours.steps < theirs.steps) - (ours.steps > theirs.steps); /* for a loop of one turn */
}

static struct preferred weigh_node(struct job *job, const struct weighing *weighing,
                                   const struct forest_node *node)
{
    struct preferred best = {.rank.weight = NO_WEIGHT};
    for (const struct forest_link *link = node->links; link; link = link->next) {
        job_tick(job, 2);
        struct forest_link copy = *link;
        struct rank rank = weigh_link(weighing, &copy);
        const struct move *move = &weighing->program->moves[link->step];
        int order =
            compare_ranks(rank, best.rank, weighing->program->points[move->target[false]].final);
        if (rank.weight == NO_WEIGHT || order < 0)
            continue;
        copy.next = order == 0 ? best.links : NULL;
        copy.end = node->end;
        copy.numbered = false;
        best = (struct preferred){memcpy(job_alloc(job, sizeof copy), &copy, sizeof copy), rank};
    }
    return best;
}

struct forest_link *copy_preferred_trees(struct job *job, const struct chart_program *program,
                                         const struct lexicon *lexicon, const struct forest *forest)
{
    struct weighing weighing = {program, forest, rank_steps(job, program, lexicon),
                                JOB_ARRAY(job, struct preferred, forest->nodes.count)};
    for (uint32_t i = 0; i < forest->order.count; i++) {
        uint32_t number = forest->order.items[i];
        weighing.nodes[number] = weigh_node(job, &weighing, &forest->nodes.items[number]);
    }
    return weighing.nodes[0].links;
}
