/* Runs one-line cases on a library that lasts as long as the test program. */
#include "tests/unit/support/cases.h"

#include <stdio.h>
#include <stdlib.h>

#include "engines/base/text.h"

static struct {
    vatparse *library;
    vatparse_worker *worker;
    char *answers[2];
    size_t answer_length, turn;
} shared;

__attribute__((destructor)) static void free_shared(void)
{
    vatparse_worker_free(shared.worker);
    vatparse_free(shared.library);
    free(shared.answers[0]);
    free(shared.answers[1]);
}

vatparse *test_library(void)
{
    if (!shared.library)
        shared.library = vatparse_new(NULL);
    assert_non_null(shared.library);
    return shared.library;
}

vatparse_worker *test_worker(void)
{
    if (!shared.worker)
        shared.worker = vatparse_worker_new(test_library());
    assert_non_null(shared.worker);
    return shared.worker;
}

vatparse_options options_of(const char *options)
{
    vatparse_options read = {0};
    for (const char *at = options ? options : ""; *(at += strspn(at, " "));) {
        vatparse_text name = {at, strcspn(at, "= ")};
        at += name.length + (at[name.length] == '=');
        vatparse_text value = {at, strcspn(at, text_is(name, "rewrite") ? "" : " ")};
        at += value.length;
        char message[VATPARSE_MESSAGE_SIZE];
        if (text_is(name, "watch"))
            read.watch_rules = value;
        else if (!vatparse_options_set(&read, name, value, NULL, message))
            fail_msg("%s", message);
    }
    return read;
}

static FILE *begin_answer(void)
{
    shared.turn ^= 1;
    free(shared.answers[shared.turn]);
    FILE *stream = open_memstream(&shared.answers[shared.turn], &shared.answer_length);
    assert_non_null(stream);
    return stream;
}

static char *end_answer(FILE *stream)
{
    assert_int_equal(fclose(stream), 0);
    char *answer = shared.answers[shared.turn];
    if (shared.answer_length > 0 && answer[shared.answer_length - 1] == '\n')
        answer[shared.answer_length - 1] = '\0';
    return answer;
}

static char *with_single_quotes(char *text)
{
    for (char *at = text; *at; at++)
        if (*at == '"')
            *at = '\'';
    return text;
}

static bool write_to_stream(void *stream, const char *bytes, size_t length)
{
    return fwrite(bytes, 1, length, stream) == length;
}

static void print_finding(FILE *stream, const char *kind, vatparse_place place, const char *message)
{
    fputs(kind, stream);
    if (place.line)
        fprintf(stream, " %u:%u", place.line, place.column);
    fprintf(stream, ": %s", message);
}

/* The result as it is written, but for a failure, which is one short line. */
static char *outline(vatparse_result *result)
{
    FILE *stream = begin_answer();
    if (!vatparse_result_error(result))
        vatparse_write(result, (vatparse_sink){write_to_stream, stream});
    const vatparse_error *error = vatparse_result_error(result);
    if (error) {
        rewind(stream);
        print_finding(stream, error->kind, error->place, error->message);
        if (error->hint)
            fprintf(stream, " (hint: %s)", error->hint);
        fputc('\0', stream);
    }
    return end_answer(stream);
}

const char *written(vatparse_result *result)
{
    FILE *stream = begin_answer();
    assert_true(vatparse_write(result, (vatparse_sink){write_to_stream, stream}));
    return end_answer(stream);
}

/* Ends the text after the array or string at its front. */
static char *first_value(char *json)
{
    char *at = json;
    size_t depth = 0;
    do {
        if (*at == '"')
            for (at++; *at != '"'; at++)
                at += *at == '\\';
        depth += (*at == '[') - (*at == ']');
    } while (*++at && depth > 0);
    *at = '\0';
    return json;
}

const char *answer_of(vatparse_result *result)
{
    char *answer = outline(result);
    char *tree = vatparse_result_error(result) ? NULL : strstr(answer, "\"tree\":");
    return with_single_quotes(tree ? first_value(tree + strlen("\"tree\":")) : answer);
}

static vatparse_result *compile(const char *text, const char *options, vatparse_grammar **grammar)
{
    vatparse_options read = options_of(options);
    return vatparse_compile(test_worker(), &(vatparse_source){.text = text_of(text)}, 1, &read,
                            grammar);
}

vatparse_grammar *compiled(const char *grammar, const char *options)
{
    vatparse_grammar *made;
    vatparse_result *result = compile(grammar, options, &made);
    if (!made)
        fail_msg("%s\nin the grammar\n%s", answer_of(result), grammar);
    return made;
}

const char *parsed_with(const vatparse_grammar *grammar, const char *input, const char *options)
{
    vatparse_options read = options_of(options);
    bool whole = options && strstr(options, "format=");
    if (!whole)
        read.format = VATPARSE_FORMAT_COMPACT;
    vatparse_result *result = vatparse_parse(test_worker(), grammar, text_of(input), &read);
    return whole ? with_single_quotes(outline(result)) : answer_of(result);
}

const char *parsed(const char *grammar, const char *input, const char *options)
{
    vatparse_grammar *made;
    vatparse_result *result = compile(grammar, options, &made);
    const char *answer = made ? parsed_with(made, input, options) : answer_of(result);
    vatparse_grammar_release(made);
    return answer;
}

const char *warned(const char *grammar, const char *options)
{
    vatparse_grammar *made;
    vatparse_result *result = compile(grammar, options, &made);
    if (!made)
        return answer_of(result);
    const vatparse_grammar_info *info = vatparse_grammar_about(made);
    FILE *stream = begin_answer();
    for (size_t i = 0; i < info->warning_count; i++) {
        const vatparse_warning *warning = &info->warnings[i];
        print_finding(stream, warning->code, warning->place, warning->message);
        fputc('\n', stream);
    }
    vatparse_grammar_release(made);
    return with_single_quotes(end_answer(stream));
}

void check_part(const char *text, const char *part, bool at_start, const char *file, int line)
{
    const char *found = strstr(text, part);
    if (found && (!at_start || found == text))
        return;
    print_error("\"%.2000s\" does not %s \"%s\"\n", text, at_start ? "start with" : "hold", part);
    _fail(file, line);
}

char *repeated(const char *before, const char *unit, size_t count, const char *after)
{
    char *text = malloc(strlen(before) + count * strlen(unit) + strlen(after) + 1);
    assert_non_null(text);
    char *at = stpcpy(text, before);
    for (size_t i = 0; i < count; i++)
        at = stpcpy(at, unit);
    stpcpy(at, after);
    return text;
}
