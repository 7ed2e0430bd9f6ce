/* Results for programs on standard output, and messages for people on standard error. */
#include "service/cli/console.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio_ext.h>
#include <unistd.h>

enum {
    LONGEST_MESSAGE = PATH_MAX + VATPARSE_MESSAGE_SIZE
};

static bool write_to_stream(void *stream, const char *bytes, size_t length)
{
    return fwrite(bytes, 1, length, stream) == length;
}

vatparse_sink stream_sink(FILE *stream)
{
    return (vatparse_sink){write_to_stream, stream};
}

enum exit_status exit_status_of(vatparse_status status)
{
    switch (status) {
    case VATPARSE_OK:
        return EXIT_ACCEPTED;
    case VATPARSE_SYNTAX:
    case VATPARSE_ENCODING:
    case VATPARSE_RUNTIME:
        return EXIT_REJECTED;
    case VATPARSE_LIMIT:
        return EXIT_LIMIT;
    default:
        return EXIT_USAGE;
    }
}

static void print_error(const vatparse_error *error)
{
    if (!isatty(STDOUT_FILENO))
        vatparse_write_error(error, (vatparse_text){0}, stream_sink(stdout));
    fflush(stdout);
    char visible[LONGEST_MESSAGE]; /* a file's name may hold a terminal's controls */
    snprintf(visible, sizeof visible, "%s", error->message);
    for (char *at = visible; *at; at++)
        if (iscntrl((unsigned char)*at))
            *at = '?';
    fprintf(stderr, "vatparse: %s\n", visible);
}

enum exit_status refuse_as(const char *kind, const char *format, ...)
{
    char message[LONGEST_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    print_error(&(vatparse_error){.kind = kind, .message = message});
    return EXIT_USAGE;
}

enum exit_status refuse_size(const char *path, const char *limit, uint64_t setting)
{
    char message[LONGEST_MESSAGE];
    snprintf(message, sizeof message, "%s is too large (%s is %" PRIu64 ")", path, limit, setting);
    print_error(
        &(vatparse_error){.kind = "limit", .message = message, .limit = limit, .setting = setting});
    return EXIT_LIMIT;
}

enum exit_status refuse_memory(void)
{
    print_error(&(vatparse_error){
        .kind = "limit", .message = "no more memory is available", .limit = "memory"});
    return EXIT_LIMIT;
}

static bool write_and_note(void *begun, const char *bytes, size_t length)
{
    *(bool *)begun = true;
    return write_to_stream(stdout, bytes, length);
}

/* If the job fails while it is writing, the failure follows on a line of its own. */
static void write_result(vatparse_result *result)
{
    bool begun = false;
    vatparse_sink sink = {write_and_note, &begun};
    if (vatparse_write(result, sink) || ferror(stdout))
        return;
    if (begun)
        putchar('\n');
    vatparse_write(result, sink);
}

enum exit_status print_result(vatparse_result *result, const char *input_name, bool for_person)
{
    if (!for_person || vatparse_result_status(result) == VATPARSE_OK)
        write_result(result);
    if (ferror(stdout))
        return EXIT_USAGE;
    vatparse_status status = vatparse_result_status(result);
    if (status != VATPARSE_OK) {
        fflush(stdout);
        vatparse_write_diagnostic(result, string_text(input_name), stream_sink(stderr));
    }
    return exit_status_of(status);
}

bool finish_output(void)
{
    /* After a failed write, stdio may have dropped its buffer, and with it the reason. */
    int reason = ferror(stdout) ? errno : 0;
    if (fflush(stdout) != 0)
        reason = errno;
    if (!ferror(stdout))
        return true;
    if (reason != EPIPE) /* the reader has had enough, as `head` does */
        fprintf(stderr, "vatparse: cannot write to standard output: %s\n",
                strerror(reason ? reason : EIO));
    __fpurge(stdout);
    clearerr(stdout);
    return false;
}
