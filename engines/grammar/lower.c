/* Lowers the model to the core, rule by rule from the start. */
#include "engines/base/utf8.h"
#include "engines/grammar/lowering.h"
#include "engines/tree/trail.h"

static struct core_rule *add_rule(struct lowering *lowering, const struct rule *source)
{
    struct core_rule *rule = ARENA_NEW(lowering->arena, struct core_rule);
    rule->id = lowering->rules.count;
    rule->source = source;
    VECTOR_PUSH(lowering->job, &lowering->rules, rule);
    return rule;
}

struct core_rule *lower_helper(struct lowering *lowering, struct core_expr *body)
{
    struct core_rule *rule = add_rule(lowering, lowering->source);
    rule->body = body;
    return rule;
}

static struct core_rule *variant_of(struct lowering *lowering, const struct rule *source,
                                    enum mode mode)
{
    struct core_rule **variant = &lowering->variants[(size_t)source->id * MODE_COUNT + mode];
    if (!*variant) {
        *variant = add_rule(lowering, source);
        (*variant)->whole = true;
        VECTOR_PUSH(lowering->job, &lowering->pending, (struct pending_rule){*variant, mode});
    }
    return *variant;
}

static struct core_expr *leaf(struct lowering *lowering, enum core_type type, struct place place)
{
    return core_expr_new(lowering->arena, type, place, NULL, 0);
}

static struct core_expr *around(struct lowering *lowering, enum core_type type,
                                struct core_expr *child)
{
    return core_expr_new(lowering->arena, type, child->place, &child, 1);
}

static struct core_expr *cell_around(struct lowering *lowering, uint32_t tag,
                                     struct core_expr *child)
{
    struct core_expr *node = around(lowering, CORE_NODE, child);
    node->tag = tag;
    return node;
}

struct core_expr *lower_call(struct lowering *lowering, struct core_rule *rule, struct place place)
{
    struct core_expr *call = leaf(lowering, CORE_CALL, place);
    call->rule = rule;
    return call;
}

struct core_expr *lower_sequence(struct lowering *lowering, struct place place,
                                 struct core_expr *const *parts, uint32_t count)
{
    core_vector flat = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (parts[i]->type == CORE_SEQUENCE)
            for (uint32_t j = 0; j < parts[i]->count; j++)
                VECTOR_PUSH(lowering->job, &flat, parts[i]->children[j]);
        else if (parts[i]->type != CORE_EMPTY)
            VECTOR_PUSH(lowering->job, &flat, parts[i]);
    }
    struct core_expr *sequence =
        flat.count == 1 ? flat.items[0]
                        : core_expr_new(lowering->arena, flat.count ? CORE_SEQUENCE : CORE_EMPTY,
                                        place, flat.items, flat.count);
    VECTOR_FREE(lowering->job, &flat);
    return sequence;
}

/* A rule that grows must call itself, and not a silent variant with a seed of its own. */
static enum mode silenced(const struct lowering *lowering, enum mode mode)
{
    return mode == MODE_TREE && !lowering->source->grows ? MODE_SILENT : mode;
}

bool lower_makes_cell(const struct lowering *lowering, uint32_t kind, enum mode mode)
{
    const struct kind *facts = &lowering->grammar->kinds.items[kind];
    if (mode != MODE_TREE || facts->watched)
        return facts->watched && mode != MODE_TOKEN;
    /* Where gaps become leaves, a dropped node's cell is what keeps its text out of them. */
    if (facts->shape == SHAPE_DROP)
        return lowering->grammar->gaps != GAPS_IGNORED;
    return facts->shape != SHAPE_INLINE;
}

/* Gives a terminal or an atom what a grammar that skips needs around it. */
static struct core_expr *among_skips(struct lowering *lowering, struct core_expr *expr,
                                     enum mode mode)
{
    if (!lowering->core->trims || mode == MODE_TOKEN)
        return expr;
    expr->after = AFTER_SKIP;
    VECTOR_PUSH(lowering->job, &lowering->skipping, expr);
    if (lowering->grammar->explicit_leaves || !lower_makes_cell(lowering, KIND_TEXT, mode))
        return expr;
    return cell_around(lowering, KIND_TEXT, expr);
}

static struct core_expr *use_terminal(struct lowering *lowering, const struct terminal *terminal,
                                      struct place place, enum mode mode)
{
    struct core_expr *expr = leaf(lowering, CORE_TERMINAL, place);
    expr->terminal = terminal;
    return terminal->type == TERMINAL_END ? expr : among_skips(lowering, expr, mode);
}

/* `kept` less `refused` as one class, or NULL unless each is a single character. */
static struct core_expr *class_difference(struct lowering *lowering, const struct expr *kept,
                                          const struct expr *refused, enum mode mode)
{
    struct job *job = lowering->job;
    charset_builder members = {0}, others = {0};
    if (!lower_as_characters(lowering, kept, mode, &members) ||
        !lower_as_characters(lowering, refused, silenced(lowering, mode), &others))
        return NULL;
    charset_subtract(job, &members, charset_view(job, &others));
    return use_terminal(lowering, lower_class(lowering, charset_view(job, &members)), kept->place,
                        mode);
}

static struct core_expr *lower_list(struct lowering *lowering, const struct expr *list,
                                    enum mode mode)
{
    bool is_sequence = list->type == EXPR_SEQUENCE;
    core_vector parts = {0};
    for (uint32_t i = 0; i < list->count; i++) {
        const struct expr *child = list->children[i];
        struct core_expr *part = NULL;
        if (is_sequence && child->type == EXPR_NOT && i + 1 < list->count)
            part = class_difference(lowering, list->children[i + 1], child->children[0], mode);
        if (part)
            i++;
        else
            part = lower_expr(lowering, child, mode);
        VECTOR_PUSH(lowering->job, &parts, part);
    }
    struct core_expr *lowered =
        is_sequence
            ? lower_sequence(lowering, list->place, parts.items, parts.count)
            : core_expr_new(lowering->arena, CORE_CHOICE, list->place, parts.items, parts.count);
    VECTOR_FREE(lowering->job, &parts);
    return lowered;
}

static struct core_expr *as_call(struct lowering *lowering, struct core_expr *expr)
{
    return expr->type == CORE_CALL
               ? expr
               : lower_call(lowering, lower_helper(lowering, expr), expr->place);
}

static struct core_expr *lower_except(struct lowering *lowering, const struct expr *except,
                                      enum mode mode)
{
    const struct expr *kept = except->children[0], *refused = except->children[1];
    struct core_expr *characters = class_difference(lowering, kept, refused, mode);
    if (characters)
        return characters;
    struct core_expr *sides[2];
    sides[0] = lower_expr(lowering, kept, mode);
    sides[1] = as_call(lowering, lower_expr(lowering, refused, silenced(lowering, mode)));
    return core_expr_new(lowering->arena, CORE_EXCEPT, except->place, sides, 2);
}

static bool is_any_character(const struct expr *expr)
{
    return expr->type == EXPR_CLASS && expr->set.count == 1 && expr->set.ranges[0].first == 0 &&
           expr->set.ranges[0].last == LAST_CODE_POINT;
}

static struct core_expr *lower_predicate(struct lowering *lowering, const struct expr *predicate,
                                         enum mode mode)
{
    const struct expr *child = predicate->children[0];
    if (predicate->type == EXPR_NOT && is_any_character(child))
        return use_terminal(lowering, lower_end(lowering), predicate->place, mode);
    return around(lowering, predicate->type == EXPR_NOT ? CORE_NOT : CORE_AND,
                  lower_expr(lowering, child, silenced(lowering, mode)));
}

static struct core_expr *lower_atom(struct lowering *lowering, const struct expr *atom,
                                    enum mode mode)
{
    const struct expr *child = atom->children[0];
    if (mode == MODE_TOKEN && !atom->ordered)
        return lower_expr(lowering, child, mode);
    if (!lowering->core->ordered) {
        const struct terminal *terminal =
            lower_regular(lowering, child, atom->ordered, atom->display);
        if (terminal)
            return use_terminal(lowering, terminal, atom->place, mode);
    }
    const struct rule *source = lowering->source;
    bool is_growing_token = source->grows && mode != MODE_TOKEN &&
                            source->body->type == EXPR_NODE && source->body->children[0] == atom;
    struct core_expr *inside =
        is_growing_token
            ? lower_call(lowering, variant_of(lowering, source, MODE_TOKEN), atom->place)
            : lower_expr(lowering, child, MODE_TOKEN);
    struct core_expr *lowered =
        around(lowering, CORE_ATOM, lowering->core->ordered ? inside : as_call(lowering, inside));
    lowered->display = atom->display;
    return among_skips(lowering, lowered, mode);
}

static struct core_expr *lower_node(struct lowering *lowering, const struct expr *node,
                                    enum mode mode)
{
    enum shape shape = lowering->grammar->kinds.items[node->kind].shape;
    bool hides_children = shape == SHAPE_LEAF || shape == SHAPE_DROP;
    enum mode inside = hides_children ? silenced(lowering, mode) : mode;
    struct core_expr *child = lower_expr(lowering, node->children[0], inside);
    bool must_hide_cells = hides_children && inside == MODE_TREE;
    if (!must_hide_cells && !lower_makes_cell(lowering, node->kind, mode))
        return child;
    lowering->reported[node->kind] = true;
    return cell_around(lowering, node->kind, child);
}

static struct core_expr *lower_fold(struct lowering *lowering, const struct expr *fold,
                                    enum mode mode)
{
    if (fold->labels) {
        struct core_expr *lowered =
            leaf(lowering, mode == MODE_TREE ? CORE_FOLD : CORE_EMPTY, fold->place);
        lowered->tag = TAG_LABEL + fold->label;
        return lowered;
    }
    /* What a dropped fold adopts has been made by then, so only its cell can take that away. */
    bool drops =
        mode == MODE_TREE && lowering->grammar->kinds.items[fold->kind].shape == SHAPE_DROP;
    if (!drops && !lower_makes_cell(lowering, fold->kind, mode))
        return leaf(lowering, CORE_EMPTY, fold->place);
    struct core_expr *lowered = leaf(lowering, CORE_FOLD, fold->place);
    lowered->tag = fold->kind;
    lowering->reported[fold->kind] = true;
    return lowered;
}

struct core_expr *lower_expr(struct lowering *lowering, const struct expr *expr, enum mode mode)
{
    struct place place = expr->place;
    job_tick(lowering->job, 4);
    switch (expr->type) {
    case EXPR_EMPTY:
        return leaf(lowering, CORE_EMPTY, place);
    case EXPR_LITERAL:
        return use_terminal(lowering, lower_literal(lowering, expr, mode), place, mode);
    case EXPR_CLASS:
        return use_terminal(lowering, lower_class(lowering, expr->set), place, mode);
    case EXPR_TERMINAL:
        return use_terminal(lowering, lower_own_terminal(lowering, expr->terminal), place, mode);
    case EXPR_END:
        return use_terminal(lowering, lower_end(lowering), place, mode);
    case EXPR_CALL:
        return lower_call(lowering, variant_of(lowering, expr->rule, mode), place);
    case EXPR_SEQUENCE:
    case EXPR_CHOICE:
        return lower_list(lowering, expr, mode);
    case EXPR_REPEAT:
        return lower_repeat(lowering, expr, mode);
    case EXPR_EXCEPT:
        return lower_except(lowering, expr, mode);
    case EXPR_AND:
    case EXPR_NOT:
        return lower_predicate(lowering, expr, mode);
    case EXPR_CUT:
        return leaf(lowering, CORE_CUT, place);
    case EXPR_BACK_CUT:
        return leaf(lowering, CORE_BACK_CUT, place);
    case EXPR_NAMED: {
        struct core_expr *named =
            around(lowering, CORE_NAMED, lower_expr(lowering, expr->children[0], mode));
        named->display = expr->display;
        return named;
    }
    case EXPR_ATOM:
        return lower_atom(lowering, expr, mode);
    case EXPR_NODE:
        return lower_node(lowering, expr, mode);
    case EXPR_FOLD:
        return lower_fold(lowering, expr, mode);
    case EXPR_LABEL: {
        struct core_expr *child = lower_expr(lowering, expr->children[0], mode);
        return mode == MODE_TREE ? cell_around(lowering, TAG_LABEL + expr->label, child) : child;
    }
    }
    __builtin_unreachable();
}

void lower_pending(struct lowering *lowering)
{
    while (lowering->pending.count) {
        struct pending_rule next = VECTOR_POP(&lowering->pending);
        const struct rule *source = lowering->source = next.rule->source;
        next.rule->body = source->body ? lower_expr(lowering, source->body, next.mode)
                                       : leaf(lowering, CORE_CHOICE, source->place);
    }
}

static void analyse(struct lowering *lowering)
{
    struct core *core = lowering->core;
    core->rules = lowering->rules.items;
    core->rule_count = lowering->rules.count;
    core->terminal_count = lowering->terminals.count;
    core_analyse(lowering->job, lowering->arena, core);
}

static struct core *new_core(const struct grammar *grammar)
{
    struct core *core = ARENA_NEW(grammar->draft->arena, struct core);
    uint32_t symbols = grammar->tokenizer ? grammar->tokenizer->type_count : 256;
    core->ordered = grammar->family == FAMILY_PEG;
    core->reads_tokens = grammar->tokenizer != NULL;
    core->trims = grammar->draft->skips.count > 0;
    core->set_words = bits_words(symbols < MAX_SYMBOLS ? symbols : MAX_SYMBOLS);
    return core;
}

void grammar_lower(struct grammar *grammar)
{
    struct job *job = grammar->draft->job;
    struct lowering lowering = {
        .job = job,
        .arena = grammar->draft->arena,
        .grammar = grammar,
        .core = new_core(grammar),
        .source = grammar->start,
        .variants = JOB_ARRAY(job, struct core_rule *, (size_t)grammar->rules.count * MODE_COUNT),
        .reported = JOB_ARRAY(job, bool, grammar->kinds.count),
    };
    enum mode mode = job->options->format == VATPARSE_FORMAT_NONE ? MODE_SILENT : MODE_TREE;
    struct core_rule *entry = lower_helper(&lowering, NULL);
    entry->body =
        lower_call(&lowering, variant_of(&lowering, grammar->start, mode), grammar->start->place);
    lower_pending(&lowering);
    analyse(&lowering);
    uint32_t written_rules = grammar->rules.count;
    if (lowering.core->trims && lower_skips(&lowering))
        analyse(&lowering);

    lowering.core->rules = ARENA_ITEMS(lowering.arena, &lowering.rules);
    lowering.core->terminals = ARENA_ITEMS(lowering.arena, &lowering.terminals);
    lowering.core->terminal_count = lowering.terminals.count;
    grammar->core = lowering.core;
    /* A rule that is only ever inside a token, or skipped, cannot be watched. */
    for (uint32_t id = 0; id < written_rules; id++) {
        uint32_t kind = grammar->rules.items[id]->kind;
        struct core_rule **variants = &lowering.variants[(size_t)id * MODE_COUNT];
        if (grammar->rules.items[id]->reached && !lowering.reported[kind] && !variants[MODE_TREE] &&
            !variants[MODE_SILENT])
            grammar->kinds.items[kind].watched = false;
    }
}
