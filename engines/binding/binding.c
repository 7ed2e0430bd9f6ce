/*
 * Pairwise binding, after Benkard, Bunda and Gerth, and Apter's "Parsing K in K".
 *
 * Scanning from the right, the pair to bind is the one after which the strength first drops, or
 * else the leftmost. Rather than scan again after each step, we keep what has been passed on a
 * stack: no strength drops within it, and binding changes only the pairs beside the result.
 */
#include "engines/grammar/binding.h"
#include "engines/engine.h"
#include "engines/scan/token_list.h"
#include "engines/tree/spans.h"

/* A token, or what has been bound from the tokens from `start` up to `end`. */
struct phrase {
    uint32_t type, start, end;
};
typedef VECTOR(struct phrase) phrase_vector;

/* A group whose closing bracket has been read. */
struct group {
    uint32_t closer;     /* its position */
    uint32_t outer_base; /* `base` outside it */
};

/* From left to right, the input is now: tokens up to `unread`, `returned`, and `passed` reversed.
 */
struct binder {
    struct job *job;
    const struct binding_table *table;
    const struct input *input;
    struct outcome *outcome;
    uint32_t unread;
    phrase_vector returned; /* to be read again, from the last */
    phrase_vector passed;
    uint32_t base; /* how many of `passed` lie outside the innermost group */
    VECTOR(struct group) groups;
    bool wants_nodes;
    cell_vector nodes;
};

static const struct binding_token *token_at(const struct binder *binder, uint32_t position)
{
    return &binder->table->tokens[binder->input->tokens->types[position]];
}

static const char *quoted_token(const struct binder *binder, uint32_t position)
{
    return tokens_quoted(binder->job, binder->input, position, position + 1);
}

static const char *described(const struct binder *binder, struct phrase phrase)
{
    return job_format(binder->job, "%s (" TEXT_FORMAT ")",
                      tokens_quoted(binder->job, binder->input, phrase.start, phrase.end),
                      TEXT_ARGUMENTS(binder->table->types[phrase.type].name));
}

/* Returns false, for the caller to return. */
static bool reject(struct binder *binder, uint32_t position, const char *message)
{
    binder->outcome->verdict = VERDICT_REJECTED;
    binder->outcome->failed_at = position;
    binder->outcome->message = message;
    return false;
}

/* Expects anything that a group may start with. */
static void expect_phrase(struct binder *binder, const struct tokenizer *tokenizer)
{
    for (uint32_t type = FIRST_TOKEN_TYPE; type < tokenizer->type_count; type++)
        if (binder->table->tokens[type].part != BINDING_CLOSER)
            VECTOR_PUSH(binder->job, &binder->outcome->expected_names,
                        tokenizer->types[type].display);
}

/* Finds, from the left, the first fault that is not about binding. */
static bool check_tokens(struct binder *binder, const struct tokenizer *tokenizer)
{
    struct job *job = binder->job;
    const uint32_t *types = binder->input->tokens->types;
    index_vector awaited = {0};
    VECTOR_PUSH(job, &awaited, TOKEN_END);
    bool empty = true;
    for (uint32_t at = 0; awaited.count > 0; at++) {
        job_tick(job, 1);
        const struct binding_token *token = token_at(binder, at);
        if (types[at] == TOKEN_INVALID)
            return reject(binder, at,
                          job_format(job, "no token starts with %s", quoted_token(binder, at)));
        if (token->part == BINDING_OPENER) {
            VECTOR_PUSH(job, &awaited, token->closer);
        } else if (token->part == BINDING_CLOSER || types[at] == TOKEN_END) {
            if (empty) {
                expect_phrase(binder, tokenizer);
                return reject(binder, at, NULL);
            }
            uint32_t closer = VECTOR_POP(&awaited);
            if (closer == TOKEN_END && types[at] != closer)
                return reject(binder, at,
                              job_format(job, "%s closes nothing", quoted_token(binder, at)));
            if (types[at] != closer) {
                VECTOR_PUSH(job, &binder->outcome->expected_names,
                            tokenizer->types[closer].display);
                return reject(binder, at, NULL);
            }
        }
        empty = token->part == BINDING_OPENER;
    }
    VECTOR_FREE(job, &awaited);
    return true;
}

/* Tracing */

static void add_word(struct binder *binder, text_buffer *row, vatparse_text word)
{
    if (row->count > 0)
        buffer_add(binder->job, row, TEXT(" "));
    buffer_add(binder->job, row, word);
}

static void add_token(struct binder *binder, text_buffer *row, uint32_t position)
{
    const struct binding_token *token = token_at(binder, position);
    add_word(binder, row,
             token->part == BINDING_PLAIN
                 ? binder->table->types[token->type].name
                 : input_text(binder->input, binder->input->tokens->spans[position]));
}

/* Adds the latest of the phrases that were passed, with the closing brackets among them. */
static void add_passed(struct binder *binder, text_buffer *row)
{
    uint32_t first = binder->passed.count, group = binder->groups.count, base = binder->base;
    for (uint32_t shown = 0; shown < TRACE_WINDOW && (first > 0 || group > 0); shown++) {
        if (group > 0 && base == first)
            base = binder->groups.items[--group].outer_base;
        else
            first--;
    }
    if (first > 0 || group > 0)
        add_word(binder, row, TEXT("..."));
    for (uint32_t i = first; i < binder->passed.count || group < binder->groups.count;) {
        uint32_t closer = group < binder->groups.count ? binder->groups.items[group].closer : 0;
        if (i < binder->passed.count && binder->passed.items[i].start >= closer) {
            add_word(binder, row, binder->table->types[binder->passed.items[i++].type].name);
        } else {
            add_token(binder, row, closer);
            group++;
        }
    }
}

/* A row is the vector of types from right to left, as Apter prints it. */
static void trace(struct binder *binder, const char *action, vatparse_text subject,
                  uint32_t position)
{
    text_buffer row = {0};
    add_passed(binder, &row);
    uint32_t returned = binder->returned.count, unread = binder->unread;
    for (uint32_t shown = 0; shown < TRACE_WINDOW && returned + unread > 0; shown++) {
        if (returned > 0)
            add_word(binder, &row,
                     binder->table->types[binder->returned.items[--returned].type].name);
        else
            add_token(binder, &row, --unread);
    }
    if (returned + unread > 0)
        add_word(binder, &row, TEXT("..."));
    VECTOR_PUSH(binder->job, &binder->outcome->steps,
                (struct step){action, subject, buffer_text(&row), position});
}

/* Binding */

static void give_back(struct binder *binder, const char *action, struct phrase phrase)
{
    const struct binding_type *type = &binder->table->types[phrase.type];
    VECTOR_PUSH(binder->job, &binder->returned, phrase);
    if (binder->wants_nodes)
        spans_add(binder->job, &binder->nodes, type->kind, phrase.start, phrase.end);
    if (binder->job->options->trace)
        trace(binder, action, type->name, phrase.start);
}

static bool bind_leftmost_passed(struct binder *binder)
{
    struct phrase left = VECTOR_POP(&binder->passed);
    struct phrase right = VECTOR_POP(&binder->passed);
    uint32_t type = binding_bond(binder->table, left.type, right.type).result;
    if (type == NO_TYPE)
        return reject(binder, left.start,
                      job_format(binder->job, "cannot bind %s to %s", described(binder, left),
                                 described(binder, right)));
    give_back(binder, "bind", (struct phrase){type, left.start, right.end});
    return true;
}

static void enter_group(struct binder *binder)
{
    VECTOR_PUSH(binder->job, &binder->groups, (struct group){--binder->unread, binder->base});
    binder->base = binder->passed.count;
}

static void leave_group(struct binder *binder)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): check_tokens has matched the brackets */
    struct group group = VECTOR_POP(&binder->groups);
    struct phrase content = VECTOR_POP(&binder->passed);
    uint32_t opener = --binder->unread, type = token_at(binder, opener)->type;
    binder->base = group.outer_base;
    give_back(binder, "group",
              (struct phrase){type == NO_TYPE ? content.type : type, opener, group.closer + 1});
}

static bool strength_drops(const struct binder *binder, uint32_t next_type)
{
    if (binder->passed.count - binder->base < 2)
        return false;
    const struct phrase *top = &VECTOR_LAST(&binder->passed);
    return binding_bond(binder->table, next_type, top->type).strength <
           binding_bond(binder->table, top->type, top[-1].type).strength;
}

/* Leaves one phrase in `passed`, or returns false. */
static bool bind_all(struct binder *binder)
{
    static const struct binding_token start_of_input = {.part = BINDING_OPENER};
    for (;;) {
        job_tick(binder->job, 1);
        const struct binding_token *token =
            binder->unread > 0 ? token_at(binder, binder->unread - 1) : &start_of_input;
        bool binds;
        if (binder->returned.count > 0) {
            binds = strength_drops(binder, VECTOR_LAST(&binder->returned).type);
            if (!binds)
                VECTOR_PUSH(binder->job, &binder->passed, VECTOR_POP(&binder->returned));
        } else if (token->part == BINDING_PLAIN) {
            binds = strength_drops(binder, token->type);
            if (!binds) {
                uint32_t end = binder->unread--;
                VECTOR_PUSH(binder->job, &binder->passed,
                            (struct phrase){token->type, end - 1, end});
            }
        } else if (token->part == BINDING_CLOSER) {
            binds = false;
            enter_group(binder);
        } else {
            binds = binder->passed.count - binder->base > 1;
            if (!binds && binder->unread == 0)
                return true;
            if (!binds)
                leave_group(binder);
        }
        if (binds && !bind_leftmost_passed(binder))
            return false;
    }
}

static void run(struct job *job, const struct grammar *grammar, const void *program,
                const struct input *input, struct outcome *outcome)
{
    uint32_t count = input->tokens->count;
    struct binder binder = {
        .job = job, .table = program, .input = input, .outcome = outcome, .unread = count};
    binder.wants_nodes = trail_is_wanted(job, grammar);
    if (!check_tokens(&binder, grammar->tokenizer))
        return;
    if (job->options->trace)
        trace(&binder, "start", TEXT(""), count);
    if (!bind_all(&binder))
        return;

    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): check_tokens refuses an empty input */
    struct phrase whole = VECTOR_LAST(&binder.passed);
    if (!binder.table->types[whole.type].accepted) {
        reject(&binder, 0,
               job_format(job, "the input binds to %s, which is not a start type",
                          described(&binder, whole)));
        return;
    }
    if (count == 1)
        spans_add(job, &binder.nodes, grammar->tokenizer->types[input->tokens->types[0]].kind, 0,
                  1);
    outcome->trail = spans_to_trail(job, &binder.nodes, count);
    outcome->verdict = VERDICT_ACCEPTED;
}

/* Binding goes from the right, so until the text is whole only its tokens and brackets can fail. */
static void complete(struct job *job, const struct grammar *grammar, const void *program,
                     const struct input *input, struct completion *completion)
{
    struct outcome faults = {0}, whole = {0};
    struct binder binder = {.job = job, .table = program, .input = input, .outcome = &faults};
    if (check_tokens(&binder, grammar->tokenizer)) {
        run(job, grammar, program, input, &whole);
        faults.failed_at = input_end(input);
    }
    if (faults.failed_at == input_end(input))
        expect_phrase(&binder, grammar->tokenizer);
    *completion = completion_of(&faults, input);
    completion->complete = whole.verdict == VERDICT_ACCEPTED;
}

static enum fit fit(struct job *job, const struct grammar *grammar, const char **reason)
{
    (void)job;
    *reason = "it runs only the tables of the binding notation";
    return grammar->family == FAMILY_BINDING ? FIT_WHOLLY : FIT_NEVER;
}

const struct engine binding_engine = {.name = "binding",
                                      .fit = fit,
                                      .compile = extension_as_program,
                                      .run = run,
                                      .complete = complete};
