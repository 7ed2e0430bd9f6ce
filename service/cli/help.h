/* Help, made from the tables of commands, flags and options. */
#ifndef SERVICE_CLI_HELP_H
#define SERVICE_CLI_HELP_H

#include <stdio.h>

#include "service/cli/arguments.h"

enum {
    LONGEST_FLAG = 32
};

/* An option's name as a flag has it: with hyphens. Returns `spelling`. */
const char *flag_spelling(const char *name, char spelling[static LONGEST_FLAG]);

void print_program_help(FILE *stream);
void print_command_help(const struct usage *usage);

#endif
