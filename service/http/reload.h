/* Loading the directory of named grammars: at the start, and on a worker after SIGHUP. */
#ifndef SERVICE_HTTP_RELOAD_H
#define SERVICE_HTTP_RELOAD_H

#include "service/jobs/directory.h"

struct server;

struct reload {
    struct task task;
    struct directory_load load;
    int error;
    bool running, asked_again;
    uint64_t finished;
    size_t loaded, failed; /* by the last that finished */
};

/* Sets the configuration's `problem` if the directory cannot be read. */
bool reload_at_start(struct server *server);
void reload_begin(struct server *server);

#endif
