/* Breadth first, with every span of every text parsed in every way. */
#include "tests/unit/esperas/plain_search.h"

#include <limits.h>
#include <string.h>

struct toy_state {
    char text[TOY_LENGTH + 1];
    bool groups[TOY_LENGTH + 1][TOY_LENGTH + 1]; /* by start and end */
};

struct toy_search {
    const struct toy_grammar *grammar;
    struct toy_results *results;
    struct toy_state states[TOY_STATES];
    int steps[TOY_STATES];
    int count, current, length;
    bool crosses[TOY_LENGTH + 1][TOY_LENGTH + 1];
    bool derived[TOY_NAMES][TOY_LENGTH + 1][TOY_LENGTH + 1];
    /* Of the match at hand. */
    const struct toy_rewrite *rewrite;
    int bounds[TOY_PARTS + 1];
    bool applies;
};

/* NOLINTBEGIN(bugprone-macro-parentheses): it declares its arguments */
#define EACH_SPAN(start, end, length)                                                              \
    for (int start = 0; (start) <= (length); (start)++)                                            \
        for (int end = (start); (end) <= (length); (end)++)
/* NOLINTEND(bugprone-macro-parentheses) */

static bool derives(const struct toy_search *search, const struct toy_formula *formula, int start,
                    int end);

static bool rest_derives(const struct toy_search *search, const struct toy_formula *sequence,
                         int part, int start, int end)
{
    if (part == sequence->count)
        return start == end;
    for (int middle = start; middle <= end; middle++)
        if (derives(search, sequence->parts[part], start, middle) &&
            rest_derives(search, sequence, part + 1, middle, end))
            return true;
    return false;
}

static bool derives(const struct toy_search *search, const struct toy_formula *formula, int start,
                    int end)
{
    char letter = search->states[search->current].text[start];
    if (search->crosses[start][end])
        return false;
    switch (formula->type) {
    case TOY_WORD:
        return end == start + 1 && letter == formula->value;
    case TOY_PATTERN:
        return end == start + 1 && letter != 'c';
    case TOY_NAME:
        return search->derived[formula->value][start][end];
    case TOY_SEQUENCE:
        return rest_derives(search, formula, 0, start, end);
    case TOY_NOT:
        return !derives(search, formula->parts[0], start, end);
    default:
        for (int i = 0; i < formula->count; i++)
            if (derives(search, formula->parts[i], start, end) == (formula->type == TOY_OR))
                return formula->type == TOY_OR;
        return formula->type == TOY_AND;
    }
}

static void settle_names(struct toy_search *search, int first, int last)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (int name = first; name <= last; name++)
            EACH_SPAN (start, end, search->length) {
                if (!search->derived[name][start][end] &&
                    derives(search, search->grammar->names[name], start, end))
                    changed = search->derived[name][start][end] = true;
            }
    }
}

static void parse_current(struct toy_search *search)
{
    const struct toy_state *state = &search->states[search->current];
    search->length = (int)strlen(state->text);
    memset(search->crosses, 0, sizeof search->crosses);
    memset(search->derived, 0, sizeof search->derived);
    EACH_SPAN (from, to, search->length) {
        EACH_SPAN (start, end, state->groups[from][to] ? search->length : -1) {
            search->crosses[start][end] |= (from < start && start < to && to < end) ||
                                           (start < from && from < end && end < to);
        }
    }
    settle_names(search, 0, 0);
    settle_names(search, 1, TOY_NAMES - 1);
}

static int home_of(const struct toy_search *search, int variable)
{
    int slot = 0;
    while (search->rewrite->slots[slot].variable != variable)
        slot++;
    return slot;
}

static bool same_text(const struct toy_search *search, int one, int other)
{
    const char *text = search->states[search->current].text;
    const int *bounds = search->bounds;
    int length = bounds[one + 1] - bounds[one];
    return length == bounds[other + 1] - bounds[other] &&
           memcmp(text + bounds[one], text + bounds[other], (size_t)length) == 0;
}

static void add_state(struct toy_search *search, const struct toy_state *next)
{
    int steps = search->steps[search->current] + 1;
    for (int i = 0; next && i < search->count; i++)
        if (memcmp(&search->states[i], next, sizeof *next) == 0)
            return;
    if (next && search->count < TOY_STATES) {
        search->states[search->count] = *next;
        search->steps[search->count++] = steps;
    } else if (steps < search->results->horizon) {
        search->results->horizon = steps;
    }
}

static void apply(struct toy_search *search, int start, int end)
{
    const struct toy_state *state = &search->states[search->current];
    const int *bounds = search->bounds;
    char text[TOY_LENGTH * (TOY_PARTS + 3)] = {0};
    char *out = mempcpy(text, state->text, (size_t)start);
    for (const char *piece = search->rewrite->result; *piece; piece++) {
        int home = *piece < 'a' ? home_of(search, *piece - '0') : -1;
        out = home < 0 ? mempcpy(out, piece, 1)
                       : mempcpy(out, state->text + bounds[home],
                                 (size_t)(bounds[home + 1] - bounds[home]));
    }
    int shift = (int)(out - text) - end;
    strcpy(out, state->text + end);
    search->applies = true;
    if (strlen(text) > TOY_LENGTH) {
        add_state(search, NULL);
        return;
    }
    struct toy_state next = {0};
    strcpy(next.text, text);
    next.groups[start][end + shift] = end + shift > start + 1;
    EACH_SPAN (from, to, search->length) {
        if (state->groups[from][to] && (from < start || to > end))
            next.groups[from >= end ? from + shift : from][to >= end ? to + shift : to] = true;
    }
    add_state(search, &next);
}

static void match_slots(struct toy_search *search, int index)
{
    int start = search->bounds[0], at = search->bounds[index];
    if (index == search->rewrite->slot_count) {
        if (at > start && !search->crosses[start][at] &&
            (!search->rewrite->whole || at - start == search->length))
            apply(search, start, at);
        return;
    }
    const struct toy_slot *slot = &search->rewrite->slots[index];
    for (int end = at + (slot->variable >= 0); end <= search->length; end++) {
        search->bounds[index + 1] = end;
        if (derives(search, slot->type, at, end) &&
            (slot->variable < 0 || same_text(search, home_of(search, slot->variable), index)) &&
            (slot->unlike < 0 || !same_text(search, home_of(search, slot->unlike), index)))
            match_slots(search, index + 1);
    }
}

void plain_search(const struct toy_grammar *grammar, const char *input, struct toy_results *results)
{
    struct toy_search search = {grammar, results, .count = 1};
    strcpy(search.states[0].text, input);
    results->count = 0;
    results->horizon = INT_MAX;
    for (; search.current < search.count && search.steps[search.current] < results->horizon;
         search.current++) {
        parse_current(&search);
        search.applies = false;
        for (int i = 0; i < grammar->rewrite_count; i++) {
            search.rewrite = &grammar->rewrites[i];
            for (search.bounds[0] = 0; search.bounds[0] < search.length; search.bounds[0]++)
                match_slots(&search, 0);
        }
        if (derives(&search, grammar->start, 0, search.length) &&
            !(grammar->evaluates && search.applies)) {
            strcpy(results->items[results->count].text, search.states[search.current].text);
            results->items[results->count++].steps = search.steps[search.current];
            if (!grammar->evaluates)
                results->horizon = search.steps[search.current] + 1;
        }
    }
}
