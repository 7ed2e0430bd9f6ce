/* Findings about rules: undefined, unused, unproductive and cyclic ones, and endless loops. */
#include "engines/grammar/diagnose.h"

#include "engines/grammar/findings.h"

enum {
    MOST_REPORTED = 50, /* of one kind of finding */
    MOST_NAMED = 5,     /* rules in one message */
    MOST_STARTS = 64,   /* unused rules that are tried as the start rule */
};

static const struct {
    const char *code, *plural;
} finding_names[FINDING_COUNT] = {
    [FINDING_UNDEFINED] = {"undefined", "undefined rules"},
    [FINDING_UNUSED] = {"unused", "unused rules"},
    [FINDING_UNREACHABLE] = {"unreachable", "unreachable rules"},
    [FINDING_UNPRODUCTIVE] = {"unproductive", "unproductive rules"},
    [FINDING_EMPTY_LOOP] = {"empty_loop", "loops over what can be empty"},
    [FINDING_SHADOWED] = {"shadowed", "alternatives that can never match"},
    [FINDING_CYCLE] = {"cycle", "cycles"},
};

const char *finding_code(enum finding finding)
{
    return finding_names[finding].code;
}

bool findings_admit(struct findings *findings, enum finding finding, struct place place)
{
    const uint32_t key[] = {finding, place.source, place.offset};
    uint32_t number = findings->places.count;
    return table_intern(findings->job, &findings->places, KEY_OF(key), number) == number &&
           findings->counts[finding]++ < MOST_REPORTED;
}

static void summarise_floods(const struct findings *findings)
{
    for (enum finding finding = 0; finding < FINDING_COUNT; finding++)
        if (findings->counts[finding] > MOST_REPORTED)
            job_warn(findings->job, finding_code(finding), NOWHERE,
                     "only the first %d of %u %s are listed", MOST_REPORTED,
                     findings->counts[finding], finding_names[finding].plural);
}

typedef VECTOR(const struct rule *) rule_vector;

/* "a", "b" and 3 more */
static const char *listed(struct job *job, const struct rule *const *rules, uint32_t count)
{
    text_buffer list = {0};
    for (uint32_t i = 0; i < count && i < MOST_NAMED; i++)
        buffer_format(job, &list, "%s%s",
                      i == 0           ? ""
                      : i + 1 == count ? " and "
                                       : ", ",
                      text_quoted(job, rules[i]->name));
    if (count > MOST_NAMED)
        buffer_format(job, &list, " and %u more", count - MOST_NAMED);
    return job_format(job, TEXT_FORMAT, TEXT_ARGUMENTS(buffer_text(&list)));
}

static const char *undefined_message(const struct findings *findings, const struct rule *rule,
                                     bool suggests)
{
    return job_format(findings->job, "rule %s is not defined%s",
                      text_quoted(findings->job, rule->name),
                      suggests ? grammar_suggest(findings->grammar, rule->name) : "");
}

static void find_undefined(struct findings *findings, enum undefined_rules tolerated,
                           const bool *reached)
{
    struct grammar *grammar = findings->grammar;
    struct job *job = findings->job;
    rule_vector refused = {0}, allowed = {0};
    for (uint32_t id = 0; id < grammar->rules.count; id++) {
        const struct rule *rule = grammar->rules.items[id];
        bool allows = tolerated == UNDEFINED_ANYWHERE ||
                      (tolerated == UNDEFINED_IF_UNREACHED && !reached[id]);
        rule_vector *list = allows ? &allowed : &refused;
        if (!rule->body && !rule->internal)
            VECTOR_PUSH(job, list, rule);
    }
    if (refused.count > 0)
        job_fail(job, VATPARSE_GRAMMAR, refused.items[0]->place, "%s%s",
                 undefined_message(findings, refused.items[0], true),
                 refused.count == 1
                     ? ""
                     : job_format(job, " (also undefined: %s)",
                                  listed(job, refused.items + 1, refused.count - 1)));
    /* Few get a suggestion, since each one looks at every rule. */
    for (uint32_t i = 0; i < allowed.count; i++)
        if (findings_admit(findings, FINDING_UNDEFINED, allowed.items[i]->place))
            job_warn(job, finding_code(FINDING_UNDEFINED), allowed.items[i]->place, "%s",
                     undefined_message(findings, allowed.items[i], i < MOST_NAMED));
}

/* One walk over all bodies. */
struct walk {
    struct findings *findings;
    const struct rule *rule;
    const struct rule **owners; /* by kind: the rule that the user wrote for it, if any */
    edge_vector calls;
    edge_vector uses;  /* the calls, and the rules that were copied to where their nodes are made */
    edge_vector units; /* calls that can match all that their caller does */
};

static void check_loop(const struct walk *walk, const struct expr *loop, bool in_token)
{
    struct findings *findings = walk->findings;
    struct job *job = findings->job;
    if (loop->max != UNBOUNDED || !loop->children[0]->nullable)
        return;
    if (findings->grammar->family == FAMILY_PEG)
        job_fail(job, VATPARSE_GRAMMAR, loop->place,
                 "this loop in rule %s would never end: what it repeats can be empty",
                 text_quoted(job, walk->rule->name));
    if (!in_token && loop->children[0]->type != EXPR_EXCEPT &&
        findings_admit(findings, FINDING_EMPTY_LOOP, loop->place))
        job_warn(job, finding_code(FINDING_EMPTY_LOOP), loop->place,
                 "this loop in rule %s repeats what can be empty, so one input can have "
                 "infinitely many trees",
                 text_quoted(job, walk->rule->name));
}

/* How many of the expression's parts consume input, and so keep the others from being alone. */
static uint32_t count_solid_parts(const struct expr *expr)
{
    uint32_t solid = 0;
    if (expr->type == EXPR_SEQUENCE)
        for (uint32_t i = 0; i < expr->count; i++)
            solid += !expr->children[i]->nullable;
    else if (expr->type == EXPR_REPEAT && !expr->children[0]->nullable)
        solid = expr->min;
    return solid;
}

/* `alone` is whether everything around the expression in its rule can be empty. */
static void visit(struct walk *walk, const struct expr *expr, bool alone, bool in_token)
{
    struct job *job = walk->findings->job;
    job_tick(job, 1);
    if (expr->type == EXPR_CALL) {
        struct edge call = {walk->rule->id, expr->rule->id};
        VECTOR_PUSH(job, &walk->calls, call);
        VECTOR_PUSH(job, &walk->uses, call);
        if (alone)
            VECTOR_PUSH(job, &walk->units, call);
    } else if (expr->type == EXPR_NODE || expr->type == EXPR_FOLD) {
        const struct rule *owner = walk->owners[expr->kind];
        if (owner && owner != walk->rule)
            VECTOR_PUSH(job, &walk->uses, (struct edge){walk->rule->id, owner->id});
    } else if (expr->type == EXPR_REPEAT) {
        check_loop(walk, expr, in_token);
        alone = alone && expr->max > 0;
    }
    in_token = in_token || expr->type == EXPR_ATOM;
    alone = alone && !in_token && expr->type != EXPR_AND && expr->type != EXPR_NOT;
    uint32_t solid = count_solid_parts(expr);
    for (uint32_t i = 0; i < expr->count; i++) {
        const struct expr *child = expr->children[i];
        bool child_alone = solid == 0 || (solid == 1 && !child->nullable);
        visit(walk, child, alone && child_alone && (expr->type != EXPR_EXCEPT || i == 0), in_token);
    }
}

static struct walk walk_rules(struct findings *findings)
{
    struct grammar *grammar = findings->grammar;
    struct walk walk = {.findings = findings,
                        .owners =
                            JOB_ARRAY(findings->job, const struct rule *, grammar->kinds.count)};
    for (uint32_t id = 0; id < grammar->rules.count; id++) {
        const struct rule *rule = grammar->rules.items[id];
        if (!rule->internal && rule->kind != KIND_TEXT)
            walk.owners[rule->kind] = rule;
    }
    for (uint32_t id = 0; id < grammar->rules.count; id++) {
        walk.rule = grammar->rules.items[id];
        if (walk.rule->body)
            visit(&walk, walk.rule->body, true, false);
    }
    return walk;
}

static void mark_called(const struct expr *expr, bool *marks)
{
    if (expr->type == EXPR_CALL)
        marks[expr->rule->id] = true;
    for (uint32_t i = 0; i < expr->count; i++)
        mark_called(expr->children[i], marks);
}

static bool is_written(const struct rule *rule)
{
    return rule->body && !rule->internal;
}

static uint32_t count_written(const struct grammar *grammar, const bool *marks)
{
    uint32_t count = 0;
    for (uint32_t id = 0; id < grammar->rules.count; id++)
        count += marks[id] && is_written(grammar->rules.items[id]);
    return count;
}

/* RFCs and other specifications often put their smallest rules first, and the whole last. */
static void suggest_start(const struct findings *findings, const struct graph *uses,
                          const bool *reached, const bool *used)
{
    const struct grammar *grammar = findings->grammar;
    struct job *job = findings->job;
    const struct rule *best = NULL;
    uint32_t present = count_written(grammar, reached), most = 2 * present;
    bool *marks = JOB_ARRAY(job, bool, grammar->rules.count);
    for (uint32_t id = grammar->rules.count, tried = 0; id-- > 0 && tried < MOST_STARTS;) {
        if (reached[id] || used[id] || !is_written(grammar->rules.items[id]))
            continue;
        tried++;
        memset(marks, 0, grammar->rules.count * sizeof *marks);
        marks[id] = true;
        graph_spread(job, uses, marks);
        uint32_t count = count_written(grammar, marks);
        if (count > most) {
            best = grammar->rules.items[id];
            most = count;
        }
    }
    if (best)
        job_warn(job, "start", grammar->start->place,
                 "the start rule, %s, covers %u %s, but %s covers %u; the option start chooses it",
                 text_quoted(job, grammar->start->name), present, present == 1 ? "rule" : "rules",
                 text_quoted(job, best->name), most);
}

/* By rule: whether the start rule, a skip or the lexer leads to it. */
static const bool *reached_rules(const struct findings *findings, const struct graph *uses)
{
    struct grammar *grammar = findings->grammar;
    bool *reached = JOB_ARRAY(findings->job, bool, grammar->rules.count);
    reached[grammar->start->id] = true;
    for (uint32_t i = 0; i < grammar->draft->skips.count; i++)
        mark_called(grammar->draft->skips.items[i], reached);
    for (uint32_t id = 0; grammar->tokenizer && id < grammar->rules.count; id++)
        reached[id] |= grammar->kinds.items[grammar->rules.items[id]->kind].role == ROLE_TOKEN;
    graph_spread(findings->job, uses, reached);
    return reached;
}

static void find_unreached(struct findings *findings, const struct walk *walk,
                           const struct graph *uses, const bool *reached)
{
    struct grammar *grammar = findings->grammar;
    struct job *job = findings->job;
    /* A helper has the name of the rule that it is a part of. */
    bool *used = JOB_ARRAY(job, bool, grammar->rules.count);
    for (uint32_t i = 0; i < walk->uses.count; i++) {
        struct edge use = walk->uses.items[i];
        used[use.to] |= !reached[use.to] && !text_equal(grammar->rules.items[use.from]->name,
                                                        grammar->rules.items[use.to]->name);
    }
    if (job->options->start.length == 0)
        suggest_start(findings, uses, reached, used);
    for (uint32_t id = 0; id < grammar->rules.count; id++) {
        const struct rule *rule = grammar->rules.items[id];
        enum finding finding = used[id] ? FINDING_UNREACHABLE : FINDING_UNUSED;
        if (reached[id] || !is_written(rule) || !findings_admit(findings, finding, rule->place))
            continue;
        if (used[id])
            job_warn(job, finding_code(finding), rule->place,
                     "rule %s is unreachable: the start rule, %s, never leads to it",
                     text_quoted(job, rule->name), text_quoted(job, grammar->start->name));
        else
            job_warn(job, finding_code(finding), rule->place,
                     "rule %s is unused: no other rule calls it", text_quoted(job, rule->name));
    }
}

struct productivity {
    struct findings *findings;
    bool *productive; /* by rule */
};

/* Only recursion with no way out counts, not what is undefined or never matches by design. */
static bool is_productive(const struct productivity *known, const struct expr *expr)
{
    job_tick(known->findings->job, 1);
    switch (expr->type) {
    case EXPR_CALL:
        return !expr->rule->body || known->productive[expr->rule->id];
    case EXPR_CHOICE:
        for (uint32_t i = 0; i < expr->count; i++)
            if (is_productive(known, expr->children[i]))
                return true;
        return expr->count == 0;
    case EXPR_REPEAT:
        return expr->min == 0 || is_productive(known, expr->children[0]);
    case EXPR_EXCEPT:
        return is_productive(known, expr->children[0]);
    case EXPR_NOT:
        return true;
    default:
        for (uint32_t i = 0; i < expr->count; i++)
            if (!is_productive(known, expr->children[i]))
                return false;
        return true;
    }
}

static bool update_productivity(void *context, uint32_t id)
{
    const struct productivity *known = context;
    const struct expr *body = known->findings->grammar->rules.items[id]->body;
    if (known->productive[id] || !body)
        return false;
    known->productive[id] = is_productive(known, body);
    return known->productive[id];
}

static void find_unproductive(struct findings *findings, const edge_vector *calls)
{
    struct grammar *grammar = findings->grammar;
    struct job *job = findings->job;
    edge_vector reversed = {0};
    for (uint32_t i = 0; i < calls->count; i++)
        VECTOR_PUSH(job, &reversed, (struct edge){calls->items[i].to, calls->items[i].from});
    struct graph callers = graph_build(job, grammar->rules.count, &reversed);
    struct productivity known = {findings, JOB_ARRAY(job, bool, grammar->rules.count)};
    graph_settle(job, &callers, update_productivity, &known);
    for (uint32_t id = 0; id < grammar->rules.count; id++) {
        const struct rule *rule = grammar->rules.items[id];
        if (!known.productive[id] && is_written(rule) &&
            findings_admit(findings, FINDING_UNPRODUCTIVE, rule->place))
            job_warn(job, finding_code(FINDING_UNPRODUCTIVE), rule->place,
                     "rule %s is unproductive: it matches no input, since every way through it "
                     "leads to recursion without end",
                     text_quoted(job, rule->name));
    }
}

static void report_cycle(struct findings *findings, const rule_vector *members)
{
    struct job *job = findings->job;
    if (members->count == 0 || !findings_admit(findings, FINDING_CYCLE, members->items[0]->place))
        return;
    job_warn(job, finding_code(FINDING_CYCLE), members->items[0]->place,
             "%s %s %s a cycle: %s can be just itself, %s", members->count == 1 ? "rule" : "rules",
             listed(job, members->items, members->count), members->count == 1 ? "is" : "form",
             members->count == 1 ? "it" : "each",
             findings->grammar->family == FAMILY_PEG
                 ? "which matches nothing more"
                 : "so one input can have infinitely many trees");
}

static int compare_ids(const void *left, const void *right, void *context)
{
    (void)context;
    uint32_t first = (*(const struct rule *const *)left)->id;
    uint32_t second = (*(const struct rule *const *)right)->id;
    return (first > second) - (first < second);
}

static void find_cycles(struct findings *findings, const edge_vector *units)
{
    struct grammar *grammar = findings->grammar;
    struct graph graph = graph_build(findings->job, grammar->rules.count, units);
    rule_vector members = {0};
    for (uint32_t i = 0; i < graph.vertex_count; i++) {
        uint32_t id = graph.order[i];
        if (!graph.cyclic[id])
            continue;
        if (is_written(grammar->rules.items[id]))
            VECTOR_PUSH(findings->job, &members, grammar->rules.items[id]);
        if (i + 1 < graph.vertex_count &&
            graph.component[graph.order[i + 1]] == graph.component[id])
            continue;
        sort_items(findings->job, members.items, members.count, sizeof(const struct rule *),
                   compare_ids, NULL);
        report_cycle(findings, &members);
        members.count = 0;
    }
}

static int compare_places(const void *left, const void *right, void *context)
{
    (void)context;
    struct place first = (*(struct warning *const *)left)->place;
    struct place second = (*(struct warning *const *)right)->place;
    if (first.source != second.source)
        return first.source < second.source ? -1 : 1;
    return (first.offset > second.offset) - (first.offset < second.offset);
}

/* Puts the warnings so far, the reader's included, in the order of the grammar's text. */
static void sort_warnings(struct job *job)
{
    VECTOR(struct warning *) all = {0};
    for (struct warning *warning = job->warnings; warning; warning = warning->next)
        VECTOR_PUSH(job, &all, warning);
    sort_items(job, all.items, all.count, sizeof(struct warning *), compare_places, NULL);
    job->warnings_end = &job->warnings;
    for (uint32_t i = 0; i < all.count; i++) {
        *job->warnings_end = all.items[i];
        job->warnings_end = &all.items[i]->next;
    }
    *job->warnings_end = NULL;
}

void grammar_diagnose(struct grammar *grammar, enum undefined_rules tolerated)
{
    struct findings findings = {.grammar = grammar, .job = grammar->draft->job};
    if (grammar->family != FAMILY_CONTEXT_FREE && grammar->family != FAMILY_PEG)
        return;
    struct walk walk = walk_rules(&findings);
    struct graph uses = graph_build(findings.job, grammar->rules.count, &walk.uses);
    const bool *reached = reached_rules(&findings, &uses);
    for (uint32_t id = 0; id < grammar->rules.count; id++)
        grammar->rules.items[id]->reached = reached[id];
    find_undefined(&findings, tolerated, reached);
    find_unreached(&findings, &walk, &uses, reached);
    find_unproductive(&findings, &walk.calls);
    find_cycles(&findings, &walk.units);
    if (grammar->family == FAMILY_PEG) {
        findings.calls = graph_build(findings.job, grammar->rules.count, &walk.calls);
        find_shadowed(&findings);
    }
    summarise_floods(&findings);
    sort_warnings(findings.job);
}
