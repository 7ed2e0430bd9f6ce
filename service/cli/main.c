/* The program: finds the command and runs it. */
#include <signal.h>

#include "service/cli/console.h"
#include "service/cli/help.h"

static const struct command *find_command(const char *name)
{
    for (const struct command *command = commands; command->name; command++)
        if (strcmp(command->name, name) == 0)
            return command;
    return NULL;
}

static int refuse_command(const char *name)
{
    enum {
        MOST_COMMANDS = 16
    };
    const char *names[MOST_COMMANDS + 1] = {0};
    for (size_t i = 0; i < MOST_COMMANDS && commands[i].name; i++)
        names[i] = commands[i].name;
    const char *nearest = vatparse_nearest(string_text(name), names);
    if (nearest)
        return refuse("unknown command \"%s\"; did you mean %s?", name, nearest);
    return refuse("unknown command \"%s\"; --help lists the commands", name);
}

static int run(int count, char **words)
{
    if (count == 0) {
        print_program_help(stderr);
        return EXIT_USAGE;
    }
    const struct command *command = find_command(words[0]);
    if (command)
        return command->run(count, words);
    if (strcmp(words[0], "--version") == 0 || strcmp(words[0], "-V") == 0) {
        printf("vatparse %s\n", vatparse_version());
        return EXIT_ACCEPTED;
    }
    if (strcmp(words[0], "--help") != 0 && strcmp(words[0], "-h") != 0 &&
        strcmp(words[0], "help") != 0)
        return refuse_command(words[0]);
    if (count > 1 && (command = find_command(words[1])))
        return command->run(2, (char *[]){words[1], "--help", NULL});
    print_program_help(stdout);
    return EXIT_ACCEPTED;
}

int main(int count, char **words)
{
    /* A closed pipe or a file at its size limit is then a failed write, with an exit status. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    int status = run(count > 0 ? count - 1 : 0, words + 1);
    return finish_output() ? status : EXIT_USAGE;
}
