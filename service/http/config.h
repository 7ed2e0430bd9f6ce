/* The service's settings: defaults, overridden by a file, then VATPARSE_* variables, then flags. */
#ifndef SERVICE_HTTP_CONFIG_H
#define SERVICE_HTTP_CONFIG_H

#include <stdio.h>

#include "engines/vatparse.h"

enum {
    CONFIG_MESSAGE_SIZE = 1024,
    CONFIG_MOST_SETTINGS = 32,
};

/* The table in config.c describes each. A text that is not set is empty. */
struct config {
    char *listen, *grammar_dir, *allocator, *page_source, *record_trace;
    uint64_t workers;
    bool playground;

    uint64_t max_body, max_grammar, max_nesting, timeout_ms, max_memory, max_total_memory;
    uint64_t cache_size, max_queue, max_connections, idle_timeout_ms, slow_client_ms, min_rate;

    char *tokens, *token_file, *tls_cert, *tls_key, *cors_origins;

    char *access_log;
    uint64_t drain_ms, shutdown_timeout_ms;

    char *origins[CONFIG_MOST_SETTINGS]; /* where each was last set, by row of the table */
    char problem[CONFIG_MESSAGE_SIZE];
};

/*
 * `words` are the flags, and `environment` ends with NULL. On failure `problem` says where and why.
 * Either way, free it.
 */
bool config_load(struct config *config, int count, char **words, char **environment);
void config_free(struct config *config);

/* Sets `problem` for a setting that turned out not to work, with where it was set. Returns false.
 */
bool config_refuse(struct config *config, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void config_write_help(FILE *stream);

#endif
