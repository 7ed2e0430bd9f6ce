#include "service/batch/coverage.h"

#include <stdlib.h>

enum {
    FIRST_NARROWING = 32, /* in groups */
    NARROWING_RATIO = 8,
    /* Compiling a byte of grammar takes less time than parsing this many of input. */
    COMPILE_COST = 500,
};

void coverage_init(struct coverage *coverage, const struct plan *plan)
{
    *coverage = (struct coverage){
        .grammar = plan->grammar,
        .count = vatparse_grammar_about(plan->grammar)->watched_count,
    };
}

void coverage_free(struct coverage *coverage)
{
    vatparse_grammar_release(coverage->narrowed);
    free(coverage->rules);
}

bool coverage_is_due(const struct coverage *coverage, uint64_t groups)
{
    uint64_t point = FIRST_NARROWING;
    while (point < groups)
        point *= NARROWING_RATIO;
    return point == groups && coverage->count;
}

void coverage_retire(const struct plan *plan, struct tally *tally)
{
    const vatparse_grammar_info *about = vatparse_grammar_about(plan->grammar);
    uint64_t cost = 0;
    for (size_t i = 0; i < about->source_count; i++)
        cost += about->sources[i].text.length * COMPILE_COST;
    for (size_t i = 0; tally->totals.bytes >= cost && i < tally->rule_count; i++)
        if (tally->rules[i] == RULE_USED)
            tally->rules[i] = RULE_RETIRED;
}

static vatparse_grammar *compile_watching(const struct plan *plan, vatparse_text names)
{
    const vatparse_grammar_info *about = vatparse_grammar_about(plan->grammar);
    vatparse_options options = plan->options;
    options.watch_rules = names;
    vatparse_grammar *grammar = NULL;
    vatparse_worker *worker = vatparse_worker_new(plan->library);
    if (worker)
        vatparse_compile(worker, about->sources, about->source_count, &options, &grammar);
    vatparse_worker_free(worker);
    return grammar;
}

/* False unless it is the same grammar, and watches just the rules that it was asked to. */
static bool adopt(struct coverage *coverage, const vatparse_grammar_info *whole, size_t count)
{
    const vatparse_grammar_info *narrowed = vatparse_grammar_about(coverage->narrowed);
    if (narrowed->watched_count != count || narrowed->import_count != whole->import_count ||
        strcmp(narrowed->engine, whole->engine) != 0)
        return false;
    for (size_t i = 0; i < count; i++)
        if (!text_equal(narrowed->watched[i], whole->watched[coverage->rules[i]]))
            return false;
    coverage->grammar = coverage->narrowed;
    coverage->count = count;
    return true;
}

void coverage_narrow(struct coverage *coverage, const struct plan *plan, const struct tally *tally)
{
    size_t count = 0;
    for (size_t i = 0; i < tally->rule_count; i++)
        count += tally->rules[i] != RULE_RETIRED;
    if (count == coverage->count)
        return;
    coverage_free(coverage);
    coverage_init(coverage, plan);

    const vatparse_grammar_info *whole = vatparse_grammar_about(plan->grammar);
    struct bytes names = {0};
    coverage->rules = calloc(count + 1, sizeof *coverage->rules);
    if (!coverage->rules)
        return;
    for (size_t i = 0, listed = 0; i < tally->rule_count; i++) {
        if (tally->rules[i] == RULE_RETIRED)
            continue;
        coverage->rules[listed++] = i;
        bytes_add(&names, whole->watched[i]);
        bytes_add_string(&names, ",");
    }
    if (!names.failed)
        coverage->narrowed = compile_watching(plan, bytes_text(&names));
    bytes_free(&names);
    if (coverage->narrowed && !adopt(coverage, whole, count)) {
        vatparse_grammar_release(coverage->narrowed);
        coverage->narrowed = NULL;
    }
}

void coverage_note(const struct coverage *coverage, const vatparse_result *result,
                   struct tally *tally)
{
    for (size_t i = 0; i < coverage->count; i++) {
        uint8_t *state = &tally->rules[coverage->narrowed ? coverage->rules[i] : i];
        if (*state == RULE_UNUSED && vatparse_result_used(result, i))
            *state = RULE_USED;
    }
}
