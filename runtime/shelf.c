/* The shelf: a vat that threads take turns with. */
#include "records.h"
#include "vat_handle.h"

#include <pthread.h>

struct vat_shelf {
    pthread_mutex_t lock;
    vat_env env; /* with no back end, which might tie the region to a thread, and no quota */
    vat *heap;
    vat_region *region;
};

vat_shelf *vat_shelf_new(const vat_env *env)
{
    vat_shelf *shelf = vat_record_alloc(env, 1, sizeof *shelf);
    if (!shelf)
        return NULL;
    *shelf = (vat_shelf){.lock = PTHREAD_MUTEX_INITIALIZER, .env = *env};
    shelf->env.backend = NULL;
    shelf->env.quota = (vat_quota){0};
    shelf->heap = vat_new(&shelf->env);
    shelf->region = shelf->heap ? vat_region_new(shelf->heap, SIZE_MAX) : NULL;
    if (!shelf->region) {
        vat_shelf_delete(shelf);
        return NULL;
    }
    return shelf;
}

void vat_shelf_delete(vat_shelf *shelf)
{
    if (!shelf)
        return;
    vat_env env = shelf->env;
    vat_delete(shelf->heap);
    pthread_mutex_destroy(&shelf->lock);
    vat_record_free(&env, shelf);
}

vat_region *vat_shelf_lock(vat_shelf *shelf)
{
    pthread_mutex_lock(&shelf->lock);
    return shelf->region;
}

void vat_shelf_unlock(vat_shelf *shelf)
{
    pthread_mutex_unlock(&shelf->lock);
}
