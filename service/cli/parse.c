/* The commands `parse` and `complete`: one result for each input, in order. */
#include <errno.h>
#include <stdlib.h>

#include "service/cli/console.h"
#include "service/cli/setup.h"

#define TEXT_FLAG                                                                                  \
    {                                                                                              \
        "text", 'e', "TEXT", "Use this text as an input."                                          \
    }

enum {
    LARGEST_INPUT = INT32_MAX
};

struct run {
    struct setup *setup;
    struct file_buffer file;
    bool completes;
    size_t cursor;
    size_t input_count;
};

static enum exit_status answer(struct run *run, vatparse_text text, bool padded, const char *name)
{
    const struct setup *setup = run->setup;
    vatparse_result *result =
        run->completes
            ? vatparse_complete(setup->worker, setup->grammar, text, run->cursor, setup->options)
            : (padded ? vatparse_parse_padded : vatparse_parse)(setup->worker, setup->grammar, text,
                                                                setup->options);
    enum exit_status status = print_result(result, name, setup->for_person);
    vatparse_result_release(result);
    return status;
}

static enum exit_status answer_file(struct run *run, const char *path)
{
    const char *name = strcmp(path, "-") == 0 ? "<stdin>" : path;
    int error = file_read(&run->file, path, LARGEST_INPUT);
    if (error == EFBIG)
        return refuse_size(name, "max_input", LARGEST_INPUT);
    if (error == ENOMEM)
        return refuse_memory();
    if (error)
        return refuse("cannot read %s: %s%s", name, strerror(error),
                      error == EISDIR ? "; `vatparse batch` reads directories" : "");
    return answer(run, file_text(&run->file), true, name);
}

/* These formats answer with a document alone, and the user should know what that leaves out. */
static void warn_of_lost_fields(const vatparse_options *options)
{
    vatparse_format format = options->format;
    if (format != VATPARSE_FORMAT_SEXP && format != VATPARSE_FORMAT_XML &&
        format != VATPARSE_FORMAT_DOT)
        return;
    const struct {
        bool asked;
        const char *flag;
    } extras[] = {
        {options->trace, "--trace"},
        {options->stats, "--stats"},
        {options->audit_memo, "--audit-memo"},
        {options->trees == VATPARSE_TREES_COUNT, "--trees count"},
        {options->trees == VATPARSE_TREES_FOREST && format != VATPARSE_FORMAT_DOT,
         "--trees forest"},
    };
    for (size_t i = 0; i < sizeof extras / sizeof *extras; i++)
        if (extras[i].asked)
            fprintf(stderr, "vatparse: this format has no place for %s; json and text have\n",
                    extras[i].flag);
}

static enum exit_status answer_all(struct run *run)
{
    const struct arguments *arguments = &run->setup->arguments;
    setup_suit_terminal(run->setup);
    enum exit_status worst = setup_compile(run->setup);
    if (worst != EXIT_ACCEPTED)
        return worst;
    setup_print_warnings(run->setup);
    if (!run->completes)
        warn_of_lost_fields(run->setup->options);

    for (size_t i = 0; i < arguments->count && !ferror(stdout); i++) {
        const struct argument *input = &arguments->items[i];
        if (input->name && !argument_is(input, "text"))
            continue;
        run->input_count++;
        enum exit_status status = input->name
                                      ? answer(run, string_text(input->value), false, "<text>")
                                      : answer_file(run, input->value);
        worst = status > worst ? status : worst;
    }
    if (run->input_count == 0)
        worst = answer_file(run, "-");
    free(run->file.bytes);
    return worst;
}

static enum exit_status parse_inputs(struct setup *setup)
{
    return answer_all(&(struct run){.setup = setup});
}

int parse_command(int count, char **words)
{
    static const struct flag flags[] = {TEXT_FLAG, {0}};
    static const struct usage usage = {
        "parse -g GRAMMAR [OPTIONS] [FILE...]",
        "Parses each file, and prints one result for each, in order. With no file, or\n"
        "with -, it reads standard input. On a terminal the format is text.",
        flags,
    };
    return setup_run(&usage, count, words, parse_inputs);
}

static enum exit_status complete_inputs(struct setup *setup)
{
    struct run run = {.setup = setup, .completes = true, .cursor = SIZE_MAX};
    const char *cursor = arguments_value(&setup->arguments, "cursor");
    if (cursor && (!*cursor || cursor[strspn(cursor, "0123456789")]))
        return refuse("--cursor must be a whole number, not \"%s\"", cursor);
    if (cursor)
        run.cursor = strtoull(cursor, NULL, 10);
    return answer_all(&run);
}

int complete_command(int count, char **words)
{
    static const struct flag flags[] = {
        TEXT_FLAG,
        {"cursor", 0, "N", "The place in the input, in the unit of --offsets; by default its end."},
        {0},
    };
    static const struct usage usage = {
        "complete -g GRAMMAR [--cursor N] [OPTIONS] [FILE...]",
        "Shows what may come next at the cursor of an unfinished text, and which rules\n"
        "are open there. With no file, or with -, it reads standard input.",
        flags,
    };
    return setup_run(&usage, count, words, complete_inputs);
}
