/* Jobs on a library that lasts as long as the program, and what must hold of their results. */
#include "tests/fuzz/trial.h"

#include <stdlib.h>

#include "service/allocators/rivals.h"

enum {
    MOST_MEMORY = 64 << 20,
    MOST_OUTPUT = 256 << 10,
    MOST_FILES = 4,
    MOST_TREES = 8,
};

struct rig {
    vat_env env;
    vatparse *library;
    vatparse_worker *worker;
    vatparse_result *result;
};

static struct {
    struct rig rigs[RIG_COUNT];
    char output[MOST_OUTPUT];
    size_t output_length;
} shared;

static uint64_t thread_nanoseconds(void *context)
{
    (void)context;
    return thread_milliseconds() * 1000000;
}

static void close_rigs(void)
{
    for (struct rig *rig = shared.rigs; rig < shared.rigs + RIG_COUNT; rig++) {
        vatparse_worker_free(rig->worker);
        vatparse_free(rig->library);
    }
}

static void open_rigs(void)
{
    for (struct rig *rig = shared.rigs; rig < shared.rigs + RIG_COUNT; rig++) {
        rig->env = *vat_env_system();
        rig->env.clock.now = thread_nanoseconds;
        rig->env.backend = rig == &shared.rigs[RIG_MALLOC] ? &glibc_backend : NULL;
        rig->library = vatparse_new(&rig->env);
        rig->worker = rig->library ? vatparse_worker_new(rig->library) : NULL;
        require(rig->worker, "the library cannot start");
    }
    atexit(close_rigs);
}

static vatparse_worker *worker(const struct trial *trial)
{
    return shared.rigs[trial->rig].worker;
}

size_t trial_memory(const struct trial *trial)
{
    struct rig *rig = &shared.rigs[trial->rig];
    if (rig->result)
        vatparse_result_release(rig->result);
    vat_statistics statistics = vat_get_statistics(vatparse_worker_vat(rig->worker));
    return statistics.bytes_in_use + vatparse_grammar_memory(rig->library);
}

vatparse_text cut_at(vatparse_text *rest, const char *separator)
{
    const char *end = rest->bytes + rest->length;
    const char *found = memmem(rest->bytes, rest->length, separator, strlen(separator));
    vatparse_text front = {rest->bytes, (size_t)((found ? found : end) - rest->bytes)};
    rest->bytes = found ? found + strlen(separator) : end;
    rest->length = (size_t)(end - rest->bytes);
    return front;
}

static void lower(uint64_t *asked, uint64_t most)
{
    if (*asked == 0 || *asked > most)
        *asked = most;
}

struct trial trial_of(const struct run *run)
{
    if (!shared.rigs[0].library)
        open_rigs();
    struct trial trial = {.input = run->bytes, .began = thread_milliseconds()};
    trial.rig = run->bytes.length % RIG_COUNT;
    for (vatparse_text line = cut_at(&trial.input, "\n"); line.length;) {
        vatparse_text value = cut_at(&line, " "), name = cut_at(&value, "=");
        char message[VATPARSE_MESSAGE_SIZE];
        if (text_is(name, "grammar"))
            trial.bundled = value;
        else if (text_is(name, "watch"))
            trial.options.watch_rules = value;
        else
            vatparse_options_set(&trial.options, name, value, NULL, message);
    }
    trial.text = cut_at(&trial.input, "\n@@\n");
    trial.options.timeout_ms = run->timeout_ms;
    lower(&trial.options.max_memory, MOST_MEMORY);
    lower(&trial.options.max_trees, MOST_TREES);
    return trial;
}

/* A job borrows its options until the next begins. */
static const vatparse_options *with_time_spent(const struct trial *trial, vatparse_options options)
{
    static vatparse_options kept;
    kept = options;
    kept.spent_ms = thread_milliseconds() - trial->began;
    return &kept;
}

static bool add_output(void *context, const char *bytes, size_t length)
{
    (void)context;
    if (length > MOST_OUTPUT - shared.output_length)
        return false;
    memcpy(shared.output + shared.output_length, bytes, length);
    shared.output_length += length;
    return true;
}

static vatparse_sink begin_output(void)
{
    shared.output_length = 0;
    return (vatparse_sink){add_output, NULL};
}

static vatparse_text output(void)
{
    return (vatparse_text){shared.output, shared.output_length};
}

void trial_write(vatparse_result *result)
{
    bool is_json = strstr(vatparse_result_media_type(result), "json");
    if (!is_json && vatparse_write(result, begin_output()))
        require_utf8(output());
    if (vatparse_write_line(result, TEXT("1"), begin_output())) {
        require_json(output());
        require(memchr(shared.output, '\n', shared.output_length) ==
                    shared.output + shared.output_length - 1,
                "not one line: " TEXT_FORMAT, TEXT_ARGUMENTS(output()));
    }
    if (vatparse_result_error(result) &&
        vatparse_write_diagnostic(result, TEXT("input"), begin_output()))
        require_utf8(output());
}

vatparse_text trial_count(vatparse_result *result)
{
    if (vatparse_result_error(result) || !vatparse_write(result, begin_output()))
        return TEXT("");
    vatparse_text rest = output();
    cut_at(&rest, "\"count\":\"");
    return cut_at(&rest, "\"");
}

static void check_tree(const vatparse_result *result)
{
    const vatparse_node *root = vatparse_result_tree(result);
    size_t length = vatparse_result_input(result).length;
    for (const vatparse_node *node = root; root && node < root + root->size; node++) {
        require(node->size > 0 && node->size <= root + root->size - node, "a node leaves its tree");
        require(node->start <= node->end && node->end <= length, "a node spans %u to %u of %zu",
                node->start, node->end, length);
        const vatparse_node *child = node + 1;
        while (child < node + node->size && child->size > 0)
            child += child->size;
        require(child == node + node->size, "a node's size is not the sum of its children's");
    }
}

static vatparse_result *checked(const struct trial *trial, vatparse_result *result)
{
    const vatparse_error *error = vatparse_result_error(result);
    require(!error == (vatparse_result_status(result) == VATPARSE_OK), "the status is wrong");
    require(!error || error->message[0], "a failure has no message");
    if (error && vatparse_result_status(result) == VATPARSE_SYNTAX)
        require(error->place.line > 0, "a syntax error has no place: %s", error->message);
    if (!error)
        check_tree(result);
    return shared.rigs[trial->rig].result = result;
}

vatparse_grammar *trial_compile(const struct trial *trial, vatparse_text text,
                                vatparse_options options)
{
    vatparse_source sources[MOST_FILES];
    size_t count = 0;
    do {
        sources[count].name = count ? cut_at(&text, "\n") : TEXT("grammar");
        sources[count++].text = cut_at(&text, "\n@file ");
    } while (text.length && count < MOST_FILES);

    vatparse_grammar *grammar;
    vatparse_result *result =
        checked(trial, vatparse_compile(worker(trial), sources, count,
                                        with_time_spent(trial, options), &grammar));
    if (!grammar)
        trial_write(result);
    return grammar;
}

vatparse_result *trial_parse(const struct trial *trial, const vatparse_grammar *grammar,
                             vatparse_text input, vatparse_options options)
{
    return checked(trial,
                   vatparse_parse(worker(trial), grammar, input, with_time_spent(trial, options)));
}

void trial_examine(const struct trial *trial, const vatparse_grammar *grammar)
{
    trial_write(checked(
        trial, vatparse_describe(worker(trial), grammar, with_time_spent(trial, trial->options))));
    trial_write(checked(trial, vatparse_complete(worker(trial), grammar, trial->input,
                                                 trial->input.length / 2,
                                                 with_time_spent(trial, trial->options))));
    trial_write(checked(
        trial, vatparse_normalize(worker(trial), grammar, with_time_spent(trial, trial->options))));
}
