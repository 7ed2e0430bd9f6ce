/* Allocating and freeing counted rods, and the releaser, which frees graphs of them a step at a
 * time. Its work list runs through the headers of dead rods, so it needs no memory or stack. */
#include "counted.h"

#include "plan.h"

/* Each allocation does as much of the releaser's work as its own rod can ever cause. */
enum {
    STEPS_PER_ROD = 4,
    BYTES_PER_STEP = sizeof(vat_handle) / 2,
};

static bool has_room(const vat_page *page)
{
    return page->first_free || vat_page_room(page);
}

static size_t page_cost(const vat_page *page)
{
    return vat_class_cost(page->size_class, vat_class_count(page->size_class, page->extent));
}

/* ---- Freeing. ---- */

/* A page that falls empty goes back to the book, and its cost to the budget. */
static void free_rod(vat_rod rod)
{
    vat_page *page = vat_page_of(rod.start);
    vat_region *region = page->region;
    region->counted_rods--;
    if (page->kind == VAT_PAGE_SPAN) {
        vat_region_put_span(region, page);
        return;
    }
    vat_page **roomy = &region->roomy[page->size_class];
    if (!has_room(page)) {
        vat_page_unlink(&region->pages, page);
        vat_page_push(roomy, page);
    }
    if (--page->live == 0) {
        vat_region_refund(region, page_cost(page));
        vat_page_unlink(roomy, page);
        vat_book_put(&region->heap->book, page);
        return;
    }
    vat_rod_header *headers = vat_page_headers(page);
    rod.header->next_dead = page->first_free ? &headers[page->first_free - 1] : NULL;
    page->first_free = (uint16_t)(rod.header - headers + 1);
    VAT_POISON(rod.start, rod.capacity);
}

void vat_rod_retire(vat_rod rod)
{
    rod.header->flags = 0;
    if (!rod.header->plan) {
        free_rod(rod);
        return;
    }
    vat_region *region = vat_page_of(rod.start)->region;
    rod.header->next_dead = region->dying;
    region->dying = rod.start;
}

static bool has_dying_rods(const vat_region *region)
{
    return region->dying || region->releasing.plan;
}

/* Returns the steps that are left over. */
static size_t run_releaser(vat_region *region, size_t steps)
{
    vat_handle_cursor *cursor = &region->releasing;
    for (; steps && has_dying_rods(region); steps--) {
        if (!cursor->plan) {
            vat_rod rod = vat_page_rod_at(vat_page_of(region->dying), region->dying);
            region->dying = rod.header->next_dead;
            *cursor = vat_handle_cursor_start(region->heap, rod);
        }
        vat_handle *handle = vat_handle_cursor_next(cursor);
        if (!handle) {
            cursor->plan = NULL;
            free_rod(cursor->rod);
        } else if (handle->address) {
            vat_handle_release(region->heap, handle); /* a fault is counted in the statistics */
        }
    }
    return steps;
}

bool vat_collect(vat *heap, size_t steps)
{
    for (;;) { /* a rod of one region may hold the last handle to a rod of any other */
        vat_region *region = heap->open_regions;
        while (region && !has_dying_rods(region))
            region = region->next;
        if (!region || !steps)
            return region != NULL;
        steps = run_releaser(region, steps);
    }
}

/* ---- Allocating. ---- */

static char *pop_free_rod(vat_page *page)
{
    vat_rod_header *headers = vat_page_headers(page);
    size_t index = page->first_free - 1U;
    const vat_rod_header *next = headers[index].next_dead;
    page->first_free = next ? (uint16_t)(next - headers + 1) : 0;
    return vat_page_rods(page) + index * vat_class_size(page->size_class);
}

static char *take_unused_rod(vat_region *region, unsigned size_class)
{
    if (!vat_region_charge(region, vat_class_cost(size_class, 1)))
        return NULL;
    vat_page *page = region->roomy[size_class];
    if (!page) {
        page = vat_book_take_page(&region->heap->book, VAT_PAGE_COUNTED, size_class, false);
        if (!page)
            return vat_region_refused(region, vat_class_cost(size_class, 1));
        page->region = region;
        vat_page_push(&region->roomy[size_class], page);
        region->counted_classes |= 1U << size_class;
    }
    char *rod = vat_page_rods(page) + page->extent;
    page->extent += vat_class_size(size_class);
    return rod;
}

static char *take_rod(vat_region *region, size_t size)
{
    if (size > VAT_ROD_MAX)
        return vat_region_take_span(region, size);
    unsigned size_class = vat_size_class(size);
    vat_page *page = region->roomy[size_class];
    char *rod = page && page->first_free ? pop_free_rod(page) : take_unused_rod(region, size_class);
    if (!rod)
        return NULL;
    page = vat_page_of(rod);
    page->live++;
    region->rods++;
    if (!has_room(page)) {
        vat_page_unlink(&region->roomy[size_class], page);
        vat_page_push(&region->pages, page);
    }
    return rod;
}

/* The first `unset` bytes are left as they are. */
static vat_handle new_rod(vat_region *region, const vat_plan *plan, size_t size, size_t unset)
{
    vat *heap = region->heap;
    if (!vat_region_admits(region, size))
        return (vat_handle){0};
    uint16_t plan_number = vat_registry_number(&heap->plans, plan);
    if (plan && !plan_number)
        return (vat_handle){.address = vat_region_refused(region, 0)};

    run_releaser(region, STEPS_PER_ROD + size / BYTES_PER_STEP);
    char *start = take_rod(region, size);
    if (!start && has_dying_rods(region)) {
        run_releaser(region, SIZE_MAX);
        start = take_rod(region, size);
    }
    if (!start)
        return (vat_handle){0};

    vat_rod rod = vat_page_rod_at(vat_page_of(start), start);
    VAT_UNPOISON(rod.header, sizeof *rod.header);
    VAT_UNPOISON(start, rod.capacity);
    memset(start + unset, 0, rod.capacity - unset);
    *rod.header = (vat_rod_header){
        .generation = ++heap->generation,
        .plan = plan_number,
        .context = heap->context,
        .flags = VAT_ROD_LIVE | VAT_ROD_COUNTED,
    };
    region->counted_rods++;
    return vat_rod_refer(heap, rod, start);
}

vat_handle vat_rod_new(vat_region *region, const vat_plan *plan, size_t size)
{
    return new_rod(region, plan, size, 0);
}

vat_handle vat_rod_new_unset(vat_region *region, const vat_plan *plan, size_t size)
{
    return new_rod(region, plan, size, size);
}
