/* The program's commands and exit statuses. */
#ifndef SERVICE_CLI_COMMANDS_H
#define SERVICE_CLI_COMMANDS_H

/* In rising order of weight: a run exits with the heaviest that it met. */
enum exit_status {
    EXIT_ACCEPTED,
    EXIT_REJECTED,
    EXIT_USAGE, /* also a bad grammar, and a file that cannot be read or written */
    EXIT_LIMIT,
};

struct command {
    const char *name;
    const char *summary;
    /* Gets the words from its own name on, answers --help itself, and returns an exit status. */
    int (*run)(int count, char **words);
};

int parse_command(int count, char **words);
int complete_command(int count, char **words);
int check_command(int count, char **words);
int batch_command(int count, char **words);
int serve_command(int count, char **words);
int grammars_command(int count, char **words);

/* Ends with a row of zeros. */
extern const struct command commands[];

#endif
