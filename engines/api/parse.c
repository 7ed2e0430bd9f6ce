/* The road from an input to its tree, or to what may come next in it. */
#include "engines/api/choose.h"
#include "engines/api/error.h"
#include "engines/base/bits.h"
#include "engines/grammar/spellings.h"
#include "engines/scan/decode.h"
#include "engines/scan/token_list.h"
#include "engines/tree/writers.h"

_Static_assert((int)VATPARSE_PADDING == (int)INPUT_PADDING &&
                   (int)VATPARSE_PADDING_BYTE == (int)END_BYTE,
               "callers pad inputs as engines need");

struct request {
    vatparse_text text;
    bool padded;
    size_t cursor;
};

/* Readies all of the tree but its tape, which traces and errors need as well. */
static void prepare_tree(vatparse_result *result)
{
    result->tree.grammar = result->grammar->model;
    result->tree.legend = &result->grammar->legend;
    result->tree.input = &result->input;
    result->tree.ruler = ruler_make(&result->job, &result->input, result->options.offsets);
}

static void tokenize(vatparse_result *result)
{
    const struct tokenizer *tokenizer = result->grammar->model->tokenizer;
    if (!tokenizer)
        return;
    tokenizer->run(tokenizer, &result->job, &result->input, &result->tokens);
    result->input.tokens = &result->tokens;
}

static void run_engines(vatparse_result *result)
{
    struct job *job = &result->job;
    const vatparse_grammar *grammar = result->grammar;
    for (uint32_t i = 0; i < grammar->chain_length; i++) {
        const struct engine *engine = result->engine = grammar->chain[i];
        engine->run(job, grammar->model, engine_program(job, grammar, engine), &result->input,
                    &result->outcome);
        if (result->outcome.verdict != VERDICT_UNDECIDED)
            return;
        VECTOR_FREE(job, &result->outcome.trail.cells);
        VECTOR_FREE(job, &result->outcome.steps);
        result->outcome = (struct outcome){0};
    }
    job_fail(job, VATPARSE_REQUEST, NOWHERE, "the engine %s cannot decide this input",
             vatparse_result_engine(result));
}

static void record_watched(vatparse_result *result)
{
    struct job *job = &result->job;
    const vatparse_grammar *grammar = result->grammar;
    const struct tokens *tokens = result->input.tokens;
    const struct tokenizer *tokenizer = grammar->model->tokenizer;
    if (result->outcome.trail.cells.count == 0 && !tokens)
        return;
    uint32_t words = bits_words(grammar->model->kinds.count);
    uint64_t *kinds = JOB_ARRAY(job, uint64_t, words);
    trail_find_kinds(job, &result->outcome.trail, kinds);
    for (uint32_t i = 0; tokenizer && tokens && i < tokens->count; i++)
        bits_add(kinds, tokenizer->types[tokens->types[i]].kind);

    uint64_t *used = JOB_ARRAY(job, uint64_t, bits_words((uint32_t)grammar->info.watched_count));
    BITS_EACH(kind, kinds, words)
    {
        if (grammar->watched_index[kind] != TABLE_ABSENT)
            bits_add(used, grammar->watched_index[kind]);
    }
    result->used = used;
}

void build_final_tree(struct job *job, const vatparse_grammar *grammar, struct tree *tree,
                      struct trail *trail)
{
    tree_build(job, tree, trail);
    if (grammar->rewriting)
        rewriting_apply(job, grammar->rewriting, tree);
}

static void parse(vatparse_result *result, const void *argument)
{
    const struct request *request = argument;
    struct job *job = &result->job;
    struct outcome *outcome = &result->outcome;
    const vatparse_grammar_info *info = &result->grammar->info;
    bool wants_tree = result->options.format != VATPARSE_FORMAT_NONE;
    if (wants_tree && info->options.format == VATPARSE_FORMAT_NONE)
        job_fail(job, VATPARSE_REQUEST, NOWHERE,
                 "the grammar was compiled for the format none, and builds no tree");

    decode_input(job, request->text, request->padded, &result->input);
    result->input_bytes = result->input.length;
    prepare_tree(result);
    tokenize(result);
    run_engines(result);
    if (outcome->input) {
        result->input = *outcome->input;
        prepare_tree(result);
    }
    result->audit = locate_notes(job, result->grammar->model, &outcome->audit);
    if (outcome->verdict == VERDICT_REJECTED) {
        error_from_rejection(result);
        return;
    }
    if (result->grammar->model->echoes_tokens)
        outcome->value = tokens_as_json(job, &result->input);
    if (info->watched_count)
        record_watched(result);
    if (wants_tree)
        build_final_tree(job, result->grammar, &result->tree, &outcome->trail);
    result->tree.ambiguous = outcome->ambiguous;
    if (result->options.format == VATPARSE_FORMAT_XML && result->grammar->model->invisible_xml)
        check_ixml(job, &result->tree);
}

vatparse_result *vatparse_parse(vatparse_worker *worker, const vatparse_grammar *grammar,
                                vatparse_text input, const vatparse_options *options)
{
    struct request request = {.text = input.bytes ? input : TEXT("")};
    return worker_run(worker, TASK_PARSE, grammar, options, parse, &request);
}

vatparse_result *vatparse_parse_padded(vatparse_worker *worker, const vatparse_grammar *grammar,
                                       vatparse_text input, const vatparse_options *options)
{
    struct request request = {.text = input, .padded = true};
    return worker_run(worker, TASK_PARSE, grammar, options, parse, &request);
}

/* Makes the input end at the cursor. */
static void cut_input(vatparse_result *result, size_t cursor)
{
    struct input *input = &result->input;
    size_t length = bytes_of_units(vatparse_result_input(result), result->options.offsets, cursor);
    if (length == input->length)
        return;
    uint8_t *bytes = job_alloc(&result->job, length + INPUT_PADDING);
    memset(mempcpy(bytes, input->bytes, length), END_BYTE, INPUT_PADDING);
    *input = (struct input){.bytes = bytes, .length = (uint32_t)length};
}

/* The text that a display such as "if" or 'if' stands for, if it needs no unescaping. */
static bool find_quoted(vatparse_text display, vatparse_text *literal)
{
    if (display.length <= 2 || (display.bytes[0] != '"' && display.bytes[0] != '\''))
        return false;
    *literal = (vatparse_text){display.bytes + 1, display.length - 2};
    return display.bytes[display.length - 1] == display.bytes[0] &&
           !memchr(literal->bytes, '\\', literal->length) &&
           !memchr(literal->bytes, display.bytes[0], literal->length);
}

static text_vector candidate_literals(vatparse_result *result, const struct completion *found,
                                      const text_vector *expected)
{
    struct job *job = &result->job;
    const struct input *input = &result->input;
    uint32_t start = input_offset(input, found->position);
    vatparse_text typed = {(const char *)input->bytes + start, input->length - start};
    text_vector literals = {0};
    add_token_spellings(job, result->grammar->model, expected, typed, &literals);
    for (uint32_t i = 0; i < found->terminals.count; i++)
        if (found->terminals.items[i]->type == TERMINAL_LITERAL)
            VECTOR_PUSH(job, &literals, found->terminals.items[i]->literal);
    vatparse_text literal;
    for (uint32_t i = 0; i < expected->count; i++)
        if (find_quoted(expected->items[i], &literal))
            VECTOR_PUSH(job, &literals, literal);
    sort_distinct(job, &literals);
    return literals;
}

static uint32_t measure_position(const vatparse_result *result, uint32_t position)
{
    return ruler_measure(&result->tree.ruler, input_offset(&result->input, position));
}

static void publish_completion(vatparse_result *result, const struct completion *found)
{
    struct job *job = &result->job;
    text_vector expected = expected_texts(job, result->grammar->model, found->terminals.items,
                                          found->terminals.count, &found->names);
    text_vector literals = candidate_literals(result, found, &expected);
    vatparse_open_rule *open_rules = JOB_ARRAY(job, vatparse_open_rule, found->open_rules.count);
    for (uint32_t i = 0; i < found->open_rules.count; i++) {
        const struct open_rule *open = &found->open_rules.items[i];
        open_rules[i] =
            (vatparse_open_rule){open->rule->name, measure_position(result, open->start)};
    }
    result->completion = (vatparse_completion){
        .complete = found->complete,
        .start = measure_position(result, found->position),
        .expected = expected.items,
        .expected_count = expected.count,
        .literals = literals.items,
        .literal_count = literals.count,
        .open_rules = open_rules,
        .open_rule_count = found->open_rules.count,
    };
}

static void complete(vatparse_result *result, const void *argument)
{
    const struct request *request = argument;
    struct job *job = &result->job;
    const vatparse_grammar *grammar = result->grammar;
    const struct engine *engine = result->engine = choose_completer(job, grammar);
    decode_input(job, request->text, false, &result->input);
    cut_input(result, request->cursor);
    result->input_bytes = result->input.length;
    prepare_tree(result);
    tokenize(result);

    struct completion found = {0};
    engine->complete(job, grammar->model, engine_program(job, grammar, engine), &result->input,
                     &found);
    if (found.viable) {
        publish_completion(result, &found);
        return;
    }
    result->outcome.failed_at = found.position;
    result->outcome.expected.items = found.terminals.items;
    result->outcome.expected.count = found.terminals.count;
    result->outcome.expected_names = found.names;
    result->outcome.message = found.message;
    error_from_rejection(result);
}

vatparse_result *vatparse_complete(vatparse_worker *worker, const vatparse_grammar *grammar,
                                   vatparse_text input, size_t cursor,
                                   const vatparse_options *options)
{
    struct request request = {.text = input.bytes ? input : TEXT(""), .cursor = cursor};
    return worker_run(worker, TASK_COMPLETE, grammar, options, complete, &request);
}
