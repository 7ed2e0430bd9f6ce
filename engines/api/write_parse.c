/* What a parse or a completion found, as JSON fields or as a document. */
#include <inttypes.h>
#include <stdio.h>

#include "engines/api/write.h"
#include "engines/tree/forest_write.h"

static const struct {
    const char *field; /* in a JSON result; NULL if the tree is the whole document */
    tree_writer *write;
} formats[] = {
    [VATPARSE_FORMAT_JSON] = {"tree", write_json},
    [VATPARSE_FORMAT_COMPACT] = {"tree", write_compact},
    [VATPARSE_FORMAT_TEXT] = {NULL, write_text},
    [VATPARSE_FORMAT_SEXP] = {NULL, write_sexp},
    [VATPARSE_FORMAT_XML] = {NULL, write_xml},
    [VATPARSE_FORMAT_DOT] = {NULL, write_dot},
    [VATPARSE_FORMAT_SUMMARY] = {"nodes", write_summary},
    [VATPARSE_FORMAT_NONE] = {NULL, NULL},
};

static const char *tree_count(const vatparse_result *result)
{
    return result->outcome.count ? result->outcome.count : "1";
}

/* Writes the trees after the first, each after a separator. Each is built as it is needed. */
static void write_later_trees(struct output *output, const vatparse_result *result, char separator)
{
    uint64_t most = result->options.max_trees;
    struct forest_cursor cursor = {.job = output->job, .forest = result->outcome.forest};
    struct trail trail = {0};
    for (uint64_t shown = 1; cursor.forest && shown < most && forest_next_tree(&cursor, &trail);
         shown++) {
        struct tree tree = result->tree;
        build_final_tree(output->job, result->grammar, &tree, &trail);
        output_char(output, separator);
        formats[result->options.format].write(output, &tree);
        tree_free(output->job, &tree);
    }
}

static bool shows_forest(const vatparse_result *result)
{
    return result->options.trees == VATPARSE_TREES_FOREST && result->outcome.forest;
}

static void write_other_trees(struct output *output, const vatparse_result *result)
{
    const struct forest *forest = result->outcome.forest;
    tree_writer *write = formats[result->options.format].write;
    if (forest && result->outcome.ambiguous) {
        output_field(output, "ambiguities");
        write_ambiguities_json(output, forest, &result->tree);
    }
    if (result->options.trees == VATPARSE_TREES_ALL && write) {
        output_text(output, TEXT(",\"trees\":["));
        write(output, &result->tree);
        write_later_trees(output, result, ',');
        output_char(output, ']');
    }
    if (shows_forest(result)) {
        output_field(output, "forest");
        write_forest_json(output, forest, &result->tree);
    }
}

void write_parse_fields(struct output *output, const vatparse_result *result)
{
    const struct outcome *outcome = &result->outcome;
    const struct grammar *model = result->grammar->model;
    vatparse_format format = result->options.format;
    bool counts = result->options.trees != VATPARSE_TREES_FIRST;
    output_text(output, TEXT(",\"engine\":\""));
    output_string(output, result->engine->name);
    output_char(output, '"');
    if (model->caveat) {
        output_text(output, TEXT(",\"warnings\":[{\"code\":\"caveat\""));
        write_string_field(output, "message", model->caveat);
        output_text(output, TEXT("}]"));
    }
    if (outcome->value.bytes) {
        output_field(output, "value");
        output_text(output, outcome->value);
    }
    if (outcome->rewritten)
        output_text(output, TEXT(",\"rewritten\":true"));
    if (counts)
        write_string_field(output, "count", tree_count(result));
    if (counts || model->marks_ambiguity) {
        output_field(output, "ambiguous");
        write_boolean(output, outcome->ambiguous);
    }
    if (formats[format].field) {
        output_field(output, formats[format].field);
        formats[format].write(output, &result->tree);
    }
    if (counts)
        write_other_trees(output, result);
}

static uint32_t step_offset(const vatparse_result *result, const struct step *step)
{
    uint32_t end = input_end(&result->input);
    uint32_t offset = input_offset(&result->input, step->position < end ? step->position : end);
    return ruler_measure(&result->tree.ruler, offset);
}

/* A job that has met a limit has no time left for a long list. */
static uint32_t shown_of(const vatparse_result *result, uint32_t count)
{
    enum {
        MOST_AFTER_LIMIT = 10000
    };
    return result_is_spent(result) && count > MOST_AFTER_LIMIT ? MOST_AFTER_LIMIT : count;
}

static void write_trace_field(struct output *output, const vatparse_result *result)
{
    output_text(output, TEXT(",\"trace\":["));
    for (uint32_t i = 0; i < shown_of(result, result->outcome.steps.count); i++) {
        const struct step *step = &result->outcome.steps.items[i];
        output_string(output, i > 0 ? ",{\"action\":" : "{\"action\":");
        output_quoted(output, text_of(step->action));
        output_field(output, "rule");
        output_quoted(output, step->subject);
        write_number_field(output, "position", step_offset(result, step));
        if (step->detail.length) {
            output_field(output, "detail");
            output_quoted(output, step->detail);
        }
        output_char(output, '}');
    }
    output_char(output, ']');
}

static void write_stats(struct output *output, const vatparse_result *result)
{
    const vat_region *region = result->job.region;
    uint64_t microseconds = (result->finished - result->started) / 1000;
    char time[sizeof "18446744073709551615.000"];
    snprintf(time, sizeof time, "%" PRIu64 ".%03" PRIu64, microseconds / 1000, microseconds % 1000);
    output_text(output, TEXT("{\"time_ms\":"));
    output_string(output, time);
    write_number_field(output, "rods", region ? vat_region_rods(region) : 0);
    write_number_field(output, "peak_bytes", region ? vat_region_peak_bytes(region) : 0);
    write_number_field(output, "input_bytes", result->input_bytes);
    if (result->tree.root)
        write_number_field(output, "nodes", result->tree.root->size);
    output_char(output, '}');
}

void write_remark_fields(struct output *output, const vatparse_result *result)
{
    const struct outcome *outcome = &result->outcome;
    if (outcome->prints || outcome->output.count) {
        output_field(output, "output");
        output_quoted_list(output, outcome->output.items, shown_of(result, outcome->output.count));
    }
    if (result->options.trace || outcome->steps.count)
        write_trace_field(output, result);
    if (result->options.audit_memo)
        write_notes_field(output, "audit", result->audit);
    if (result->options.stats) {
        output_field(output, "stats");
        write_stats(output, result);
    }
}

static void write_labelled_line(struct output *output, const char *label, vatparse_text text)
{
    output_string(output, label);
    output_text(output, TEXT(": "));
    output_visible(output, text);
    output_char(output, '\n');
}

static void write_step_line(struct output *output, const vatparse_result *result,
                            const struct step *step)
{
    output_text(output, TEXT("trace: "));
    output_number(output, step_offset(result, step));
    output_char(output, ' ');
    output_string(output, step->action);
    output_char(output, ' ');
    output_visible(output, step->subject);
    if (step->detail.length)
        output_char(output, ' ');
    output_visible(output, step->detail);
    output_char(output, '\n');
}

void write_progress_lines(struct output *output, const vatparse_result *result)
{
    const struct outcome *outcome = &result->outcome;
    for (uint32_t i = 0; i < shown_of(result, outcome->steps.count); i++)
        write_step_line(output, result, &outcome->steps.items[i]);
    for (uint32_t i = 0; i < shown_of(result, outcome->output.count); i++)
        write_labelled_line(output, "output", outcome->output.items[i]);
}

/* The outline is for a person, who would miss what a JSON result has beside its tree. */
static void write_remark_lines(struct output *output, const vatparse_result *result)
{
    const struct outcome *outcome = &result->outcome;
    write_progress_lines(output, result);
    if (outcome->value.bytes)
        write_labelled_line(output, "value", outcome->value);
    if (result->options.trees != VATPARSE_TREES_FIRST)
        write_labelled_line(output, "count", text_of(tree_count(result)));
    if (shows_forest(result))
        write_forest_text(output, outcome->forest, &result->tree);
    else if (outcome->forest)
        write_ambiguities_text(output, outcome->forest, &result->tree);
    if (result->options.audit_memo)
        write_notes_text(output, "audit", result->audit);
    if (result->options.stats) {
        output_text(output, TEXT("stats: "));
        write_stats(output, result);
        output_char(output, '\n');
    }
}

/* An XML document has one root, so one element holds all the trees. */
static void write_xml_trees(struct output *output, const vatparse_result *result)
{
    output_text(output, TEXT("<_trees count=\""));
    output_string(output, tree_count(result));
    output_text(output, TEXT("\">\n"));
    write_xml(output, &result->tree);
    write_later_trees(output, result, '\n');
    output_text(output, TEXT("\n</_trees>"));
}

void write_parse_document(struct output *output, const vatparse_result *result)
{
    vatparse_format format = result->options.format;
    bool lists_trees = result->options.trees == VATPARSE_TREES_ALL;
    if (format == VATPARSE_FORMAT_DOT && shows_forest(result)) {
        write_forest_dot(output, result->outcome.forest, &result->tree);
    } else if (format == VATPARSE_FORMAT_XML && lists_trees) {
        write_xml_trees(output, result);
    } else {
        formats[format].write(output, &result->tree);
        if (lists_trees)
            write_later_trees(output, result, '\n');
    }
    output_char(output, '\n');
    if (format == VATPARSE_FORMAT_TEXT)
        write_remark_lines(output, result);
}

void write_completion_fields(struct output *output, const vatparse_result *result)
{
    const vatparse_completion *completion = &result->completion;
    output_field(output, "complete");
    write_boolean(output, completion->complete);
    write_number_field(output, "start", completion->start);
    output_field(output, "expected");
    output_quoted_list(output, completion->expected, completion->expected_count);
    output_field(output, "literals");
    output_quoted_list(output, completion->literals, completion->literal_count);
    output_text(output, TEXT(",\"open\":["));
    for (size_t i = 0; i < completion->open_rule_count; i++) {
        output_string(output, i > 0 ? ",{\"rule\":" : "{\"rule\":");
        output_quoted(output, completion->open_rules[i].name);
        write_number_field(output, "start", completion->open_rules[i].start);
        output_char(output, '}');
    }
    output_char(output, ']');
}

void write_completion_text(struct output *output, const vatparse_result *result)
{
    const vatparse_completion *completion = &result->completion;
    write_labelled_line(output, "complete", completion->complete ? TEXT("yes") : TEXT("no"));
    output_text(output, TEXT("start: "));
    output_number(output, completion->start);
    output_char(output, '\n');
    for (size_t i = 0; i < completion->open_rule_count; i++)
        write_labelled_line(output, "open", completion->open_rules[i].name);
    for (size_t i = 0; i < completion->expected_count; i++)
        write_labelled_line(output, "expected", completion->expected[i]);
}
