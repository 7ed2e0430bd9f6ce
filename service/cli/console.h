/* Standard output and standard error, and the exit status that a failure earns. */
#ifndef SERVICE_CLI_CONSOLE_H
#define SERVICE_CLI_CONSOLE_H

#include <stdio.h>
#include <string.h>

#include "engines/vatparse.h"
#include "service/cli/commands.h"

static inline vatparse_text string_text(const char *string)
{
    return (vatparse_text){string, strlen(string)};
}

/* A failed write leaves the stream's error flag set. */
vatparse_sink stream_sink(FILE *stream);

enum exit_status exit_status_of(vatparse_status status);

/*
 * Tells of a failure of the program's own: as a result on standard output, unless that is a
 * terminal, and as a line on standard error. Returns EXIT_USAGE.
 */
__attribute__((format(printf, 2, 3))) enum exit_status refuse_as(const char *kind,
                                                                 const char *format, ...);
#define refuse(...) refuse_as("request", __VA_ARGS__)
/* The same for a file that is past a limit, and for want of memory. They return EXIT_LIMIT. */
enum exit_status refuse_size(const char *path, const char *limit, uint64_t setting);
enum exit_status refuse_memory(void);

/*
 * Writes a result on standard output and, if it is a failure, explains it on standard error.
 * `for_person` leaves out a failure's JSON.
 */
enum exit_status print_result(vatparse_result *result, const char *input_name, bool for_person);

/* Flushes standard output. If any of it was lost, it says why, once, and returns false. */
bool finish_output(void);

#endif
