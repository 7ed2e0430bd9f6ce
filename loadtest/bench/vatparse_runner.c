/*
 * vatparse as a runner. Its arguments are a grammar's files and options, as NAME=VALUE. With no
 * grammar, the documents are grammars, and it compiles them. The command line counts its nodes.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engines/vatparse.h"
#include "loadtest/bench/runner.h"

enum {
    MOST_SOURCES = 64
};

static vatparse_worker *worker;
static vatparse_grammar *grammar;
static vatparse_options options;

static vatparse_text text_of(const char *string)
{
    return (vatparse_text){string, strlen(string)};
}

static void require(const vatparse_result *result)
{
    if (vatparse_result_status(result) != VATPARSE_OK)
        errx(1, "%s", vatparse_result_error(result)->message);
}

static void set_option(const char *setting, const char *equals)
{
    char message[VATPARSE_MESSAGE_SIZE];
    vatparse_text name = {setting, (size_t)(equals - setting)};
    if (!vatparse_options_set(&options, name, text_of(equals + 1), NULL, message))
        errx(1, "%s", message);
}

static vatparse_source read_source(const char *path)
{
    vatparse_source source = {.name = text_of(path)};
    source.text.bytes = read_padded(path, NULL, &source.text.length);
    return source;
}

/* Looks beside the importing file. */
static bool import(void *context, vatparse_text from, vatparse_text name, vatparse_source *found)
{
    (void)context;
    const char *slash = memrchr(from.bytes, '/', from.length);
    char *path;
    if (asprintf(&path, "%.*s%.*s", slash ? (int)(slash + 1 - from.bytes) : 0, from.bytes,
                 (int)name.length, name.bytes) < 0)
        err(1, "import");
    if (access(path, R_OK) != 0) {
        free(path);
        return false;
    }
    *found = read_source(path);
    return true;
}

void parser_start(int argument_count, char **arguments)
{
    static vatparse_source sources[MOST_SOURCES];
    size_t source_count = 0;
    vatparse *library = vatparse_new(NULL);
    worker = library ? vatparse_worker_new(library) : NULL;
    if (!worker || argument_count > MOST_SOURCES)
        errx(1, "out of memory, or too many arguments");
    vatparse_worker_on_import(worker, import, NULL);
    for (int i = 0; i < argument_count; i++) {
        const char *equals = arguments[i][0] == '/' ? NULL : strchr(arguments[i], '=');
        if (equals)
            set_option(arguments[i], equals);
        else
            sources[source_count++] = read_source(arguments[i]);
    }
    if (source_count)
        require(vatparse_compile(worker, sources, source_count, &options, &grammar));
}

void parser_run(char *text, size_t length, size_t *counts)
{
    (void)counts;
    vatparse_text document = {text, length};
    if (grammar) {
        memset(text + length, VATPARSE_PADDING_BYTE, VATPARSE_PADDING);
        require(vatparse_parse_padded(worker, grammar, document, &options));
    } else {
        vatparse_grammar *compiled;
        require(
            vatparse_compile(worker, &(vatparse_source){.text = document}, 1, &options, &compiled));
        vatparse_grammar_release(compiled);
    }
}
