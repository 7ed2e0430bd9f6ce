/* An env that fails chosen allocations and counts what has not been given back. */
#include "records.h"

#include <stdatomic.h>

struct vat_failing_env {
    vat_env env;
    const vat_env *inner;
    size_t first;
    size_t last;
    atomic_size_t asked;
    atomic_size_t outstanding;
};

static bool admit(void *context)
{
    vat_failing_env *failing = context;
    size_t number = failing->asked++;
    return (number < failing->first || number > failing->last) && vat_env_admits(failing->inner);
}

static void *counted(vat_failing_env *failing, void *memory, size_t count)
{
    if (memory)
        failing->outstanding += count;
    return memory;
}

static void *map(void *context, size_t bytes)
{
    vat_failing_env *failing = context;
    const vat_page_source *pages = &failing->inner->pages;
    return counted(failing, pages->map(pages->context, bytes), bytes / VAT_PAGE_SIZE);
}

static void *remap(void *context, void *memory, size_t old_bytes, size_t new_bytes)
{
    vat_failing_env *failing = context;
    const vat_page_source *pages = &failing->inner->pages;
    return counted(failing, pages->remap(pages->context, memory, old_bytes, new_bytes),
                   (new_bytes - old_bytes) / VAT_PAGE_SIZE);
}

static void unmap(void *context, void *memory, size_t bytes)
{
    vat_failing_env *failing = context;
    failing->outstanding -= bytes / VAT_PAGE_SIZE;
    failing->inner->pages.unmap(failing->inner->pages.context, memory, bytes);
}

static void *allocate(void *context, size_t bytes)
{
    vat_failing_env *failing = context;
    const vat_record_source *records = &failing->inner->records;
    return counted(failing, records->allocate(records->context, bytes), 1);
}

static void release(void *context, void *block)
{
    vat_failing_env *failing = context;
    failing->outstanding--;
    vat_record_free(failing->inner, block);
}

vat_failing_env *vat_failing_env_new(const vat_env *inner)
{
    vat_failing_env *failing = vat_record_alloc(inner, 1, sizeof *failing);
    if (!failing)
        return NULL;
    *failing = (vat_failing_env){.env = *inner, .inner = inner, .first = SIZE_MAX};
    failing->env.pages.context = failing;
    failing->env.pages.map = map;
    failing->env.pages.unmap = unmap;
    failing->env.pages.remap = inner->pages.remap ? remap : NULL;
    failing->env.records = (vat_record_source){failing, allocate, release};
    failing->env.gate = (vat_gate){failing, admit};
    return failing;
}

void vat_failing_env_delete(vat_failing_env *failing)
{
    if (failing)
        vat_record_free(failing->inner, failing);
}

const vat_env *vat_failing_env_get(const vat_failing_env *failing)
{
    return &failing->env;
}

void vat_failing_env_arm(vat_failing_env *failing, size_t first, size_t last)
{
    failing->first = first;
    failing->last = last;
    failing->asked = 0;
}

size_t vat_failing_env_asked(const vat_failing_env *failing)
{
    return failing->asked;
}

size_t vat_failing_env_outstanding(const vat_failing_env *failing)
{
    return failing->outstanding;
}
