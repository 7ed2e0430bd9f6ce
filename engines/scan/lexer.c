/* The lexer's loop: match in the current mode, then obey the match's action. */
#include "engines/scan/lexer.h"

#include "engines/base/bits.h"
#include "engines/base/utf8.h"
#include "engines/scan/automaton.h"
#include "engines/scan/sweep.h"

enum {
    EMPTY_MATCHES_PER_MODE = 8,
    MOST_EARLY_FRONTS = 4, /* before the last token; every unclosed comment would be one */
};

/* Empty matches at one place, counted since the stack of modes was last at its lowest. */
struct stall {
    uint32_t at, depth, count;
    uint32_t tokens_before;
};

struct lexing {
    const struct lexer *lexer;
    struct job *job;
    struct matcher matcher;
    index_vector types;
    VECTOR(struct span) spans;
    VECTOR(struct hidden_token) hidden;
    uint32_t mode;
    index_vector outer_modes;
    uint32_t at;
    uint32_t start;       /* of the token in hand, which LEXEME_MORE leaves before `at` */
    enum channel channel; /* of that token */
    struct stall stall;
    bool finished, cut_short;
};

static void add_token(struct lexing *lexing, uint32_t type, struct span span)
{
    VECTOR_PUSH(lexing->job, &lexing->types, type);
    VECTOR_PUSH(lexing->job, &lexing->spans, span);
}

/* As in ANTLR, it is no fault if the text ends after LEXEME_MORE. */
static void give_up(struct lexing *lexing)
{
    const struct input *input = lexing->matcher.input;
    uint32_t at = lexing->at;
    lexing->finished = true;
    if (at == input->length)
        return;
    add_token(lexing, TOKEN_INVALID, (struct span){at, at + utf8_length(input->bytes[at])});
    lexing->cut_short =
        automaton_is_unfinished(&lexing->matcher, lexing->lexer->modes[lexing->mode], at);
}

/* Counts an empty match. If there have been too many, it takes their tokens back. */
static bool is_stalled(struct lexing *lexing)
{
    struct stall *stall = &lexing->stall;
    uint32_t depth = lexing->outer_modes.count;
    if (stall->count == 0 || stall->at != lexing->at || depth < stall->depth)
        *stall = (struct stall){lexing->at, depth, 0, lexing->types.count};
    if (++stall->count <= EMPTY_MATCHES_PER_MODE * lexing->lexer->mode_count)
        return false;
    lexing->types.count = lexing->spans.count = stall->tokens_before;
    return true;
}

static bool change_mode(struct lexing *lexing, const struct lexer_action *action)
{
    for (uint32_t i = 0; i < action->change_count; i++) {
        struct mode_change change = action->changes[i];
        if (change.type == MODE_POP && lexing->outer_modes.count == 0)
            return false;
        if (change.type == MODE_PUSH)
            VECTOR_PUSH(lexing->job, &lexing->outer_modes, lexing->mode);
        lexing->mode = change.type == MODE_POP ? VECTOR_POP(&lexing->outer_modes) : change.mode;
    }
    return true;
}

/* Deals with any match at all. */
static void obey(struct lexing *lexing, struct match match)
{
    const struct lexer_action *action = &lexing->lexer->actions[match.value];
    if (match.end == NO_MATCH || (match.end == lexing->at && is_stalled(lexing)) ||
        !change_mode(lexing, action)) {
        give_up(lexing);
        return;
    }
    job_tick(lexing->job, 2 + action->change_count);
    lexing->at = match.end;
    if (action->channel != CHANNEL_UNCHANGED)
        lexing->channel = action->channel;
    if (action->lexeme == LEXEME_MORE)
        return;
    struct span span = {lexing->start, match.end};
    if (action->lexeme == LEXEME_TOKEN && lexing->channel != CHANNEL_HIDDEN)
        add_token(lexing, action->type, span);
    else if (action->lexeme == LEXEME_TOKEN && lexing->job->options->hidden_tokens)
        VECTOR_PUSH(lexing->job, &lexing->hidden, (struct hidden_token){action->type, span});
    lexing->start = match.end;
    lexing->channel = CHANNEL_UNCHANGED;
    lexing->finished = match.end == lexing->matcher.input->length || action->lexeme == LEXEME_END;
}

/* Makes room for a sweep's tokens, and for the rest of the text's if they come as thickly. */
static void reserve_tokens(struct lexing *lexing)
{
    enum {
        MOST_GROWTH = 32 /* so that a dense start does not use up the job's memory */
    };
    uint64_t count = lexing->types.count, left = lexing->matcher.input->length - lexing->at;
    uint64_t more = left < SWEEP_MOST_ENDS ? left + 1 : SWEEP_MOST_ENDS;
    if (count + more <= lexing->types.capacity && count + more <= lexing->spans.capacity)
        return;
    uint64_t likely = count * left / (lexing->at + 1);
    more += likely < count * MOST_GROWTH ? likely + likely / 8 : count * MOST_GROWTH;
    VECTOR_RESERVE(lexing->job, &lexing->types, more);
    VECTOR_RESERVE(lexing->job, &lexing->spans, more);
}

static void add_swept_hidden(struct lexing *lexing, const struct sweep_end *ends, uint32_t count)
{
    for (uint32_t i = 0, start = lexing->at; i < count; start = ends[i++].at) {
        uint32_t type = sweep_row(lexing->lexer->sweep, ends[i].row)->hidden_type;
        if (type != TOKEN_END)
            VECTOR_PUSH(lexing->job, &lexing->hidden,
                        (struct hidden_token){type, {start, ends[i].at}});
    }
}

/* Adds the tokens of some matches, and goes on from where the last one ends. */
static void add_swept(struct lexing *lexing, const struct sweep_end *ends, uint32_t count)
{
    const struct sweep *sweep = lexing->lexer->sweep;
    reserve_tokens(lexing);
    if (lexing->job->options->hidden_tokens)
        add_swept_hidden(lexing, ends, count);
    uint32_t *types = lexing->types.items;
    struct span *spans = lexing->spans.items;
    uint32_t start = lexing->at, kept = lexing->types.count;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t type = sweep_row(sweep, ends[i].row)->type, end = ends[i].at;
        types[kept] = type;
        spans[kept] = (struct span){start, end};
        kept += type != TOKEN_END;
        start = end;
    }
    lexing->types.count = lexing->spans.count = kept;
    lexing->start = lexing->at = start;

    struct sweep_modes after = sweep_row(sweep, ends[count - 1].row)->after;
    if (after.outer != NO_MODE)
        VECTOR_PUSH(lexing->job, &lexing->outer_modes, after.outer);
    lexing->mode = after.mode;
}

/* Takes matches for as long as they are of the usual kind. At least one is left. */
static void take_usual(struct lexing *lexing)
{
    struct sweep_end ends[SWEEP_MOST_ENDS];
    if (lexing->start != lexing->at || lexing->channel != CHANNEL_UNCHANGED)
        return;
    uint32_t count =
        sweep_run(lexing->lexer->sweep, &lexing->matcher, lexing->mode, lexing->at, ends);
    if (count)
        add_swept(lexing, ends, count);
}

void lexer_run(const struct tokenizer *tokenizer, struct job *job, const struct input *input,
               struct tokens *tokens)
{
    struct lexing lexing = {.lexer = (const struct lexer *)tokenizer,
                            .job = job,
                            .matcher = {.job = job, .input = input}};
    while (!lexing.finished) {
        take_usual(&lexing);
        obey(&lexing,
             automaton_match(&lexing.matcher, lexing.lexer->modes[lexing.mode], lexing.at));
    }
    add_token(&lexing, TOKEN_END, (struct span){input->length, input->length});
    VECTOR_FREE(job, &lexing.outer_modes);
    *tokens = (struct tokens){.count = lexing.types.count - 1,
                              .types = lexing.types.items,
                              .spans = lexing.spans.items,
                              .hidden = lexing.hidden.items,
                              .hidden_count = lexing.hidden.count,
                              .unfinished = lexing.cut_short};
}

static struct front describe_front(struct lexing *lexing)
{
    const struct lexer *lexer = lexing->lexer;
    uint64_t *types = JOB_ARRAY(lexing->job, uint64_t, bits_words(lexer->tokenizer.type_count));
    struct front front = {.position = lexing->types.count, .types = types};
    index_vector values =
        automaton_values_ahead(&lexing->matcher, lexer->modes[lexing->mode], lexing->at);
    for (uint32_t i = 0; i < values.count; i++) {
        const struct lexer_action *action = &lexer->actions[values.items[i]];
        enum channel channel =
            action->channel == CHANNEL_UNCHANGED ? lexing->channel : action->channel;
        if (action->lexeme == LEXEME_MORE)
            front.types = NULL;
        else if (action->lexeme == LEXEME_TOKEN && channel != CHANNEL_HIDDEN)
            bits_add(types, action->type);
        else
            front.may_vanish = true;
    }
    VECTOR_FREE(lexing->job, &values);
    return front;
}

/* Where the text ends inside a long token, shorter ones match in its place, and hide it. */
front_vector lexer_find_fronts(const struct tokenizer *tokenizer, struct job *job,
                               const struct input *input)
{
    struct lexing lexing = {.lexer = (const struct lexer *)tokenizer,
                            .job = job,
                            .matcher = {.job = job, .input = input}};
    front_vector fronts = {0};
    while (!lexing.finished && lexing.at < input->length) {
        const struct automaton *mode = lexing.lexer->modes[lexing.mode];
        struct match match = automaton_match(&lexing.matcher, mode, lexing.at);
        bool is_last = match.end == NO_MATCH || match.end == input->length;
        if ((is_last || fronts.count < MOST_EARLY_FRONTS) &&
            automaton_is_unfinished(&lexing.matcher, mode, lexing.at))
            VECTOR_PUSH(job, &fronts, describe_front(&lexing));
        obey(&lexing, match);
    }
    VECTOR_FREE(job, &lexing.types);
    VECTOR_FREE(job, &lexing.spans);
    return fronts;
}
