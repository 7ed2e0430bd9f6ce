/* Two buffers: lines gather in one while the log's thread writes the other. */
#include "service/http/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    BUFFER_LIMIT = 4 << 20,
    GATHER_NS = 10000000,
    STALL_MS = 500,
};

struct log {
    char *path; /* NULL for a standard stream */
    int file;
    bool is_regular;
    pthread_t writer;
    atomic_bool closing;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t filled;
    struct bytes gathering;
    uint64_t dropped;
    time_t second; /* that `date` shows */
    char date[32];
};

/* To a pipe go pieces that cannot block, ending with a line so that other writers' fit between. */
static size_t next_piece(const struct log *log, vatparse_text rest)
{
    if (log->is_regular || rest.length <= PIPE_BUF)
        return rest.length;
    const char *line_end = memrchr(rest.bytes, '\n', PIPE_BUF);
    return line_end ? (size_t)(line_end + 1 - rest.bytes) : PIPE_BUF;
}

/* Returns what could not be written. */
static vatparse_text write_lines(struct log *log, vatparse_text rest)
{
    while (rest.length) {
        if (poll(&(struct pollfd){.fd = log->file, .events = POLLOUT}, 1, STALL_MS) == 0) {
            if (log->closing)
                break;
            continue;
        }
        ssize_t written = write(log->file, rest.bytes, next_piece(log, rest));
        if (written < 0 && errno != EINTR && errno != EAGAIN)
            break;
        if (written > 0)
            rest = (vatparse_text){rest.bytes + written, rest.length - (size_t)written};
    }
    return rest;
}

static void *write_until_closed(void *context)
{
    struct log *log = context;
    struct bytes writing = {.ceiling = BUFFER_LIMIT};
    pthread_mutex_lock(&log->lock);
    while (log->gathering.length || !log->closing) {
        if (log->gathering.length == 0) {
            pthread_cond_wait(&log->filled, &log->lock);
            continue;
        }
        struct bytes emptied = writing;
        writing = log->gathering;
        log->gathering = emptied;
        pthread_mutex_unlock(&log->lock);

        uint64_t lost = 0;
        for (vatparse_text rest = write_lines(log, bytes_text(&writing)); rest.length; lost++)
            text_cut(&rest, '\n');
        writing.length = 0;
        if (!log->closing)
            nanosleep(&(struct timespec){.tv_nsec = GATHER_NS}, NULL);
        pthread_mutex_lock(&log->lock);
        log->dropped += lost;
    }
    pthread_mutex_unlock(&log->lock);
    bytes_free(&writing);
    return NULL;
}

static int open_file(const char *path)
{
    return open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0640);
}

static void discard(struct log *log)
{
    if (log->path && log->file >= 0)
        close(log->file);
    bytes_free(&log->gathering);
    free(log->path);
    free(log);
}

struct log *log_open(const char *destination)
{
    struct log *log = malloc(sizeof *log);
    if (!log)
        return NULL;
    *log = (struct log){.file = -1,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .filled = PTHREAD_COND_INITIALIZER,
                        .gathering.ceiling = BUFFER_LIMIT};
    if (strcmp(destination, "stderr") == 0)
        log->file = STDERR_FILENO;
    else if (strcmp(destination, "stdout") == 0 || strcmp(destination, "-") == 0)
        log->file = STDOUT_FILENO;
    else if ((log->path = strdup(destination)))
        log->file = open_file(destination);

    int error = errno;
    if (log->file >= 0) {
        struct stat status;
        log->is_regular = fstat(log->file, &status) == 0 && S_ISREG(status.st_mode);
        error = pthread_create(&log->writer, NULL, write_until_closed, log);
        if (!error)
            return log;
    }
    discard(log);
    errno = error;
    return NULL;
}

void log_reopen(struct log *log)
{
    int file = log->path ? open_file(log->path) : -1;
    if (file >= 0) {
        dup3(file, log->file, O_CLOEXEC);
        close(file);
    }
}

void log_close(struct log *log)
{
    if (!log)
        return;
    pthread_mutex_lock(&log->lock);
    log->closing = true;
    pthread_cond_signal(&log->filled);
    pthread_mutex_unlock(&log->lock);
    pthread_join(log->writer, NULL);
    discard(log);
}

/* The lock is held. The date is worked out once a second. */
static void add_time(struct log *log)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (now.tv_sec != log->second) {
        struct tm parts;
        strftime(log->date, sizeof log->date, "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &parts));
        log->second = now.tv_sec;
    }
    long ms = now.tv_nsec / 1000000;
    char fraction[] = {'.', '0' + ms / 100, '0' + ms / 10 % 10, '0' + ms % 10, 'Z', '\0'};
    bytes_add_string(&log->gathering, log->date);
    bytes_add_string(&log->gathering, fraction);
}

void log_event(struct log *log, const char *level, const char *event, vatparse_text fields)
{
    struct bytes *lines = &log->gathering;
    pthread_mutex_lock(&log->lock);
    size_t before = lines->length;
    bytes_add_string(lines, "{\"time\":\"");
    add_time(log);
    bytes_add_string(lines, "\",\"level\":\"");
    bytes_add_string(lines, level);
    bytes_add_string(lines, "\",\"event\":\"");
    bytes_add_string(lines, event);
    bytes_add_string(lines, "\"");
    bytes_add(lines, fields);
    if (!bytes_add_string(lines, "}\n")) {
        lines->length = before;
        lines->failed = false;
        log->dropped++;
    }
    if (before == 0)
        pthread_cond_signal(&log->filled);
    pthread_mutex_unlock(&log->lock);
}

void log_message(struct log *log, const char *level, const char *event, const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    struct bytes field = {0};
    bytes_add_string(&field, ",\"message\":");
    if (bytes_add_quoted(&field, text_of(message)))
        log_event(log, level, event, bytes_text(&field));
    bytes_free(&field);
}

uint64_t log_dropped(struct log *log)
{
    pthread_mutex_lock(&log->lock);
    uint64_t dropped = log->dropped;
    pthread_mutex_unlock(&log->lock);
    return dropped;
}
