/*
 * Breadth first, so the result has a shortest derivation. But n steps that do not depend on each
 * other give 2^n texts, so a search that has grown large also dives, each time that it doubles:
 * from its newest text, it follows only the first new step. What a dive passes joins the queue.
 */
#include "engines/esperas/search.h"

enum {
    /* text_length, and by default max_rewrites, is the first, and the second for each token. */
    USUAL_STEPS = 1000000,
    USUAL_STEPS_PER_TOKEN = 16,
    WEIGHT_BEFORE_DIVING = 1 << 22,
};

static struct recognizer *start_recognizer(struct search *search)
{
    return match_finder_recognizer(&search->finder, 0, EXTENT_WHOLE);
}

static bool is_derived(struct search *search, uint32_t state)
{
    view_open(&search->view, search->states.list.items[state].text);
    return recognizer_derives(start_recognizer(search), search->esperas->start, 0,
                              search->view.text.count);
}

static uint64_t length_after(const struct search *search, struct match match)
{
    const struct rewrite *rewrite = match.rewrite;
    uint64_t length = search->view.text.count - match.bounds[rewrite->slot_count] + match.bounds[0];
    for (uint32_t i = 0; i < rewrite->piece_count; i++) {
        uint32_t slot = rewrite->pieces[i].number;
        length += rewrite->pieces[i].copies ? match.bounds[slot + 1] - match.bounds[slot] : 1;
    }
    job_tick(search->job, rewrite->piece_count);
    return length;
}

static bool take_step(void *context, struct match match)
{
    struct search *search = context;
    if (length_after(search, match) > search->most_tokens) {
        search->overlong = match.rewrite;
        return !search->esperas->strategy.ordered;
    }
    bool fresh = states_add_step(&search->states, search->parent, match);
    if (search->states.list.count - 1 > search->most_steps)
        job_fail_limit(search->job, "max_rewrites", search->most_steps, match.rewrite->place,
                       "the search has found no result yet, and this rule still gives new texts");
    return !search->esperas->strategy.ordered && !(fresh && search->takes_one);
}

static bool is_needless(void *context, struct match match)
{
    struct search *search = context;
    return length_after(search, match) <= search->most_tokens &&
           states_have_bare(&search->states, search->parent, match);
}

static void note_dead_end(struct search *search, uint32_t state)
{
    if (is_derived(search, state)) {
        search->result = state;
        return;
    }
    uint32_t shortfall = search->view.text.count - start_recognizer(search)->farthest;
    if (search->dead_end == NO_INDEX || shortfall < search->dead_end_shortfall) {
        search->dead_end = state;
        search->dead_end_shortfall = shortfall;
    }
}

/* Returns whether the state gave any new ones. */
static bool expand(struct search *search, uint32_t state, bool takes_one)
{
    struct states *states = &search->states;
    struct match_visitor visitor = {search, take_step, states->prunes ? is_needless : NULL};
    uint32_t known = states->list.count;
    search->parent = state;
    search->takes_one = takes_one;
    view_open(&search->view, states->list.items[state].text);
    if (!find_matches(&search->finder, &visitor))
        note_dead_end(search, state);
    for (uint32_t i = known; !search->esperas->strategy.evaluates && i < states->list.count; i++)
        if (is_derived(search, i)) {
            search->result = i;
            break;
        }
    return states->list.count > known;
}

/*
 * A dive may cost a few times what the search has so far, and gives up on a text that only grows.
 * Returns the state for the next to start from, if this one was cut short by its cost.
 */
static uint32_t dive(struct search *search, uint32_t state)
{
    enum {
        GROWTH = 4,
        SPARE_TOKENS = 256,
    };
    const struct states *states = &search->states;
    uint64_t most_weight = states->weight * GROWTH;
    uint64_t most_tokens = (uint64_t)VECTOR_LAST(&states->list).text.count * GROWTH + SPARE_TOKENS;
    for (; search->result == NO_INDEX && states->weight < most_weight;
         state = states->list.count - 1)
        if (states->list.items[state].text.count > most_tokens || !expand(search, state, true))
            return NO_INDEX;
    return state;
}

static void explore(struct search *search, struct text input, bool prunes)
{
    struct states *states = &search->states;
    *states = (struct states){.dictionary = &search->dictionary, .prunes = prunes};
    states_add_input(states, input);
    search->dead_end = NO_INDEX;
    if (!search->esperas->strategy.evaluates && is_derived(search, 0))
        search->result = 0;
    uint64_t next_dive = WEIGHT_BEFORE_DIVING;
    uint32_t diver = NO_INDEX;
    for (uint32_t next = 0; search->result == NO_INDEX && next < states->list.count; next++) {
        expand(search, next, false);
        if (states->weight > next_dive && states->list.count > next + 2) {
            diver =
                dive(search, diver != NO_INDEX && diver > next ? diver : states->list.count - 1);
            next_dive = states->weight * 2;
        }
    }
}

/* A text that only its groups keep from being rewritten is a result, and may have been pruned. */
static bool may_have_pruned_result(struct search *search)
{
    for (uint32_t i = 0; search->esperas->strategy.evaluates && i < search->states.list.count; i++)
        if (is_derived(search, i))
            return true;
    return false;
}

void search_run(struct search *search, struct job *job, const struct composition *composition)
{
    const struct esperas *esperas = composition->esperas;
    *search = (struct search){.job = job,
                              .esperas = esperas,
                              .view.dictionary = &search->dictionary,
                              .most_steps = job->options->max_rewrites,
                              .result = NO_INDEX};
    dictionary_begin(&search->dictionary, job, esperas);
    match_finder_begin(&search->finder, &search->view);
    struct text input = text_of_composition(&search->dictionary, composition);
    search->most_tokens = USUAL_STEPS + (uint64_t)USUAL_STEPS_PER_TOKEN * input.count;
    if (search->most_steps == 0)
        search->most_steps = search->most_tokens;
    bool prunes = !esperas->negates_phrases && !esperas->strategy.ordered;
    explore(search, input, prunes);
    if (search->result == NO_INDEX && prunes && may_have_pruned_result(search))
        explore(search, input, false);
    if (search->result == NO_INDEX && search->overlong)
        job_fail_limit(job, "text_length", search->most_tokens, search->overlong->place,
                       "the search has found no result, and this rule gives a text of too many "
                       "tokens");
}
