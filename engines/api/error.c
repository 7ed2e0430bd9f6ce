/* Places, expected sets and messages. */
#include "engines/api/error.h"

enum {
    LONGEST_FOUND = 40, /* characters */
    MOST_EXPECTED_IN_MESSAGE = 12,
};

static const char *const kind_names[] = {
    [VATPARSE_SYNTAX] = "syntax",       [VATPARSE_ENCODING] = "encoding",
    [VATPARSE_RUNTIME] = "runtime",     [VATPARSE_GRAMMAR] = "grammar",
    [VATPARSE_REQUEST] = "request",     [VATPARSE_LIMIT] = "limit",
    [VATPARSE_CANCELLED] = "cancelled",
};

static uint32_t within(vatparse_text text, uint32_t offset)
{
    return offset < text.length ? offset : (uint32_t)text.length;
}

static void place_error(vatparse_result *result, vatparse_source source, uint32_t offset,
                        vatparse_offsets unit)
{
    vatparse_text text = source.text.bytes ? source.text : TEXT("");
    struct text_position position = TEXT_START;
    position_advance(&position, text, within(text, offset));
    size_t units = count_units((vatparse_text){text.bytes, position.offset}, unit);
    result->error.place =
        (vatparse_place){position.line, position.column, (uint32_t)units, source.name};
    result->faulty_line =
        (vatparse_text){text.bytes + position.line_start, text.length - position.line_start};
    result->faulty_byte = position.offset - position.line_start;
}

static void place_in_input(vatparse_result *result, uint32_t offset)
{
    vatparse_source input = {.text = vatparse_result_input(result)};
    place_error(result, input, offset, result->options.offsets);
}

static void place_failure(vatparse_result *result, struct place place)
{
    const vatparse_grammar *grammar = result->grammar;
    const vatparse_source *sources = grammar ? grammar->model->sources.items : result->sources;
    uint32_t source_count = grammar ? grammar->model->sources.count : result->source_count;
    if (place.source == SOURCE_INPUT)
        place_in_input(result, place.offset);
    else if (place.source < source_count)
        place_error(result, sources[place.source], place.offset, VATPARSE_OFFSETS_BYTE);
}

void error_from_failure(vatparse_result *result)
{
    const struct failure *failure = &result->job.failure;
    result->job.options = &result->options;
    result->status = failure->status;
    result->error = (vatparse_error){
        .kind = kind_names[failure->status],
        .message = failure->message,
        .hint = failure->hint,
        .limit = failure->limit,
        .setting = failure->limit ? failure->setting : 0,
    };
    place_failure(result, failure->place);
}

static int compare_texts(const void *left, const void *right, void *unused)
{
    (void)unused;
    return text_compare(*(const vatparse_text *)left, *(const vatparse_text *)right);
}

void sort_distinct(struct job *job, text_vector *texts)
{
    sort_items(job, texts->items, texts->count, sizeof *texts->items, compare_texts, NULL);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < texts->count; i++)
        if (kept == 0 || !text_equal(texts->items[kept - 1], texts->items[i]))
            texts->items[kept++] = texts->items[i];
    texts->count = kept;
}

static void add_displays(struct job *job, const struct grammar *grammar,
                         const struct terminal *terminal, text_vector *texts)
{
    job_tick(job, 1);
    if (terminal->display.length) {
        VECTOR_PUSH(job, texts, terminal->display);
    } else if (terminal->type == TERMINAL_END) {
        VECTOR_PUSH(job, texts, TEXT("end of input"));
    } else if (terminal->type == TERMINAL_TOKENS) {
        job_tick(job, terminal->type_count);
        for (uint32_t i = 0; i < terminal->type_count; i++) {
            vatparse_text display = grammar->tokenizer->types[terminal->types[i]].display;
            if (display.length)
                VECTOR_PUSH(job, texts, display);
        }
    }
}

text_vector expected_texts(struct job *job, const struct grammar *grammar,
                           const struct terminal *const *terminals, uint32_t terminal_count,
                           const text_vector *names)
{
    text_vector texts = {0};
    for (uint32_t i = 0; i < terminal_count; i++)
        add_displays(job, grammar, terminals[i], &texts);
    for (uint32_t i = 0; i < names->count; i++)
        VECTOR_PUSH(job, &texts, names->items[i]);
    sort_distinct(job, &texts);
    return texts;
}

/* The token at a position, or else its character. */
static vatparse_text text_at(const struct input *input, uint32_t position)
{
    uint32_t offset = input_offset(input, position);
    vatparse_text text = {(const char *)input->bytes + offset, input->length - offset};
    uint32_t token_length = input->tokens ? input->tokens->spans[position].end - offset : 0;
    if (token_length)
        text.length = token_length;
    text.length = bytes_of_units(text, VATPARSE_OFFSETS_CHAR, token_length ? LONGEST_FOUND : 1);
    return text;
}

static const char *rejection_message(struct job *job, const text_vector *expected,
                                     vatparse_text found)
{
    const char *shown = found.length ? text_quoted(job, found) : "end of input";
    if (expected->count == 0)
        return job_format(job, "unexpected %s", shown);

    bool all = expected->count <= MOST_EXPECTED_IN_MESSAGE;
    uint32_t listed = all ? expected->count : MOST_EXPECTED_IN_MESSAGE - 2;
    text_buffer message = {0};
    buffer_add(job, &message, TEXT("expected "));
    for (uint32_t i = 0; i < listed; i++) {
        if (i > 0)
            buffer_add(job, &message, i + 1 == expected->count ? TEXT(" or ") : TEXT(", "));
        buffer_add(job, &message, expected->items[i]);
    }
    if (!all)
        buffer_format(job, &message, " or one of %u others", expected->count - listed);
    buffer_add(job, &message, TEXT(" but found "));
    buffer_add(job, &message, text_of(shown));
    buffer_add_char(job, &message, '\0');
    return message.items;
}

/* A token can be spelled as one that was expected, and yet be of another type. */
static const char *namesake_hint(vatparse_result *result, uint32_t position, vatparse_text found,
                                 const text_vector *expected)
{
    const struct tokens *tokens = result->input.tokens;
    if (!tokens || tokens->types[position] < FIRST_TOKEN_TYPE)
        return NULL;
    vatparse_text spelling = text_of(text_quoted(&result->job, found));
    vatparse_text type = result->grammar->model->tokenizer->types[tokens->types[position]].display;
    for (uint32_t i = 0; i < expected->count && type.length && !text_equal(type, spelling); i++)
        if (text_equal(expected->items[i], spelling))
            return job_format(&result->job,
                              "the lexer has read it as " TEXT_FORMAT ", which matches it too",
                              TEXT_ARGUMENTS(type));
    return NULL;
}

void error_from_rejection(vatparse_result *result)
{
    struct job *job = &result->job;
    const struct outcome *outcome = &result->outcome;
    const struct input *input = &result->input;
    uint32_t position =
        outcome->failed_at < input_end(input) ? outcome->failed_at : input_end(input);
    uint32_t offset = input_offset(input, position);
    text_vector expected = expected_texts(job, result->grammar->model, outcome->expected.items,
                                          outcome->expected.count, &outcome->expected_names);
    vatparse_text found = text_at(input, position);
    const char *hint =
        outcome->hint ? outcome->hint : namesake_hint(result, position, found, &expected);
    result->error = (vatparse_error){
        .kind = kind_names[VATPARSE_SYNTAX],
        .message = outcome->message ? outcome->message : rejection_message(job, &expected, found),
        .found = found,
        .expected = expected.items,
        .expected_count = expected.count,
        .hint = hint ? hint : rejection_hint(job, input, offset, outcome),
    };
    result->status = VATPARSE_SYNTAX;
    place_in_input(result, offset);
}

static int compare_places(const void *left, const void *right, void *context)
{
    const struct place *places = context;
    struct place first = places[*(const uint32_t *)left], second = places[*(const uint32_t *)right];
    if (first.source != second.source)
        return first.source < second.source ? -1 : 1;
    return (first.offset > second.offset) - (first.offset < second.offset);
}

vatparse_place *locate_places(struct job *job, const struct grammar *grammar,
                              const struct place *places, uint32_t count)
{
    vatparse_place *located = JOB_ARRAY(job, vatparse_place, count);
    uint32_t *order = JOB_ARRAY(job, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        order[i] = i;
    sort_items(job, order, count, sizeof *order, compare_places, (void *)places);

    struct text_position position = TEXT_START;
    for (uint32_t i = 0; i < count && places[order[i]].source < grammar->sources.count; i++) {
        struct place place = places[order[i]];
        const vatparse_source *source = &grammar->sources.items[place.source];
        if (i > 0 && places[order[i - 1]].source != place.source)
            position = TEXT_START;
        position_advance(&position, source->text, within(source->text, place.offset));
        located[order[i]] =
            (vatparse_place){position.line, position.column, position.offset, source->name};
        job_tick(job, 1);
    }
    return located;
}

struct located_notes locate_notes(struct job *job, const struct grammar *grammar,
                                  const plan_vector *notes)
{
    if (notes->count == 0)
        return (struct located_notes){0};
    struct place *places = JOB_ARRAY(job, struct place, notes->count);
    for (uint32_t i = 0; i < notes->count; i++)
        places[i] = notes->items[i].place;
    const vatparse_place *located = locate_places(job, grammar, places, notes->count);
    struct located_note *items = JOB_ARRAY(job, struct located_note, notes->count);
    for (uint32_t i = 0; i < notes->count; i++)
        items[i] = (struct located_note){notes->items[i], located[i]};
    return (struct located_notes){items, notes->count};
}
