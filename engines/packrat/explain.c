/*
 * Inlining copies an expression and moves it out of its rule. So notes are keyed by their place
 * in the grammar's text, which also says whose rule they are.
 */
#include "engines/packrat/explain.h"

#include "engines/packrat/plan.h"

static const char cut_topic[] = "cut";

struct explainer {
    struct job *job;
    const struct plan *plan;
    plan_vector *notes;
    VECTOR(const struct rule *) rules; /* the user's, in the order of their places */
    struct table said;
};

static int compare_places(struct place left, struct place right)
{
    if (left.source != right.source)
        return left.source < right.source ? -1 : 1;
    return (left.offset > right.offset) - (left.offset < right.offset);
}

static int compare_rules(const void *left, const void *right, void *context)
{
    (void)context;
    return compare_places((*(const struct rule *const *)left)->place,
                          (*(const struct rule *const *)right)->place);
}

static int compare_notes(const void *left, const void *right, void *context)
{
    (void)context;
    return compare_places(((const struct plan_note *)left)->place,
                          ((const struct plan_note *)right)->place);
}

static struct explainer explainer_open(struct job *job, const struct grammar *grammar,
                                       plan_vector *notes)
{
    struct explainer explainer = {job, .notes = notes};
    for (uint32_t i = 0; i < grammar->rules.count; i++)
        if (grammar->rules.items[i]->body && !grammar->rules.items[i]->internal)
            VECTOR_PUSH(job, &explainer.rules, grammar->rules.items[i]);
    sort_items(job, explainer.rules.items, explainer.rules.count, sizeof *explainer.rules.items,
               compare_rules, NULL);
    return explainer;
}

static vatparse_text rule_around(const struct explainer *explainer, struct place place)
{
    uint32_t low = 0, high = explainer->rules.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (compare_places(explainer->rules.items[middle]->place, place) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    bool found = low && explainer->rules.items[low - 1]->place.source == place.source;
    return found ? explainer->rules.items[low - 1]->name : (vatparse_text){0};
}

/* Only the first note on a topic at a place is kept. */
static void say(struct explainer *explainer, const char *topic, struct place place,
                const char *message)
{
    struct {
        const char *topic;
        struct place place;
    } key = {topic, place};
    uint32_t count = explainer->said.count;
    if (table_intern(explainer->job, &explainer->said, KEY_OF(key), count) == count)
        VECTOR_PUSH(explainer->job, explainer->notes,
                    (struct plan_note){topic, rule_around(explainer, place), place, message});
}

static void explain_call(struct explainer *explainer, const struct core_expr *call)
{
    const struct expr_plan *facts = plan_of(explainer->plan, call);
    const char *callee = text_quoted(explainer->job, call->rule->source->name);
    const char *stores = "stores its result, as backtracking may come to the same call again";
    const char *probes = "looks for a stored result, as it may run after backtracking";
    if (facts->stores || facts->probes)
        say(explainer, "memo", call->place,
            job_format(explainer->job, "the call of %s %s%s%s", callee, facts->stores ? stores : "",
                       facts->stores && facts->probes ? ", and " : "",
                       facts->probes ? probes : ""));
}

/* Whether the next symbol can leave the machine with more than one way to go. */
static bool is_undecided(const struct plan *plan, const struct core_expr *expr)
{
    bool loops = is_loop(expr);
    uint32_t count = loops ? 1 : plan_of(plan, expr)->alternatives;
    uint64_t seen[MAX_SET_WORDS] = {0}, viable[MAX_SET_WORDS];
    if (loops)
        bits_add_all(seen, plan_of(plan, expr)->follow, plan->words);
    for (uint32_t i = 0; i < count && !plan_of(plan, expr->children[i])->guarded; i++) {
        plan_viable(plan, expr->children[i], viable);
        if (!plan->work.core.ordered && bits_overlap(seen, viable, plan->words))
            return true;
        bits_add_all(seen, viable, plan->words);
        if (i + 1 == count)
            return false;
    }
    return count > 0;
}

/* Not inlined, so that its scratch sets are not in every frame of the walk. */
__attribute__((noinline)) static void explain_decision(struct explainer *explainer,
                                                       const struct core_expr *expr)
{
    const struct plan *plan = explainer->plan;
    const char *what = is_loop(expr) ? "repetition" : "choice";
    const char *cost = plan->work.core.ordered
                           ? "so it keeps a backtrack point"
                           : "so it may backtrack, and if that takes too long the chart runs";
    if (is_undecided(plan, expr))
        say(explainer, "choice", expr->place,
            job_format(explainer->job, "the next %s does not decide this %s, %s",
                       plan->work.core.reads_tokens ? "token" : "character", what, cost));
    else if (plan->work.core.ordered)
        say(explainer, cut_topic, expr->place,
            job_format(explainer->job, "the next character decides this %s, so it is cut there",
                       what));
}

static void explain_expr(struct explainer *explainer, const struct core_expr *expr)
{
    job_tick(explainer->job, 4);
    if (expr->type == CORE_TERMINAL && expr->terminal->type == TERMINAL_AUTOMATON)
        say(explainer, "automaton", expr->place,
            job_format(explainer->job, TEXT_FORMAT " is matched by an automaton",
                       TEXT_ARGUMENTS(expr->terminal->display)));
    if (expr->type == CORE_CALL)
        explain_call(explainer, expr);
    if (is_one_character(explainer->plan, expr))
        return;
    if (is_loop(expr) && plan_of(explainer->plan, expr->children[0])->sure)
        say(explainer, "span", expr->place, "this repetition passes characters a vector at a time");
    if (is_loop(expr) || (expr->type == CORE_CHOICE && expr->count > 1))
        explain_decision(explainer, expr);
    for (uint32_t i = 0; i < expr->count; i++)
        explain_expr(explainer, expr->children[i]);
}

static void explain_recursion(struct explainer *explainer, const struct core *core,
                              const struct workpiece *work)
{
    for (uint32_t id = 0; id < work->core.rule_count; id++)
        if (work->core.rules[id]->left_recursive)
            say(explainer, "left recursion", work->core.rules[id]->source->place,
                "it is left-recursive, and is matched by growing a seed");
    for (uint32_t id = 0; id < core->rule_count; id++)
        if (core->rules[id]->left_recursive)
            say(explainer, "left recursion", core->rules[id]->source->place,
                "it is left-recursive, and runs as a loop");
}

/* Nearly every decision is cut, so the sorted notes from `first` on say so once for each rule. */
static void merge_cuts(struct job *job, plan_vector *notes, uint32_t first)
{
    uint32_t kept = first, cuts = 0;
    struct plan_note *merged = NULL;
    for (uint32_t i = first; i < notes->count; i++) {
        struct plan_note note = notes->items[i];
        if (note.topic == cut_topic && merged && text_equal(merged->rule, note.rule)) {
            merged->message = job_format(
                job, "the next character decides %u choices and repetitions, so they are cut",
                ++cuts);
            continue;
        }
        if (note.topic == cut_topic) {
            merged = &notes->items[kept];
            cuts = 1;
        }
        notes->items[kept++] = note;
    }
    notes->count = kept;
}

void explain_plan(struct job *job, const struct grammar *grammar, const void *program,
                  plan_vector *notes)
{
    (void)program;
    uint32_t first_note = notes->count;
    struct explainer explainer = explainer_open(job, grammar, notes);
    struct workpiece work = prepare(job, &(struct arena){.job = job}, grammar->core, FLAVOUR_FAST);
    if (work.obstacle) {
        say(&explainer, "left recursion", work.obstacle->source->place,
            "no loop can stand for its left recursion, so the chart runs every input");
        return;
    }
    struct plan plan = plan_make(work);
    explainer.plan = &plan;
    explain_recursion(&explainer, grammar->core, &work);
    for (uint32_t id = 0; id < work.core.rule_count; id++)
        explain_expr(&explainer, work.core.rules[id]->body);
    sort_items(job, notes->items + first_note, notes->count - first_note, sizeof *notes->items,
               compare_notes, NULL);
    merge_cuts(job, notes, first_note);
}

void explain_audit(struct job *job, const struct grammar *grammar, const struct program *program,
                   const struct site_counts *counts, plan_vector *notes)
{
    struct explainer explainer = explainer_open(job, grammar, notes);
    for (uint32_t i = 0; i < program->site_count; i++) {
        const struct call_site *site = &program->sites[i];
        const char *call =
            site->callee ? job_format(job, "the call of %s", text_quoted(job, site->callee->name))
                         : "a call";
        if (site->costly && !site->stores && counts[i].reuses)
            say(&explainer, "erred", site->place,
                job_format(job, "%s stores nothing, but its result was wanted again", call));
        else if (site->costly && !site->probes && counts[i].hits)
            say(&explainer, "erred", site->place,
                job_format(job, "%s never looks for a result, but one was there", call));
        else if (site->stores && counts[i].calls && !counts[i].reuses)
            say(&explainer, "in vain", site->place,
                job_format(job, "%s stored results that were never used", call));
        else if (site->probes && counts[i].calls && !counts[i].hits)
            say(&explainer, "in vain", site->place,
                job_format(job, "%s looked for results and never found one", call));
    }
    sort_items(job, notes->items, notes->count, sizeof *notes->items, compare_notes, NULL);
}
