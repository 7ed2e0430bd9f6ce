/* A random walk of the grammar model, which pays no heed to predicates or exclusions. */
#include "tests/fuzz/sentence.h"

#include "engines/api/library.h"
#include "engines/base/utf8.h"
#include "tests/unit/support/random.h"

enum {
    MOST_STEPS = 400, /* which bounds the recursion too */
    MOST_EXTRA_TURNS = 3,
};

struct stroll {
    const struct grammar *model;
    struct random random;
    vatparse_text sample;
    char *bytes;
    size_t length;
    uint32_t steps;
    bool in_atom;
};

static void add(struct stroll *walk, vatparse_text text)
{
    if (text.length && text.length <= LONGEST_SENTENCE - walk->length) {
        memcpy(walk->bytes + walk->length, text.bytes, text.length);
        walk->length += text.length;
    }
}

static void add_member(struct stroll *walk, struct charset set)
{
    if (set.count == 0)
        return;
    struct char_range range = set.ranges[random_below(&walk->random, set.count)];
    uint32_t point = range.first + random_below(&walk->random, range.last - range.first + 1);
    if (random_one_in(&walk->random, 2))
        point = random_one_in(&walk->random, 2) ? range.first : range.last;
    uint8_t bytes[UTF8_MAX_LENGTH];
    add(walk, (vatparse_text){(const char *)bytes, utf8_encode(point, bytes)});
}

static void add_sample_word(struct stroll *walk)
{
    const char *bytes = walk->sample.bytes;
    size_t start = random_below(&walk->random, (uint32_t)walk->sample.length), end = start;
    while (start > 0 && bytes[start - 1] != ' ')
        start--;
    while (end < walk->sample.length && bytes[end] != ' ')
        end++;
    add(walk, (vatparse_text){bytes + start, end - start});
}

/* A terminal that stands for one text shows it in quotes. */
static void add_terminal(struct stroll *walk, const struct terminal *terminal)
{
    const struct tokenizer *tokenizer = walk->model->tokenizer;
    vatparse_text shown = terminal->display;
    if (terminal->type == TERMINAL_TOKENS && terminal->type_count) {
        uint32_t type = terminal->types[random_below(&walk->random, terminal->type_count)];
        shown = tokenizer->types[type].display;
    }
    if (shown.length > 2 && (shown.bytes[0] == '"' || shown.bytes[0] == '\''))
        add(walk, (vatparse_text){shown.bytes + 1, shown.length - 2});
    else
        add_sample_word(walk);
    if (terminal->type == TERMINAL_TOKENS && !random_one_in(&walk->random, 4))
        add(walk, TEXT(" "));
}

static void visit(struct stroll *walk, const struct expr *expr);

static void visit_atom(struct stroll *walk, const struct expr *expr)
{
    bool was_in_atom = walk->in_atom;
    walk->in_atom = true;
    visit(walk, expr);
    walk->in_atom = was_in_atom;
}

static void maybe_skip(struct stroll *walk)
{
    const expr_vector *skips = &walk->model->skips;
    if (skips->count && !walk->in_atom && random_one_in(&walk->random, 2))
        visit_atom(walk, skips->items[random_below(&walk->random, skips->count)]);
}

static void visit_repeat(struct stroll *walk, const struct expr *expr)
{
    uint64_t turns = expr->min;
    if (walk->steps < MOST_STEPS / 4)
        turns += random_below(&walk->random, MOST_EXTRA_TURNS + 1);
    for (uint32_t turn = 0; turn < turns && turn < expr->max && walk->steps < MOST_STEPS; turn++)
        visit(walk, expr->children[0]);
}

static void visit(struct stroll *walk, const struct expr *expr)
{
    if (++walk->steps > MOST_STEPS || !expr)
        return;
    switch (expr->type) {
    case EXPR_LITERAL:
        maybe_skip(walk);
        add(walk, expr->literal);
        break;
    case EXPR_CLASS:
        maybe_skip(walk);
        add_member(walk, expr->set);
        break;
    case EXPR_TERMINAL:
        maybe_skip(walk);
        add_terminal(walk, expr->terminal);
        break;
    case EXPR_ATOM:
        maybe_skip(walk);
        visit_atom(walk, expr->children[0]);
        break;
    case EXPR_CALL:
        visit(walk, expr->rule->body);
        break;
    case EXPR_SEQUENCE:
        for (uint32_t i = 0; i < expr->count; i++)
            visit(walk, expr->children[i]);
        break;
    case EXPR_CHOICE:
        if (expr->count)
            visit(walk, expr->children[random_below(&walk->random, expr->count)]);
        break;
    case EXPR_REPEAT:
        visit_repeat(walk, expr);
        break;
    case EXPR_AND:
    case EXPR_NOT:
        break;
    default:
        if (expr->count)
            visit(walk, expr->children[0]);
    }
}

vatparse_text invent_sentence(const vatparse_grammar *grammar, uint64_t seed, vatparse_text sample,
                              char room[LONGEST_SENTENCE])
{
    struct stroll walk = {.model = grammar->model, .random = {seed}, .sample = sample};
    walk.bytes = room;
    if (grammar->model->start)
        visit(&walk, grammar->model->start->body);
    return (vatparse_text){room, walk.length};
}
