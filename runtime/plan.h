/* Reading a rod by its plan. */
#ifndef VAT_PLAN_H
#define VAT_PLAN_H

#include "heap.h"

static inline size_t vat_field_width(const vat_field *field)
{
    switch (field->kind) {
    case VAT_FIELD_HANDLE:
        return sizeof(vat_handle);
    case VAT_FIELD_U32:
        return sizeof(uint32_t);
    case VAT_FIELD_TEXT:
        return sizeof(char);
    default:
        return sizeof(uint64_t);
    }
}

/* The address of one of the field's elements; NULL past the last, or past the end of the rod. */
static inline void *vat_field_element(const vat_field *field, vat_rod rod, size_t index)
{
    size_t width = vat_field_width(field);
    size_t offset = field->offset + index * (field->stride ? field->stride : width);
    bool in_field = index == 0 || index < field->count || field->count == VAT_TO_END;
    return in_field && offset + width <= rod.capacity ? (char *)rod.start + offset : NULL;
}

static inline vat_handle_cursor vat_handle_cursor_start(const vat *heap, vat_rod rod)
{
    return (vat_handle_cursor){.rod = rod, .plan = heap->plans.slots[rod.header->plan]};
}

/* The rod's next handle, empty or not; NULL after the last. */
static inline vat_handle *vat_handle_cursor_next(vat_handle_cursor *cursor)
{
    while (cursor->plan && cursor->field < cursor->plan->field_count) {
        const vat_field *field = &cursor->plan->fields[cursor->field];
        if (field->kind == VAT_FIELD_HANDLE) {
            vat_handle *handle = vat_field_element(field, cursor->rod, cursor->element++);
            if (handle)
                return handle;
        }
        cursor->field++;
        cursor->element = 0;
    }
    return NULL;
}

#endif
