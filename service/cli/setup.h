/* What a command that takes a grammar starts with: its arguments, the library and the grammar. */
#ifndef SERVICE_CLI_SETUP_H
#define SERVICE_CLI_SETUP_H

#include "service/cli/arguments.h"
#include "service/cli/files.h"

struct setup {
    struct arguments arguments;
    vatparse_options *options; /* those of `arguments` */
    bool for_person;           /* no format was asked for, and the output is a terminal */
    struct allocator *allocator;
    vatparse *library;
    vatparse_worker *worker;
    vatparse_grammar *grammar;
    struct file_buffer rewrite; /* the rules, if --rewrite names a file */
};

/* A command's own work. It returns an exit status. */
typedef enum exit_status command_body(struct setup *setup);

/* Reads the words, opens the library with one worker, runs `body` and frees everything. */
enum exit_status setup_run(const struct usage *usage, int count, char **words, command_body *body);

/* Makes text the format if the output is a terminal and no other was asked for. */
void setup_suit_terminal(struct setup *setup);

/* Compiles the grammar that the arguments name into `setup->grammar`, or reports why not. */
enum exit_status setup_compile(struct setup *setup);

/* Says "NAME REASON", and suggests the nearest bundled name. */
enum exit_status refuse_unknown_grammar(const char *name, const char *reason);

/* Unless --quiet, prints the warnings that bear on results; `check` has the rest. */
void setup_print_warnings(const struct setup *setup);

#endif
