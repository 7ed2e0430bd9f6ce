/*
 * A parser in the benchmark is a process: RUNNER ARGUMENT... -- FILE...
 *
 * It reads the files, parses them, and prints the number of nodes of each name as a line of JSON.
 * Then for each number on its standard input, it parses all the files so many times and prints the
 * CPU seconds that this took. runner.c does that for a parser that defines these functions.
 */
#ifndef LOADTEST_BENCH_RUNNER_H
#define LOADTEST_BENCH_RUNNER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    RUNNER_PADDING = 64 /* bytes after a text, which are the parser's to fill */
};

/* The kinds of node in a tree of JSON. */
enum json_kind {
    JSON_OBJECT,
    JSON_MEMBER,
    JSON_ARRAY,
    JSON_STRING,
    JSON_NUMBER,
    JSON_LITERAL,
    JSON_KINDS
};

/* Both exit if they fail. If `counts` is not NULL, a parser of JSON adds its nodes to it. */
void parser_start(int argument_count, char **arguments);
void parser_run(char *text, size_t length, size_t *counts);

/* Reads a file into `buffer`, which may be NULL, and returns where that now is. */
char *read_padded(const char *path, char *buffer, size_t *length);

#ifdef __cplusplus
}
#endif

#endif
