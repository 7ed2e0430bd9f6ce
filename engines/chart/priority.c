/* One pass over the forest, parts before wholes, that keeps each node's heaviest links. */
#include "engines/chart/priority.h"

#define NO_WEIGHT INT64_MIN

struct weighing {
    const struct forest *forest;
    const int32_t *priorities; /* by step */
    struct preferred {
        struct forest_link *links; /* NULL until the node is known to have a tree */
        int64_t weight;
    } * nodes;
};

static const int32_t *list_priorities(struct job *job, const struct chart_program *program,
                                      const struct lexicon *lexicon)
{
    struct table lexeme_ids = {0};
    for (uint32_t i = 0; i < lexicon->lexeme_count; i++)
        if (lexicon->lexemes[i].priority)
            table_intern(job, &lexeme_ids, KEY_OF(lexicon->lexemes[i].terminal), i);
    int32_t *priorities = JOB_ARRAY(job, int32_t, program->move_count);
    job_tick(job, program->move_count);
    for (uint32_t i = 0; i < program->move_count; i++) {
        const struct move *move = &program->moves[i];
        uint32_t lexeme = table_find(&lexeme_ids, KEY_OF(move->terminal));
        if (lexeme != TABLE_ABSENT)
            priorities[i] = lexicon->lexemes[lexeme].priority;
        else if (program->steps[i].whole)
            priorities[i] = lexicon_rule_priority(lexicon, program->rules[move->rule].source->id);
    }
    return priorities;
}

/* Adds a part's weight, and makes `part` its copy. False if it has none. */
static bool add_part(const struct weighing *weighing, struct forest_link **part, int64_t *weight)
{
    struct preferred preferred = weighing->nodes[(*part)->number];
    *part = preferred.links;
    return preferred.links && !__builtin_add_overflow(*weight, preferred.weight, weight);
}

/* Makes the link one between copies, and returns its weight. */
static int64_t weigh_link(const struct weighing *weighing, struct forest_link *link)
{
    enum step_type type = weighing->forest->steps[link->step].type;
    int64_t weight = weighing->priorities[link->step];
    bool usable = type != STEP_IDLE &&
                  (!link->previous || add_part(weighing, &link->previous, &weight)) &&
                  (type != STEP_CALL || add_part(weighing, &link->child, &weight));
    return usable ? weight : NO_WEIGHT;
}

static struct preferred weigh_node(struct job *job, const struct weighing *weighing,
                                   const struct forest_node *node)
{
    struct preferred best = {NULL, NO_WEIGHT};
    for (const struct forest_link *link = node->links; link; link = link->next) {
        job_tick(job, 2);
        struct forest_link copy = *link;
        int64_t weight = weigh_link(weighing, &copy);
        if (weight == NO_WEIGHT || weight < best.weight)
            continue;
        copy.next = weight == best.weight ? best.links : NULL;
        copy.end = node->end;
        copy.numbered = false;
        best = (struct preferred){memcpy(job_alloc(job, sizeof copy), &copy, sizeof copy), weight};
    }
    return best;
}

struct forest_link *copy_preferred_trees(struct job *job, const struct chart_program *program,
                                         const struct lexicon *lexicon, const struct forest *forest)
{
    struct weighing weighing = {forest, list_priorities(job, program, lexicon),
                                JOB_ARRAY(job, struct preferred, forest->nodes.count)};
    for (uint32_t i = 0; i < forest->order.count; i++) {
        uint32_t number = forest->order.items[i];
        weighing.nodes[number] = weigh_node(job, &weighing, &forest->nodes.items[number]);
    }
    return weighing.nodes[0].links;
}
