/* Applies the shaping options, and the grammar's own defaults for them, to its kinds of node. */
#include "engines/grammar/model.h"

static const char *const shaping_names[SHAPING_COUNT] = {"keep", "inline", "leaf", "drop"};

static bool is_separator(char byte)
{
    return byte == ',' || byte == ' ' || byte == '\t';
}

/* Names have commas between them. A space may be part of a name, as in BNF, but not at its ends. */
static name_vector split_names(struct job *job, vatparse_text list)
{
    name_vector names = {0};
    const char *end = list.bytes + list.length;
    for (const char *at = list.bytes; at < end; at++) {
        if (is_separator(*at))
            continue;
        const char *comma = memchr(at, ',', (size_t)(end - at));
        const char *stop = comma ? comma : end;
        vatparse_text name = {at, (size_t)(stop - at)};
        while (is_separator(at[name.length - 1]))
            name.length--;
        VECTOR_PUSH(job, &names, (struct placed_name){name, NOWHERE});
        at = stop - 1;
    }
    return names;
}

/* Whether named tokens are a vocabulary of their own, and not rules like any other. */
static bool has_vocabulary(const struct grammar *grammar)
{
    return grammar->tokenizer || grammar->explicit_leaves;
}

static _Noreturn void fail_unknown(const struct grammar *grammar, const char *option,
                                   struct placed_name unknown)
{
    struct job *job = grammar->draft->job;
    struct suggestion suggestion = {.wanted = unknown.name};
    for (uint32_t i = KIND_TEXT + 1; i < grammar->kinds.count; i++) {
        job_tick(job, 1 + unknown.name.length);
        if (grammar->kinds.items[i].name.length)
            suggestion_offer(&suggestion, grammar->kinds.items[i].name);
    }
    /* A fragment or a filtered terminal is in the grammar's text, but makes no node. */
    const char *nor_token = has_vocabulary(grammar) ? ", and its trees have no such token" : "";
    job_fail(job, unknown.place.source == SOURCE_NONE ? VATPARSE_REQUEST : VATPARSE_GRAMMAR,
             unknown.place, "%s: the grammar has no rule %s%s%s", option,
             text_quoted(job, unknown.name), nor_token, suggestion_phrase(job, &suggestion));
}

/* For each kind, whether the list names it. A name that means nothing fails the job. */
static bool *find_named(const struct grammar *grammar, const char *option, name_vector names)
{
    struct job *job = grammar->draft->job;
    struct table listed = {0};
    for (uint32_t i = 0; i < names.count; i++)
        table_intern(job, &listed, grammar_name_key(grammar, names.items[i].name), i);

    bool *named = JOB_ARRAY(job, bool, grammar->kinds.count);
    bool *used = JOB_ARRAY(job, bool, names.count);
    for (uint32_t i = 0; i < grammar->kinds.count; i++) {
        const struct kind *kind = &grammar->kinds.items[i];
        const vatparse_text spellings[] = {kind->name, kind->rule_name};
        for (size_t j = 0; j < COUNT_OF(spellings) && !kind->wrapper; j++) {
            uint32_t entry = table_find(&listed, grammar_name_key(grammar, spellings[j]));
            if (entry != TABLE_ABSENT)
                named[i] = used[entry] = true;
        }
    }
    for (uint32_t i = 0; i < names.count; i++) {
        vatparse_text name = names.items[i].name;
        const struct rule *rule = grammar_find(grammar, name);
        if (!used[table_find(&listed, grammar_name_key(grammar, name))] && !(rule && rule->body))
            fail_unknown(grammar, option, names.items[i]);
    }
    return named;
}

static void keep_only(const struct grammar *grammar, struct kind *kind, bool named)
{
    bool is_rule =
        kind->role == ROLE_RULE || (kind->role == ROLE_TOKEN && !has_vocabulary(grammar));
    if (!is_rule || kind->wrapper)
        return;
    if (named && kind->shape != SHAPE_LEAF)
        kind->shape = kind->role == ROLE_RULE ? SHAPE_NODE : SHAPE_LEAF;
    else if (!named && kind->shape != SHAPE_DROP)
        kind->shape = SHAPE_INLINE;
}

static void apply_list(struct grammar *grammar, enum shaping shaping, name_vector names)
{
    static const enum shape shapes[SHAPING_COUNT] = {
        [SHAPING_INLINE] = SHAPE_INLINE, [SHAPING_LEAF] = SHAPE_LEAF, [SHAPING_DROP] = SHAPE_DROP};
    if (names.count == 0)
        return;
    const bool *named = find_named(grammar, shaping_names[shaping], names);
    for (uint32_t i = 0; i < grammar->kinds.count; i++) {
        if (shaping == SHAPING_KEEP)
            keep_only(grammar, &grammar->kinds.items[i], named[i]);
        else if (named[i])
            grammar->kinds.items[i].shape = shapes[shaping];
    }
}

/* The grammar's lists come first, so that an option has the last word on a rule. */
static void apply_lists(struct grammar *grammar)
{
    struct draft *draft = grammar->draft;
    const vatparse_options *options = draft->job->options;
    const vatparse_text asked[SHAPING_COUNT] = {options->keep_rules, options->inline_rules,
                                                options->leaf_rules, options->drop_rules};
    for (enum shaping shaping = 0; shaping < SHAPING_COUNT; shaping++)
        if (!asked[shaping].bytes)
            apply_list(grammar, shaping, draft->shaping[shaping]);
    for (enum shaping shaping = 0; shaping < SHAPING_COUNT; shaping++)
        if (asked[shaping].bytes)
            apply_list(grammar, shaping, split_names(draft->job, asked[shaping]));
}

static void apply_anonymous(struct grammar *grammar)
{
    vatparse_anonymous asked = grammar->draft->job->options->anonymous;
    bool drops = asked == VATPARSE_ANONYMOUS_DROP ||
                 (asked == VATPARSE_ANONYMOUS_DEFAULT && grammar->draft->drops_anonymous);
    for (uint32_t i = 0; i < grammar->kinds.count; i++) {
        struct kind *kind = &grammar->kinds.items[i];
        /* A token has no children to take its place, so inlining takes only its name. */
        if (kind->role == ROLE_TOKEN && kind->shape == SHAPE_INLINE && has_vocabulary(grammar)) {
            kind->role = ROLE_TEXT;
            kind->shape = SHAPE_LEAF;
        }
        if (drops && kind->role == ROLE_TEXT)
            kind->shape = SHAPE_DROP;
    }
    if (grammar->tokenizer)
        grammar->gaps = GAPS_TOKENS;
    else if (drops || grammar->explicit_leaves || grammar->draft->skips.count)
        grammar->gaps = GAPS_IGNORED;
    else
        grammar->gaps = GAPS_TEXT;
}

static void apply_watch(struct grammar *grammar)
{
    struct job *job = grammar->draft->job;
    vatparse_text list = job->options->watch_rules;
    if (list.length == 0)
        return;
    const bool *named =
        text_is(list, "*") ? NULL : find_named(grammar, "watch", split_names(job, list));
    for (uint32_t i = 0; i < grammar->kinds.count; i++) {
        struct kind *kind = &grammar->kinds.items[i];
        kind->watched =
            kind->name.length && !kind->wrapper && !kind->unseen && (!named || named[i]);
        grammar->watches |= kind->watched;
    }
}

/* The root is a node even where its rule's other uses are not. */
static void keep_root(struct grammar *grammar)
{
    struct rule *start = grammar->start;
    if (grammar->family > FAMILY_PEG || start->kind == KIND_TEXT)
        return;
    struct kind kind = grammar->kinds.items[start->kind];
    if (kind.shape != SHAPE_INLINE && kind.shape != SHAPE_DROP)
        return;
    kind.shape = kind.role == ROLE_RULE ? SHAPE_NODE : SHAPE_LEAF;
    kind.watched = false;
    struct rule *root = grammar_helper(grammar, start->name, start->place);
    root->kind = grammar_kind(grammar, kind);
    grammar_define(grammar, root, start->place, expr_call(grammar, start->place, start));
    root->nullable = root->body->nullable = root->body->children[0]->nullable = start->nullable;
    grammar->start = root;
}

void grammar_shape(struct grammar *grammar)
{
    apply_lists(grammar);
    apply_anonymous(grammar);
    apply_watch(grammar);
    keep_root(grammar);
}
