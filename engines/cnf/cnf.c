/*
 * Typed rewriting for grammars in Chomsky normal form. Words are read from the right onto a stack.
 * R1 gives the next word its type, by a rule U -> w. R2, which is tried first, joins the top two
 * phrases, by a rule U -> P R. Nothing is ever undone, so n words take 2n - 1 steps; and so the
 * method can miss a tree, unless the grammar passes the test in completeness.c.
 */
#include "engines/cnf/rules.h"
#include "engines/scan/token_list.h"
#include "engines/tree/spans.h"

enum {
    MOST_BREACHES_SHOWN = 100
};

struct cnf_program {
    struct cnf_rules rules;
    bool complete;
    bool asked_for; /* else the chart, which finds the first wrong word, explains a rejection */
};

/* The words from `start` up to `end`. */
struct phrase {
    uint32_t type, start, end;
};

struct rewriter {
    struct job *job;
    const struct cnf_program *program;
    const struct cnf_rules *rules;
    const struct input *input;
    struct outcome *outcome;
    struct tokens words; /* the type of each is the number of its rule */
    VECTOR(struct phrase) stack;
    VECTOR(const char *) shown; /* under a trace, each phrase of the stack as an S-expression */
    cell_vector nodes;
};

static uint32_t position_of(const struct rewriter *rewriter, uint32_t word)
{
    return rewriter->input->tokens ? word : rewriter->words.spans[word].start;
}

static const char *described(const struct rewriter *rewriter, struct phrase phrase)
{
    struct input input = *rewriter->input;
    input.tokens = &rewriter->words;
    return job_format(rewriter->job, "%s (" TEXT_FORMAT ")",
                      tokens_quoted(rewriter->job, &input, phrase.start, phrase.end),
                      TEXT_ARGUMENTS(cnf_type(rewriter->rules, phrase.type)->name));
}

/* Without a message, it is that the text at the position is unexpected. */
static void reject(const struct rewriter *rewriter, uint32_t position, const char *message)
{
    struct outcome *outcome = rewriter->outcome;
    if (!rewriter->program->asked_for)
        return;
    outcome->verdict = VERDICT_REJECTED;
    outcome->failed_at = position;
    outcome->message = message;
    if (rewriter->program->complete)
        return;
    outcome->message = job_format(rewriter->job,
                                  "%s; the cnf method is incomplete for this grammar, so the "
                                  "method, not the input, may be at fault",
                                  message);
    outcome->hint = "the engine auto parses by any grammar; check shows the rules concerned";
}

/* Words */

/* The rule with the longest match at `span`, whose end it sets, and of those the first. */
static uint32_t match_word(const struct cnf_rules *rules, struct matcher *matcher,
                           struct span *span)
{
    const struct input *input = matcher->input;
    uint32_t symbol = input->tokens ? input->tokens->types[span->start] : input->bytes[span->start];
    uint32_t best = NO_MATCH;
    for (uint32_t i = rules->starts[symbol]; i < rules->starts[symbol + 1]; i++) {
        uint32_t rule = rules->by_symbol[i];
        uint32_t end = terminal_match(matcher, rules->words.items[rule].terminal, span->start);
        job_tick(matcher->job, 1);
        if (end != NO_MATCH && end > span->end) {
            best = rule;
            span->end = end;
        }
    }
    return best;
}

static bool read_words(struct rewriter *rewriter)
{
    const struct input *input = rewriter->input;
    const struct skipper *skipper = rewriter->rules->grammar->core->skipper;
    struct matcher matcher = {.job = rewriter->job, .input = input};
    struct token_list list = {0};
    for (struct span span = {0};;) {
        span.start = span.end = skipper ? skipper_pass(&matcher, skipper, span.end) : span.end;
        if (span.start == input_end(input))
            break;
        uint32_t rule = match_word(rewriter->rules, &matcher, &span);
        if (rule == NO_MATCH) {
            reject(rewriter, span.start, "no rule has a word that matches here");
            return false;
        }
        token_list_add(rewriter->job, &list, rule,
                       input->tokens ? input->tokens->spans[span.start] : span);
    }
    rewriter->words = token_list_finish(rewriter->job, &list, input);
    return true;
}

/* Tracing */

static vatparse_text word_text(const struct rewriter *rewriter, uint32_t word)
{
    return input_text(rewriter->input, rewriter->words.spans[word]);
}

/* Brings `shown` up to date with the stack's new top. */
static void show_top(struct rewriter *rewriter)
{
    struct job *job = rewriter->job;
    struct phrase top = VECTOR_LAST(&rewriter->stack);
    vatparse_text content = word_text(rewriter, top.start);
    if (top.end - top.start > 1) {
        const char *left = VECTOR_POP(&rewriter->shown), *right = VECTOR_POP(&rewriter->shown);
        content = top.end - top.start > TRACE_WINDOW
                      ? TEXT("...")
                      : text_of(job_format(job, "%s %s", left, right));
    }
    VECTOR_PUSH(job, &rewriter->shown,
                job_format(job, "(" TEXT_FORMAT " " TEXT_FORMAT ")",
                           TEXT_ARGUMENTS(cnf_type(rewriter->rules, top.type)->name),
                           TEXT_ARGUMENTS(content)));
}

/* A row is the words that are still to be read, a bar, and the stack from its top. */
static void trace(struct rewriter *rewriter, const char *action)
{
    struct job *job = rewriter->job;
    struct phrase top = VECTOR_LAST(&rewriter->stack);
    show_top(rewriter);
    text_buffer row = {0};
    uint32_t first = top.start > TRACE_WINDOW ? top.start - TRACE_WINDOW : 0;
    buffer_add(job, &row, first > 0 ? TEXT("... ") : TEXT(""));
    for (uint32_t word = first; word < top.start; word++) {
        buffer_add(job, &row, word_text(rewriter, word));
        buffer_add(job, &row, TEXT(" "));
    }
    buffer_add(job, &row, TEXT("|"));
    uint32_t hidden = rewriter->shown.count;
    while (hidden > 0 && rewriter->shown.count - hidden < TRACE_WINDOW)
        buffer_format(job, &row, " %s", rewriter->shown.items[--hidden]);
    buffer_add(job, &row, hidden > 0 ? TEXT(" ...") : TEXT(""));
    job_tick(job, row.count);
    VECTOR_PUSH(job, &rewriter->outcome->steps,
                (struct step){action, cnf_type(rewriter->rules, top.type)->name, buffer_text(&row),
                              position_of(rewriter, top.start)});
}

/* Rewriting */

static void push_phrase(struct rewriter *rewriter, const char *action, struct phrase phrase)
{
    struct job *job = rewriter->job;
    job_tick(job, 2);
    VECTOR_PUSH(job, &rewriter->stack, phrase);
    spans_add(job, &rewriter->nodes, cnf_type(rewriter->rules, phrase.type)->kind, phrase.start,
              phrase.end);
    if (job->options->trace)
        trace(rewriter, action);
}

static void type_word(struct rewriter *rewriter, uint32_t word)
{
    const struct word_rule *rule = &rewriter->rules->words.items[rewriter->words.types[word]];
    if (rule->leaf != NO_LEAF)
        spans_add(rewriter->job, &rewriter->nodes, rule->leaf, word, word + 1);
    push_phrase(rewriter, "R1", (struct phrase){rule->type, word, word + 1});
}

static void join_phrases(struct rewriter *rewriter)
{
    const struct cnf_rules *rules = rewriter->rules;
    while (rewriter->stack.count >= 2) {
        const struct phrase *left = &VECTOR_LAST(&rewriter->stack), *right = left - 1;
        struct type_pair sides = {left->type, right->type};
        uint32_t rule = table_find(&rules->pair_numbers, KEY_OF(sides));
        if (rule == TABLE_ABSENT)
            return;
        rewriter->stack.count -= 2;
        push_phrase(rewriter, "R2",
                    (struct phrase){rules->pairs.items[rule].type, left->start, right->end});
    }
}

static bool reached_start(const struct rewriter *rewriter)
{
    const struct cnf_rules *rules = rewriter->rules;
    if (rewriter->stack.count == 0)
        return rules->accepts_nothing;
    return rewriter->stack.count == 1 && rewriter->stack.items[0].type == rules->start;
}

static void reject_stuck(const struct rewriter *rewriter)
{
    struct job *job = rewriter->job;
    if (rewriter->stack.count == 0) {
        reject(rewriter, input_end(rewriter->input), "the input has no words");
        return;
    }
    const struct phrase *first = &VECTOR_LAST(&rewriter->stack);
    if (rewriter->stack.count > 1)
        reject(rewriter, position_of(rewriter, first->end),
               job_format(job, "no rule joins %s to %s", described(rewriter, *first),
                          described(rewriter, first[-1])));
    else
        reject(rewriter, input_end(rewriter->input),
               job_format(job, "the input rewrites to %s, not to " TEXT_FORMAT,
                          described(rewriter, *first),
                          TEXT_ARGUMENTS(cnf_type(rewriter->rules, rewriter->rules->start)->name)));
}

static struct trail make_trail(struct rewriter *rewriter)
{
    const struct rule *root = rewriter->rules->grammar->start;
    uint32_t count = rewriter->words.count;
    if (count == 0 || root->id != rewriter->rules->start)
        spans_add(rewriter->job, &rewriter->nodes, root->kind, 0, count);
    struct trail trail = spans_to_trail(rewriter->job, &rewriter->nodes, count);
    for (uint32_t i = 0; i < trail.cells.count && !rewriter->input->tokens; i++) {
        struct cell *cell = &trail.cells.items[i];
        job_tick(rewriter->job, 1);
        cell->start = rewriter->words.spans[cell->start].start;
        cell->end = count > 0 ? rewriter->words.spans[cell->end - 1].end : cell->start;
    }
    return trail;
}

static void run(struct job *job, const struct grammar *grammar, const void *compiled,
                const struct input *input, struct outcome *outcome)
{
    (void)grammar;
    const struct cnf_program *program = compiled;
    if (!program->complete && job->options->trees != VATPARSE_TREES_FIRST)
        job_fail(job, VATPARSE_REQUEST, NOWHERE,
                 "the engine cnf finds one tree at most, and this grammar may give more");
    if (job->options->trees == VATPARSE_TREES_FOREST)
        return;

    struct rewriter rewriter = {job, program, &program->rules, input, .outcome = outcome};
    if (!read_words(&rewriter))
        return;
    for (uint32_t word = rewriter.words.count; word-- > 0;) {
        type_word(&rewriter, word);
        join_phrases(&rewriter);
    }
    if (!reached_start(&rewriter)) {
        reject_stuck(&rewriter);
        return;
    }
    outcome->trail = make_trail(&rewriter);
    outcome->verdict = VERDICT_ACCEPTED;
}

/* Compiling */

static bool is_complete(struct job *job, const struct cnf_rules *rules)
{
    plan_vector breaches = {0};
    cnf_find_breaches(job, rules, 1, &breaches);
    return breaches.count == 0;
}

static enum fit fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    struct cnf_rules rules;
    *reason = cnf_read_rules(job, grammar, &rules);
    if (*reason)
        return FIT_NEVER;
    if (is_complete(job, &rules))
        return FIT_PARTLY;
    *reason = "the grammar fails its test of completeness";
    return FIT_IF_ASKED;
}

static const void *compile(struct job *job, const struct grammar *grammar, struct arena *arena)
{
    struct cnf_program *program = ARENA_NEW(arena, struct cnf_program);
    struct cnf_rules *rules = &program->rules;
    cnf_read_rules(job, grammar, rules);
    program->complete = is_complete(job, rules);
    program->asked_for = text_is(job->options->engine, cnf_engine.name);

    size_t entries = rules->starts[rules->symbol_count];
    rules->words.items = ARENA_ITEMS(arena, &rules->words);
    rules->pairs.items = ARENA_ITEMS(arena, &rules->pairs);
    rules->pair_numbers = table_freeze(arena, &rules->pair_numbers);
    rules->by_symbol = arena_copy(arena, rules->by_symbol, entries * sizeof(uint32_t));
    rules->starts = arena_copy(arena, rules->starts, (rules->symbol_count + 1) * sizeof(uint32_t));
    return program;
}

static void explain(struct job *job, const struct grammar *grammar, const void *compiled,
                    plan_vector *plan)
{
    (void)grammar;
    const struct cnf_program *program = compiled;
    VECTOR_PUSH(job, plan,
                (struct plan_note){.topic = "completeness",
                                   .place = NOWHERE,
                                   .message = program->complete
                                                  ? "the test passes, so cnf finds every tree"
                                                  : "the test fails, so cnf may miss a tree"});
    cnf_find_breaches(job, &program->rules, MOST_BREACHES_SHOWN, plan);
}

const struct engine cnf_engine = {
    .name = "cnf", .fit = fit, .compile = compile, .run = run, .explain = explain};
