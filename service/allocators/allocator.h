/* From the names that a user gives to an env: the allocator, the page source and the trace file.
 * A name can load code, so it must come from the command line or the configuration alone. */
#ifndef SERVICE_ALLOCATORS_ALLOCATOR_H
#define SERVICE_ALLOCATORS_ALLOCATOR_H

#include "runtime/vat.h"

/* NULL or "" is the default: the vat, mmap, and no trace. */
struct allocator_choice {
    const char *name; /* built in, or the path of a plug-in, which has a slash in it */
    const char *page_source;
    const char *trace_path;
};

enum {
    ALLOCATOR_MESSAGE_SIZE = 512
};

struct allocator;

/* NULL on failure, and `message` says why. */
struct allocator *allocator_open(struct allocator_choice choice,
                                 char message[ALLOCATOR_MESSAGE_SIZE]);

const vat_env *allocator_env(const struct allocator *allocator);

/* "vat", "jemalloc", a plug-in's own name... */
const char *allocator_name(const struct allocator *allocator);

/* Call it once all that uses the env is freed. False, with `message`, if the trace could not be
 * written whole. Accepts NULL. */
bool allocator_close(struct allocator *allocator, char message[ALLOCATOR_MESSAGE_SIZE]);

/* The built-in names, from index 0, the default; NULL past the last. */
const char *allocator_name_at(size_t index);
const char *allocator_page_source_at(size_t index);

#endif
