/* ANTLR's grammars name no start rule, but by custom it ends in EOF. */
#include "engines/base/graph.h"
#include "engines/notations/antlr/rules.h"

/* How the written rules use each other, and EOF. The arrays are by rule. */
struct uses {
    struct grammar *grammar;
    struct job *job;
    bool *ends; /* in EOF */
    edge_vector calls;
    edge_vector last_for; /* from a rule to one that may end with it */
};

static void note_uses(struct uses *uses, uint32_t user, const struct g4_element *element, bool last)
{
    job_tick(uses->job, 2);
    uses->ends[user] |= last && g4_is_eof(element);
    if (element->type == G4_RULE) {
        uint32_t used = grammar_find(uses->grammar, element->spelling)->id;
        VECTOR_PUSH(uses->job, &uses->calls, (struct edge){user, used});
        if (last)
            VECTOR_PUSH(uses->job, &uses->last_for, (struct edge){used, user});
    }
    for (uint32_t i = 0; i < element->children.count; i++)
        note_uses(uses, user, element->children.items[i],
                  last && (element->type != G4_SEQUENCE || i + 1 == element->children.count));
}

static uint32_t count_reached(struct job *job, const struct graph *calls, uint32_t rule)
{
    bool *reached = JOB_ARRAY(job, bool, calls->vertex_count);
    reached[rule] = true;
    graph_spread(job, calls, reached);
    uint32_t count = 0;
    for (uint32_t id = 0; id < calls->vertex_count; id++)
        count += reached[id];
    job_free(job, reached, calls->vertex_count);
    return count;
}

/* Of the rules that end in EOF and are not just part of another: the first that reaches most. */
static struct rule *best_entry(const struct uses *uses, const struct graph *calls)
{
    bool *passed_over = JOB_ARRAY(uses->job, bool, calls->vertex_count); /* by component */
    for (uint32_t i = 0; i < uses->calls.count; i++) {
        struct edge call = uses->calls.items[i];
        if (calls->component[call.from] != calls->component[call.to])
            passed_over[calls->component[call.to]] = true;
    }
    struct rule *best = NULL;
    for (uint32_t id = 0, most = 0; id < calls->vertex_count; id++) {
        if (!uses->ends[id] || passed_over[calls->component[id]])
            continue;
        passed_over[calls->component[id]] = true;
        uint32_t reached = count_reached(uses->job, calls, id);
        if (reached > most) {
            best = uses->grammar->rules.items[id];
            most = reached;
        }
    }
    return best;
}

struct rule *g4_choose_start(struct grammar *grammar, const struct g4_file *file)
{
    struct job *job = grammar->draft->job;
    uint32_t count = grammar->rules.count;
    struct uses uses = {.grammar = grammar, .job = job, .ends = JOB_ARRAY(job, bool, count)};
    for (uint32_t i = 0; i < file->rules.count; i++) {
        const struct g4_rule *rule = file->rules.items[i];
        if (!rule->lexical)
            note_uses(&uses, grammar_find(grammar, rule->name.name)->id, rule->block, true);
    }
    struct graph calls = graph_build(job, count, &uses.calls);
    struct rule *start = best_entry(&uses, &calls);
    if (start)
        return start;
    struct graph last_for = graph_build(job, count, &uses.last_for);
    graph_spread(job, &last_for, uses.ends);
    return best_entry(&uses, &calls);
}
