/* The reload task, and what it logs. */
#include "service/http/reload.h"

#include "service/http/server.h"

static void report(struct directory_load *load, const char *name, vatparse_text error)
{
    struct server *server = CONTAINER_OF(load, struct server, reload.load);
    struct bytes fields = {0};
    bytes_add_string(&fields, ",\"grammar\":");
    bytes_add_quoted(&fields, text_of(name));
    bytes_add_string(&fields, ",\"result\":");
    if (bytes_add(&fields, error.length ? text_cut(&error, '\n') : text_of("null")))
        log_event(server->events, "error", "grammar_failed", bytes_text(&fields));
    bytes_free(&fields);
}

static bool run(struct task *task, struct worker *worker)
{
    struct reload *reload = CONTAINER_OF(task, struct reload, task);
    reload->error = directory_load(&reload->load, worker);
    return true;
}

static void finish(struct task *task)
{
    struct server *server = CONTAINER_OF(task, struct server, reload.task);
    struct reload *reload = &server->reload;
    reload->running = false;
    if (reload->error && reload->finished) {
        log_message(server->events, "error", "reload_failed", "cannot read %s: %s",
                    reload->load.path, strerror(reload->error));
    } else if (!reload->error) {
        reload->loaded = reload->load.loaded;
        reload->failed = reload->load.failed;
        log_message(server->events, "info", "grammars_loaded", "%zu loaded and %zu failed in %s",
                    reload->loaded, reload->failed, reload->load.path);
    }
    reload->finished++;
    if (reload->asked_again)
        reload_begin(server);
}

void reload_begin(struct server *server)
{
    struct reload *reload = &server->reload;
    reload->asked_again = reload->running;
    if (reload->running || !*server->config->grammar_dir)
        return;
    reload->running = true;
    reload->task = (struct task){.run = run, .finish = finish};
    reload->load = (struct directory_load){
        .workshop = server->workshop, .path = server->config->grammar_dir, .report = report};
    pool_add(server->batches, &reload->task);
}

bool reload_at_start(struct server *server)
{
    reload_begin(server);
    while (server->reload.running)
        pool_wait(server->batches, -1);
    return !server->reload.error ||
           config_refuse(server->config, "grammar_dir", "cannot read %s: %s",
                         server->config->grammar_dir, strerror(server->reload.error));
}
