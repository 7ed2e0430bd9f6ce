/* vatlab: one timed run of one workload on one allocator. run.py starts it afresh for each. */
#include "loadtest/lab/driver/lab.h"

#include <errno.h>
#include <getopt.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char usage[] =
    "usage: vatlab replay  [FLAGS] TRACE\n"
    "       vatlab parse   [FLAGS] --grammar FILE [--option NAME=VALUE]... INPUT...\n"
    "       vatlab handoff [FLAGS] --grammar FILE [--option NAME=VALUE]... INPUT...\n"
    "       vatlab rate    [--seconds S] --port N --rate PER_SECOND HTTP_REQUEST...\n"
    "flags: --allocator NAME (for replay, also 'copying')  --page-source NAME\n"
    "       --record-trace FILE  --seconds S (default 1)  --pause\n";

static const struct command {
    const char *name;
    void (*run)(const struct settings *settings);
} commands[] = {
    {"replay", run_replay},
    {"parse", run_parse},
    {"handoff", run_handoff},
    {"rate", run_rate},
};

void die(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("vatlab: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    _Exit(2); /* other threads may be running */
}

void *need(void *pointer)
{
    if (!pointer)
        die("out of memory");
    return pointer;
}

vatparse_text read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    struct stat status;
    if (!file || fstat(fileno(file), &status) != 0)
        die("cannot read %s: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        die("%s is not a regular file", path);
    size_t size = (size_t)status.st_size;
    char *bytes = need(malloc(size + VATPARSE_PADDING));
    if (fread(bytes, 1, size, file) != size)
        die("cannot read all of %s", path);
    fclose(file);
    memset(bytes + size, VATPARSE_PADDING_BYTE, VATPARSE_PADDING);
    return (vatparse_text){bytes, size};
}

void pause_at(const struct settings *settings, const char *stage)
{
    if (!settings->pauses)
        return;
    malloc_trim(0); /* or what setting up has freed would count as room for glibc alone */
    puts(stage);
    fflush(stdout);
    for (int byte = 0; byte != '\n' && byte != EOF;)
        byte = getchar();
}

static double number_from(const char *text, const char *flag, double most)
{
    char *end;
    double number = strtod(text, &end);
    if (end == text || *end || !(number >= 0 && number <= most))
        die("--%s takes a number from 0 to %.0f, not '%s'", flag, most, text);
    return number;
}

static void set_option(vatparse_options *options, const char *assignment)
{
    size_t length = strcspn(assignment, "=");
    const char *value = assignment + length + (assignment[length] == '=');
    char message[VATPARSE_MESSAGE_SIZE];
    if (!vatparse_options_set(options, (vatparse_text){assignment, length},
                              (vatparse_text){value, strlen(value)}, NULL, message))
        die("%s", message);
}

static struct settings read_flags(int argc, char **argv)
{
    static const struct option flags[] = {
        {"allocator", required_argument, NULL, 'a'},
        {"page-source", required_argument, NULL, 'p'},
        {"record-trace", required_argument, NULL, 't'},
        {"seconds", required_argument, NULL, 's'},
        {"pause", no_argument, NULL, 'w'},
        {"grammar", required_argument, NULL, 'g'},
        {"option", required_argument, NULL, 'o'},
        {"port", required_argument, NULL, 'P'},
        {"rate", required_argument, NULL, 'r'},
        {0},
    };
    struct settings settings = {.seconds = 1};
    for (int flag; (flag = getopt_long(argc, argv, "", flags, NULL)) != -1;) {
        switch (flag) {
        case 'a':
            settings.copying = strcmp(optarg, "copying") == 0;
            settings.allocator.name = settings.copying ? NULL : optarg;
            break;
        case 'p':
            settings.allocator.page_source = optarg;
            break;
        case 't':
            settings.allocator.trace_path = optarg;
            break;
        case 's':
            settings.seconds = number_from(optarg, "seconds", 86400);
            break;
        case 'w':
            settings.pauses = true;
            break;
        case 'g':
            settings.grammar_path = optarg;
            break;
        case 'o':
            set_option(&settings.options, optarg);
            break;
        case 'P':
            settings.port = number_from(optarg, "port", UINT16_MAX);
            break;
        case 'r':
            settings.rate = number_from(optarg, "rate", 1e7);
            break;
        default:
            die("see vatlab --help");
        }
    }
    settings.paths = argv + optind;
    settings.file_count = (size_t)(argc - optind);
    return settings;
}

static void run_command(const struct command *command, struct settings settings)
{
    if (settings.file_count == 0)
        die("%s needs a file; see vatlab --help", command->name);
    if (settings.copying && command->run != run_replay)
        die("the copying vat moves blocks, so it can only replay traces");
    char message[ALLOCATOR_MESSAGE_SIZE];
    struct allocator *allocator = allocator_open(settings.allocator, message);
    if (!allocator)
        die("%s", message);
    settings.env = allocator_env(allocator);
    settings.files = need(calloc(settings.file_count, sizeof *settings.files));
    for (size_t i = 0; i < settings.file_count; i++)
        settings.files[i] = read_file(settings.paths[i]);

    command->run(&settings);

    for (size_t i = 0; i < settings.file_count; i++)
        free((void *)settings.files[i].bytes);
    free(settings.files);
    if (!allocator_close(allocator, message))
        die("%s", message);
}

int main(int argc, char **argv)
{
    for (size_t i = 0; argc > 1 && i < sizeof commands / sizeof *commands; i++) {
        if (strcmp(argv[1], commands[i].name) == 0) {
            run_command(&commands[i], read_flags(argc - 1, argv + 1));
            return 0;
        }
    }
    bool asked = argc == 2 && strcmp(argv[1], "--help") == 0;
    fputs(usage, asked ? stdout : stderr);
    return asked ? 0 : 2;
}
