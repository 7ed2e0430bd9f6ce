/* The lexer's loop: match in the current mode, then obey the match's action. */
#include "engines/scan/lexer.h"

#include "engines/base/utf8.h"
#include "engines/scan/automaton.h"
#include "engines/scan/span_avx2.h"

enum {
    BATCH = 1024, /* matches between looks at the room for tokens and at the deadline */
    EMPTY_MATCHES_PER_MODE = 8,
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

ALWAYS_INLINE bool change_mode(struct lexing *lexing, const struct lexer_action *action)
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
    job_tick(lexing->job, action->change_count);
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

/*
 * Takes a batch of the usual matches, each a whole token or a whole gap inside the text, with its
 * state in registers. Returns the next match, which it leaves to obey().
 */
ALWAYS_INLINE struct match take_usual(span_kernel *span, struct lexing *lexing)
{
    VECTOR_RESERVE(lexing->job, &lexing->types, BATCH);
    VECTOR_RESERVE(lexing->job, &lexing->spans, BATCH);
    const struct lexer_action *actions = lexing->lexer->actions;
    const struct automaton *mode = lexing->lexer->modes[lexing->mode];
    const uint8_t *bytes = lexing->matcher.input->bytes;
    uint32_t *types = lexing->types.items;
    struct span *spans = lexing->spans.items;
    uint32_t length = lexing->matcher.input->length, at = lexing->at, count = lexing->types.count;
    bool in_hand = lexing->start != at || lexing->channel != CHANNEL_UNCHANGED;
    bool keeps_hidden = lexing->job->options->hidden_tokens;
    struct match match;
    uint32_t left = in_hand ? 0 : BATCH;
    for (;; left--) {
        match = automaton_match_with(span, &lexing->matcher, mode, bytes, at);
        const struct lexer_action *action = &actions[match.value];
        bool hidden = action->channel == CHANNEL_HIDDEN;
        if (UNLIKELY(!left || match.end >= length || match.end == at ||
                     action->lexeme >= LEXEME_MORE || (keeps_hidden && hidden)))
            break;
        if (action->change_count) {
            if (action->change_count > 1 || !change_mode(lexing, action))
                break;
            mode = lexing->lexer->modes[lexing->mode];
        }
        types[count] = action->type;
        spans[count] = (struct span){at, match.end};
        count += (action->lexeme == LEXEME_TOKEN) & !hidden;
        at = match.end;
    }
    job_tick(lexing->job, 2 + (in_hand ? 0 : 2 * (BATCH - left)));
    lexing->types.count = lexing->spans.count = count;
    lexing->start = in_hand ? lexing->start : at;
    lexing->at = at;
    return match;
}

TARGET_AVX2 static struct match take_usual_avx2(struct lexing *lexing)
{
    return take_usual(span_end_avx2, lexing);
}

void lexer_run(const struct tokenizer *tokenizer, struct job *job, const struct input *input,
               struct tokens *tokens)
{
    struct lexing lexing = {.lexer = (const struct lexer *)tokenizer,
                            .job = job,
                            .matcher = {.job = job, .input = input}};
    while (!lexing.finished)
        obey(&lexing,
             cpu_has_avx2() ? take_usual_avx2(&lexing) : take_usual(span_end_portable, &lexing));
    add_token(&lexing, TOKEN_END, (struct span){input->length, input->length});
    VECTOR_FREE(job, &lexing.outer_modes);
    *tokens = (struct tokens){.count = lexing.types.count - 1,
                              .types = lexing.types.items,
                              .spans = lexing.spans.items,
                              .hidden = lexing.hidden.items,
                              .hidden_count = lexing.hidden.count,
                              .unfinished = lexing.cut_short};
}
