/* The process around a parser in C or C++. Given only files, it parses each once and ends. */
#include "loadtest/bench/runner.h"

#include <err.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

enum {
    CACHE_LINE = 64 /* files are read faster into memory that is aligned so */
};

struct document {
    char *text;
    size_t length;
};

char *read_padded(const char *path, char *buffer, size_t *length)
{
    struct stat status;
    FILE *file = fopen(path, "rb");
    if (!file || fstat(fileno(file), &status))
        err(1, "%s", path);
    *length = (size_t)status.st_size;
    if (malloc_usable_size(buffer) < *length + RUNNER_PADDING) {
        free(buffer);
        buffer = memalign(CACHE_LINE, *length + RUNNER_PADDING);
    }
    if (!buffer || fread(buffer, 1, *length, file) != *length || fclose(file))
        err(1, "%s", path);
    return buffer;
}

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void print_counts(const size_t counts[static JSON_KINDS])
{
    static const char *const names[] = {"object", "member", "array", "string", "number", "literal"};
    for (int kind = 0; kind < JSON_KINDS; kind++)
        printf("%s\"%s\":%zu", kind ? "," : "{", names[kind], counts[kind]);
    puts("}");
}

static void time_passes(int file_count, char **paths)
{
    struct document *documents = calloc((size_t)file_count, sizeof *documents);
    size_t counts[JSON_KINDS] = {0};
    if (!documents)
        err(1, "documents");
    for (int i = 0; i < file_count; i++) {
        documents[i].text = read_padded(paths[i], NULL, &documents[i].length);
        parser_run(documents[i].text, documents[i].length, counts);
    }
    print_counts(counts);
    for (char line[32]; fflush(stdout) == 0 && fgets(line, sizeof line, stdin);) {
        double began = cpu_seconds();
        for (long passes = strtol(line, NULL, 10); passes > 0; passes--)
            for (int i = 0; i < file_count; i++)
                parser_run(documents[i].text, documents[i].length, NULL);
        printf("%.9f\n", cpu_seconds() - began);
    }
    for (int i = 0; i < file_count; i++)
        free(documents[i].text);
    free(documents);
}

static void parse_once(int file_count, char **paths)
{
    struct document document = {0};
    for (int i = 0; i < file_count; i++) {
        document.text = read_padded(paths[i], document.text, &document.length);
        parser_run(document.text, document.length, NULL);
    }
    free(document.text);
}

int main(int argc, char **argv)
{
    int dashes = 1;
    while (dashes < argc && strcmp(argv[dashes], "--") != 0)
        dashes++;
    parser_start(dashes < argc ? dashes - 1 : 0, argv + 1);
    if (dashes + 1 < argc)
        time_passes(argc - dashes - 1, argv + dashes + 1);
    else if (dashes == argc)
        parse_once(argc - 1, argv + 1);
    return 0;
}
