/* Finds what may follow each rule, and which rules can derive themselves and nothing else. */
#include "engines/chart/context.h"

#include "engines/base/graph.h"
#include "engines/chart/program.h"

struct survey {
    struct job *job;
    uint32_t words;
    uint32_t rule; /* the one being walked */
    uint64_t *follow;
    const uint32_t *identities;
    edge_vector endings; /* from a rule to one that it can end */
    edge_vector units;   /* from a rule to one that can match all of its span */
};

/* Where an expression stands in its rule. */
struct setting {
    const uint64_t *next; /* the symbols that may follow it within the rule */
    bool last;            /* all that follows it may be empty */
    bool alone;           /* all else in the rule may be empty */
};

static void survey_expr(struct survey *survey, const struct core_expr *expr,
                        struct setting setting);

/* The forms of one rule are one vertex among the units. */
static uint32_t vertex_of(const struct survey *survey, uint32_t rule)
{
    return survey->identities[rule] == NO_RULE ? rule : survey->identities[rule];
}

static uint64_t *follow_of(const struct survey *survey, const struct core_rule *rule)
{
    return survey->follow + (size_t)rule->id * survey->words;
}

/* For a rule that is recognised on its own, to wherever it may end. */
static void allow_anything_after(struct survey *survey, const struct core_expr *call)
{
    memset(follow_of(survey, call->rule), 0xff, survey->words * sizeof *survey->follow);
}

static uint64_t *copy_set(const struct survey *survey, const uint64_t *set)
{
    size_t bytes = survey->words * sizeof *set;
    return memcpy(job_alloc(survey->job, bytes), set, bytes);
}

static void survey_sequence(struct survey *survey, const struct core_expr *sequence,
                            struct setting setting)
{
    uint32_t solid = 0;
    for (uint32_t i = 0; i < sequence->count; i++)
        solid += !sequence->children[i]->nullable;
    uint64_t *next = copy_set(survey, setting.next);
    for (uint32_t i = sequence->count; i-- > 0;) {
        const struct core_expr *child = sequence->children[i];
        bool alone = setting.alone && solid == (child->nullable ? 0 : 1);
        survey_expr(survey, child, (struct setting){next, setting.last, alone});
        if (!child->open) {
            memset(next, 0, survey->words * sizeof *next);
            setting.last = false;
        }
        bits_add_all(next, child->first, survey->words);
    }
    job_free(survey->job, next, survey->words * sizeof *next);
}

static void survey_loop(struct survey *survey, const struct core_expr *turn, struct setting setting)
{
    uint64_t *next = copy_set(survey, setting.next);
    bits_add_all(next, turn->first, survey->words);
    setting.next = next;
    survey_expr(survey, turn, setting);
    job_free(survey->job, next, survey->words * sizeof *next);
}

static void survey_expr(struct survey *survey, const struct core_expr *expr, struct setting setting)
{
    struct job *job = survey->job;
    job_tick(job, 2 + survey->words / 8);
    switch (expr->type) {
    case CORE_CALL:
        bits_add_all(follow_of(survey, expr->rule), setting.next, survey->words);
        if (setting.last)
            VECTOR_PUSH(job, &survey->endings, (struct edge){expr->rule->id, survey->rule});
        if (setting.alone)
            VECTOR_PUSH(
                job, &survey->units,
                (struct edge){vertex_of(survey, survey->rule), vertex_of(survey, expr->rule->id)});
        break;
    case CORE_SEQUENCE:
        survey_sequence(survey, expr, setting);
        break;
    case CORE_STAR:
    case CORE_PLUS:
        survey_loop(survey, expr->children[0], setting);
        break;
    case CORE_EXCEPT:
        survey_expr(survey, expr->children[0], setting);
        allow_anything_after(survey, expr->children[1]);
        break;
    case CORE_ATOM:
        allow_anything_after(survey, expr->children[0]);
        break;
    default:
        for (uint32_t i = 0; i < expr->count; i++)
            survey_expr(survey, expr->children[i], setting);
        break;
    }
}

/* A rule's identity is the number of its first form in the core. */
static const uint32_t *find_identities(struct job *job, const struct grammar *grammar)
{
    const struct core *core = grammar->core;
    uint32_t *identities = JOB_ARRAY(job, uint32_t, core->rule_count);
    uint32_t *first_forms = JOB_ARRAY(job, uint32_t, grammar->rules.count);
    for (uint32_t i = 0; i < core->rule_count; i++) {
        uint32_t *first = &first_forms[core->rules[i]->source->id];
        if (core->rules[i]->whole && !*first)
            *first = i;
        identities[i] = core->rules[i]->whole ? *first : NO_RULE;
    }
    return identities;
}

struct rule_contexts find_rule_contexts(struct job *job, const struct grammar *grammar,
                                        struct arena *arena)
{
    const struct core *core = grammar->core;
    uint32_t count = core->rule_count;
    struct survey survey = {
        .job = job,
        .words = core->set_words,
        .follow = ARENA_ARRAY(arena, uint64_t, (size_t)count * core->set_words),
        .identities = find_identities(job, grammar),
    };
    const uint64_t *nothing = JOB_ARRAY(job, uint64_t, core->set_words);
    bits_add(survey.follow, core->reads_tokens ? TOKEN_END : END_BYTE);
    for (; survey.rule < count; survey.rule++)
        survey_expr(&survey, core->rules[survey.rule]->body, (struct setting){nothing, true, true});

    struct graph endings = graph_build(job, count, &survey.endings);
    graph_close_sets(job, &endings, survey.follow, survey.words);

    struct graph units = graph_build(job, count, &survey.units);
    uint32_t *cycles = JOB_ARRAY(job, uint32_t, count);
    for (uint32_t rule = 0; rule < count; rule++) {
        uint32_t vertex = vertex_of(&survey, rule);
        cycles[rule] = units.cyclic[vertex] ? units.component[vertex] + 1 : 0;
    }
    return (struct rule_contexts){survey.follow, survey.identities, cycles};
}
