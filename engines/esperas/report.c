/* Traces and errors. */
#include "engines/esperas/report.h"

#include "engines/scan/token_list.h"

/* The tokens around `at`, with dots for those that are left out. */
static vatparse_text excerpt(const struct search *search, const char *prefix,
                             const struct text *text, uint32_t at)
{
    const struct dictionary *dictionary = &search->dictionary;
    uint32_t start = at > TRACE_WINDOW ? at - TRACE_WINDOW : 0;
    uint32_t end = text->count - start > 2 * TRACE_WINDOW ? start + 2 * TRACE_WINDOW : text->count;
    text_buffer row = {0};
    buffer_add(search->job, &row, text_of(prefix));
    buffer_add(search->job, &row, start > 0 ? TEXT("... ") : TEXT(""));
    for (uint32_t i = start; i < end; i++) {
        uint32_t spelling = dictionary_entry(dictionary, text->tokens[i]).spelling;
        buffer_add(search->job, &row, i > start ? TEXT(" ") : TEXT(""));
        buffer_add(search->job, &row, dictionary->spellings.items[spelling].text);
    }
    buffer_add(search->job, &row, end < text->count ? TEXT(" ...") : TEXT(""));
    return buffer_text(&row);
}

/* A whole-text rewrite may leave most of its match as it was. */
static uint32_t first_change(const struct search *search, const struct state *state)
{
    const struct text *before = &search->states.list.items[state->parent].text;
    uint32_t at = state->matched.start;
    for (; at < before->count && at < state->text.count &&
           before->tokens[at] == state->text.tokens[at];
         job_tick(search->job, 1))
        at++;
    return at;
}

void report_derivation(const struct search *search, uint32_t state, struct outcome *outcome)
{
    const struct state *states = search->states.list.items;
    index_vector path = {0};
    for (; states[state].parent != NO_INDEX; state = states[state].parent, job_tick(search->job, 4))
        VECTOR_PUSH(search->job, &path, state);
    while (path.count > 0) {
        const struct state *step = &states[VECTOR_POP(&path)];
        VECTOR_PUSH(search->job, &outcome->steps,
                    (struct step){"rewrite", step->rewrite->text,
                                  excerpt(search, "=> ", &step->text, first_change(search, step)),
                                  0});
    }
}

/* Where a token came from in the input. One that a rewrite changed came from its match's start. */
static uint32_t origin_of(const struct search *search, uint32_t state, uint32_t at)
{
    const struct state *states = search->states.list.items;
    for (const struct state *step = &states[state]; step->parent != NO_INDEX;
         step = &states[step->parent], job_tick(search->job, 4)) {
        uint32_t result_end = step->matched.start + step->result_length;
        if (at >= result_end)
            at = at - result_end + step->matched.end;
        else if (at >= step->matched.start)
            at = step->matched.start;
    }
    return at;
}

/* Notes what the symbol wants from the start of the text, the end of it included. */
static void follow_whole(struct recognizer *recognizer, uint32_t symbol)
{
    for (uint32_t fact = recognizer_facts(recognizer, symbol, 0); fact != NO_INDEX;
         fact = recognizer->entries.items[fact].previous_fact, job_tick(recognizer->job, 1))
        recognizer_want(recognizer, NO_INDEX, recognizer->entries.items[fact].end);
}

/* A `%whole` rewrite of one variable is another way for the text to be right. */
static uint32_t find_wanted(struct search *search, struct outcome *outcome)
{
    struct job *job = search->job;
    const struct esperas *esperas = search->esperas;
    struct recognizer recognizer = {job, esperas, &search->view, .purpose = PURPOSE_ERROR};
    follow_whole(&recognizer, esperas->start);
    for (uint32_t i = 0; i < esperas->rewrites.count; i++) {
        const struct rewrite *rewrite = &esperas->rewrites.items[i];
        if (rewrite->whole && rewrite->slot_count == 1)
            follow_whole(&recognizer, rewrite->slots[0].symbol);
    }
    /* A token that was wanted and is there was turned down by a conjunction. */
    for (uint32_t i = 0; i < recognizer.wanted.count; i++, job_tick(job, 8)) {
        uint32_t number = recognizer.wanted.items[i];
        const struct symbol *symbol = number == NO_INDEX ? NULL : &esperas->symbols.items[number];
        if (!symbol && recognizer.farthest < search->view.text.count)
            VECTOR_PUSH(job, &outcome->expected_names, TEXT("end of input"));
        else if (symbol && symbol->type != SYMBOL_ANYTHING &&
                 !view_spells(&search->view, symbol, recognizer.farthest))
            VECTOR_PUSH(job, &outcome->expected_names, symbol_display(job, symbol));
    }
    return recognizer.farthest;
}

static const char *hint_of(const struct search *search)
{
    const struct esperas *esperas = search->esperas;
    for (uint32_t i = 0; i < esperas->clauses.count; i++) {
        const struct clause *clause = &esperas->clauses.items[i];
        const struct symbol *head = &esperas->symbols.items[clause->head];
        if (clause->layer != 0 &&
            (clause->head < esperas->outer_symbols || head->type == SYMBOL_WORD))
            return "a rule with one symbol for its result and no variable is plain, and after "
                   "\"<~~\" it only gives types to rewrites; put %rewrite before it";
    }
    bool untouched = search->dead_end == 0 && search->view.text.count > 0;
    return untouched && esperas->rewrites.count > 0 ? "no rewrite applies to the input" : NULL;
}

void report_rejection(struct search *search, uint32_t state, struct outcome *outcome)
{
    struct job *job = search->job;
    view_open(&search->view, search->states.list.items[state].text);
    uint32_t at = find_wanted(search, outcome), tried = search->states.list.count;
    outcome->verdict = VERDICT_REJECTED;
    outcome->failed_at = origin_of(search, state, at);
    outcome->hint = hint_of(search);
    if (search->dead_end == 0)
        return;
    const char *shown = text_quoted(job, excerpt(search, "", &search->view.text, at));
    outcome->message = job_format(job, "no rewriting of the input is a result (%u %s tried); %s %s",
                                  tried, tried == 1 ? "text was" : "texts were",
                                  search->dead_end == NO_INDEX
                                      ? "the rewrites go round in a circle, and the last text is"
                                      : "it gets stuck at",
                                  shown);
}
