/* The program: finds the command and runs it. */
#include <string.h>

#include "service/cli/commands.h"

int main(int count, char **words)
{
    for (const struct command *command = commands; count > 1 && command->name; command++)
        if (strcmp(command->name, words[1]) == 0)
            return command->run(count - 1, words + 1);
    return EXIT_USAGE;
}
