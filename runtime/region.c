/* Opening and releasing regions, their budgets, and the slow path of bump allocation. */
#include "heap.h"

enum {
    FIRST_SLICE_BYTES = 4 << 10, /* so that a small job fits a small budget */
    SLICE_BYTES = 32 << 10,
    QUOTA_STEP_BYTES = 256 << 10, /* so that threads seldom meet at the quota */
    RELEASES_PER_AGEING = 64,
};

/* ---- Life and budget. ---- */

static void make_idle(vat *heap, vat_region *region)
{
    region->next = heap->idle_regions;
    heap->idle_regions = region;
}

vat_region *vat_region_new(vat *heap, size_t budget_bytes)
{
    vat_region *region = heap->idle_regions;
    if (region)
        heap->idle_regions = region->next;
    else
        region = vat_record_zeroed(heap->env, 1, sizeof *region);
    if (!region)
        return NULL;
    region->heap = heap;
    region->backend = heap->env->backend;
    if (region->backend && !vat_backend_open_job(region)) {
        make_idle(heap, region);
        return NULL;
    }
    region->front.stamp = (vat_rod_header){
        .count = 1,
        .generation = ++heap->generation,
        .context = heap->context,
        .flags = VAT_ROD_LIVE,
    };
    region->budget = budget_bytes;
    region->allowed = heap->env->quota.take ? 0 : budget_bytes;
    region->charged = region->peak = region->rods = region->counted_rods = 0;
    region->over_budget = false;
    region->previous = NULL;
    region->next = heap->open_regions;
    if (region->next)
        region->next->previous = region;
    heap->open_regions = region;
    return region;
}

static void put_pages_by(vat_region *region)
{
    vat_book *book = &region->heap->book;
    for (unsigned classes = region->counted_classes; classes; classes &= classes - 1) {
        int size_class = __builtin_ctz(classes);
        vat_book_put_all(book, region->roomy[size_class]);
        region->roomy[size_class] = NULL;
    }
    for (unsigned classes = region->bumped_classes; classes; classes &= classes - 1) {
        int size_class = __builtin_ctz(classes);
        region->front.runs[size_class] = (vat_run){0};
        region->free_rods[size_class] = NULL;
    }
    vat_book_put_all(book, region->pages);
    region->pages = NULL;
    region->counted_classes = region->bumped_classes = 0;
    region->dying = NULL;
    region->releasing.plan = NULL;
}

void vat_region_release(vat_region *region)
{
    if (!region)
        return;
    vat *heap = region->heap;
    const vat_env *env = heap->env;
    heap->released_rods += vat_region_rods(region);
    if (region->backend)
        vat_backend_close_job(region);
    put_pages_by(region);
    if (env->quota.take && region->allowed)
        env->quota.give(env->quota.context, region->allowed);
    vat_record_free(env, region->references);
    region->references = NULL;

    *(region->previous ? &region->previous->next : &heap->open_regions) = region->next;
    if (region->next)
        region->next->previous = region->previous;
    make_idle(heap, region);
    if (++heap->releases % RELEASES_PER_AGEING == 0 || region->charged >= VAT_PAGE_SIZE)
        vat_book_age(&heap->book);
}

bool vat_region_raise_allowance(vat_region *region, size_t bytes)
{
    region->over_budget = bytes > region->budget - region->charged;
    if (region->over_budget)
        return false;
    const vat_quota *quota = &region->heap->env->quota;
    size_t needed = region->charged + bytes - region->allowed;
    size_t share = needed + QUOTA_STEP_BYTES;
    if (share > region->budget - region->allowed)
        share = region->budget - region->allowed;
    if (!quota->take(quota->context, share)) {
        share = needed;
        if (!quota->take(quota->context, share))
            return false;
    }
    region->allowed += share;
    return true;
}

bool vat_region_over_budget(const vat_region *region)
{
    return region->over_budget;
}

size_t vat_region_bytes(const vat_region *region)
{
    return region->charged;
}

size_t vat_region_peak_bytes(const vat_region *region)
{
    return region->peak > region->charged ? region->peak : region->charged;
}

size_t vat_region_rods(const vat_region *region)
{
    size_t rods = region->rods;
    for (unsigned classes = region->bumped_classes; classes; classes &= classes - 1) {
        unsigned size_class = (unsigned)__builtin_ctz(classes);
        const vat_run *run = &region->front.runs[size_class];
        rods -= vat_class_count(size_class, (size_t)(run->end - run->next));
    }
    return rods;
}

vat *vat_region_vat(const vat_region *region)
{
    return region->heap;
}

/* ---- Spans. ---- */

void *vat_region_take_span(vat_region *region, size_t size)
{
    if (!vat_region_charge(region, size))
        return NULL;
    vat_page *span = vat_book_take_span(&region->heap->book, size);
    if (!span)
        return vat_region_refused(region, size);
    span->region = region;
    vat_page_push(&region->pages, span);
    region->rods++;
    return vat_page_rods(span);
}

void vat_region_put_span(vat_region *region, vat_page *span)
{
    vat_region_refund(region, span->extent);
    vat_page_unlink(&region->pages, span);
    vat_book_put(&region->heap->book, span);
}

static void *resize_span(vat_region *region, vat_page *span, size_t size)
{
    size_t old_size = span->extent;
    size_t growth = size > old_size ? size - old_size : 0;
    if (!vat_region_admits(region, size) || !vat_region_charge(region, growth))
        return NULL;
    span = vat_book_resize_span(&region->heap->book, span, size);
    if (!span)
        return vat_region_refused(region, growth);
    vat_page_relink(&region->pages, span);
    vat_region_refund(region, old_size + growth - size);
    return vat_page_rods(span);
}

/* ---- Rods. ---- */

/* Pays for the next slice of the class's page, or of a new page, and makes it the run. */
static bool extend_run(vat_region *region, unsigned size_class)
{
    vat_run *run = &region->front.runs[size_class];
    size_t size = vat_class_size(size_class);
    size_t bytes = region->heap->one_by_one ? size : run->end ? SLICE_BYTES : FIRST_SLICE_BYTES;
    if (bytes < size)
        bytes = size;
    vat_page *page = run->end ? vat_page_of(run->end - 1) : NULL;
    size_t room = page ? vat_page_room(page) : 0;
    if (room && bytes > room)
        bytes = room;
    size_t count = vat_class_count(size_class, bytes);
    if (!vat_region_charge(region, vat_class_cost(size_class, count)))
        return false;
    if (!room) {
        bool in_bulk = page != NULL;
        page = vat_book_take_page(&region->heap->book, VAT_PAGE_BUMPED, size_class, in_bulk);
        if (!page)
            return vat_region_refused(region, vat_class_cost(size_class, count));
        page->region = region;
        vat_page_push(&region->pages, page);
        region->bumped_classes |= 1U << size_class;
        run->next = vat_page_rods(page);
        run->header = vat_page_headers(page);
    }
    page->extent += bytes;
    run->end = run->next + bytes;
    region->rods += count;
    VAT_UNPOISON(run->header, count * sizeof *run->header);
    return true;
}

/* For a rod in a place that the region may have used before, so needing a generation of its own. */
static void stamp_afresh(vat_region *region, vat_rod_header *header)
{
    *header = region->front.stamp;
    header->generation = ++region->heap->generation;
}

static void *take_rod(vat_region *region, unsigned size_class)
{
    char *rod = region->free_rods[size_class];
    if (rod) {
        vat_rod_header *header = vat_page_rod_at(vat_page_of(rod), rod).header;
        region->free_rods[size_class] = header->next_dead;
        region->rods++;
        stamp_afresh(region, header);
        return rod;
    }
    if (!extend_run(region, size_class))
        return NULL;
    vat_run *run = &region->front.runs[size_class];
    rod = run->next;
    run->next += vat_class_size(size_class);
    *run->header++ = region->front.stamp;
    return rod;
}

/* Out of line, so that the way to a back end saves no registers. */
__attribute__((noinline)) static void *alloc_from_pages(vat_region *region, size_t size)
{
    if (!vat_region_admits(region, size))
        return NULL;
    if (size > VAT_ROD_MAX) {
        void *rod = vat_region_take_span(region, size);
        if (rod)
            stamp_afresh(region, vat_page_headers(vat_page_of(rod)));
        return rod;
    }
    void *rod = take_rod(region, vat_size_class(size));
    if (rod)
        VAT_UNPOISON(rod, size);
    return rod;
}

void *vat_region_alloc_slow(vat_region *region, size_t size)
{
    return region->backend ? vat_backend_alloc(region, size) : alloc_from_pages(region, size);
}

void vat_region_free(vat_region *region, void *rod, size_t size)
{
    if (!rod)
        return;
    if (region->backend) {
        vat_backend_free(region, rod, size);
        return;
    }
    vat_page *page = vat_page_of(rod);
    vat_rod found = vat_page_rod_at(page, rod);
    assert(page->region == region && found.start == rod && size <= found.capacity);
    assert(found.header->flags == VAT_ROD_LIVE);
    if (page->kind == VAT_PAGE_SPAN) {
        vat_region_put_span(region, page);
        return;
    }
    found.header->flags = 0;
    found.header->next_dead = region->free_rods[page->size_class];
    region->free_rods[page->size_class] = rod;
    VAT_POISON(rod, found.capacity);
}

void *vat_region_resize(vat_region *region, void *rod, size_t old_size, size_t new_size)
{
    if (!rod)
        return vat_region_alloc(region, new_size);
    if (region->backend)
        return vat_backend_resize(region, rod, old_size, new_size);
    if (old_size > VAT_ROD_MAX && new_size > VAT_ROD_MAX)
        return resize_span(region, vat_page_of(rod), new_size);
    if (vat_size_class(old_size) == vat_size_class(new_size)) {
        VAT_POISON(rod, old_size);
        VAT_UNPOISON(rod, new_size);
        return rod;
    }
    void *moved = vat_region_alloc(region, new_size);
    if (moved) {
        memcpy(moved, rod, old_size < new_size ? old_size : new_size);
        vat_region_free(region, rod, old_size);
    }
    return moved;
}
