/* One pass over the forest, parts before wholes, that keeps each node's heaviest links. */
#include "engines/chart/priority.h"

#define NO_WEIGHT INT64_MIN

/* What a reading has last passed over, the most preferred last. */
enum ending {
    ENDS_IN_NOTHING,
    ENDS_IN_RULE,
    ENDS_IN_TOKEN,
};

struct rank {
    int64_t weight;
    enum ending ending;
};

struct weighing {
    const struct forest *forest;
    const struct rank *step_ranks;
    struct preferred {
        struct forest_link *links; /* NULL until the node is known to have a tree */
        struct rank rank;
    } * nodes;
};

static const struct rank *rank_steps(struct job *job, const struct chart_program *program,
                                     const struct lexicon *lexicon)
{
    struct table lexeme_ids = {0};
    for (uint32_t i = 0; i < lexicon->lexeme_count; i++)
        table_intern(job, &lexeme_ids, KEY_OF(lexicon->lexemes[i].terminal), i);
    struct rank *ranks = JOB_ARRAY(job, struct rank, program->move_count);
    job_tick(job, program->move_count);
    for (uint32_t i = 0; i < program->move_count; i++) {
        const struct move *move = &program->moves[i];
        uint32_t id = table_find(&lexeme_ids, KEY_OF(move->terminal));
        uint32_t rule = program->steps[i].whole ? program->rules[move->rule].source->id : NO_RULE;
        if (id != TABLE_ABSENT && !lexicon->lexemes[id].ignored)
            ranks[i] = (struct rank){lexicon->lexemes[id].priority, ENDS_IN_TOKEN};
        else if (rule < lexicon->rule_count)
            ranks[i] = (struct rank){lexicon->rule_priorities[rule], ENDS_IN_RULE};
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

/* Makes the link one between copies, and returns its rank. */
static struct rank weigh_link(const struct weighing *weighing, struct forest_link *link)
{
    enum step_type type = weighing->forest->steps[link->step].type;
    struct rank rank = weighing->step_ranks[link->step];
    bool usable = type != STEP_IDLE &&
                  (type != STEP_CALL || add_part(weighing, &link->child, &rank)) &&
                  (!link->previous || add_part(weighing, &link->previous, &rank));
    return usable ? rank : (struct rank){.weight = NO_WEIGHT};
}

static int compare_ranks(struct rank left, struct rank right)
{
    if (left.weight != right.weight)
        return left.weight > right.weight ? 1 : -1;
    return (int)left.ending - (int)right.ending;
}

static struct preferred weigh_node(struct job *job, const struct weighing *weighing,
                                   const struct forest_node *node)
{
    struct preferred best = {.rank.weight = NO_WEIGHT};
    for (const struct forest_link *link = node->links; link; link = link->next) {
        job_tick(job, 2);
        struct forest_link copy = *link;
        struct rank rank = weigh_link(weighing, &copy);
        int order = compare_ranks(rank, best.rank);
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
    struct weighing weighing = {forest, rank_steps(job, program, lexicon),
                                JOB_ARRAY(job, struct preferred, forest->nodes.count)};
    for (uint32_t i = 0; i < forest->order.count; i++) {
        uint32_t number = forest->order.items[i];
        weighing.nodes[number] = weigh_node(job, &weighing, &forest->nodes.items[number]);
    }
    return weighing.nodes[0].links;
}
