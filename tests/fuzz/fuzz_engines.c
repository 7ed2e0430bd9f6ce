/* Every way of running one grammar over one input must give the answer of the plainest way. */
#include <xxhash.h>

#include "tests/fuzz/sentence.h"
#include "tests/fuzz/trial.h"

enum {
    SENTENCES = 5
};

struct answer {
    vatparse_status status;
    const char *engine;
    uint32_t failed_at;
    uint64_t tree, count; /* digests; zero for what was not made */
};

/* One grammar, compiled in each way. */
struct contest {
    struct trial trial;
    vatparse_grammar *fastest, *recognizer;
    vatparse_grammar *chart; /* NULL unless it is context-free */
};

static uint64_t digest_text(uint64_t digest, vatparse_text text)
{
    return XXH3_64bits_withSeed(text.bytes, text.length, digest);
}

static uint64_t digest_tree(const vatparse_result *result)
{
    const vatparse_node *root = vatparse_result_tree(result);
    uint64_t digest = 0;
    for (const vatparse_node *node = root; root && node < root + root->size; node++) {
        vatparse_node_type type = vatparse_node_type_of(result, node);
        const uint32_t numbers[] = {type, node->start, node->end, node->size};
        digest = XXH3_64bits_withSeed(numbers, sizeof numbers, digest);
        digest = digest_text(digest, vatparse_node_name(result, node));
        digest = digest_text(digest, vatparse_node_label(result, node));
        if (type != VATPARSE_NODE_RULE)
            digest = digest_text(digest, vatparse_node_text(result, node));
    }
    return digest;
}

static struct answer answer_of(const struct contest *contest, const vatparse_grammar *grammar,
                               vatparse_text input, vatparse_options options)
{
    vatparse_result *result = trial_parse(&contest->trial, grammar, input, options);
    const vatparse_error *error = vatparse_result_error(result);
    struct answer answer = {vatparse_result_status(result), vatparse_result_engine(result),
                            error ? error->place.offset : 0, .tree = digest_tree(result)};
    vatparse_text count = options.trees == VATPARSE_TREES_COUNT ? trial_count(result) : TEXT("");
    answer.count = count.length ? digest_text(0, count) : 0;
    return answer;
}

static bool is_verdict(struct answer answer)
{
    return answer.status == VATPARSE_OK || answer.status == VATPARSE_SYNTAX;
}

static void require_same(struct answer plain, struct answer other, const char *way,
                         vatparse_text input)
{
    if (!is_verdict(plain) || !is_verdict(other))
        return;
    /* Lark's two modes may read a text differently, and so do the engines that follow them. */
    if (strcmp(other.engine, "lalr") == 0)
        return;
    bool counts_differ = plain.count && other.count && plain.count != other.count;
    const char *difference = plain.status != other.status             ? "verdict"
                             : plain.failed_at != other.failed_at     ? "place of failure"
                             : other.tree && plain.tree != other.tree ? "tree"
                             : counts_differ                          ? "count"
                                                                      : NULL;
    require(!difference, "%s (%s) and the plain way (%s) differ in the %s of: " TEXT_FORMAT, way,
            other.engine, plain.engine, difference, TEXT_ARGUMENTS(input));
}

/* A traced run is the plain one: no rule is inlined, and a PEG memoises every call. */
static void compare(const struct contest *contest, vatparse_text input)
{
    vatparse_options quick = contest->trial.options;
    vatparse_options traced = quick, counted = quick, bare = quick;
    traced.trace = true;
    counted.trees = VATPARSE_TREES_COUNT;
    bare.format = VATPARSE_FORMAT_NONE;

    struct answer plain =
        answer_of(contest, contest->chart ? contest->chart : contest->fastest, input, traced);
    require_same(plain, answer_of(contest, contest->fastest, input, quick), "auto", input);
    if (contest->recognizer)
        require_same(plain, answer_of(contest, contest->recognizer, input, bare), "format none",
                     input);
    if (contest->chart) {
        require_same(plain, answer_of(contest, contest->chart, input, quick), "the chart", input);
        struct answer tally = answer_of(contest, contest->chart, input, counted);
        require_same(plain, tally, "counting", input);
        require_same(tally, answer_of(contest, contest->fastest, input, counted), "auto, counting",
                     input);
    }
}

void fuzz_engines(const struct run *run)
{
    struct contest contest = {.trial = trial_of(run)};
    struct trial *trial = &contest.trial;
    trial->options.engine = TEXT("auto");
    trial->options.format = VATPARSE_FORMAT_JSON;
    trial->options.trees = VATPARSE_TREES_FIRST;
    trial->options.trace = trial->options.audit_memo = false;
    contest.fastest = trial_compile(trial, trial->text, trial->options);
    if (!contest.fastest)
        return;
    vatparse_options bare = trial->options, charted = trial->options;
    bare.format = VATPARSE_FORMAT_NONE;
    charted.engine = TEXT("chart");
    contest.recognizer = trial_compile(trial, trial->text, bare);
    if (strcmp(vatparse_grammar_about(contest.fastest)->engine, "packrat") != 0)
        contest.chart = trial_compile(trial, trial->text, charted);

    compare(&contest, trial->input);
    for (uint64_t i = 0; i < SENTENCES; i++) {
        char room[LONGEST_SENTENCE];
        uint64_t seed = digest_text(i, trial->input);
        compare(&contest, invent_sentence(contest.fastest, seed, trial->input, room));
    }
    vatparse_grammar_release(contest.fastest);
    vatparse_grammar_release(contest.recognizer);
    vatparse_grammar_release(contest.chart);
}
