/*
 * A log of JSON lines. A thread of its own writes it, so a reader that stalls never stalls the
 * service: lines that do not fit its buffer are dropped and counted. Any thread may add to it.
 */
#ifndef SERVICE_HTTP_LOG_H
#define SERVICE_HTTP_LOG_H

#include "service/jobs/bytes.h"

struct log;

/* `destination` is "stderr", "stdout" or a file to append to. NULL on failure, with errno set. */
struct log *log_open(const char *destination);
/* Opens the file anew, after it was rotated. */
void log_reopen(struct log *log);
/* Writes what is left, unless the reader is stalled. Accepts NULL. */
void log_close(struct log *log);

/* Adds a line with the time, the level, the event and `fields`: JSON members, each after a comma.
 */
void log_event(struct log *log, const char *level, const char *event, vatparse_text fields);
/* The same, with the one field "message". */
void log_message(struct log *log, const char *level, const char *event, const char *format, ...)
    PRINTF_LIKE(4);

uint64_t log_dropped(struct log *log);

#endif
