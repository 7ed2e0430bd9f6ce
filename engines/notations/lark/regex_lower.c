/* Turns a regular expression into one of the model's expressions, or into PCRE2's syntax. */
#include "engines/base/utf8.h"
#include "engines/notations/lark/regex.h"
#include "engines/scan/pattern.h"

enum shorthand {
    SHORTHAND_DIGIT,
    SHORTHAND_SPACE,
    SHORTHAND_WORD,
    SHORTHAND_COUNT,
};

static const struct charset non_ascii = {&(const struct char_range){0x80, LAST_CODE_POINT}, 1};

struct translation {
    struct grammar *grammar;
    struct job *job;
    struct shorthand_sets *shorthands;
    struct place place;
    text_buffer source; /* for PCRE2 */
};

/* As Python's str.isdecimal, isspace and isalnum define them. */
static struct charset shorthand_set(struct translation *translation, enum shorthand shorthand)
{
    struct job *job = translation->job;
    charset_builder *set = &translation->shorthands->sets[shorthand];
    if (set->count == 0 && shorthand == SHORTHAND_DIGIT) {
        charset_add_property(job, set, TEXT("Nd"));
    } else if (set->count == 0 && shorthand == SHORTHAND_SPACE) {
        charset_add_property(job, set, TEXT("Z"));
        charset_add(job, set, '\t', '\r');
        charset_add(job, set, 0x1c, 0x1f);
        charset_add(job, set, 0x85, 0x85);
    } else if (set->count == 0) {
        charset_add_property(job, set, TEXT("L"));
        charset_add_property(job, set, TEXT("N"));
        charset_add(job, set, '_', '_');
    }
    return charset_view(job, set);
}

static void add_shorthand(struct translation *translation, charset_builder *members, uint32_t bit,
                          bool ascii)
{
    struct job *job = translation->job;
    charset_builder set = {0};
    charset_add_set(job, &set, shorthand_set(translation, bit % SHORTHAND_COUNT));
    if (ascii) {
        charset_subtract(job, &set, non_ascii);
        charset_subtract(job, &set, (struct charset){&(struct char_range){0x1c, 0x1f}, 1});
    }
    if (bit >= SHORTHAND_COUNT)
        charset_negate(job, &set);
    charset_add_set(job, members, charset_view(job, &set));
    VECTOR_FREE(job, &set);
}

/* The members of a set and of the given shorthands, before any negation. */
static charset_builder members_of(struct translation *translation, struct regex *set,
                                  uint32_t shorthands)
{
    struct job *job = translation->job;
    charset_builder members = {0};
    charset_add_set(job, &members, charset_view(job, &set->members));
    if (set->caseless)
        charset_add_cases(job, &members);
    if (set->caseless && set->ascii) {
        charset_subtract(job, &members, non_ascii);
        charset_add_set(job, &members, charset_view(job, &set->members));
    }
    for (uint32_t bit = 0; bit < 2 * SHORTHAND_COUNT; bit++)
        if (shorthands >> bit & 1)
            add_shorthand(translation, &members, bit, set->ascii);
    return members;
}

static charset_builder characters_of(struct translation *translation, struct regex *set)
{
    charset_builder members = members_of(translation, set, set->shorthands);
    if (set->negated)
        charset_negate(translation->job, &members);
    return members;
}

/* How a loop ends after an empty turn depends on backtracking, which an automaton lacks. */
static bool needs_backtracking(const struct regex *regex)
{
    if (regex->type == REGEX_SPECIAL ||
        (regex->type == REGEX_REPEAT && regex->max > 1 && regex->children.items[0]->shortest == 0))
        return true;
    for (uint32_t i = 0; i < regex->children.count; i++)
        if (needs_backtracking(regex->children.items[i]))
            return true;
    return false;
}

static void merge_classes(struct translation *translation, expr_vector *alternatives)
{
    charset_builder members = {0};
    for (uint32_t i = 0; i < alternatives->count; i++) {
        if (alternatives->items[i]->type != EXPR_CLASS)
            return;
        charset_add_set(translation->job, &members, alternatives->items[i]->set);
    }
    alternatives->count = 1;
    alternatives->items[0] = expr_class(translation->grammar, translation->place,
                                        charset_view(translation->job, &members));
}

static struct expr *to_expr(struct translation *translation, struct regex *regex)
{
    struct grammar *grammar = translation->grammar;
    struct job *job = translation->job;
    if (regex->type == REGEX_SET) {
        charset_builder members = characters_of(translation, regex);
        struct expr *class = expr_class(grammar, translation->place, charset_view(job, &members));
        VECTOR_FREE(job, &members);
        return class;
    }
    if (regex->type == REGEX_REPEAT) {
        struct expr *repeat = expr_repeat(grammar, to_expr(translation, regex->children.items[0]),
                                          regex->min, regex->max);
        repeat->lazy = regex->lazy;
        return repeat;
    }
    expr_vector parts = {0};
    for (uint32_t i = 0; i < regex->children.count; i++)
        VECTOR_PUSH(job, &parts, to_expr(translation, regex->children.items[i]));
    bool is_choice = regex->type == REGEX_CHOICE;
    if (is_choice && parts.count > 1)
        merge_classes(translation, &parts);
    return expr_list(grammar, is_choice ? EXPR_CHOICE : EXPR_SEQUENCE, translation->place, &parts);
}

struct expr *regex_to_expr(struct grammar *grammar, struct shorthand_sets *shorthands,
                           struct regex *regex, struct place place)
{
    struct translation translation = {grammar, grammar->draft->job, shorthands, .place = place};
    return needs_backtracking(regex) ? NULL : to_expr(&translation, regex);
}

static void spell(struct translation *translation, const char *text)
{
    buffer_add(translation->job, &translation->source, text_of(text));
}

/* PCRE2 shares Python's Unicode \d and \w, which are too large to spell out. */
static void spell_set(struct translation *translation, struct regex *set)
{
    struct job *job = translation->job;
    uint32_t spaces = 1U << SHORTHAND_SPACE | 1U << (SHORTHAND_SPACE + SHORTHAND_COUNT);
    uint32_t shared = set->ascii ? 0 : set->shorthands & ~spaces;
    charset_builder builder = members_of(translation, set, set->shorthands & ~shared);
    charset_subtract(job, &builder,
                     (struct charset){&(struct char_range){FIRST_SURROGATE, LAST_SURROGATE}, 1});
    struct charset members = charset_view(job, &builder);
    if (members.count == 0 && !shared) {
        spell(translation, set->negated ? "(?s:.)" : "(?!)");
        return;
    }
    spell(translation, set->negated ? "[^" : "[");
    for (uint32_t i = 0; i < members.count; i++)
        buffer_format(job, &translation->source, "\\x{%x}-\\x{%x}", members.ranges[i].first,
                      members.ranges[i].last);
    for (uint32_t bit = 0; bit < 2 * SHORTHAND_COUNT; bit++)
        if (shared >> bit & 1)
            buffer_format(job, &translation->source, "\\%c", REGEX_SHORTHANDS[bit]);
    spell(translation, "]");
    VECTOR_FREE(job, &builder);
}

static void spell_regex(struct translation *translation, struct regex *regex);

static struct regex *unwrapped(struct regex *regex)
{
    while ((regex->type == REGEX_CHOICE || regex->type == REGEX_SEQUENCE) &&
           regex->children.count == 1)
        regex = regex->children.items[0];
    return regex;
}

/* So that it stays one item among others. A look-behind's alternatives must not be. */
static void spell_item(struct translation *translation, struct regex *regex)
{
    regex = unwrapped(regex);
    bool whole = regex->type == REGEX_SET || regex->type == REGEX_CAPTURE;
    spell(translation, whole ? "" : "(?:" PATTERN_CALLOUT);
    spell_regex(translation, regex);
    spell(translation, whole ? "" : ")");
}

/*
 * PCRE2 tries a set's ranges one by one, and nothing stops it in a run of that set. So a run of a
 * wide set is taken in chunks and a remainder, which give the same lengths in the same order.
 */
static void spell_repeat(struct translation *translation, struct regex *repeat)
{
    enum {
        WIDE_SET_RANGES = 16,
        CHUNK = 1024
    };
    struct job *job = translation->job;
    struct regex *item = unwrapped(repeat->children.items[0]);
    uint32_t max = repeat->max;
    if (max == UNBOUNDED && !repeat->lazy && item->type == REGEX_SET &&
        charset_view(job, &item->members).count > WIDE_SET_RANGES) {
        spell(translation, "(?:");
        spell_set(translation, item);
        buffer_format(job, &translation->source, "{%d}" PATTERN_CALLOUT ")*", CHUNK);
        max = repeat->min + CHUNK - 1;
    }
    spell_item(translation, item);
    buffer_format(job, &translation->source, "{%u,", repeat->min);
    if (max != UNBOUNDED)
        buffer_format(job, &translation->source, "%u", max);
    spell(translation, repeat->lazy ? "}?" PATTERN_CALLOUT : "}" PATTERN_CALLOUT);
}

static void spell_regex(struct translation *translation, struct regex *regex)
{
    job_tick(translation->job, 4);
    if (regex->type == REGEX_SET) {
        spell_set(translation, regex);
    } else if (regex->type == REGEX_REPEAT) {
        spell_repeat(translation, regex);
    } else if (regex->type == REGEX_CAPTURE || regex->type == REGEX_SPECIAL) {
        bool captures = regex->type == REGEX_CAPTURE;
        spell(translation, captures ? "(" PATTERN_CALLOUT : PATTERN_CALLOUT);
        spell(translation, captures ? "" : regex->spelling);
        if (regex->children.count) {
            spell_regex(translation, regex->children.items[0]);
            spell(translation, ")");
        }
    } else {
        for (uint32_t i = 0; i < regex->children.count; i++) {
            struct regex *child = regex->children.items[i];
            spell(translation, regex->type == REGEX_CHOICE && i ? "|" : "");
            (child->type == REGEX_CHOICE ? spell_item : spell_regex)(translation, child);
        }
    }
}

struct terminal *regex_to_pattern(struct grammar *grammar, struct shorthand_sets *shorthands,
                                  struct regex *regex, struct place place)
{
    struct translation translation = {grammar, grammar->draft->job, shorthands, .place = place};
    spell_regex(&translation, regex);
    struct arena *arena = grammar->draft->arena;
    struct pattern *pattern = pattern_compile(arena, buffer_text(&translation.source), place);
    pattern->nullable = regex->shortest == 0;
    return terminal_pattern(arena, pattern);
}
