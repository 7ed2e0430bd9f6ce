/*
 * Completes a text. The candidates are what the column at its end wants; but if the text stops
 * inside a terminal, no column is there, and they are the terminals that it may be inside.
 * Where both are possible, half a keyword is finished first.
 */
#include "engines/chart/complete.h"

#include "engines/base/utf8.h"
#include "engines/chart/wants.h"
#include "engines/scan/word_end.h"

/* Candidates that start in one column. */
struct offer {
    bool found; /* it may be found and want nothing, as inside a comment */
    bool has_literal;
    struct wants wants;
    const struct frame *innermost; /* of those that began before the column and are not over */
};

static struct offer begin_offer(const struct recognizer *recognizer)
{
    const entry_vector *entries = &recognizer->column->entries;
    struct offer offer = {.wants.position = recognizer->position, .innermost = recognizer->root};
    for (uint32_t i = 0; i < entries->count; i++) {
        const struct frame *frame = entries->items[i].frame;
        if (!recognizer->chart->program->points[entries->items[i].point].final &&
            frame->origin < recognizer->position &&
            (offer.innermost == recognizer->root || frame->origin > offer.innermost->origin))
            offer.innermost = frame;
    }
    return offer;
}

static struct offer whole_offer(const struct recognizer *recognizer)
{
    struct offer offer = begin_offer(recognizer);
    offer.wants = column_wants(recognizer);
    offer.found = offer.wants.terminals.count || offer.wants.names.count;
    return offer;
}

static void keep_better(struct job *job, struct offer *best, struct offer other)
{
    if (other.found && (!best->found || (other.has_literal && !best->has_literal)))
        *best = other;
    else
        free_wants(job, &other.wants);
}

/* In text */

static struct offer run_over_text(struct recognizer *recognizer);

static bool move_is_unfinished(const struct recognizer *recognizer, const struct move *move)
{
    struct chart *chart = recognizer->chart;
    if (!bits_has(move->guard, core_symbol(chart->input, recognizer->position)))
        return false;
    if (move->type == MOVE_TERMINAL)
        return terminal_is_unfinished(&chart->matcher, move->terminal, recognizer->position);
    if (move->type != MOVE_ATOM)
        return false;
    struct recognizer inner = recognizer_nest(recognizer, move->rule, recognizer->position);
    if (run_over_text(&inner).found)
        return true;
    recognizer_predict_all(&inner);
    return inner.position == chart->input->length && whole_offer(&inner).found;
}

static bool skip_is_unfinished(struct chart *chart, uint32_t position)
{
    const struct skipper *skipper = chart->program->core->skipper;
    for (uint32_t i = 0; skipper && i < skipper->other_count; i++)
        if (terminal_is_unfinished(&chart->matcher, skipper->others[i], position))
            return true;
    return false;
}

/* The terminals that start in the latest column and would run past the end of the text. */
static struct offer unfinished_terminals(struct recognizer *recognizer)
{
    struct chart *chart = recognizer->chart;
    const struct column *column = recognizer->column;
    bool in_skip = column->depth == 0 && skip_is_unfinished(chart, recognizer->position);
    if (in_skip)
        recognizer_predict_all(recognizer);
    struct offer offer = begin_offer(recognizer);
    offer.found = in_skip;
    for (uint32_t i = 0; i < column->entries.count; i++) {
        const struct point *point = &chart->program->points[column->entries.items[i].point];
        if (column->latest[column->entries.items[i].point] != i)
            continue;
        for (uint32_t index = point->first_move; index < point->end_move; index++) {
            const struct move *move = &chart->program->moves[index];
            if (move_is_unfinished(recognizer, move)) {
                offer.found = true;
                offer.has_literal |= move->terminal && move->terminal->type == TERMINAL_LITERAL;
                add_want(chart, &offer.wants, index);
            }
        }
    }
    return offer;
}

/* Runs the recogniser out, and returns the best offer to finish a terminal. */
static struct offer run_over_text(struct recognizer *recognizer)
{
    struct offer best = {0};
    while (recognizer_step(recognizer, UINT32_MAX))
        if (recognizer->position < recognizer->chart->input->length)
            keep_better(recognizer->chart->job, &best, unfinished_terminals(recognizer));
    return best;
}

/* In tokens */

static bool is_quoted(vatparse_text display)
{
    return display.length > 2 && (display.bytes[0] == '"' || display.bytes[0] == '\'');
}

/* Whether a display such as 'while' is longer than the text and starts with it, in any case. */
static bool continues(vatparse_text display, vatparse_text text)
{
    if (!is_quoted(display) || display.length - 2 <= text.length)
        return false;
    for (size_t i = 0; i < text.length; i++)
        if (ascii_lower((uint8_t)display.bytes[i + 1]) != ascii_lower((uint8_t)text.bytes[i]))
            return false;
    return true;
}

/* Adds a type of token, if the front may grow into one. */
static void offer_type(const struct chart *chart, const struct tokenizer *tokenizer,
                       struct front front, uint32_t type, struct offer *offer)
{
    const struct input *input = chart->input;
    job_tick(chart->job, 2);
    if (front.types && !bits_has(front.types, type))
        return;
    uint32_t start = input_offset(input, front.position);
    vatparse_text rest = {(const char *)input->bytes + start, input->length - start};
    vatparse_text display = tokenizer->types[type].display;
    bool literal = continues(display, rest);
    bool is_same = type == input->tokens->types[front.position];
    /* A literal that is there already cannot grow, and a name may stand for longer texts. */
    bool grows = is_quoted(display) ? literal || (front.types && !is_same)
                                    : front.types || input->tokens->unfinished || is_same;
    if (grows && display.length > 0)
        VECTOR_PUSH(chart->job, &offer->wants.names, display);
    offer->has_literal |= literal;
}

/* The recogniser must be at the front. */
static struct offer finish_front(struct recognizer *recognizer, const struct tokenizer *tokenizer,
                                 struct front front)
{
    struct chart *chart = recognizer->chart;
    recognizer_predict_all(recognizer);
    struct offer offer = begin_offer(recognizer);
    struct wants all = column_wants(recognizer);
    for (uint32_t i = 0; i < all.terminals.count; i++) {
        const struct terminal *terminal = all.terminals.items[i];
        for (uint32_t j = 0; terminal->type == TERMINAL_TOKENS && j < terminal->type_count; j++)
            offer_type(chart, tokenizer, front, terminal->types[j], &offer);
    }
    free_wants(chart->job, &all);
    offer.found = front.may_vanish || offer.has_literal ||
                  (front.types ? offer.wants.names.count > 0 : chart->input->tokens->unfinished);
    return offer;
}

static front_vector find_fronts(struct job *job, const struct tokenizer *tokenizer,
                                const struct input *input)
{
    if (tokenizer->find_fronts)
        return tokenizer->find_fronts(tokenizer, job, input);
    const struct tokens *tokens = input->tokens;
    front_vector fronts = {0};
    uint32_t last = tokens->count - 1;
    if (tokens->count &&
        (tokens->types[last] == TOKEN_INVALID || tokens->spans[last].end == input->length))
        VECTOR_PUSH(job, &fronts, (struct front){.position = last});
    return fronts;
}

/* Runs the recogniser out, and returns the best offer to finish a token. */
static struct offer run_over_tokens(struct recognizer *recognizer,
                                    const struct tokenizer *tokenizer)
{
    struct job *job = recognizer->chart->job;
    const struct input *input = recognizer->chart->input;
    front_vector fronts = find_fronts(job, tokenizer, input);
    struct offer best = {0};
    for (uint32_t i = 0; i < fronts.count && fronts.items[i].position < input_end(input); i++) {
        recognizer_run(recognizer, fronts.items[i].position);
        if (recognizer->position == fronts.items[i].position)
            keep_better(job, &best, finish_front(recognizer, tokenizer, fronts.items[i]));
    }
    recognizer_run(recognizer, UINT32_MAX);
    return best;
}

/* The answer */

/* A frame's first parent is older than it is, so first parents lead to the root. */
static const struct frame *first_caller(struct job *job, const struct frame *frame)
{
    const struct parent *parent = frame->parents;
    for (; parent && parent->next; parent = parent->next)
        job_tick(job, 1);
    return parent ? parent->frame : NULL;
}

static void list_open_rules(const struct chart *chart, const struct frame *innermost,
                            struct completion *completion)
{
    for (const struct frame *frame = innermost; frame; frame = first_caller(chart->job, frame)) {
        const struct chart_rule *rule = &chart->program->rules[frame->rule];
        job_tick(chart->job, 2);
        /* The root stands for the start rule until that has begun. */
        bool written = rule->identity != NO_RULE || (frame == innermost && frame->rule == 0);
        if (written && !rule->source->internal)
            VECTOR_PUSH(chart->job, &completion->open_rules,
                        (struct open_rule){rule->source, frame->origin});
    }
    struct open_rule *rules = completion->open_rules.items;
    for (uint32_t low = 0, high = completion->open_rules.count; low + 1 < high; low++, high--) {
        struct open_rule inner = rules[low];
        rules[low] = rules[high - 1];
        rules[high - 1] = inner;
    }
}

static void list_wants(struct job *job, struct wants wants, struct completion *completion)
{
    completion->position = wants.position;
    completion->names = wants.names;
    for (uint32_t i = 0; i < wants.terminals.count; i++)
        if (!completion->viable || wants.terminals.items[i]->type != TERMINAL_END)
            VECTOR_PUSH(job, &completion->terminals, wants.terminals.items[i]);
}

void complete_input(struct job *job, const struct grammar *grammar,
                    const struct chart_program *program, const struct input *input,
                    struct completion *completion)
{
    struct chart chart;
    chart_begin(&chart, job, program, input);
    struct recognizer recognizer = recognizer_start(&chart, false);
    struct offer offer = input->tokens ? run_over_tokens(&recognizer, grammar->tokenizer)
                                       : run_over_text(&recognizer);
    completion->complete = recognizer.accepted_at == input_end(input);
    if (recognizer.position == input_end(input) && !(offer.has_literal && ends_in_a_word(input))) {
        recognizer_predict_all(&recognizer);
        struct offer at_end = whole_offer(&recognizer);
        if (at_end.found || !offer.found)
            offer = at_end;
    }
    completion->viable = offer.found || completion->complete;
    list_wants(job, completion->viable ? offer.wants : find_failure(&recognizer), completion);
    if (offer.found)
        list_open_rules(&chart, offer.innermost, completion);
}
