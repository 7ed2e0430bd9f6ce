/* Parcels: a graph of rods flattened by one vat's thread and rebuilt by another's, so that neither
 * touches the other's counts. */
#include "counted.h"
#include "plan.h"
#include "vat_graph.h"

typedef struct {
    vat_rod source; /* its pointers are valid only while packing */
    const vat_plan *plan;
    bool frozen;
} packed_rod;

/* A handle, as its target's number and the offset into it. */
typedef struct {
    size_t target;
    size_t offset;
    uint16_t flags;
} packed_handle;

/* A handle, and the rod and offset where it is to be written. */
typedef struct {
    size_t holder;
    size_t position;
    packed_handle handle;
} packed_link;

struct vat_parcel {
    const vat_env *env;
    packed_handle root;      /* meaningless if there are no rods */
    vat_record_array rods;   /* packed_rod, in breadth-first order */
    vat_record_array links;  /* packed_link */
    vat_record_array bodies; /* the rods' bytes, end to end */
};

typedef struct {
    const vat *heap;
    vat_parcel *parcel;
    vat_address_map numbers; /* from a rod to 1 + its number */
} packer;

/* Describes a handle, and puts its rod in line to be packed if it is new. */
static vat_status pack_handle(packer *self, vat_handle handle, packed_handle *packed)
{
    vat_parcel *parcel = self->parcel;
    vat_rod rod = vat_handle_rod(self->heap, handle);
    if (!rod.start)
        return VAT_STALE;
    size_t number = vat_address_map_get(&self->numbers, (uintptr_t)rod.start);
    if (!number) {
        packed_rod *entry = vat_record_array_append(parcel->env, &parcel->rods, 1, sizeof *entry);
        if (!entry || !vat_address_map_reserve(parcel->env, &self->numbers, 1))
            return VAT_NO_MEMORY;
        *entry = (packed_rod){rod, vat_handle_plan(self->heap, handle),
                              rod.header->flags & VAT_ROD_FROZEN};
        number = parcel->rods.count;
        vat_address_map_put(&self->numbers, (uintptr_t)rod.start, number);
    }
    size_t offset = (size_t)((char *)handle.address - (char *)rod.start);
    *packed = (packed_handle){number - 1, offset, handle.flags};
    return VAT_OK;
}

static vat_status pack_rod(packer *self, size_t number)
{
    vat_parcel *parcel = self->parcel;
    vat_rod rod = ((const packed_rod *)parcel->rods.items)[number].source;
    char *body = vat_record_array_append(parcel->env, &parcel->bodies, rod.capacity, 1);
    if (!body)
        return VAT_NO_MEMORY;
    VAT_UNPOISON(rod.start, rod.capacity); /* a rod does not record how much of it was asked for */
    memcpy(body, rod.start, rod.capacity);

    vat_handle_cursor cursor = vat_handle_cursor_start(self->heap, rod);
    for (const vat_handle *handle; (handle = vat_handle_cursor_next(&cursor));) {
        if (!handle->address)
            continue;
        packed_link *link = vat_record_array_append(parcel->env, &parcel->links, 1, sizeof *link);
        if (!link)
            return VAT_NO_MEMORY;
        link->holder = number;
        link->position = (size_t)((const char *)handle - (const char *)rod.start);
        vat_status status = pack_handle(self, *handle, &link->handle);
        if (status != VAT_OK)
            return status;
    }
    return VAT_OK;
}

vat_status vat_parcel_pack(const vat *heap, vat_handle root, vat_parcel **parcel)
{
    *parcel = NULL;
    packer self = {.heap = heap, .parcel = vat_record_zeroed(heap->env, 1, sizeof(vat_parcel))};
    if (!self.parcel)
        return VAT_NO_MEMORY;
    self.parcel->env = heap->env;
    vat_status status = root.address ? pack_handle(&self, root, &self.parcel->root) : VAT_OK;
    for (size_t number = 0; status == VAT_OK && number < self.parcel->rods.count; number++)
        status = pack_rod(&self, number);
    vat_address_map_clear(heap->env, &self.numbers);
    if (status == VAT_OK)
        *parcel = self.parcel;
    else
        vat_parcel_delete(self.parcel);
    return status;
}

static vat_handle unpack_handle(vat *heap, const vat_handle *copies, packed_handle packed)
{
    vat_handle handle = vat_handle_to(heap, (char *)copies[packed.target].address + packed.offset);
    handle.flags = packed.flags;
    return handle;
}

/* Fills rods that are all allocated already, which is the part that cannot fail. */
static void fill(const vat_parcel *parcel, vat *heap, const vat_handle *copies)
{
    const packed_rod *rods = parcel->rods.items;
    const char *body = parcel->bodies.items;
    for (size_t i = 0; i < parcel->rods.count; body += rods[i++].source.capacity)
        memcpy(copies[i].address, body, rods[i].source.capacity);
    const packed_link *links = parcel->links.items;
    for (size_t i = 0; i < parcel->links.count; i++) {
        vat_handle handle = unpack_handle(heap, copies, links[i].handle);
        memcpy((char *)copies[links[i].holder].address + links[i].position, &handle, sizeof handle);
    }
    for (size_t i = 0; i < parcel->rods.count; i++)
        if (rods[i].frozen)
            vat_freeze(heap, copies[i]);
}

vat_status vat_parcel_unpack(const vat_parcel *parcel, vat_region *region, vat_handle *root)
{
    *root = (vat_handle){0};
    if (!parcel->rods.count)
        return VAT_OK;
    vat *heap = region->heap;
    vat_handle *copies = vat_record_alloc(heap->env, parcel->rods.count, sizeof *copies);
    if (!copies)
        return VAT_NO_MEMORY;
    const packed_rod *rods = parcel->rods.items;
    size_t made = 0;
    for (; made < parcel->rods.count; made++) {
        copies[made] = vat_rod_new(region, rods[made].plan, rods[made].source.capacity);
        if (!copies[made].address)
            break;
    }
    if (made == parcel->rods.count) {
        fill(parcel, heap, copies);
        *root = unpack_handle(heap, copies, parcel->root);
    }
    while (made)
        vat_handle_release(heap, &copies[--made]);
    vat_record_free(heap->env, copies);
    return root->address ? VAT_OK : VAT_NO_MEMORY;
}

void vat_parcel_delete(vat_parcel *parcel)
{
    if (!parcel)
        return;
    vat_record_free(parcel->env, parcel->rods.items);
    vat_record_free(parcel->env, parcel->links.items);
    vat_record_free(parcel->env, parcel->bodies.items);
    vat_record_free(parcel->env, parcel);
}
