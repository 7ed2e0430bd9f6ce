/*
 * Holds the chart, `auto` and a brute-force parser to one answer on random grammars.
 * $TEST_SEED and $TEST_ROUNDS make it try others, and more.
 */
#include <jansson.h>
#include <string.h>

#include "tests/unit/chart/brute_force.h"
#include "tests/unit/support/cases.h"

enum {
    DEFAULT_ROUNDS = 500,
    INPUTS_PER_GRAMMAR = 6,
    MAX_TREES = 12,
};

struct trial {
    struct random_grammar grammar;
    struct text input;
    struct truth truth;
    vatparse_grammar *on_chart, *on_auto;
};

/* How often each sort of case came up. */
struct coverage {
    int rejected, single, several, infinite;
};

static void require(const struct trial *trial, bool holds, const char *what, const json_t *answer)
{
    if (holds)
        return;
    const struct truth *truth = &trial->truth;
    fprintf(stderr,
            "%s\n%sinput '%s'\ntrue: count %" PRIu64 ", tree %s, error at %d %s\ngot: ", what,
            trial->grammar.text.bytes, trial->input.bytes, truth->count, truth->tree.bytes,
            truth->failed_at, truth->expected.bytes);
    json_dumpf(answer, stderr, JSON_COMPACT | JSON_ENCODE_ANY);
    fail();
}

static json_t *answer_to(const struct trial *trial, const vatparse_grammar *grammar,
                         vatparse_format format, vatparse_trees trees)
{
    vatparse_options options = {.format = format, .trees = trees, .max_trees = MAX_TREES};
    vatparse_text input = {trial->input.bytes, (size_t)trial->input.length};
    json_t *answer =
        json_loads(written(vatparse_parse(test_worker(), grammar, input, &options)), 0, NULL);
    assert_non_null(answer);
    json_object_del(answer, "engine");
    return answer;
}

/* Offsets and all. */
static void check_auto(const struct trial *trial, vatparse_trees trees)
{
    json_t *chart = answer_to(trial, trial->on_chart, VATPARSE_FORMAT_JSON, trees);
    json_t *other = answer_to(trial, trial->on_auto, VATPARSE_FORMAT_JSON, trees);
    require(trial, json_equal(chart, other), "auto differs from the chart", other);
    json_decref(chart);
    json_decref(other);
}

/* Whether it may have an exception such as a* - ('b' a*), which the chart gives up early. */
static bool excepts_from_a_loop(const struct random_grammar *grammar)
{
    for (int i = 0; i < grammar->term_count; i++) {
        if (grammar->terms[i].type != TERM_EXCEPT)
            continue;
        const struct term *kept = &grammar->terms[grammar->terms[i].left];
        if (kept->type == TERM_STAR ||
            (kept->type == TERM_PAIR && grammar->terms[kept->right].type == TERM_STAR))
            return true;
    }
    return false;
}

static void check_error(const struct trial *trial, const json_t *answer)
{
    const json_t *error = json_object_get(answer, "error");
    json_int_t offset = json_integer_value(json_object_get(error, "offset"));
    require(trial,
            offset == trial->truth.failed_at ||
                (offset < trial->truth.failed_at && excepts_from_a_loop(&trial->grammar)),
            "wrong place", answer);
    if (trial->grammar.has_except)
        return; /* a difference of two characters is shown as one class */
    static const char *const literals[] = {"\"a\"", "\"b\"", "\"+\"", "\"ab\"", "\"aa\""};
    const json_t *expected = json_object_get(error, "expected");
    for (size_t i = 0; i < sizeof literals / sizeof *literals; i++) {
        bool listed = false;
        for (size_t j = 0; j < json_array_size(expected); j++)
            listed |= strcmp(json_string_value(json_array_get(expected, j)), literals[i]) == 0;
        require(trial, listed == !!strstr(trial->truth.expected.bytes, literals[i]),
                "wrong expected set", answer);
    }
}

static void check_count(const struct trial *trial, const json_t *answer)
{
    uint64_t count = trial->truth.count;
    struct text digits = {0};
    text_add(&digits, "%" PRIu64, count);
    const char *got = json_string_value(json_object_get(answer, "count"));
    require(trial,
            count == TOO_MANY ? strlen(got) >= (size_t)digits.length
                              : !strcmp(got, count == INFINITELY_MANY ? "infinite" : digits.bytes),
            "wrong count", answer);
    require(trial, json_is_true(json_object_get(answer, "ambiguous")) == (count > 1),
            "wrong about ambiguity", answer);
    require(trial, (json_array_size(json_object_get(answer, "ambiguities")) > 0) == (count > 1),
            "wrong about where it is ambiguous", answer);
}

static void check_trees(const struct trial *trial, const json_t *answer)
{
    const json_t *tree = json_object_get(answer, "tree");
    const json_t *trees = json_object_get(answer, "trees");
    if (trial->truth.tree.length) {
        json_t *first = json_loads(trial->truth.tree.bytes, 0, NULL);
        require(trial, json_equal(first, tree), "wrong first tree", tree);
        json_decref(first);
    }
    uint64_t shown = trial->truth.count < MAX_TREES ? trial->truth.count : MAX_TREES;
    require(trial, json_array_size(trees) == shown && json_equal(json_array_get(trees, 0), tree),
            "wrong list of trees", answer);
}

/* Asked for one tree, the chart inlines rules. */
static void check_first_alone(const struct trial *trial, const json_t *among_all)
{
    json_t *answer =
        answer_to(trial, trial->on_chart, VATPARSE_FORMAT_COMPACT, VATPARSE_TREES_FIRST);
    const char *field = trial->truth.accepted ? "tree" : "error";
    require(trial, json_equal(json_object_get(answer, field), json_object_get(among_all, field)),
            "another answer when only the first tree is wanted", answer);
    json_decref(answer);
}

/* Every front part of a sentence can be continued, and only a sentence is complete. */
static void check_completion(const struct trial *trial)
{
    vatparse_text input = {trial->input.bytes, (size_t)trial->input.length};
    vatparse_options options = {0};
    /* Whether a keyword or a token is excluded depends on the text after it. */
    bool looks_ahead =
        trial->grammar.has_except && (trial->grammar.skips || trial->grammar.has_token);
    size_t shortest = trial->truth.accepted && !looks_ahead ? 0 : input.length;
    for (size_t cursor = shortest; cursor <= input.length; cursor++) {
        const vatparse_completion *completion = vatparse_result_completion(
            vatparse_complete(test_worker(), trial->on_chart, input, cursor, &options));
        require(trial, completion || !trial->truth.accepted, "a front part is refused", NULL);
        if (cursor == input.length)
            require(trial, (completion && completion->complete) == trial->truth.accepted,
                    "wrong about being complete", NULL);
    }
}

/* `counts` has what is known already, by node. */
static uint64_t count_written(const json_t *nodes, size_t id, uint64_t *counts)
{
    const json_t *derivations = json_object_get(json_array_get(nodes, id), "derivations");
    if (counts[id])
        return counts[id];
    for (size_t i = 0; i < json_array_size(derivations); i++) {
        const json_t *children = json_object_get(json_array_get(derivations, i), "children");
        uint64_t product = 1;
        for (size_t j = 0; j < json_array_size(children); j++) {
            const json_t *node = json_object_get(json_array_get(children, j), "node");
            product *= node ? count_written(nodes, (size_t)json_integer_value(node), counts) : 1;
        }
        counts[id] += product;
    }
    return counts[id];
}

static void check_forest(const struct trial *trial)
{
    json_t *answer = answer_to(trial, trial->on_auto, VATPARSE_FORMAT_NONE, VATPARSE_TREES_FOREST);
    const json_t *nodes = json_object_get(json_object_get(answer, "forest"), "nodes");
    require(trial, json_array_size(nodes) > 0, "no forest", answer);
    uint64_t *counts = test_calloc(json_array_size(nodes), sizeof *counts);
    require(trial,
            trial->truth.count >= TOO_MANY || count_written(nodes, 0, counts) == trial->truth.count,
            "the forest holds other trees", answer);
    test_free(counts);
    json_decref(answer);
}

static void check_input(struct trial *trial, struct coverage *coverage)
{
    const struct truth *truth = &trial->truth;
    find_truth(&trial->grammar, trial->input.bytes, &trial->truth);
    json_t *verdict = answer_to(trial, trial->on_chart, VATPARSE_FORMAT_NONE, VATPARSE_TREES_FIRST);
    require(trial, json_is_true(json_object_get(verdict, "ok")) == truth->accepted, "wrong verdict",
            verdict);
    json_decref(verdict);
    json_t *answer = answer_to(trial, trial->on_chart, VATPARSE_FORMAT_COMPACT, VATPARSE_TREES_ALL);
    if (truth->accepted) {
        check_count(trial, answer);
        check_trees(trial, answer);
        check_forest(trial);
        coverage->single += truth->count == 1;
        coverage->several += truth->count > 1 && truth->count != INFINITELY_MANY;
        coverage->infinite += truth->count == INFINITELY_MANY;
    } else {
        check_error(trial, answer);
        coverage->rejected++;
    }
    check_first_alone(trial, answer);
    json_decref(answer);
    check_completion(trial);
    check_auto(trial, VATPARSE_TREES_FIRST);
    check_auto(trial, VATPARSE_TREES_COUNT);
}

/* NULL if the grammar is refused, as one whose start rule derives nothing may be. */
static vatparse_grammar *compile_for(const struct random_grammar *grammar, const char *engine)
{
    vatparse_options options = {
        .notation = {grammar->notation, strlen(grammar->notation)},
        .engine = {engine, strlen(engine)},
    };
    vatparse_source source = {.text = {grammar->text.bytes, (size_t)grammar->text.length}};
    vatparse_grammar *made;
    vatparse_compile(test_worker(), &source, 1, &options, &made);
    return made;
}

static void all_agree_on_random_grammars(void **state)
{
    (void)state;
    const char *chosen = getenv("TEST_ROUNDS");
    long rounds = chosen ? strtol(chosen, NULL, 10) : DEFAULT_ROUNDS;
    struct random random = random_seeded(1);
    struct coverage coverage = {0};
    struct trial trial;
    for (long round = 0; round < rounds; round++) {
        make_random_grammar(&random, &trial.grammar);
        trial.on_chart = compile_for(&trial.grammar, "chart");
        trial.on_auto = compile_for(&trial.grammar, "auto");
        assert_int_equal(!trial.on_chart, !trial.on_auto);
        for (int i = 0; trial.on_chart && i < INPUTS_PER_GRAMMAR; i++) {
            make_random_input(&random, &trial.grammar, &trial.input);
            check_input(&trial, &coverage);
        }
        vatparse_grammar_release(trial.on_chart);
        vatparse_grammar_release(trial.on_auto);
    }
    print_message("%d rejected, %d with one tree, %d with several, %d with infinitely many\n",
                  coverage.rejected, coverage.single, coverage.several, coverage.infinite);
    assert_true(coverage.rejected > rounds / 4 && coverage.single > rounds / 4);
    assert_true(coverage.several > rounds / 8 && coverage.infinite > rounds / 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(all_agree_on_random_grammars)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
