/* Handles and their checks, freezing, and the audit of references by site. */
#include "checksum.h"
#include "counted.h"

static_assert(sizeof(vat_handle) == 2 * sizeof(void *), "a handle is two words");
static_assert(VAT_PLAN_LIMIT == VAT_REGISTRY_SLOTS / 2 - 1, "plans are numbered by a registry");
static_assert(VAT_CONTEXT_LIMIT == VAT_REGISTRY_SLOTS / 2 - 1, "and so are contexts");

#define STUCK_COUNT UINT32_MAX

static uint32_t checksum(vat_rod rod)
{
    return (uint32_t)vat_checksum(rod.start, rod.capacity, 0);
}

/* ---- References. ---- */

vat_handle vat_rod_refer(vat *heap, vat_rod rod, void *address)
{
    rod.header->count += rod.header->count != STUCK_COUNT;
    size_t *references = vat_page_of(rod.start)->region->references;
    if (references)
        references[heap->context]++;
    return (vat_handle){
        .address = address,
        .plan = rod.header->plan,
        .generation = rod.header->generation,
        .context = heap->context,
    };
}

vat_handle vat_handle_to(vat *heap, void *address)
{
    vat_rod rod = vat_find_rod(heap, address);
    return rod.start ? vat_rod_refer(heap, rod, address) : (vat_handle){0};
}

vat_handle vat_handle_share(vat *heap, vat_handle handle)
{
    vat_rod rod = vat_handle_rod(heap, handle);
    if (!rod.start) {
        heap->faults += handle.address != NULL;
        return (vat_handle){0};
    }
    vat_handle shared = vat_rod_refer(heap, rod, handle.address);
    shared.flags = handle.flags;
    return shared;
}

vat_status vat_handle_release(vat *heap, vat_handle *handle)
{
    vat_handle dropped = *handle;
    if (!dropped.address)
        return VAT_OK;
    *handle = (vat_handle){0};
    vat_rod rod = vat_handle_rod(heap, dropped);
    bool only_region_holds =
        rod.start && !(rod.header->flags & VAT_ROD_COUNTED) && rod.header->count == 1;
    if (!rod.start || only_region_holds) {
        heap->faults++;
        return VAT_STALE;
    }
    size_t *references = vat_page_of(rod.start)->region->references;
    if (references && references[dropped.context])
        references[dropped.context]--;
    if (rod.header->count == STUCK_COUNT || --rod.header->count > 0)
        return VAT_OK;
    bool mutated = (rod.header->flags & VAT_ROD_FROZEN) && rod.header->checksum != checksum(rod);
    heap->faults += mutated;
    vat_rod_retire(rod);
    return mutated ? VAT_MUTATED : VAT_OK;
}

bool vat_handle_is_live(const vat *heap, vat_handle handle)
{
    return vat_handle_rod(heap, handle).start != NULL;
}

uint32_t vat_handle_count(const vat *heap, vat_handle handle)
{
    vat_rod rod = vat_handle_rod(heap, handle);
    return rod.start ? rod.header->count : 0;
}

const vat_plan *vat_handle_plan(const vat *heap, vat_handle handle)
{
    return heap->plans.slots[handle.plan % VAT_REGISTRY_SLOTS];
}

/* ---- Rights. ---- */

void *vat_handle_writable(const vat *heap, vat_handle handle)
{
    vat_rod rod = vat_handle_rod(heap, handle);
    if (!rod.start || (handle.flags & VAT_HANDLE_READ_ONLY) || (rod.header->flags & VAT_ROD_FROZEN))
        return NULL;
    return handle.address;
}

vat_status vat_freeze(vat *heap, vat_handle handle)
{
    vat_rod rod = vat_handle_rod(heap, handle);
    if (!rod.start)
        return VAT_STALE;
    if (rod.header->flags & VAT_ROD_FROZEN)
        return VAT_OK;
    if ((handle.flags & VAT_HANDLE_READ_ONLY) || !(rod.header->flags & VAT_ROD_COUNTED))
        return VAT_READ_ONLY;
    rod.header->checksum = checksum(rod);
    rod.header->flags |= VAT_ROD_FROZEN;
    return VAT_OK;
}

bool vat_is_frozen(const vat *heap, vat_handle handle)
{
    vat_rod rod = vat_handle_rod(heap, handle);
    return rod.start && (rod.header->flags & VAT_ROD_FROZEN);
}

/* ---- Contexts and the audit. ---- */

const char *vat_context_set(vat *heap, const char *site)
{
    const char *before = vat_context_name(heap, heap->context);
    heap->context = vat_registry_number(&heap->contexts, site);
    for (vat_region *region = heap->open_regions; region; region = region->next)
        region->front.stamp.context = heap->context;
    return before;
}

const char *vat_context_name(const vat *heap, uint16_t context)
{
    return heap->contexts.slots[context % VAT_REGISTRY_SLOTS];
}

vat_status vat_audit_start(vat_region *region)
{
    if (!region->references)
        region->references =
            vat_record_zeroed(region->heap->env, VAT_REGISTRY_SLOTS, sizeof *region->references);
    return region->references ? VAT_OK : VAT_NO_MEMORY;
}

size_t vat_audit_leaks(vat_region *region,
                       void (*report)(void *context, const char *site, size_t references),
                       void *context)
{
    vat_collect(region->heap, SIZE_MAX);
    size_t total = 0;
    for (size_t number = 0; region->references && number < VAT_REGISTRY_SLOTS; number++) {
        size_t held = region->references[number];
        const char *site = vat_context_name(region->heap, (uint16_t)number);
        if (held && report)
            report(context, site ? site : "(unnamed)", held);
        total += held;
    }
    return total;
}
