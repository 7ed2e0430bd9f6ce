/* One row for each command. */
#include "service/cli/commands.h"

const struct command commands[] = {
    {"parse", "Parse files, and print their trees.", parse_command},
    {"check", "Show a grammar's errors and warnings, and how it will be run.", check_command},
    {"complete", "Show what may come next in an unfinished text.", complete_command},
    {"batch", "Parse a corpus on all cores, to JSON Lines.", batch_command},
    {"serve", "Run the HTTP service and its playground.", serve_command},
    {"grammars", "List the bundled grammars, or print one.", grammars_command},
    {0},
};
