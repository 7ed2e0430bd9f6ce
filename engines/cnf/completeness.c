/*
 * The rewriting finds every tree of a grammar, which is then unambiguous, if:
 *
 * 1. no two rules have one right side, and no two words can match at one place; and
 * 2. there are no rules U -> P R and V -> Q R where a Q can end in a P. With such rules, the P may
 *    be joined to the R before the rest of its Q has been read.
 */
#include "engines/base/graph.h"
#include "engines/base/utf8.h"
#include "engines/cnf/rules.h"

struct test {
    struct job *job;
    const struct cnf_rules *rules;
    plan_vector *breaches;
    uint32_t room; /* for more breaches */
};

static void add_breach(struct test *test, uint32_t type, struct place place, const char *message)
{
    test->room--;
    VECTOR_PUSH(
        test->job, test->breaches,
        (struct plan_note){"completeness", cnf_type(test->rules, type)->name, place, message});
}

static const char *name_of(const struct test *test, uint32_t type)
{
    return job_format(test->job, TEXT_FORMAT, TEXT_ARGUMENTS(cnf_type(test->rules, type)->name));
}

static const char *pair_shown(const struct test *test, const struct pair_rule *pair)
{
    return job_format(test->job, "%s -> %s %s", name_of(test, pair->type),
                      name_of(test, pair->sides.left), name_of(test, pair->sides.right));
}

static const char *word_shown(const struct test *test, const struct word_rule *word)
{
    vatparse_text display = word->terminal->display.length ? word->terminal->display : TEXT("...");
    return job_format(test->job, "%s -> " TEXT_FORMAT, name_of(test, word->type),
                      TEXT_ARGUMENTS(display));
}

static bool sets_meet(struct charset one, struct charset other)
{
    for (uint32_t i = 0, j = 0; i < one.count && j < other.count;) {
        if (one.ranges[i].last < other.ranges[j].first)
            i++;
        else if (other.ranges[j].last < one.ranges[i].first)
            j++;
        else
            return true;
    }
    return false;
}

static bool starts_literal(const struct terminal *front, const struct terminal *whole)
{
    const uint8_t *bytes = (const uint8_t *)whole->literal.bytes;
    if (front->type == TERMINAL_CLASS)
        return charset_has(front->set, utf8_decode(bytes));
    size_t length = front->literal.length;
    return length <= whole->literal.length && memcmp(front->literal.bytes, bytes, length) == 0 &&
           !(front->word_boundary && length < whole->literal.length &&
             is_word_character(bytes + length));
}

static bool is_plain(const struct terminal *terminal)
{
    return terminal->type == TERMINAL_CLASS ||
           (terminal->type == TERMINAL_LITERAL && !terminal->caseless);
}

/* Of two terminals that can start with one symbol. False only if they never match at one place. */
static bool may_both_match(const struct terminal *one, const struct terminal *other)
{
    if (!is_plain(one) || !is_plain(other))
        return true;
    if (one->type == TERMINAL_CLASS && other->type == TERMINAL_CLASS)
        return sets_meet(one->set, other->set);
    return (other->type == TERMINAL_LITERAL && starts_literal(one, other)) ||
           (one->type == TERMINAL_LITERAL && starts_literal(other, one));
}

/* An earlier word of the same symbol that the one at `index` in `by_symbol` clashes with, or NULL.
 */
static const struct word_rule *rival_of(const struct test *test, uint32_t symbol, uint32_t index)
{
    const struct cnf_rules *rules = test->rules;
    const struct terminal *terminal = rules->words.items[rules->by_symbol[index]].terminal;
    for (uint32_t i = rules->starts[symbol]; i < index; i++) {
        const struct word_rule *rival = &rules->words.items[rules->by_symbol[i]];
        job_tick(test->job, 2);
        if (may_both_match(terminal, rival->terminal))
            return rival;
    }
    return NULL;
}

static void find_shared_words(struct test *test)
{
    const struct cnf_rules *rules = test->rules;
    bool *reported = JOB_ARRAY(test->job, bool, rules->words.count);
    for (uint32_t symbol = 0; symbol < rules->symbol_count; symbol++) {
        for (uint32_t i = rules->starts[symbol]; i < rules->starts[symbol + 1] && test->room; i++) {
            const struct word_rule *word = &rules->words.items[rules->by_symbol[i]];
            const struct word_rule *rival = rival_of(test, symbol, i);
            if (!rival || reported[rules->by_symbol[i]])
                continue;
            reported[rules->by_symbol[i]] = true;
            add_breach(test, word->type, word->place,
                       job_format(test->job, "%s and %s can match at one place",
                                  word_shown(test, rival), word_shown(test, word)));
        }
    }
}

static void find_shared_pairs(struct test *test)
{
    const struct cnf_rules *rules = test->rules;
    for (uint32_t i = 0; i < rules->pairs.count && test->room; i++) {
        const struct pair_rule *pair = &rules->pairs.items[i];
        uint32_t first = table_find(&rules->pair_numbers, KEY_OF(pair->sides));
        job_tick(test->job, 2);
        if (first != i)
            add_breach(test, pair->type, pair->place,
                       job_format(test->job, "%s and %s have one right side",
                                  pair_shown(test, &rules->pairs.items[first]),
                                  pair_shown(test, pair)));
    }
}

/* The search for the types that can end the left sides of the rules with one right side. */
struct endings {
    struct grouping right_children;
    const struct pair_rule **ended; /* by type: the latest rule whose left side can end in it */
    index_vector unvisited;
};

static bool is_ending(const struct endings *endings, uint32_t type, const struct pair_rule *pair)
{
    return endings->ended[type] && endings->ended[type]->sides.right == pair->sides.right;
}

static void mark_endings(struct job *job, struct endings *endings, const struct pair_rule *pair)
{
    const struct grouping *graph = &endings->right_children;
    VECTOR_PUSH(job, &endings->unvisited, pair->sides.left);
    while (endings->unvisited.count > 0) {
        uint32_t type = VECTOR_POP(&endings->unvisited);
        for (uint32_t i = graph->starts[type]; i < graph->starts[type + 1]; i++) {
            job_tick(job, 1);
            if (is_ending(endings, graph->targets[i], pair))
                continue;
            endings->ended[graph->targets[i]] = pair;
            VECTOR_PUSH(job, &endings->unvisited, graph->targets[i]);
        }
    }
}

static void add_early_join(struct test *test, const struct pair_rule *pair,
                           const struct pair_rule *robbed)
{
    add_breach(test, pair->type, pair->place,
               job_format(test->job, "%s may apply too early for %s, since %s can end in %s",
                          pair_shown(test, pair), pair_shown(test, robbed),
                          name_of(test, robbed->sides.left), name_of(test, pair->sides.left)));
}

static void find_early_joins(struct test *test)
{
    struct job *job = test->job;
    const struct pair_rule *pairs = test->rules->pairs.items;
    uint32_t type_count = test->rules->grammar->rules.count, pair_count = test->rules->pairs.count;
    edge_vector steps = {0}, uses = {0};
    for (uint32_t i = 0; i < pair_count; i++) {
        VECTOR_PUSH(job, &steps, (struct edge){pairs[i].type, pairs[i].sides.right});
        VECTOR_PUSH(job, &uses, (struct edge){pairs[i].sides.right, i});
    }
    struct endings endings = {group_edges(job, type_count, &steps),
                              .ended = JOB_ARRAY(job, const struct pair_rule *, type_count)};
    struct grouping by_right = group_edges(job, type_count, &uses);
    for (uint32_t right = 0; right < type_count && test->room; right++) {
        uint32_t first = by_right.starts[right], end = by_right.starts[right + 1];
        for (uint32_t i = first; i < end; i++)
            mark_endings(job, &endings, &pairs[by_right.targets[i]]);
        for (uint32_t i = first; i < end && test->room; i++) {
            const struct pair_rule *pair = &pairs[by_right.targets[i]];
            if (is_ending(&endings, pair->sides.left, pair))
                add_early_join(test, pair, endings.ended[pair->sides.left]);
        }
    }
}

void cnf_find_breaches(struct job *job, const struct cnf_rules *rules, uint32_t most,
                       plan_vector *breaches)
{
    struct test test = {job, rules, breaches, most};
    find_shared_words(&test);
    find_shared_pairs(&test);
    find_early_joins(&test);
}
