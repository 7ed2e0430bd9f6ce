/*
 * libvatparse: a grammar and a text in, a tree out.
 *
 * Make one vatparse, and one vatparse_worker for each thread. Compile a grammar once, on any
 * worker, and parse with it on all of them. No function prints, exits or keeps global state;
 * every failure, lack of memory included, is a result.
 *
 * Offsets count bytes of decoded text (UTF-8, after any byte-order mark) unless a comment says
 * otherwise. Lines and columns start at 1, and columns count characters.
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

struct vat;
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

/* Where output goes, a piece at a time. `write` returns false to stop the writing. */
typedef struct vatparse_sink {
    bool (*write)(void *context, const char *bytes, size_t length);
    void *context;
} vatparse_sink;

const char *vatparse_version(void);

/* The names of notations and of engines, from index 0; NULL past the last. */
const char *vatparse_notation_name(size_t index);
const char *vatparse_engine_name(size_t index);

/* A grammar that is built into the library. Its texts last for ever. */
typedef struct vatparse_bundled {
    vatparse_text name; /* "json" */
    vatparse_source source;
} vatparse_bundled;

/* Both return false if there is none. */
bool vatparse_bundled_at(size_t index, vatparse_bundled *bundled);
bool vatparse_bundled_find(vatparse_text name, vatparse_bundled *bundled);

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
    vatparse_text grammar_encoding; /* an iconv name, for those files that are not Unicode */
    /* Rule names, with commas between. A list with bytes replaces the grammar's own. */
    vatparse_text inline_rules, leaf_rules, drop_rules, keep_rules;
    vatparse_text watch_rules;  /* rules whose use a result records, whatever the shape; "*": all */
    vatparse_text rewrite;      /* rules that transform the tree */
    vatparse_text rewrite_file; /* what errors call those rules, if not "rewrite" */
    vatparse_anonymous anonymous;
    bool ignore_predicates; /* run an ANTLR grammar as if its predicates held */
    bool hidden_tokens;     /* keep tokens that are off the main channel */

    /* For each parse. A grammar compiled for VATPARSE_FORMAT_NONE can give no other format. */
    vatparse_format format;
    vatparse_trees trees;
    vatparse_offsets offsets;
    vatparse_newlines newlines;
    vatparse_text encoding;
    uint64_t max_trees;    /* zero is 100 */
    uint64_t max_rewrites; /* zero is a million, and 16 more for each node */
    bool trace, stats;
    bool audit_memo; /* memoise every call of a PEG, and report on the memo analysis */

    /* Limits. Zero is none, but for max_nesting, where it is 250; that is at most 1,000. */
    uint64_t timeout_ms, max_memory, max_grammar, max_nesting;
    uint64_t spent_ms; /* how much of timeout_ms earlier jobs have used */
} vatparse_options;

typedef enum vatparse_option_type {
    VATPARSE_OPTION_FLAG,   /* true or false; also 1, 0, yes, no, and nothing for true */
    VATPARSE_OPTION_CHOICE, /* one of vatparse_option_value's */
    VATPARSE_OPTION_NUMBER,
    VATPARSE_OPTION_SIZE, /* a number of bytes, perhaps with K, M or G */
    VATPARSE_OPTION_TEXT,
    VATPARSE_OPTION_NAMES, /* with commas between */
} vatparse_option_type;

/* An option as flags, JSON fields and queries know it. */
typedef struct vatparse_option {
    const char *name; /* "timeout_ms"; as a flag, --timeout-ms */
    vatparse_option_type type;
    const char *help;
    bool compiled; /* into a grammar, and so ignored by a parse */
} vatparse_option;

enum {
    VATPARSE_MESSAGE_SIZE = 256
};

/* From index 0; NULL past the last. */
const vatparse_option *vatparse_option_at(size_t index);
/* In names, - and _ are alike. NULL if there is none. */
const vatparse_option *vatparse_option_find(vatparse_text name);
/* A choice's values, the default first; NULL past the last. */
const char *vatparse_option_value(const vatparse_option *option, size_t index);

/*
 * Sets an option by name, borrowing `value`. On failure it returns false, and `message` says why,
 * with the nearest known name or value. `also_known` is NULL, or a list ending in NULL of the
 * caller's own names, which may be suggested too.
 */
bool vatparse_options_set(vatparse_options *options, vatparse_text name, vatparse_text value,
                          const char *const *also_known, char message[VATPARSE_MESSAGE_SIZE]);

/* The one of `names`, a list ending in NULL, that a mistyped name likeliest means; or NULL. */
const char *vatparse_nearest(vatparse_text wanted, const char *const *names);

/* A quick hash of the options that are compiled in. vatparse_grammar_serves is the exact test. */
uint64_t vatparse_options_key(const vatparse_options *options);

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

typedef struct vatparse_place {
    uint32_t line, column; /* zero if there is no place */
    uint32_t offset;       /* in an input, in the unit of the `offsets` option */
    vatparse_text file;    /* the name of a grammar's source; no bytes for the input */
} vatparse_place;

/* All but `kind` and `message` may be zeros. */
typedef struct vatparse_error {
    const char *kind; /* "syntax", "encoding", "runtime", "grammar", "request", "limit"... */
    const char *message;
    vatparse_place place;
    vatparse_text found;           /* the text at the place; empty at the end of the input */
    const vatparse_text *expected; /* sorted, with no repeats */
    size_t expected_count;
    const char *hint;  /* a likely cause */
    const char *limit; /* the name of the limit that was hit */
    uint64_t setting;  /* and its value */
} vatparse_error;

typedef struct vatparse_warning {
    const char *code; /* a fixed word for programs: "unused" */
    const char *message;
    vatparse_place place;
} vatparse_warning;

/* The library and its workers */

/*
 * `env` supplies memory and time, and must outlive the library; NULL is the system's. Returns NULL
 * if memory is short. Any thread may use the library. Free it after its workers and grammars.
 */
vatparse *vatparse_new(const struct vat_env *env);
void vatparse_free(vatparse *library);
/* The bytes that its living grammars hold together. */
size_t vatparse_grammar_memory(vatparse *library);

/*
 * A worker has a vat of its own and holds one result. One thread at a time may use it; a thread
 * that needs two results at once makes two workers. Returns NULL if memory is short.
 */
vatparse_worker *vatparse_worker_new(vatparse *library);
void vatparse_worker_free(vatparse_worker *worker);
/* For its statistics, and for the owning thread's own rods. */
struct vat *vatparse_worker_vat(vatparse_worker *worker);
/* Releases the result and gives spare pages back to the system. Call it when work has run out. */
void vatparse_worker_trim(vatparse_worker *worker);

/* `cancelled` is called about once a millisecond during a job; true ends it. NULL removes it. */
void vatparse_worker_on_cancel(vatparse_worker *worker, bool (*cancelled)(void *context),
                               void *context);

/*
 * Finds the file `name`, which the source called `from` imports. What it puts in `found` must last
 * until it is next called or the compile returns. Without one, only the given sources are found.
 */
typedef bool vatparse_importer(void *context, vatparse_text from, vatparse_text name,
                               vatparse_source *found);
void vatparse_worker_on_import(vatparse_worker *worker, vatparse_importer *import, void *context);

/*
 * Jobs
 *
 * Each returns the worker's result, never NULL, which lives until that worker's next job or
 * vatparse_result_release. Until then it borrows the grammar, the input and the texts of the
 * options. NULL options are the defaults. Limits cover the job and the writing of its result, but
 * not time spent inside the sink.
 */

/* Sets `grammar` to a new reference, or to NULL on failure. The grammar borrows nothing. */
vatparse_result *vatparse_compile(vatparse_worker *worker, const vatparse_source *sources,
                                  size_t source_count, const vatparse_options *options,
                                  vatparse_grammar **grammar);

/* A result that is written as the grammar's rules, engine, warnings and plan: JSON, or text. */
vatparse_result *vatparse_describe(vatparse_worker *worker, const vatparse_grammar *grammar,
                                   const vatparse_options *options);

/*
 * A result that is written as a context-free grammar's Chomsky normal form: the text of a grammar,
 * or JSON with the fields "notation" and "grammar".
 */
vatparse_result *vatparse_normalize(vatparse_worker *worker, const vatparse_grammar *grammar,
                                    const vatparse_options *options);

vatparse_result *vatparse_parse(vatparse_worker *worker, const vatparse_grammar *grammar,
                                vatparse_text input, const vatparse_options *options);

enum {
    VATPARSE_PADDING = 64,
    VATPARSE_PADDING_BYTE = 0xff,
};

/* Saves a copy of the input, which VATPARSE_PADDING bytes of VATPARSE_PADDING_BYTE must follow. */
vatparse_result *vatparse_parse_padded(vatparse_worker *worker, const vatparse_grammar *grammar,
                                       vatparse_text input, const vatparse_options *options);

/*
 * What may come next at `cursor`, which counts in the unit of the `offsets` option; SIZE_MAX is the
 * end. Text after it is ignored. If no accepted text starts that way, the result is a syntax error.
 */
vatparse_result *vatparse_complete(vatparse_worker *worker, const vatparse_grammar *grammar,
                                   vatparse_text input, size_t cursor,
                                   const vatparse_options *options);

/* Grammars. They never change; any thread may use, retain and release one. */

enum {
    VATPARSE_ID_SIZE = 65 /* 64 hexadecimal digits and a terminator */
};

/* The SHA-256 of a grammar's files and of the `notation` option, the same on every machine. */
void vatparse_sources_id(const vatparse_source *sources, size_t source_count,
                         vatparse_text notation, char id[VATPARSE_ID_SIZE]);

/* What it points to lives as long as the grammar. */
typedef struct vatparse_grammar_info {
    const char *notation;
    const char *engine; /* the first to be tried */
    vatparse_text start;
    const vatparse_text *rules; /* those that the user wrote */
    size_t rule_count;
    const vatparse_text *watched; /* those that the option `watch_rules` names */
    size_t watched_count;
    const vatparse_warning *warnings;
    size_t warning_count;
    const vatparse_source *sources; /* as given, for compiling again; then those imported */
    size_t source_count, import_count;
    vatparse_options options; /* those compiled in; the rest are zeros */
} vatparse_grammar_info;

vatparse_grammar *vatparse_grammar_retain(vatparse_grammar *grammar);
/* After the last release, later compiles and vatparse_worker_trim free it. NULL is ignored. */
void vatparse_grammar_release(vatparse_grammar *grammar);
const vatparse_grammar_info *vatparse_grammar_about(const vatparse_grammar *grammar);
/* The memory that it holds. This can grow, since a slower engine is compiled when first needed. */
size_t vatparse_grammar_bytes(const vatparse_grammar *grammar);
/* Whether compiling its sources with `options` would give this same grammar. */
bool vatparse_grammar_serves(const vatparse_grammar *grammar, const vatparse_options *options);

/* Results. What they return lives as long as they do. */

vatparse_status vatparse_result_status(const vatparse_result *result);
/* NULL if the status is VATPARSE_OK. */
const vatparse_error *vatparse_result_error(const vatparse_result *result);
/* The engine that answered, or NULL. */
const char *vatparse_result_engine(const vatparse_result *result);
/* Whether an accepted input used the grammar's watched rule of this index. */
bool vatparse_result_used(const vatparse_result *result, size_t watched_index);
/* Gives the job's memory back before the worker's next job does. */
void vatparse_result_release(vatparse_result *result);

typedef struct vatparse_open_rule {
    vatparse_text name;
    uint32_t start;
} vatparse_open_rule;

/* Its offsets are in the unit of the `offsets` option. */
typedef struct vatparse_completion {
    bool complete;  /* whether the text before the cursor is accepted as it stands */
    uint32_t start; /* where a candidate would begin: at the cursor, or at a partial word */
    const vatparse_text *expected; /* as errors show them, sorted */
    size_t expected_count;
    const vatparse_text *literals; /* their fixed spellings, ready to insert at `start` */
    size_t literal_count;
    const vatparse_open_rule *open_rules; /* outermost first */
    size_t open_rule_count;
} vatparse_completion;

/* NULL unless vatparse_complete succeeded. */
const vatparse_completion *vatparse_result_completion(const vatparse_result *result);

/*
 * Trees
 *
 * A tree is one array in pre-order. A node's first child, if it has any, is node + 1, and whatever
 * follows its last descendant is node + node->size:
 *
 *     for (const vatparse_node *child = node + 1; child < node + node->size; child += child->size)
 */
typedef struct vatparse_node {
    uint32_t kind : 20; /* in one grammar, nodes of one kind have one name and type */
    uint32_t label : 12;
    uint32_t start, end;
    uint32_t size; /* itself and its descendants */
} vatparse_node;

typedef enum vatparse_node_type {
    VATPARSE_NODE_RULE,        /* a name and children */
    VATPARSE_NODE_TOKEN,       /* a name and text */
    VATPARSE_NODE_TEXT,        /* text alone */
    VATPARSE_NODE_PLACEHOLDER, /* for something optional that is absent */
} vatparse_node_type;

/* The root; NULL after a failure, and under VATPARSE_FORMAT_NONE. */
const vatparse_node *vatparse_result_tree(const vatparse_result *result);
/* The decoded input, in which nodes start and end; or what an Esperas grammar rewrote it to. */
vatparse_text vatparse_result_input(const vatparse_result *result);

vatparse_node_type vatparse_node_type_of(const vatparse_result *result, const vatparse_node *node);
/* These two are empty if it has none. */
vatparse_text vatparse_node_name(const vatparse_result *result, const vatparse_node *node);
vatparse_text vatparse_node_label(const vatparse_result *result, const vatparse_node *node);
/* The input that it spans, or the text that the grammar or a rewrite rule put there. */
vatparse_text vatparse_node_text(const vatparse_result *result, const vatparse_node *node);

/* The first kind of node with this name, or UINT32_MAX. Look it up once, then compare numbers. */
uint32_t vatparse_grammar_kind(const vatparse_grammar *grammar, vatparse_text name);

/*
 * Writing
 *
 * Each returns false if what it wrote is incomplete. Output is always valid UTF-8.
 */

/*
 * Writes a result in the format of its options, and a newline. Failures are always JSON. If the
 * job fails while writing, at a limit say, the result becomes that failure and can be written anew.
 */
bool vatparse_write(vatparse_result *result, vatparse_sink sink);
/*
 * The same as one line of JSON, whose first field is "id" unless `id` has no bytes. The id must be
 * a JSON value on one line. A format that is not JSON goes into the string "document".
 */
bool vatparse_write_line(vatparse_result *result, vatparse_text id, vatparse_sink sink);
/* The media type of what vatparse_write would write. */
const char *vatparse_result_media_type(const vatparse_result *result);
/*
 * A failure for a person: `file:line:column: message`, the line and a caret, and any hint. Under
 * VATPARSE_FORMAT_TEXT, any trace and printed lines come first.
 */
bool vatparse_write_diagnostic(const vatparse_result *result, vatparse_text input_name,
                               vatparse_sink sink);

/* A failure of the caller's own, as a line like that of any other. */
bool vatparse_write_error(const vatparse_error *error, vatparse_text id, vatparse_sink sink);
/* A warning for a person, on one line. */
bool vatparse_write_warning(const vatparse_warning *warning, vatparse_sink sink);
/* A grammar's warnings as a JSON array. */
bool vatparse_write_warnings(const vatparse_grammar *grammar, vatparse_sink sink);
/* Any bytes as a JSON string, quotes included. What is not UTF-8 becomes U+FFFD. */
bool vatparse_write_string(vatparse_text text, vatparse_sink sink);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
