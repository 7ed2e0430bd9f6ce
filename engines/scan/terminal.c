/* Making terminals, and the plain way to match each type. */
#include "engines/scan/terminal.h"

#include "engines/base/bits.h"
#include "engines/base/text.h"
#include "engines/base/utf8.h"
#include "engines/scan/automaton.h"
#include "engines/scan/pattern.h"

enum {
    BYTES_PER_STEP = 32
};

static struct terminal *terminal_new(struct arena *arena, enum terminal_type type)
{
    struct terminal *terminal = ARENA_NEW(arena, struct terminal);
    terminal->type = type;
    return terminal;
}

static bool has_wide_characters(vatparse_text text)
{
    for (size_t i = 0; i < text.length; i++)
        if ((uint8_t)text.bytes[i] >= 0x80)
            return true;
    return false;
}

struct terminal *terminal_literal(struct arena *arena, vatparse_text text, bool caseless)
{
    if (text.length == 0 || (caseless && has_wide_characters(text))) {
        struct nfa nfa = {.job = arena->job};
        nfa.start = nfa_literal(&nfa, text, caseless, nfa_accept(&nfa, 0));
        return terminal_automaton(arena, automaton_build(arena, &nfa));
    }
    struct terminal *terminal = terminal_new(arena, TERMINAL_LITERAL);
    uint8_t *bytes = (uint8_t *)arena_text(arena, text).bytes;
    for (size_t i = 0; caseless && i < text.length; i++) {
        bytes[i] = ascii_lower(bytes[i]);
        terminal->caseless |= bytes[i] >= 'a' && bytes[i] <= 'z';
    }
    terminal->literal = (vatparse_text){(const char *)bytes, text.length};
    bits_add(terminal->first, bytes[0]);
    if (caseless && bytes[0] >= 'a' && bytes[0] <= 'z')
        bits_add(terminal->first, bytes[0] - 'a' + 'A');
    return terminal;
}

struct terminal *terminal_class(struct arena *arena, struct charset set)
{
    struct terminal *terminal = terminal_new(arena, TERMINAL_CLASS);
    terminal->set = charset_copy(arena, set);
    for (uint32_t i = 0; i < set.count; i++)
        add_lead_bytes(terminal->first, set.ranges[i]);
    return terminal;
}

struct terminal *terminal_automaton(struct arena *arena, const struct automaton *automaton)
{
    struct terminal *terminal = terminal_new(arena, TERMINAL_AUTOMATON);
    terminal->automaton = automaton;
    terminal->nullable = automaton->nullable;
    memcpy(terminal->first, automaton->first, sizeof terminal->first);
    return terminal;
}

struct terminal *terminal_pattern(struct arena *arena, const struct pattern *pattern)
{
    struct terminal *terminal = terminal_new(arena, TERMINAL_PATTERN);
    terminal->pattern = pattern;
    terminal->nullable = pattern->nullable;
    memcpy(terminal->first, pattern->first, sizeof terminal->first);
    return terminal;
}

struct terminal *terminal_tokens(struct arena *arena, const uint32_t *types, uint32_t count)
{
    struct terminal *terminal = terminal_new(arena, TERMINAL_TOKENS);
    uint32_t *copy = arena_copy(arena, types, count * sizeof *types);
    sort_numbers(arena->job, copy, count);
    for (uint32_t i = 0; i < count; i++)
        if (i == 0 || copy[i] != copy[i - 1])
            copy[terminal->type_count++] = copy[i];
    terminal->types = copy;
    return terminal;
}

struct terminal *terminal_end(struct arena *arena)
{
    struct terminal *terminal = terminal_new(arena, TERMINAL_END);
    terminal->nullable = true;
    return terminal;
}

bool is_word_character(const uint8_t *at)
{
    if (*at >= 0x80)
        return *at != END_BYTE && is_letter_or_digit(utf8_decode(at));
    uint8_t lower = ascii_lower(*at);
    return (lower >= 'a' && lower <= 'z') || (lower >= '0' && lower <= '9') || lower == '_';
}

/* How many bytes of a literal are here. The padding stops the count, as no literal has END_BYTE. */
static uint32_t common_length(struct matcher *matcher, const struct terminal *terminal, uint32_t at)
{
    const uint8_t *bytes = matcher->input->bytes + at;
    const uint8_t *wanted = (const uint8_t *)terminal->literal.bytes;
    uint32_t length = (uint32_t)terminal->literal.length, same = 0;
    while (same < length &&
           (terminal->caseless ? ascii_lower(bytes[same]) : bytes[same]) == wanted[same])
        same++;
    if (UNLIKELY(same >= BYTES_PER_STEP))
        job_tick(matcher->job, same / 8);
    return same;
}

static uint32_t match_class(const struct input *input, const struct terminal *terminal, uint32_t at)
{
    const uint8_t *bytes = input->bytes + at;
    if (!bits_has(terminal->first, *bytes))
        return NO_MATCH;
    if (*bytes < 0x80)
        return at + 1;
    return charset_has(terminal->set, utf8_decode(bytes)) ? at + utf8_length(*bytes) : NO_MATCH;
}

static uint32_t match_token(const struct input *input, const struct terminal *terminal, uint32_t at)
{
    uint32_t type = input->tokens->types[at], low = 0, high = terminal->type_count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (terminal->types[middle] == type)
            return at + 1;
        if (terminal->types[middle] < type)
            low = middle + 1;
        else
            high = middle;
    }
    return NO_MATCH;
}

uint32_t terminal_match(struct matcher *matcher, const struct terminal *terminal, uint32_t at)
{
    const struct input *input = matcher->input;
    uint32_t end = NO_MATCH;
    switch (terminal->type) {
    case TERMINAL_LITERAL:
        if (common_length(matcher, terminal, at) == terminal->literal.length)
            end = at + (uint32_t)terminal->literal.length;
        break;
    case TERMINAL_AUTOMATON:
        end = automaton_match(matcher, terminal->automaton, at).end;
        break;
    case TERMINAL_PATTERN:
        end = pattern_match(matcher->job, &matcher->scratch, terminal->pattern, input, at);
        break;
    case TERMINAL_CLASS:
        return match_class(input, terminal, at);
    case TERMINAL_TOKENS:
        return match_token(input, terminal, at);
    case TERMINAL_END:
        return at == input_end(input) ? at : NO_MATCH;
    }
    if (terminal->word_boundary && end != NO_MATCH && is_word_character(input->bytes + end))
        return NO_MATCH;
    return end;
}

bool terminal_is_unfinished(struct matcher *matcher, const struct terminal *terminal, uint32_t at)
{
    uint32_t left = matcher->input->length - at;
    if (terminal->type == TERMINAL_LITERAL)
        return left < terminal->literal.length && common_length(matcher, terminal, at) == left;
    if (terminal->type == TERMINAL_PATTERN)
        return pattern_is_unfinished(matcher->job, &matcher->scratch, terminal->pattern,
                                     matcher->input, at);
    return terminal->type == TERMINAL_AUTOMATON &&
           automaton_is_unfinished(matcher, terminal->automaton, at);
}

uint32_t skipper_pass(struct matcher *matcher, const struct skipper *skipper, uint32_t at)
{
    const uint8_t *bytes = matcher->input->bytes;
    for (;;) {
        uint32_t start = at;
        if (skipper->blanks.has[bytes[at]])
            at = (uint32_t)(span_end(&skipper->blanks, bytes + at + 1) - bytes);
        uint32_t other = 0;
        while (other < skipper->other_count && !bits_has(skipper->others[other]->first, bytes[at]))
            other++;
        job_tick(matcher->job, 1 + (at - start) / BYTES_PER_STEP);
        if (other == skipper->other_count)
            return at;
        uint32_t end = terminal_match(matcher, skipper->others[other], at);
        if (end == NO_MATCH || end == at)
            return at;
        at = end;
    }
}
