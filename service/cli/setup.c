/* Opens the library, and finds a grammar's files: given, bundled or imported. */
#include "service/cli/setup.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "service/allocators/allocator.h"
#include "service/cli/console.h"

static size_t grammar_limit(const struct setup *setup)
{
    return setup->options->max_grammar ? setup->options->max_grammar : UINT32_MAX;
}

enum exit_status refuse_unknown_grammar(const char *name, const char *reason)
{
    enum {
        MOST_BUNDLED = 64
    };
    char spellings[MOST_BUNDLED][NAME_MAX];
    const char *names[MOST_BUNDLED + 1] = {0};
    vatparse_bundled bundled;
    for (size_t i = 0; i < MOST_BUNDLED && vatparse_bundled_at(i, &bundled); i++) {
        snprintf(spellings[i], NAME_MAX, "%.*s", (int)bundled.name.length, bundled.name.bytes);
        names[i] = spellings[i];
    }
    const char *nearest = vatparse_nearest(string_text(name), names);
    return refuse_as("unknown_grammar", "%s %s%s%s%s", name, reason,
                     nearest ? "; did you mean " : "", nearest ? nearest : "", nearest ? "?" : "");
}

/* A file comes before a bundled grammar of the same name; a directory does not. */
static enum exit_status find_grammar(const struct setup *setup, const char *name,
                                     struct file_buffer *file, vatparse_source *source)
{
    int error = file_read(file, name, grammar_limit(setup));
    vatparse_bundled bundled;
    if (!error)
        *source = (vatparse_source){string_text(name), file_text(file)};
    else if ((error == ENOENT || error == EISDIR) &&
             vatparse_bundled_find(string_text(name), &bundled))
        *source = bundled.source;
    else if (error == ENOENT)
        return refuse_unknown_grammar(name, "is neither a file nor a bundled grammar");
    else if (error == EFBIG)
        return refuse_size(name, "max_grammar", grammar_limit(setup));
    else
        return refuse("cannot read %s: %s", name, strerror(error));
    return EXIT_ACCEPTED;
}

struct import {
    size_t limit;
    char path[PATH_MAX];
    struct file_buffer file;
};

static bool import_from_beside(void *context, vatparse_text from, vatparse_text name,
                               vatparse_source *found)
{
    struct import *import = context;
    const char *slash = memrchr(from.bytes, '/', from.length);
    int folder_length = slash ? (int)(slash + 1 - from.bytes) : 0;
    int length = snprintf(import->path, sizeof import->path, "%.*s%.*s", folder_length, from.bytes,
                          (int)name.length, name.bytes);
    if ((size_t)length >= sizeof import->path || strcmp(import->path, "-") == 0 ||
        file_read(&import->file, import->path, import->limit) != 0)
        return false;
    *found = (vatparse_source){string_text(import->path), file_text(&import->file)};
    return true;
}

static enum exit_status compile_sources(struct setup *setup, const vatparse_source *sources,
                                        size_t count)
{
    struct import import = {.limit = grammar_limit(setup)};
    vatparse_worker_on_import(setup->worker, import_from_beside, &import);
    vatparse_result *result =
        vatparse_compile(setup->worker, sources, count, setup->options, &setup->grammar);
    vatparse_worker_on_import(setup->worker, NULL, NULL);
    enum exit_status status =
        setup->grammar ? EXIT_ACCEPTED : print_result(result, "vatparse", setup->for_person);
    vatparse_result_release(result);
    free(import.file.bytes);
    return status;
}

/* A value that names no file is the rules themselves, if it has an arrow or begins like one. */
static enum exit_status read_rewrite_file(struct setup *setup)
{
    const char *value = arguments_value(&setup->arguments, "rewrite");
    if (!value || !*value)
        return EXIT_ACCEPTED;
    if ((strstr(value, "->") || strchr("({?\"#", *value)) && access(value, F_OK) != 0)
        return EXIT_ACCEPTED;
    int error = file_read(&setup->rewrite, value, grammar_limit(setup));
    if (error == EFBIG)
        return refuse_size(value, "max_grammar", grammar_limit(setup));
    if (error)
        return refuse("cannot read %s: %s", value, strerror(error));
    setup->options->rewrite = file_text(&setup->rewrite);
    setup->options->rewrite_file = string_text(value);
    return EXIT_ACCEPTED;
}

enum exit_status setup_compile(struct setup *setup)
{
    const struct arguments *arguments = &setup->arguments;
    if (!arguments_value(arguments, "grammar"))
        return refuse("no grammar was given; name a file or a bundled grammar with -g");
    vatparse_source *sources = calloc(arguments->count, sizeof *sources);
    struct file_buffer *files = calloc(arguments->count, sizeof *files);
    if (!sources || !files) {
        free(sources);
        free(files);
        return refuse_memory();
    }
    enum exit_status status = read_rewrite_file(setup);
    size_t count = 0;
    for (size_t i = 0; i < arguments->count && status == EXIT_ACCEPTED; i++) {
        if (!argument_is(&arguments->items[i], "grammar"))
            continue;
        status = find_grammar(setup, arguments->items[i].value, &files[count], &sources[count]);
        count++;
    }
    if (status == EXIT_ACCEPTED)
        status = compile_sources(setup, sources, count);
    for (size_t i = 0; i < count; i++)
        free(files[i].bytes);
    free(files);
    free(sources);
    return status;
}

void setup_print_warnings(const struct setup *setup)
{
    enum {
        MOST_PRINTED = 3
    };
    if (arguments_value(&setup->arguments, "quiet"))
        return;
    const vatparse_grammar_info *info = vatparse_grammar_about(setup->grammar);
    size_t count = 0;
    for (size_t i = 0; i < info->warning_count; i++) {
        const vatparse_warning *warning = &info->warnings[i];
        bool harmless = !strcmp(warning->code, "unused") || !strcmp(warning->code, "unreachable");
        if (!harmless && count++ < MOST_PRINTED)
            vatparse_write_warning(warning, stream_sink(stderr));
    }
    if (count > MOST_PRINTED)
        fputs("vatparse: the grammar has more warnings; `vatparse check` lists them\n", stderr);
}

void setup_suit_terminal(struct setup *setup)
{
    setup->for_person = !arguments_value(&setup->arguments, "format") && isatty(STDOUT_FILENO);
    if (setup->for_person)
        setup->options->format = VATPARSE_FORMAT_TEXT;
}

static enum exit_status run_with_library(struct setup *setup, command_body *body)
{
    char message[ALLOCATOR_MESSAGE_SIZE];
    struct allocator_choice choice = {arguments_value(&setup->arguments, "allocator"),
                                      arguments_value(&setup->arguments, "page-source"),
                                      arguments_value(&setup->arguments, "record-trace")};
    setup->allocator = allocator_open(choice, message);
    if (!setup->allocator)
        return refuse("%s", message);
    setup->library = vatparse_new(allocator_env(setup->allocator));
    setup->worker = setup->library ? vatparse_worker_new(setup->library) : NULL;

    enum exit_status status = setup->worker ? body(setup) : refuse_memory();
    if (!finish_output())
        status = EXIT_USAGE;

    vatparse_worker_free(setup->worker);
    vatparse_grammar_release(setup->grammar);
    vatparse_free(setup->library);
    if (allocator_close(setup->allocator, message))
        return status;
    fprintf(stderr, "vatparse: %s\n", message);
    return EXIT_USAGE;
}

enum exit_status setup_run(const struct usage *usage, int count, char **words, command_body *body)
{
    struct setup setup = {.options = &setup.arguments.options};
    enum exit_status status = arguments_read(&setup.arguments, usage, count, words);
    if (status == EXIT_ACCEPTED && !setup.arguments.answered)
        status = run_with_library(&setup, body);
    free(setup.rewrite.bytes);
    arguments_free(&setup.arguments);
    return status;
}
