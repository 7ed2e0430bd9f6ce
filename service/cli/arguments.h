/* The words of a command that takes a grammar: shared flags, the library's options, and its own. */
#ifndef SERVICE_CLI_ARGUMENTS_H
#define SERVICE_CLI_ARGUMENTS_H

#include "engines/vatparse.h"
#include "service/cli/commands.h"

struct flag {
    const char *name;  /* "text" for --text */
    char letter;       /* or zero */
    const char *value; /* how help shows its value; NULL if it takes none */
    const char *help;
};

struct usage {
    const char *synopsis; /* what follows "vatparse " */
    const char *about;
    const struct flag *flags; /* ends with a row of zeros */
};

/* --grammar, --allocator and the like. It ends with a row of zeros. */
extern const struct flag shared_flags[];

struct argument {
    const char *name; /* of a flag or an option; NULL for an operand */
    const char *value;
    char *joined; /* owned: the values so far of an option that lists names */
};

struct arguments {
    vatparse_options options; /* with the command line's default limits */
    struct argument *items;   /* everything that was given, in order */
    size_t count;
    bool answered; /* help was asked for, and has been printed */
};

/* Reads the words after words[0]. A fault has been reported. Free the arguments in either case. */
enum exit_status arguments_read(struct arguments *arguments, const struct usage *usage, int count,
                                char **words);
void arguments_free(struct arguments *arguments);

/* The last value of a flag or an option: "" if it takes none, and NULL if it was not given. */
const char *arguments_value(const struct arguments *arguments, const char *name);

static inline bool argument_is(const struct argument *argument, const char *name)
{
    return argument->name && __builtin_strcmp(argument->name, name) == 0;
}

#endif
