/* The system's malloc as a back end. */
#include "service/allocators/rivals.h"

#include <dlfcn.h>
#include <malloc.h>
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

static void trim(void *worker)
{
    (void)worker;
    malloc_trim(0);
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
