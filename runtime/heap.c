/* Making and deleting a vat, its statistics, and finding rods from addresses. */
#include "heap.h"

#include "vat_backend.h"

vat *vat_new(const vat_env *env)
{
    vat *heap = vat_record_zeroed(env, 1, sizeof *heap);
    if (!heap)
        return NULL;
    heap->env = env;
    heap->book = (vat_book){.heap = heap, .env = env, .period_start = vat_env_now(env)};
    heap->one_by_one = VAT_POISONS || env->gate.admit;
    const vat_backend *backend = env->backend;
    if (backend) {
        heap->worker =
            backend->open_worker ? backend->open_worker(backend->context) : backend->context;
        if (backend->open_worker && !heap->worker) {
            vat_record_free(env, heap);
            return NULL;
        }
    }
    return heap;
}

static void drop_spares(vat *heap)
{
    while (heap->idle_regions) {
        vat_region *region = heap->idle_regions;
        heap->idle_regions = region->next;
        vat_block_log_clear(heap->env, &region->log);
        vat_record_free(heap->env, region);
    }
    vat_book_trim(&heap->book);
}

void vat_delete(vat *heap)
{
    if (!heap)
        return;
    while (heap->open_regions)
        vat_region_release(heap->open_regions);
    drop_spares(heap);
    assert(heap->book.index.count == 0);
    const vat_env *env = heap->env;
    if (env->backend && env->backend->close_worker)
        env->backend->close_worker(heap->worker);
    vat_address_map_clear(env, &heap->book.index);
    vat_record_free(env, heap);
}

void vat_trim(vat *heap)
{
    drop_spares(heap);
    const vat_backend *backend = heap->env->backend;
    if (backend && backend->trim)
        backend->trim(heap->worker);
}

vat_statistics vat_get_statistics(const vat *heap)
{
    vat_statistics statistics = {
        .pages_in_use = heap->book.index.count - heap->book.spare_count,
        .pages_spare = heap->book.spare_count,
        .rods = heap->released_rods,
        .faults = heap->faults,
    };
    for (const vat_region *region = heap->open_regions; region; region = region->next) {
        statistics.regions++;
        statistics.bytes_in_use += region->charged;
        statistics.counted_rods += region->counted_rods;
        statistics.rods += vat_region_rods(region);
    }
    return statistics;
}

const vat_env *vat_get_env(const vat *heap)
{
    return heap->env;
}

uint16_t vat_registry_number(vat_registry *registry, const void *address)
{
    if (!address)
        return 0;
    size_t slot = vat_address_hash((uintptr_t)address, VAT_REGISTRY_SLOTS);
    for (; registry->slots[slot] != address; slot = (slot + 1) % VAT_REGISTRY_SLOTS) {
        if (slot == 0 || registry->slots[slot])
            continue;
        if (registry->count == VAT_REGISTRY_SLOTS / 2 - 1)
            return 0;
        registry->slots[slot] = address;
        registry->count++;
        break;
    }
    return (uint16_t)slot;
}

/* ---- From an address to its owners. ---- */

bool vat_contains(const vat *heap, const void *address)
{
    return vat_book_find(&heap->book, address) != NULL;
}

/* Headers outside the part handed out are left from the page's earlier uses, and prove nothing. */
static bool is_handed_out(vat_page *page, uintptr_t address)
{
    if (!page->region || address - (uintptr_t)vat_page_rods(page) >= page->extent)
        return false;
    if (page->kind != VAT_PAGE_BUMPED)
        return true;
    const vat_run *run = &page->region->front.runs[page->size_class];
    return address < (uintptr_t)run->next || address >= (uintptr_t)run->end;
}

vat_rod vat_find_rod(const vat *heap, const void *address)
{
    vat_page *page = vat_book_find(&heap->book, address);
    if (!page || !is_handed_out(page, (uintptr_t)address))
        return (vat_rod){0};
    vat_rod rod = vat_page_rod_at(page, address);
    return rod.header->flags & VAT_ROD_LIVE ? rod : (vat_rod){0};
}

vat *vat_of(const void *address)
{
    return vat_page_of(address)->heap;
}

const vat_env *vat_env_of(const void *address)
{
    return vat_page_of(address)->env;
}

vat_rod_header *vat_header_of(const void *address)
{
    return vat_page_rod_at(vat_page_of(address), address).header;
}
