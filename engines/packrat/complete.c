/*
 * Completes a text by matching it, and noting all that runs into its end. If nothing does, more
 * text could change nothing. This walks the core itself, as the machine's programs have compiled
 * away the rules and terminals that must be named here.
 */
#include "engines/packrat/complete.h"

#include "engines/base/table.h"
#include "engines/scan/word_end.h"

enum {
    /* A call that is cheaper than this is run again. */
    LEAST_WORK_TO_STORE = 64,
};

/* An expression that is being matched. */
struct attempt {
    const struct core_expr *expr;
    uint64_t work, touches; /* the walk's, when it began */
    uint32_t start;
    uint32_t tried;   /* how many children or turns have begun */
    uint32_t reached; /* of a loop, where its last turn ended; of a call, where its seed does */
    bool cut, quiet;  /* the walk's, when it began */
};

struct call_key {
    uint32_t rule, position, quiet;
};

struct call_result {
    uint32_t end;
    bool touched;
};

/* Candidates that start at one position. */
struct offer {
    bool found; /* it may be found and want nothing, as inside a comment */
    bool has_literal;
    struct completion wants;
};

struct walk {
    struct job *job;
    const struct core *core;
    struct matcher matcher;
    uint32_t end;
    bool *cuts_back; /* by expression: it holds a back cut that commits something around it */

    VECTOR(struct attempt) attempts;
    index_vector growing; /* the attempts that are calls of left-recursive rules */
    uint32_t at;          /* NO_MATCH after a failure */
    bool cut;             /* whether a failure now would commit the innermost choice or loop */
    bool quiet;           /* inside a token or a negation, nothing is offered */
    uint64_t touches;     /* how often something has run into the end */

    uint64_t work; /* that the memo table has not saved */
    struct table calls;
    VECTOR(struct call_result) results;

    struct offer at_end, unfinished;
};

/* Offers */

static void list_open_rules(const struct walk *walk, struct completion *wants)
{
    for (uint32_t i = 0; i < walk->attempts.count; i++) {
        const struct attempt *attempt = &walk->attempts.items[i];
        job_tick(walk->job, 1);
        if (attempt->expr->type != CORE_CALL || !attempt->expr->rule->whole)
            continue;
        const struct rule *rule = attempt->expr->rule->source;
        /* The start rule is open even before it has matched anything. */
        if (!rule->internal && (attempt->start < wants->position || !wants->open_rules.count))
            VECTOR_PUSH(walk->job, &wants->open_rules, (struct open_rule){rule, attempt->start});
    }
}

/* The offer that a candidate belongs to, or NULL. Half a literal displaces half a token. */
static struct completion *offer_for(struct walk *walk, uint32_t start, bool literal)
{
    struct offer *offer = start == walk->end ? &walk->at_end : &walk->unfinished;
    if (offer->found && offer->wants.position != start && (offer->has_literal || !literal))
        return NULL;
    if (!offer->found || offer->wants.position != start) {
        *offer = (struct offer){.found = true, .wants.position = start};
        list_open_rules(walk, &offer->wants);
    }
    offer->has_literal |= literal;
    return &offer->wants;
}

static void offer_name(struct walk *walk, uint32_t start, vatparse_text name)
{
    if (walk->quiet || (!name.length && start == walk->end))
        return;
    struct completion *wants = offer_for(walk, start, false);
    if (wants && name.length)
        VECTOR_PUSH(walk->job, &wants->names, name);
}

static void offer_terminal(struct walk *walk, const struct terminal *terminal)
{
    walk->touches++;
    if (walk->quiet || terminal->type == TERMINAL_END)
        return;
    if (!terminal->display.length) {
        offer_name(walk, walk->at, terminal->display);
        return;
    }
    struct completion *wants = offer_for(walk, walk->at, terminal->type == TERMINAL_LITERAL);
    if (wants)
        VECTOR_PUSH(walk->job, &wants->terminals, terminal);
}

/* Terminals */

static void skip(struct walk *walk)
{
    const struct skipper *skipper = walk->core->skipper;
    walk->at = skipper_pass(&walk->matcher, skipper, walk->at);
    for (uint32_t i = 0; i < skipper->other_count && walk->at < walk->end; i++) {
        if (terminal_is_unfinished(&walk->matcher, skipper->others[i], walk->at)) {
            walk->touches++;
            offer_name(walk, walk->at, TEXT(""));
        }
    }
}

static void scan(struct walk *walk, const struct terminal *terminal)
{
    if (walk->at == walk->end || terminal_is_unfinished(&walk->matcher, terminal, walk->at))
        offer_terminal(walk, terminal);
    walk->at = terminal_match(&walk->matcher, terminal, walk->at);
    walk->touches += terminal->word_boundary && walk->at == walk->end;
}

/*
 * Each of the steps below is taken when its attempt begins, and again after each child. It returns
 * the child to match next, or NULL when `at` is the attempt's result.
 */

static const struct core_expr *as_alternative(struct walk *walk, const struct core_expr *child)
{
    walk->cut = walk->cuts_back[child->id];
    return child;
}

static const struct core_expr *step_choice(struct walk *walk, const struct attempt *attempt)
{
    if (attempt->tried && (walk->at != NO_MATCH || walk->cut))
        return NULL;
    walk->at = attempt->tried < attempt->expr->count ? attempt->start : NO_MATCH;
    return walk->at == NO_MATCH ? NULL
                                : as_alternative(walk, attempt->expr->children[attempt->tried]);
}

static const struct core_expr *step_loop(struct walk *walk, struct attempt *attempt)
{
    if (attempt->tried && walk->at == NO_MATCH) {
        if (!walk->cut && (attempt->tried > 1 || attempt->expr->type == CORE_STAR))
            walk->at = attempt->reached;
        return NULL;
    }
    if (walk->at == attempt->reached)
        return NULL;
    attempt->reached = walk->at;
    return as_alternative(walk, attempt->expr->children[0]);
}

static const struct core_expr *step_predicate(struct walk *walk, const struct attempt *attempt)
{
    bool negated = attempt->expr->type == CORE_NOT;
    walk->quiet = attempt->quiet || (negated && !attempt->tried);
    if (!attempt->tried)
        return attempt->expr->children[0];
    walk->at = (walk->at == NO_MATCH) == negated ? attempt->start : NO_MATCH;
    return NULL;
}

static const struct core_expr *step_token(struct walk *walk, const struct attempt *attempt)
{
    walk->quiet = attempt->quiet || !attempt->tried;
    if (!attempt->tried)
        return attempt->expr->children[0];
    if (walk->touches > attempt->touches)
        offer_name(walk, attempt->start, attempt->expr->display);
    return NULL;
}

/* The call that began growing this deep inside the rule's group at this position, or NULL. */
static const struct attempt *growing_call(const struct walk *walk, const struct core_rule *rule,
                                          uint32_t position, uint32_t depth)
{
    if (!rule->left_recursive || depth >= walk->growing.count)
        return NULL;
    const struct attempt *call =
        &walk->attempts.items[walk->growing.items[walk->growing.count - 1 - depth]];
    bool related = call->start == position && call->expr->rule->left_group == rule->left_group;
    return related ? call : NULL;
}

/* Answers with a seed, or from the memo table, which holds nothing that depends on a seed. */
static bool recall(struct walk *walk, const struct core_rule *rule)
{
    const struct attempt *call;
    uint32_t depth = 0;
    for (; (call = growing_call(walk, rule, walk->at, depth)); depth++) {
        job_tick(walk->job, 1);
        if (call->expr->rule == rule) {
            walk->at = call->reached;
            return true;
        }
    }
    struct call_key key = {rule->id, walk->at, walk->quiet};
    uint32_t index = depth ? TABLE_ABSENT : table_find(&walk->calls, KEY_OF(key));
    if (index == TABLE_ABSENT)
        return false;
    walk->at = walk->results.items[index].end;
    walk->touches += walk->results.items[index].touched;
    return true;
}

static void remember(struct walk *walk, const struct attempt *call)
{
    if (walk->work - call->work < LEAST_WORK_TO_STORE ||
        growing_call(walk, call->expr->rule, call->start, 0))
        return;
    struct call_key key = {call->expr->rule->id, call->start, call->quiet};
    table_intern(walk->job, &walk->calls, KEY_OF(key), walk->results.count);
    VECTOR_PUSH(walk->job, &walk->results,
                (struct call_result){walk->at, walk->touches > call->touches});
    walk->work = call->work;
}

static const struct core_expr *step_call(struct walk *walk, struct attempt *call)
{
    const struct core_rule *rule = call->expr->rule;
    if (!call->tried) {
        if (walk->at < walk->end &&
            !core_admits(call->expr, core_symbol(walk->matcher.input, walk->at)))
            walk->at = NO_MATCH;
        if (walk->at == NO_MATCH || recall(walk, rule))
            return NULL;
        if (rule->left_recursive)
            VECTOR_PUSH(walk->job, &walk->growing, walk->attempts.count - 1);
        return rule->body;
    }
    if (rule->left_recursive) {
        if (walk->at != NO_MATCH && (call->reached == NO_MATCH || walk->at > call->reached)) {
            call->reached = walk->at;
            walk->at = call->start;
            return rule->body;
        }
        walk->at = call->reached;
        walk->growing.count--;
    }
    remember(walk, call);
    return NULL;
}

static const struct core_expr *step(struct walk *walk, struct attempt *attempt)
{
    const struct core_expr *expr = attempt->expr;
    switch (expr->type) {
    case CORE_TERMINAL:
        scan(walk, expr->terminal);
        return NULL;
    case CORE_CALL:
        return step_call(walk, attempt);
    case CORE_CHOICE:
        return step_choice(walk, attempt);
    case CORE_STAR:
    case CORE_PLUS:
        return step_loop(walk, attempt);
    case CORE_AND:
    case CORE_NOT:
        return step_predicate(walk, attempt);
    case CORE_ATOM:
    case CORE_NAMED:
        return step_token(walk, attempt);
    case CORE_CUT:
    case CORE_BACK_CUT:
        walk->cut = expr->type == CORE_CUT;
        return NULL;
    default:
        return walk->at != NO_MATCH && attempt->tried < expr->count ? expr->children[attempt->tried]
                                                                    : NULL;
    }
}

/* The walk */

static bool lets_cuts_out(const struct core_expr *expr)
{
    return expr->type == CORE_CUT || expr->type == CORE_BACK_CUT || expr->type == CORE_SEQUENCE ||
           expr->type == CORE_NODE || expr->type == CORE_ATOM || expr->type == CORE_NAMED;
}

static bool find_back_cuts(struct walk *walk, const struct core_expr *expr)
{
    bool found = expr->type == CORE_BACK_CUT;
    job_tick(walk->job, 1);
    for (uint32_t i = 0; i < expr->count; i++)
        found |= find_back_cuts(walk, expr->children[i]);
    return walk->cuts_back[expr->id] = found && lets_cuts_out(expr);
}

static void begin(struct walk *walk, const struct core_expr *expr)
{
    VECTOR_PUSH(walk->job, &walk->attempts,
                (struct attempt){.expr = expr,
                                 .work = walk->work++,
                                 .touches = walk->touches,
                                 .start = walk->at,
                                 .reached = NO_MATCH,
                                 .cut = walk->cut,
                                 .quiet = walk->quiet});
}

static void finish(struct walk *walk)
{
    struct attempt attempt = VECTOR_POP(&walk->attempts);
    if (!lets_cuts_out(attempt.expr))
        walk->cut = attempt.cut;
    if (attempt.expr->after == AFTER_SKIP && walk->at != NO_MATCH)
        skip(walk);
}

static void match_start_rule(struct walk *walk)
{
    for (uint32_t i = 0; i < walk->core->rule_count; i++)
        find_back_cuts(walk, walk->core->rules[i]->body);
    if (walk->core->skipper)
        skip(walk);
    begin(walk, walk->core->rules[0]->body);
    while (walk->attempts.count) {
        struct attempt *attempt = &VECTOR_LAST(&walk->attempts);
        job_tick(walk->job, 2);
        const struct core_expr *child = step(walk, attempt);
        attempt->tried++;
        if (child)
            begin(walk, child);
        else
            finish(walk);
    }
}

/* As in the chart, half a keyword is finished before anything else is offered. */
static const struct offer *best_offer(const struct walk *walk)
{
    if (walk->unfinished.has_literal && ends_in_a_word(walk->matcher.input))
        return &walk->unfinished;
    return walk->at_end.found || !walk->unfinished.found ? &walk->at_end : &walk->unfinished;
}

void complete_by_peg(struct job *job, const struct core *core, const struct input *input,
                     struct completion *completion)
{
    struct walk walk = {
        .job = job,
        .core = core,
        .matcher = {.job = job, .input = input},
        .end = input_end(input),
        .cuts_back = JOB_ARRAY(job, bool, core->expr_count),
        .at_end.wants.position = input_end(input),
    };
    match_start_rule(&walk);
    *completion = best_offer(&walk)->wants;
    completion->complete = walk.at == walk.end;
    completion->viable = completion->complete || walk.touches;
}
