/* An env with one limit on the regions of all its vats. */
#include "records.h"

#include <stdatomic.h>

/* Spare pages are outside the cap, so each vat may keep only this part of it, or a working few. */
enum {
    SPARE_DIVISOR = 4,
    LEAST_SPARE_PAGES = 32,
};

struct vat_capped_env {
    vat_env env;
    const vat_env *inner;
    size_t cap;
    atomic_size_t used; /* orders nothing but itself */
};

static bool take(void *context, size_t bytes)
{
    vat_capped_env *capped = context;
    size_t used = atomic_load_explicit(&capped->used, memory_order_relaxed);
    do {
        if (bytes > capped->cap - used)
            return false;
    } while (!atomic_compare_exchange_weak_explicit(&capped->used, &used, used + bytes,
                                                    memory_order_relaxed, memory_order_relaxed));
    const vat_quota *outer = &capped->inner->quota;
    if (!outer->take || outer->take(outer->context, bytes))
        return true;
    atomic_fetch_sub_explicit(&capped->used, bytes, memory_order_relaxed);
    return false;
}

static void give(void *context, size_t bytes)
{
    vat_capped_env *capped = context;
    atomic_fetch_sub_explicit(&capped->used, bytes, memory_order_relaxed);
    const vat_quota *outer = &capped->inner->quota;
    if (outer->take)
        outer->give(outer->context, bytes);
}

vat_capped_env *vat_capped_env_new(const vat_env *inner, size_t bytes)
{
    vat_capped_env *capped = vat_record_alloc(inner, 1, sizeof *capped);
    if (!capped)
        return NULL;
    *capped = (vat_capped_env){.env = *inner, .inner = inner, .cap = bytes};
    capped->env.quota = (vat_quota){capped, take, give};
    size_t spare_limit = bytes / SPARE_DIVISOR + LEAST_SPARE_PAGES * VAT_PAGE_SIZE;
    if (capped->env.spare_limit > spare_limit)
        capped->env.spare_limit = spare_limit;
    return capped;
}

void vat_capped_env_delete(vat_capped_env *capped)
{
    if (capped)
        vat_record_free(capped->inner, capped);
}

const vat_env *vat_capped_env_get(const vat_capped_env *capped)
{
    return &capped->env;
}

size_t vat_capped_env_used(const vat_capped_env *capped)
{
    return atomic_load_explicit(&capped->used, memory_order_relaxed);
}
