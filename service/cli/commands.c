/* One row for each command. */
#include "service/cli/commands.h"

const struct command commands[] = {
    {0},
};
