/* Checks names against the grammar, and gives each the kinds of node that templates need. */
#include "engines/rewrite/names.h"

static uint32_t number_of(struct names *names, vatparse_text text)
{
    struct job *job = names->grammar->draft->job;
    vatparse_text key = grammar_name_key(names->grammar, text);
    uint32_t number = table_intern(job, &names->numbers, key, names->known.count);
    if (number == names->known.count)
        VECTOR_PUSH(job, &names->known,
                    (struct name){.text = text, .kinds = {NO_KIND, NO_KIND}, .asked = NOWHERE});
    return number;
}

static struct name *name_of(struct names *names, const struct kind *kind)
{
    uint32_t number = number_of(names, kind->name);
    return &names->known.items[number];
}

static bool is_named(const struct kind *kind)
{
    return kind->role == ROLE_RULE || kind->role == ROLE_TOKEN;
}

struct names names_of_grammar(struct grammar *grammar)
{
    struct names names = {.grammar = grammar};
    for (uint32_t i = 0; i < grammar->kinds.count; i++) {
        const struct kind *kind = &grammar->kinds.items[i];
        if (!is_named(kind))
            continue;
        struct name *name = name_of(&names, kind);
        if (kind->shape == SHAPE_INLINE || kind->shape == SHAPE_DROP) {
            name->shaped_away = true;
            continue;
        }
        name->occurs = true;
        bool is_rule = kind_type(kind) == VATPARSE_NODE_RULE;
        uint32_t *chosen = is_rule ? &name->kinds.rule : &name->kinds.token;
        if (*chosen == NO_KIND && (!is_rule || kind->alternative.length == 0))
            *chosen = i;
    }
    return names;
}

uint32_t names_ask(struct names *names, vatparse_text text, struct place place)
{
    uint32_t number = number_of(names, text);
    if (names->known.items[number].asked.source == SOURCE_NONE)
        names->known.items[number].asked = place;
    return number;
}

uint32_t names_make(struct names *names, vatparse_text text)
{
    uint32_t number = number_of(names, text);
    struct name *name = &names->known.items[number];
    if (!name->occurs)
        name->kinds.token = grammar_kind(
            names->grammar,
            (struct kind){.name = name->text, .role = ROLE_TOKEN, .shape = SHAPE_LEAF});
    name->occurs = true;
    return number;
}

static _Noreturn void fail_unknown(const struct names *names, const struct name *unknown)
{
    struct job *job = names->grammar->draft->job;
    const char *quoted = text_quoted(job, unknown->text);
    if (unknown->shaped_away)
        job_fail(job, VATPARSE_GRAMMAR, unknown->asked,
                 "%s is inlined or dropped, so no tree has a node of that name", quoted);
    struct suggestion suggestion = {.wanted = unknown->text};
    for (uint32_t i = 0; i < names->known.count; i++) {
        job_tick(job, 1 + unknown->text.length);
        if (names->known.items[i].occurs)
            suggestion_offer(&suggestion, names->known.items[i].text);
    }
    job_fail(job, VATPARSE_GRAMMAR, unknown->asked,
             "neither the grammar nor a template makes a node %s%s", quoted,
             suggestion_phrase(job, &suggestion));
}

void names_settle(struct names *names, struct rewriting *rewriting)
{
    struct grammar *grammar = names->grammar;
    struct arena *arena = grammar->draft->arena;
    struct name_kinds *kinds = ARENA_ARRAY(arena, struct name_kinds, names->known.count);
    for (uint32_t i = 0; i < names->known.count; i++) {
        const struct name *name = &names->known.items[i];
        if (!name->occurs && name->asked.source != SOURCE_NONE)
            fail_unknown(names, name);
        kinds[i] = name->kinds;
        if (kinds[i].rule == NO_KIND)
            kinds[i].rule = grammar_kind(grammar, (struct kind){.name = name->text});
    }

    uint32_t *numbers = ARENA_ARRAY(arena, uint32_t, grammar->kinds.count);
    for (uint32_t i = 0; i < grammar->kinds.count; i++) {
        const struct kind *kind = &grammar->kinds.items[i];
        numbers[i] = is_named(kind) ? number_of(names, kind->name) : NO_NAME;
    }
    rewriting->kinds_of_name = kinds;
    rewriting->name_of_kind = numbers;
}
