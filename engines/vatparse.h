/*
 * libvatparse: a grammar and a text in, a tree out.
 *
 * Make one vatparse, and one vatparse_worker for each thread. Compile a grammar once, on any
 * worker, and parse with it on all of them. No function prints, exits or keeps global state;
 * every failure, lack of memory included, is a result.
 */
#ifndef VATPARSE_H
#define VATPARSE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

struct vat_env;
typedef struct vatparse vatparse;
typedef struct vatparse_worker vatparse_worker;
typedef struct vatparse_grammar vatparse_grammar;
typedef struct vatparse_result vatparse_result;

/* Borrowed bytes, with no terminator. */
typedef struct vatparse_text {
    const char *bytes;
    size_t length;
} vatparse_text;

/* One file of a grammar, as it was saved. The name's extension suggests the notation. */
typedef struct vatparse_source {
    vatparse_text name, text;
} vatparse_source;

/* Options */

typedef enum vatparse_format {
    VATPARSE_FORMAT_JSON,
    VATPARSE_FORMAT_COMPACT,
    VATPARSE_FORMAT_TEXT,
    VATPARSE_FORMAT_SEXP,
    VATPARSE_FORMAT_XML,
    VATPARSE_FORMAT_DOT,
    VATPARSE_FORMAT_SUMMARY,
    VATPARSE_FORMAT_NONE,
} vatparse_format;

typedef enum vatparse_trees {
    VATPARSE_TREES_FIRST,
    VATPARSE_TREES_COUNT,
    VATPARSE_TREES_ALL,
    VATPARSE_TREES_FOREST,
} vatparse_trees;

typedef enum vatparse_anonymous {
    VATPARSE_ANONYMOUS_DEFAULT, /* as the grammar says, else kept */
    VATPARSE_ANONYMOUS_KEEP,
    VATPARSE_ANONYMOUS_DROP,
} vatparse_anonymous;

typedef enum vatparse_offsets {
    VATPARSE_OFFSETS_BYTE,
    VATPARSE_OFFSETS_CHAR,
    VATPARSE_OFFSETS_UTF16,
    VATPARSE_OFFSETS_NONE,
} vatparse_offsets;

typedef enum vatparse_newlines {
    VATPARSE_NEWLINES_KEEP,
    VATPARSE_NEWLINES_LF,
    VATPARSE_NEWLINES_CRLF,
} vatparse_newlines;

/* All zeros is every default. Texts are borrowed for as long as a result made with them lives. */
typedef struct vatparse_options {
    /* Compiled into a grammar. */
    vatparse_text notation, start, engine;
    /* Rule names, with commas between. A list with bytes replaces the grammar's own. */
    vatparse_text inline_rules, leaf_rules, drop_rules, keep_rules;
    vatparse_text watch_rules; /* rules whose use a result records, whatever the shape; "*": all */
    vatparse_text rewrite;     /* rules that transform the tree */
    vatparse_anonymous anonymous;
    bool ignore_predicates; /* run an ANTLR grammar as if its predicates held */
    bool hidden_tokens;     /* keep tokens that are off the main channel */

    /* For each parse. A grammar compiled for VATPARSE_FORMAT_NONE can give no other format. */
    vatparse_format format;
    vatparse_trees trees;
    vatparse_offsets offsets;
    vatparse_newlines newlines;
    vatparse_text encoding;
    uint64_t max_trees;
    bool trace, stats;
    bool audit_memo; /* memoise every call of a PEG, and report on the memo analysis */

    /* Limits. Zero is none, but for max_nesting, where it is 250. */
    uint64_t timeout_ms, max_memory, max_grammar, max_nesting;
} vatparse_options;

/* Errors and warnings */

typedef enum vatparse_status {
    VATPARSE_OK,
    VATPARSE_SYNTAX,
    VATPARSE_ENCODING,
    VATPARSE_RUNTIME, /* evaluation failed */
    VATPARSE_GRAMMAR,
    VATPARSE_REQUEST,
    VATPARSE_LIMIT,
    VATPARSE_CANCELLED,
} vatparse_status;

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
