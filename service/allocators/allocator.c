/* Looking names up, loading plug-ins, and writing the trace file. */
#include "service/allocators/allocator.h"

#include "service/allocators/rivals.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct allocator {
    vat_env env; /* as chosen, without the recorder */
    void *plugin;
    vat_recorder *recorder;
    FILE *trace;
    int trace_error; /* the errno of the first write that failed */
};

static const vat_backend *const backends[] = {
    NULL, /* the vat itself */
    &glibc_backend,
    &jemalloc_backend,
    &mimalloc_backend,
    &mimalloc_heap_backend,
    &jemalloc_arena_backend,
};

/* Each is the pages of an env, or a page source by itself. */
static const struct {
    const char *name;
    const vat_env *(*env)(void);
    const vat_page_source *pages;
} page_sources[] = {
    {"mmap", .env = vat_env_system},
    {"hugepage", .env = vat_env_huge_pages},
    {"jemalloc", .pages = &jemalloc_pages},
    {"mimalloc", .pages = &mimalloc_pages},
};

static const char *backend_name(const vat_backend *backend)
{
    return backend ? backend->name : "vat";
}

const char *allocator_name_at(size_t index)
{
    return index < COUNT_OF(backends) ? backend_name(backends[index]) : NULL;
}

const char *allocator_page_source_at(size_t index)
{
    return index < COUNT_OF(page_sources) ? page_sources[index].name : NULL;
}

/* Adds to the message, and returns false. */
__attribute__((format(printf, 2, 3))) static bool complain(char *message, const char *format, ...)
{
    size_t length = strlen(message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + length, ALLOCATOR_MESSAGE_SIZE - length, format, arguments);
    va_end(arguments);
    return false;
}

static bool is_given(const char *name)
{
    return name && *name;
}

static bool find_name(const char *(*name_at)(size_t), const char *what, const char *name,
                      size_t *index, char *message)
{
    for (*index = 0; name_at(*index); ++*index)
        if (!is_given(name) || strcmp(name, name_at(*index)) == 0)
            return true;
    complain(message, "unknown %s '%.100s'; choose from", what, name);
    for (size_t i = 0; name_at(i); i++)
        complain(message, "%s %s", i ? "," : "", name_at(i));
    return false;
}

static bool load_plugin(struct allocator *allocator, const char *path, char *message)
{
    allocator->plugin = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!allocator->plugin)
        return complain(message, "cannot load the allocator: %s", dlerror());
    const vat_backend *backend = dlsym(allocator->plugin, "vat_plugin");
    if (!backend)
        return complain(message, "%s does not define vat_plugin", path);
    if (backend->version != VAT_BACKEND_VERSION)
        return complain(message, "%s is for version %u of the allocator interface, not %d", path,
                        backend->version, VAT_BACKEND_VERSION);
    if (!backend->name || !backend->allocate)
        return complain(message, "%s lacks a name or an allocate function", path);
    if (backend->frees_whole_jobs ? !backend->close_job : !backend->release)
        return complain(message,
                        "%s can free nothing: it needs release, or close_job and "
                        "frees_whole_jobs",
                        path);
    allocator->env.backend = backend;
    return true;
}

static bool choose_backend(struct allocator *allocator, const char *name, char *message)
{
    if (is_given(name) && strchr(name, '/'))
        return load_plugin(allocator, name, message);
    size_t index;
    if (!find_name(allocator_name_at, "allocator", name, &index, message))
        return complain(message, ", or a path such as ./mine.so");
    allocator->env.backend = backends[index];
    const char *provider = malloc_provider();
    if (backends[index] == &glibc_backend &&
        (strstr(provider, "libjemalloc") || strstr(provider, "libmimalloc")))
        return complain(message, "the allocator 'system' is unavailable: malloc comes from %s",
                        provider);
    return true;
}

static bool choose_pages(struct allocator *allocator, const char *name, char *message)
{
    size_t index;
    if (!find_name(allocator_page_source_at, "page source", name, &index, message))
        return false;
    if (index > 0 && allocator->env.backend)
        return complain(message, "a page source feeds the vat, and the allocator is '%s'",
                        allocator->env.backend->name);
    allocator->env.pages =
        page_sources[index].env ? page_sources[index].env()->pages : *page_sources[index].pages;
    return true;
}

/* Flushed job by job, so that a process that is killed leaves a whole trace. */
static void write_trace(void *context, const void *bytes, size_t size)
{
    struct allocator *allocator = context;
    if (!allocator->trace_error &&
        (fwrite(bytes, 1, size, allocator->trace) != size || fflush(allocator->trace) != 0))
        allocator->trace_error = errno;
}

static bool start_trace(struct allocator *allocator, const char *path, char *message)
{
    allocator->trace = fopen(path, "wbe");
    if (!allocator->trace)
        return complain(message, "cannot write the trace %s: %s", path, strerror(errno));
    allocator->recorder = vat_recorder_new(&allocator->env, (vat_sink){allocator, write_trace});
    return allocator->recorder || complain(message, "out of memory");
}

/* Returns the errno of a failure to write the trace, or 0. */
static int discard(struct allocator *allocator)
{
    vat_recorder_delete(allocator->recorder);
    int error = allocator->trace_error;
    if (allocator->trace && fclose(allocator->trace) != 0 && !error)
        error = errno;
    if (allocator->plugin)
        dlclose(allocator->plugin);
    free(allocator);
    return error;
}

struct allocator *allocator_open(struct allocator_choice choice,
                                 char message[ALLOCATOR_MESSAGE_SIZE])
{
    message[0] = '\0';
    struct allocator *allocator = calloc(1, sizeof *allocator);
    if (!allocator) {
        complain(message, "out of memory");
        return NULL;
    }
    allocator->env = *vat_env_system();
    if (choose_backend(allocator, choice.name, message) &&
        choose_pages(allocator, choice.page_source, message) &&
        (!is_given(choice.trace_path) || start_trace(allocator, choice.trace_path, message)))
        return allocator;
    discard(allocator);
    return NULL;
}

const vat_env *allocator_env(const struct allocator *allocator)
{
    return allocator->recorder ? vat_recorder_env(allocator->recorder) : &allocator->env;
}

const char *allocator_name(const struct allocator *allocator)
{
    return backend_name(allocator->env.backend);
}

bool allocator_close(struct allocator *allocator, char message[ALLOCATOR_MESSAGE_SIZE])
{
    message[0] = '\0';
    int error = allocator ? discard(allocator) : 0;
    return !error || complain(message, "cannot write the trace: %s", strerror(error));
}
