/* The tape's builder against a recursive one, on random derivations written as untidy trails. */
#include "engines/api/worker.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/random.h"

enum {
    NODE = KIND_TEXT + 1,
    SINGLE,
    LEAF,
    INLINED,
    DROPPED,
    KIND_COUNT,
    LONGEST = 400,
};

static struct kind kinds[KIND_COUNT] = {
    [KIND_TEXT] = {.role = ROLE_TEXT, .shape = SHAPE_LEAF},
    [SINGLE] = {.shape = SHAPE_INLINE_SINGLE},
    [LEAF] = {.role = ROLE_TOKEN, .shape = SHAPE_LEAF},
    [INLINED] = {.shape = SHAPE_INLINE},
    [DROPPED] = {.shape = SHAPE_DROP},
};
static const struct token_type token_types[] = {
    {.kind = KIND_TEXT}, {.kind = LEAF}, {.kind = DROPPED}};

struct item {
    uint32_t tag, start, end;
    uint32_t twins; /* how many of the next siblings are the same, each a byte later */
    struct item *child, *next;
};

struct trial {
    struct job *job;
    struct random *random;
    enum gaps gaps;
    const struct tokens *tokens;
    struct trail trail;
    VECTOR(vatparse_node) wanted;
};

static struct item *new_item(struct trial *trial, uint32_t start, uint32_t end)
{
    static const uint32_t tags[] = {NODE,    NODE, NODE,    SINGLE,        SINGLE,       INLINED,
                                    INLINED, LEAF, DROPPED, TAG_LABEL + 1, TAG_LABEL + 2};
    struct item *item = JOB_NEW(trial->job, struct item);
    *item = (struct item){
        .tag = tags[random_below(trial->random, COUNT_OF(tags))], .start = start, .end = end};
    return item;
}

/* Links in one chain of only children for each byte, all alike. Returns the link after them. */
static struct item **add_twins(struct trial *trial, struct item **link, uint32_t start,
                               uint32_t end)
{
    const struct random before = *trial->random;
    for (uint32_t at = start; at < end; at++, link = &(*link)->next) {
        *trial->random = before;
        struct item *lowest = *link = new_item(trial, at, at + 1);
        lowest->twins = end - at - 1;
        for (uint32_t left = random_below(trial->random, 3); left > 0; left--) {
            lowest->child = new_item(trial, at, at + 1);
            lowest = lowest->child;
        }
    }
    return link;
}

static struct item *random_item(struct trial *trial, uint32_t start, uint32_t end, uint32_t depth)
{
    struct random *random = trial->random;
    struct item *item = new_item(trial, start, end), **link = &item->child;
    for (uint32_t at = start; depth > 0 && start < end && !random_one_in(random, 4);) {
        uint32_t from = at + random_below(random, end - at < 3 ? end - at + 1 : 3);
        at = random_one_in(random, 4) ? end : from + random_below(random, end - from + 1);
        if (!trial->tokens && random_one_in(random, 6)) {
            link = add_twins(trial, link, from, at);
        } else {
            *link = random_item(trial, from, at, depth - 1);
            link = &(*link)->next;
        }
        if (at == end && !random_one_in(random, 4))
            break;
    }
    return item;
}

/* Some subtrees are written, cancelled and spliced in again, as a memoising engine does. */
static void write_trail(struct trial *trial, const struct item *item)
{
    const cell_vector *cells = &trial->trail.cells;
    uint32_t first = cells->count;
    for (const struct item *child = item->child; child; child = child->next) {
        uint32_t from = cells->count, start = child->start;
        while (child->twins)
            child = child->next;
        if (start < child->start)
            trail_add(trial->job, &trial->trail, TAG_REPEAT, start, child->start, from);
        write_trail(trial, child);
        uint32_t to = cells->count;
        if (!trial->trail.spliced || !random_one_in(trial->random, 4))
            continue;
        trail_add(trial->job, &trial->trail, NODE, 0, 1, from);
        trail_add(trial->job, &trial->trail, TAG_CANCEL, 0, 0, from);
        trail_add(trial->job, &trial->trail, TAG_SPLICE, from, to, cells->count);
    }
    trail_add(trial->job, &trial->trail, item->tag, item->start, item->end, first);
}

static void want(struct trial *trial, uint32_t kind, uint32_t label, struct span span)
{
    if (kind != DROPPED)
        VECTOR_PUSH(trial->job, &trial->wanted,
                    (vatparse_node){kind, label, span.start, span.end, 1});
}

/* Where the next child goes. */
struct parent {
    struct span span;
    uint32_t position, label;
};

static void want_gap(struct trial *trial, struct parent *parent, uint32_t end)
{
    if (trial->gaps == GAPS_TEXT && parent->position < end)
        want(trial, KIND_TEXT, parent->label, (struct span){parent->position, end});
    for (uint32_t at = parent->position; trial->gaps == GAPS_TOKENS && at < end; at++)
        want(trial, token_types[trial->tokens->types[at]].kind, parent->label,
             trial->tokens->spans[at]);
    parent->position = end;
}

static struct span span_of(const struct trial *trial, const struct item *item, struct span within)
{
    if (!trial->tokens)
        return (struct span){item->start, item->end};
    uint32_t start = trial->tokens->spans[item->start].start;
    if (item->start < item->end)
        return (struct span){start, trial->tokens->spans[item->end - 1].end};
    start = start < within.end ? start : within.end;
    return (struct span){start, start};
}

static void want_item(struct trial *trial, struct parent *parent, const struct item *item);

static void want_children(struct trial *trial, struct parent *parent, const struct item *item)
{
    for (const struct item *child = item->child; child; child = child->next)
        want_item(trial, parent, child);
}

static void close_wanted(struct trial *trial, uint32_t index)
{
    vatparse_node *node = &trial->wanted.items[index];
    node->size = trial->wanted.count - index;
    if (node->kind != SINGLE || node->size == 1 || node[1].size != node->size - 1)
        return;
    if (node->label)
        node[1].label = node->label;
    trial->wanted.count--;
    memmove(node, node + 1, node[1].size * sizeof *node);
}

static void want_item(struct trial *trial, struct parent *parent, const struct item *item)
{
    bool is_label = item->tag >= TAG_LABEL;
    if (item->tag == INLINED || (item->start == item->end && (is_label || item->tag == DROPPED))) {
        want_children(trial, parent, item);
        return;
    }
    want_gap(trial, parent, item->start);
    parent->position = item->end;
    struct parent inner = {span_of(trial, item, parent->span), item->start,
                           is_label ? item->tag - TAG_LABEL : 0};
    uint32_t index = trial->wanted.count;
    if (!is_label)
        want(trial, item->tag, parent->label, inner.span);
    if (item->tag == LEAF || item->tag == DROPPED)
        return;
    want_children(trial, &inner, item);
    want_gap(trial, &inner, item->end);
    if (!is_label)
        close_wanted(trial, index);
}

/* Each token is one byte, with a blank before it. */
static const struct tokens *random_tokens(struct trial *trial, uint32_t count)
{
    struct tokens *tokens = JOB_NEW(trial->job, struct tokens);
    uint32_t *types = JOB_ARRAY(trial->job, uint32_t, count + 1);
    struct span *spans = JOB_ARRAY(trial->job, struct span, count + 1);
    for (uint32_t i = 0; i <= count; i++) {
        types[i] = random_below(trial->random, COUNT_OF(token_types));
        spans[i] = (struct span){2 * i + 1, 2 * i + 1 + (i < count)};
    }
    *tokens = (struct tokens){.count = count, .types = types, .spans = spans};
    return tokens;
}

static void try_once(vatparse_result *result, const void *argument)
{
    struct random *random = *(struct random *const *)argument;
    struct trial trial = {&result->job, random, .gaps = (enum gaps)random_below(random, 3),
                          .trail.spliced = random_one_in(random, 2)};
    uint32_t length = 1 + random_below(random, LONGEST);
    if (trial.gaps == GAPS_TOKENS)
        trial.tokens = random_tokens(&trial, length);
    struct input input = {.length = trial.tokens ? 2 * length + 1 : length, .tokens = trial.tokens};
    struct grammar grammar = {.kinds = {kinds, KIND_COUNT, KIND_COUNT},
                              .gaps = trial.gaps,
                              .tokenizer = &(struct tokenizer){.types = token_types}};
    struct legend legend;
    legend_build(trial.job, &grammar, &(struct arena){.job = trial.job}, &legend);

    struct item *root = random_item(&trial, 0, length, 7);
    root->tag = random_one_in(random, 2) ? NODE : SINGLE;
    want_item(&trial, &(struct parent){.span.end = input.length}, root);
    write_trail(&trial, root);
    trial.trail.repeated_cells = random_below(random, length); /* only ever a guess */
    struct tree tree = {.grammar = &grammar, .legend = &legend, .input = &input};
    tree_build(trial.job, &tree, &trial.trail);
    assert_int_equal(tree.root->size, trial.wanted.count);
    assert_memory_equal(tree.root, trial.wanted.items, tree.root->size * sizeof *tree.root);
}

static void builds_what_the_derivation_means(void **state)
{
    (void)state;
    struct random generator = random_seeded(1), *random = &generator;
    for (int round = 0; round < 5000; round++)
        assert_null(vatparse_result_error(
            worker_run(test_worker(), TASK_PARSE, NULL, NULL, try_once, &random)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(builds_what_the_derivation_means)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
