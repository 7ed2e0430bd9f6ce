/*
 * A rewrite is tried only where the index has its anchor and the narrow slots around that fit.
 *
 * A framed rewrite, such as `L s 1 R -> L 1 s R`, has a match for each way to cut L and R short.
 * All give the same tokens, but only the match of the whole text leaves no group. That one is
 * sought first, in linear time, and makes the others needless.
 */
#include "engines/esperas/match.h"

void match_finder_begin(struct match_finder *finder, const struct view *view)
{
    struct job *job = view->dictionary->job;
    const struct esperas *esperas = view->dictionary->esperas;
    uint32_t words = esperas->wordlist.words.count;
    *finder = (struct match_finder){
        .job = job,
        .esperas = esperas,
        .view = view,
        .front_recognizer = {job, esperas, &finder->front, .extent = EXTENT_WHOLE},
        .recognizers = JOB_ARRAY(job, struct recognizer *, esperas->layers.count * EXTENT_COUNT),
        .first_uses = JOB_ARRAY(job, uint32_t, words),
    };
    memset(finder->first_uses, 0xff, words * sizeof *finder->first_uses);
}

struct recognizer *match_finder_recognizer(struct match_finder *finder, uint32_t layer,
                                           enum extent extent)
{
    struct recognizer **made = &finder->recognizers[layer * EXTENT_COUNT + extent];
    if (!*made) {
        *made = JOB_NEW(finder->job, struct recognizer);
        **made = (struct recognizer){finder->job, finder->esperas, finder->view, layer,
                                     .extent = extent};
    }
    return *made;
}

static const struct symbol *symbol_in(const struct match_finder *finder,
                                      const struct rewrite *rewrite, uint32_t slot)
{
    return &finder->esperas->symbols.items[rewrite->slots[slot].symbol];
}

/* One start */

static bool same_tokens(const struct match_finder *finder, struct span one, struct span other)
{
    if (one.end - one.start != other.end - other.start)
        return false;
    for (; one.start < one.end; job_tick(finder->job, 1))
        if (view_token(finder->view, one.start++).spelling !=
            view_token(finder->view, other.start++).spelling)
            return false;
    return true;
}

static struct span span_of(const struct match_finder *finder, uint32_t slot)
{
    return (struct span){finder->bounds.items[slot], finder->bounds.items[slot + 1]};
}

static bool ties_hold(const struct match_finder *finder, const struct rewrite *rewrite,
                      uint32_t slot)
{
    job_tick(finder->job, 1 + rewrite->tie_count);
    for (uint32_t i = 0; i < rewrite->tie_count; i++) {
        struct tie tie = rewrite->ties[i];
        if (tie.later == slot &&
            same_tokens(finder, span_of(finder, tie.earlier), span_of(finder, slot)) != tie.equal)
            return false;
    }
    return true;
}

/* Where the slot must end, if that is known before its type is looked at; else NO_INDEX. */
static uint32_t fixed_end(const struct match_finder *finder, const struct rewrite *rewrite,
                          uint32_t slot, enum extent extent)
{
    const uint32_t *bounds = finder->bounds.items;
    if (extent == EXTENT_WHOLE && slot + 1 == rewrite->slot_count)
        return finder->view->text.count;
    if (symbol_in(finder, rewrite, slot)->narrow)
        return bounds[slot] + 1;
    for (uint32_t i = 0; i < rewrite->tie_count; i++) {
        struct tie tie = rewrite->ties[i];
        if (tie.later == slot && tie.equal)
            return bounds[slot] + bounds[tie.earlier + 1] - bounds[tie.earlier];
    }
    return NO_INDEX;
}

/* A quick test of an end, by the first token of each narrow slot after it and of one more. */
static bool may_end_at(const struct match_finder *finder, const struct rewrite *rewrite,
                       uint32_t slot, uint32_t end)
{
    if (end > finder->view->text.count ||
        (rewrite->slots[slot].solid && end == finder->bounds.items[slot]))
        return false;
    for (; ++slot < rewrite->slot_count; end++) {
        const struct symbol *next = symbol_in(finder, rewrite, slot);
        job_tick(finder->job, 1);
        if (!next->nullable && !view_admits(finder->view, &next->first, end))
            return false;
        if (!next->narrow)
            break;
    }
    return true;
}

/* Pushes the ends that the slot can have, the longest on top. */
static void push_choices(struct match_finder *finder, const struct rewrite *rewrite, uint32_t slot,
                         enum extent extent)
{
    struct recognizer *recognizer = match_finder_recognizer(finder, rewrite->layer, extent);
    index_vector *choices = &finder->choices;
    uint32_t height = finder->heights.items[slot] = choices->count;
    uint32_t symbol = rewrite->slots[slot].symbol, start = finder->bounds.items[slot];
    uint32_t end = fixed_end(finder, rewrite, slot, extent);
    if (end != NO_INDEX) {
        if (may_end_at(finder, rewrite, slot, end) &&
            recognizer_derives(recognizer, symbol, start, end))
            VECTOR_PUSH(finder->job, choices, end);
        return;
    }
    for (uint32_t fact = recognizer_facts(recognizer, symbol, start); fact != NO_INDEX;
         fact = recognizer->entries.items[fact].previous_fact, job_tick(finder->job, 2))
        if (may_end_at(finder, rewrite, slot, recognizer->entries.items[fact].end))
            VECTOR_PUSH(finder->job, choices, recognizer->entries.items[fact].end);
    if (choices->count > height)
        sort_numbers(finder->job, choices->items + height, choices->count - height);
}

static uint32_t common_layer(const struct match_finder *finder, struct span span)
{
    const struct esperas *esperas = finder->esperas;
    if (esperas->layers.count == 1 || span.start == span.end)
        return 0;
    uint32_t layer = view_token(finder->view, span.start).layer;
    for (uint32_t at = span.start; at < span.end; at++, job_tick(finder->job, 1))
        while (!layer_within(esperas, view_token(finder->view, at).layer, layer))
            layer = esperas->layers.items[layer].parent;
    return layer;
}

/* This and the functions that call it return whether to go on. */
static bool offer(struct match_finder *finder, const struct rewrite *rewrite)
{
    struct span span = {finder->bounds.items[0], finder->bounds.items[rewrite->slot_count]};
    if (span.start == span.end || view_crosses_group(finder->view, span.start, span.end))
        return true;
    uint32_t layer = common_layer(finder, span);
    if (!layer_within(finder->esperas, layer, rewrite->layer))
        return true;
    finder->found++;
    return finder->visitor->visit(finder->visitor->context,
                                  (struct match){rewrite, finder->bounds.items, layer});
}

static bool match_from(struct match_finder *finder, const struct rewrite *rewrite, uint32_t start,
                       enum extent extent)
{
    job_tick(finder->job, 1);
    if (!layer_within(finder->esperas, view_token(finder->view, start).layer, rewrite->layer))
        return true;
    finder->choices.count = 0;
    finder->bounds.items[0] = start;
    push_choices(finder, rewrite, 0, extent);
    for (uint32_t slot = 0; finder->choices.count > 0;) {
        while (finder->choices.count == finder->heights.items[slot])
            slot--;
        finder->bounds.items[slot + 1] = VECTOR_POP(&finder->choices);
        if (!ties_hold(finder, rewrite, slot))
            continue;
        if (slot + 1 < rewrite->slot_count)
            push_choices(finder, rewrite, ++slot, extent);
        else if (!offer(finder, rewrite))
            return false;
    }
    return true;
}

/* One rewrite */

static bool core_fits(const struct match_finder *finder, const struct rewrite *rewrite, uint32_t at)
{
    job_tick(finder->job, 1 + rewrite->core_end - rewrite->core_start);
    if (rewrite->core_start > 0 && rewrite->slots[rewrite->core_start - 1].solid && at == 0)
        return false;
    for (uint32_t slot = rewrite->core_start; slot < rewrite->core_end; slot++, at++)
        if (!view_admits(finder->view, &symbol_in(finder, rewrite, slot)->first, at))
            return false;
    return rewrite->core_end == rewrite->slot_count || !rewrite->slots[rewrite->core_end].solid ||
           at < finder->view->text.count;
}

/* Sets the bounds of a framed rewrite, with its core at `at` and its sides as long as can be. */
static void set_frame(struct match_finder *finder, const struct rewrite *rewrite, uint32_t at)
{
    uint32_t *bounds = finder->bounds.items;
    bounds[0] = 0;
    bounds[rewrite->slot_count] = finder->view->text.count;
    for (uint32_t slot = rewrite->core_start; slot <= rewrite->core_end; slot++)
        bounds[slot] = at++;
}

static bool is_needless(struct match_finder *finder, const struct rewrite *rewrite, uint32_t at)
{
    set_frame(finder, rewrite, at);
    struct match match = {rewrite, finder->bounds.items, view_token(finder->view, 0).layer};
    return finder->visitor->is_needless(finder->visitor->context, match);
}

/* As a text of its own, so that a right-recursive list has only one place to end. */
static bool derives_front(struct match_finder *finder, const struct rewrite *rewrite, uint32_t end)
{
    uint64_t serial = finder->front.serial;
    finder->front = *finder->view;
    finder->front.text.count = end;
    finder->front.serial = serial + 1;
    finder->front_recognizer.layer = rewrite->layer;
    return recognizer_derives(&finder->front_recognizer, rewrite->slots[0].symbol, 0, end);
}

static bool frames_whole_text(struct match_finder *finder, const struct rewrite *rewrite,
                              uint32_t at)
{
    set_frame(finder, rewrite, at);
    const uint32_t *bounds = finder->bounds.items;
    if (bounds[0] != 0 || bounds[rewrite->slot_count] != finder->view->text.count)
        return false;
    for (uint32_t slot = rewrite->core_start; slot < rewrite->slot_count; slot++) {
        struct recognizer *recognizer = match_finder_recognizer(
            finder, rewrite->layer, slot < rewrite->core_end ? EXTENT_ANY : EXTENT_WHOLE);
        if (!ties_hold(finder, rewrite, slot) ||
            !recognizer_derives(recognizer, rewrite->slots[slot].symbol, bounds[slot],
                                bounds[slot + 1]))
            return false;
    }
    return rewrite->core_start == 0 || derives_front(finder, rewrite, at);
}

static bool match_frames(struct match_finder *finder, const struct rewrite *rewrite)
{
    for (uint32_t i = 0; i < finder->cores.count; i++)
        if (frames_whole_text(finder, rewrite, finder->cores.items[i]) && !offer(finder, rewrite))
            return false;
    return true;
}

/* Lists where the core may start, and returns whether the rewrite is worth trying. */
static bool find_cores(struct match_finder *finder, const struct rewrite *rewrite, bool sifts)
{
    job_tick(finder->job, 1);
    VECTOR_RESERVE(finder->job, &finder->bounds, rewrite->slot_count + 1);
    VECTOR_RESERVE(finder->job, &finder->heights, rewrite->slot_count);
    if (rewrite->anchor == NO_INDEX)
        return true;
    uint32_t before = rewrite->anchor - rewrite->core_start;
    finder->cores.count = 0;
    for (uint32_t at = finder->first_uses[symbol_in(finder, rewrite, rewrite->anchor)->token];
         at != NO_INDEX; at = finder->next_uses.items[at])
        if (at >= before && core_fits(finder, rewrite, at - before) &&
            !(sifts && is_needless(finder, rewrite, at - before)))
            VECTOR_PUSH(finder->job, &finder->cores, at - before);
    return finder->cores.count > 0;
}

static bool match_rewrite(struct match_finder *finder, const struct rewrite *rewrite)
{
    if (rewrite->whole)
        return match_from(finder, rewrite, 0, EXTENT_WHOLE);
    bool anchored = rewrite->anchor != NO_INDEX, starts_at_core = anchored && !rewrite->core_start;
    uint32_t count = starts_at_core ? finder->cores.count
                     : anchored     ? VECTOR_LAST(&finder->cores) + 1
                                    : finder->view->text.count;
    for (uint32_t i = 0; i < count; i++)
        if (!match_from(finder, rewrite, starts_at_core ? finder->cores.items[i] : i, EXTENT_ANY))
            return false;
    return true;
}

/* All rewrites */

static bool has_one_layer(const struct match_finder *finder)
{
    const struct view *view = finder->view;
    for (uint32_t at = 1; finder->esperas->layers.count > 1 && at < view->text.count;
         at++, job_tick(finder->job, 1))
        if (view_token(view, at).layer != view_token(view, 0).layer)
            return false;
    return true;
}

static void match_all(struct match_finder *finder)
{
    const struct rewrite *first = finder->esperas->rewrites.items;
    const struct rewrite *end = first + finder->esperas->rewrites.count;
    bool frames = finder->visitor->is_needless && has_one_layer(finder);
    for (const struct rewrite *rewrite = first; frames && rewrite < end; rewrite++)
        if (rewrite->framed && find_cores(finder, rewrite, false) && !match_frames(finder, rewrite))
            return;
    for (const struct rewrite *rewrite = first; rewrite < end; rewrite++)
        if (find_cores(finder, rewrite, frames && rewrite->framed && finder->found > 0) &&
            !match_rewrite(finder, rewrite))
            return;
}

bool find_matches(struct match_finder *finder, const struct match_visitor *visitor)
{
    const struct view *view = finder->view;
    uint32_t words = finder->esperas->wordlist.words.count;
    if (view->text.count == 0 || finder->esperas->rewrites.count == 0)
        return false;
    VECTOR_RESERVE(finder->job, &finder->next_uses, view->text.count);
    for (uint32_t at = view->text.count; at-- > 0; job_tick(finder->job, 1)) {
        uint32_t word = view_token(view, at).spelling;
        if (word < words) {
            finder->next_uses.items[at] = finder->first_uses[word];
            finder->first_uses[word] = at;
        }
    }
    finder->visitor = visitor;
    finder->found = 0;
    match_all(finder);
    for (uint32_t at = 0; at < view->text.count; at++, job_tick(finder->job, 1))
        if (view_token(view, at).spelling < words)
            finder->first_uses[view_token(view, at).spelling] = NO_INDEX;
    return finder->found > 0;
}
