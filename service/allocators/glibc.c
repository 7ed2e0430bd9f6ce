/* The system's malloc as a back end. */
#include "service/allocators/rivals.h"

#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>

static void *allocate(void *job, size_t size)
{
    (void)job;
    return malloc(size);
}

static void *resize(void *job, void *block, size_t old_size, size_t new_size)
{
    (void)job, (void)old_size;
    return realloc(block, new_size);
}

static void release(void *job, void *block, size_t size)
{
    (void)job, (void)size;
    free(block);
}

static void trim_arenas(void)
{
    malloc_trim(0);
}

/* Where malloc is replaced, the first trim is what sets glibc's arena up, and that takes no lock.
 */
static void trim(void *worker)
{
    (void)worker;
    static pthread_once_t first = PTHREAD_ONCE_INIT;
    pthread_once(&first, trim_arenas);
    trim_arenas();
}

const vat_backend glibc_backend = {
    .version = VAT_BACKEND_VERSION,
    .name = "system",
    .closes_anywhere = true,
    .trim = trim,
    .allocate = allocate,
    .release = release,
    .resize = resize,
};

const char *malloc_provider(void)
{
    Dl_info place;
    return dladdr((void *)malloc, &place) && place.dli_fname ? place.dli_fname : "";
}
