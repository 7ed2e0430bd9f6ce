/* The vector of handles: a small rod that keeps its identity, and a rod of items that doubles. */
#include "counted.h"
#include "vat_collections.h"

enum {
    FIRST_CAPACITY = 4
};

typedef struct {
    uint64_t length;
    uint64_t capacity;
    vat_handle items; /* empty from `length` on */
} vector_rod;

static const vat_field vector_fields[] = {
    {.name = "length", .kind = VAT_FIELD_U64, .offset = offsetof(vector_rod, length)},
    {.name = "items", .kind = VAT_FIELD_HANDLE, .offset = offsetof(vector_rod, items)},
};
static const vat_field items_fields[] = {
    {.name = "item", .kind = VAT_FIELD_HANDLE, .count = VAT_TO_END},
};
static const vat_plan vector_plan = VAT_PLAN("vector", vector_fields);
static const vat_plan items_plan = VAT_PLAN("vector_items", items_fields);

static vat_handle *items_of(const vector_rod *self)
{
    return self->items.address;
}

vat_handle vat_vector_new(vat_region *region)
{
    return vat_rod_new(region, &vector_plan, sizeof(vector_rod));
}

size_t vat_vector_length(vat_handle vector)
{
    return ((const vector_rod *)vector.address)->length;
}

vat_handle vat_vector_get(vat_handle vector, size_t index)
{
    const vector_rod *self = vector.address;
    return index < self->length ? items_of(self)[index] : (vat_handle){0};
}

vat_status vat_vector_set(vat *heap, vat_handle vector, size_t index, vat_handle value)
{
    vat_status status = vat_check_change(heap, vector, value);
    if (status != VAT_OK)
        return status;
    const vector_rod *self = vector.address;
    if (index >= self->length)
        return VAT_ABSENT;
    vat_handle_assign(heap, &items_of(self)[index], value);
    return VAT_OK;
}

static bool grow(vat_region *region, vector_rod *self)
{
    size_t capacity = self->capacity ? 2 * self->capacity : FIRST_CAPACITY;
    vat_handle items = vat_rod_new(region, &items_plan, capacity * sizeof(vat_handle));
    if (!items.address)
        return false;
    if (self->length) { /* the references move, so no count changes */
        memcpy(items.address, items_of(self), self->length * sizeof(vat_handle));
        memset(items_of(self), 0, self->length * sizeof(vat_handle));
    }
    vat_handle_release(region->heap, &self->items);
    self->items = items;
    self->capacity = capacity;
    return true;
}

vat_status vat_vector_push(vat_region *region, vat_handle vector, vat_handle value)
{
    vat_status status = vat_check_change(region->heap, vector, value);
    if (status != VAT_OK)
        return status;
    vector_rod *self = vector.address;
    if (self->length == self->capacity && !grow(region, self))
        return VAT_NO_MEMORY;
    items_of(self)[self->length++] = vat_handle_share(region->heap, value);
    return VAT_OK;
}

vat_status vat_vector_pop(vat *heap, vat_handle vector, vat_handle *value)
{
    *value = (vat_handle){0};
    vat_status status = vat_check_change(heap, vector, *value);
    if (status != VAT_OK)
        return status;
    vector_rod *self = vector.address;
    if (!self->length)
        return VAT_ABSENT;
    vat_handle *last = &items_of(self)[--self->length];
    *value = *last;
    *last = (vat_handle){0};
    return VAT_OK;
}
