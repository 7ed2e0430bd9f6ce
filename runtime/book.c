/* Mapping, reusing and unmapping pages and spans. */
#include "book.h"

#include "records.h"

#define PERIOD_NANOSECONDS UINT64_C(1000000000)

#define RODS_PER_PAGE(size) ((VAT_PAGE_SIZE - sizeof(vat_page)) / ((size) + sizeof(vat_rod_header)))
#define FIRST(bits) (VAT_PAGE_SIZE - (RODS_PER_PAGE((size_t)1 << (bits)) << (bits)))

static const uint32_t first_rod_offset[VAT_SIZE_CLASSES] = {
    FIRST(4),  FIRST(5),  FIRST(6),  FIRST(7),  FIRST(8),  FIRST(9),  FIRST(10), FIRST(11),
    FIRST(12), FIRST(13), FIRST(14), FIRST(15), FIRST(16), FIRST(17), FIRST(18),
};

static size_t pages_for_span(size_t size)
{
    return (VAT_SPAN_OFFSET + size + VAT_PAGE_SIZE - 1) / VAT_PAGE_SIZE;
}

static size_t mapped_bytes(const vat_page *page)
{
    return page->page_count * VAT_PAGE_SIZE;
}

/* ---- The env's side. ---- */

static void enter(vat_book *book, vat_page *page)
{
    for (size_t offset = 0; offset < mapped_bytes(page); offset += VAT_PAGE_SIZE)
        vat_address_map_put(&book->index, (uintptr_t)page + offset, (uintptr_t)page);
}

static void strike_out(vat_book *book, uintptr_t start, size_t bytes)
{
    for (size_t offset = 0; offset < bytes; offset += VAT_PAGE_SIZE)
        vat_address_map_remove(&book->index, start + offset);
}

static vat_page *adopt(vat_book *book, void *memory, size_t page_count)
{
    vat_page *page = memory;
    *page = (vat_page){.heap = book->heap, .env = book->env, .page_count = (uint32_t)page_count};
    VAT_POISON(page + 1, mapped_bytes(page) - sizeof *page);
    enter(book, page);
    return page;
}

static void unmap(vat_book *book, vat_page *page)
{
    size_t bytes = mapped_bytes(page);
    strike_out(book, (uintptr_t)page, bytes);
    VAT_UNPOISON(page, bytes);
    book->env->pages.unmap(book->env->pages.context, page, bytes);
}

/* Maps pages and makes room for them in the index. */
static char *map(vat_book *book, size_t page_count)
{
    const vat_page_source *source = &book->env->pages;
    if (!vat_env_admits(book->env))
        return NULL;
    char *memory = source->map(source->context, page_count * VAT_PAGE_SIZE);
    if (!memory && book->spare_count) {
        vat_book_trim(book);
        memory = source->map(source->context, page_count * VAT_PAGE_SIZE);
    }
    if (memory && !vat_address_map_reserve(book->env, &book->index, page_count)) {
        source->unmap(source->context, memory, page_count * VAT_PAGE_SIZE);
        return NULL;
    }
    return memory;
}

static vat_page *grow_by_remapping(vat_book *book, vat_page *span, size_t page_count)
{
    const vat_page_source *source = &book->env->pages;
    size_t old_bytes = mapped_bytes(span);
    uintptr_t old_start = (uintptr_t)span;
    if (!vat_env_admits(book->env) ||
        !vat_address_map_reserve(book->env, &book->index, page_count - span->page_count))
        return NULL;
    VAT_UNPOISON(span, old_bytes);
    vat_page *grown = source->remap(source->context, span, old_bytes, page_count * VAT_PAGE_SIZE);
    if (grown) {
        strike_out(book, old_start, old_bytes);
        grown->page_count = (uint32_t)page_count;
        enter(book, grown);
        span = grown;
    }
    VAT_POISON(vat_page_rods(span) + span->extent, mapped_bytes(span) - span->first - span->extent);
    return grown;
}

static vat_page *grow_by_copying(vat_book *book, vat_page *span, size_t page_count)
{
    char *memory = map(book, page_count);
    if (!memory)
        return NULL;
    vat_page *grown = adopt(book, memory, page_count);
    VAT_UNPOISON(grown, span->first + span->extent);
    memcpy(grown, span, span->first + span->extent);
    grown->page_count = (uint32_t)page_count;
    unmap(book, span);
    return grown;
}

/* ---- Spare pages. ---- */

static vat_page *take_spare(vat_book *book, vat_page **list, vat_page *page)
{
    vat_page_unlink(list, page);
    book->spare_count -= page->page_count;
    return page;
}

static void poison_contents(vat_page *page)
{
    size_t headers = page->kind == VAT_PAGE_SPAN || page->kind == VAT_PAGE_COPIED
                         ? page->first - sizeof *page
                         : vat_class_count(page->size_class, page->extent) * sizeof(vat_rod_header);
    VAT_POISON(vat_page_headers(page), headers);
    VAT_POISON(vat_page_rods(page), page->extent);
}

static vat_page **spares_like(vat_book *book, const vat_page *page)
{
    if (page->kind == VAT_PAGE_SPAN)
        return &book->spare_spans;
    return page->bulk ? &book->spare_bulk : &book->spare_pages;
}

void vat_book_put(vat_book *book, vat_page *page)
{
    if ((book->spare_count + page->page_count) * VAT_PAGE_SIZE > book->env->spare_limit) {
        unmap(book, page);
        return;
    }
    poison_contents(page);
    vat_page_push(spares_like(book, page), page);
    book->spare_count += page->page_count;
    page->kind = VAT_PAGE_SPARE;
    page->region = NULL;
    page->period = book->period;
}

void vat_book_put_all(vat_book *book, vat_page *list)
{
    while (list) {
        vat_page *next = list->next;
        vat_book_put(book, list);
        list = next;
    }
}

static void unmap_spares(vat_book *book, bool keep_recent)
{
    vat_page **lists[] = {&book->spare_pages, &book->spare_bulk, &book->spare_spans};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
        for (vat_page *page = *lists[i], *next; page; page = next) {
            next = page->next;
            if (!keep_recent || page->period != book->period)
                unmap(book, take_spare(book, lists[i], page));
        }
    }
}

void vat_book_age(vat_book *book)
{
    uint64_t now = vat_env_now(book->env);
    if (now - book->period_start < PERIOD_NANOSECONDS)
        return;
    unmap_spares(book, true);
    book->period++;
    book->period_start = now;
}

void vat_book_trim(vat_book *book)
{
    unmap_spares(book, false);
}

/* ---- Taking pages. ---- */

/* Makes new spare pages. */
static void map_batch(vat_book *book, bool in_bulk)
{
    size_t batch = in_bulk ? book->env->pages.bulk_batch : book->env->pages.batch;
    batch += batch == 0;
    char *memory = map(book, batch);
    for (size_t i = memory ? batch : 0; i-- > 0;) {
        vat_page *page = adopt(book, memory + i * VAT_PAGE_SIZE, 1);
        page->period = book->period;
        page->bulk = in_bulk;
        vat_page_push(spares_like(book, page), page);
        book->spare_count++;
    }
}

/* A user in bulk passes over the ordinary spares: they are mostly untouched, and it would pay for
 * that with a fault every 4 KiB. */
vat_page *vat_book_take_page(vat_book *book, vat_page_kind kind, unsigned size_class, bool in_bulk)
{
    in_bulk = in_bulk && book->env->pages.bulk_batch;
    bool from_bulk = in_bulk || (!book->spare_pages && book->spare_bulk);
    vat_page **spares = from_bulk ? &book->spare_bulk : &book->spare_pages;
    if (!*spares)
        map_batch(book, in_bulk);
    if (!*spares)
        return NULL;
    vat_page *page = take_spare(book, spares, *spares);
    page->extent = 0;
    page->first = kind == VAT_PAGE_COPIED ? sizeof *page : first_rod_offset[size_class];
    page->live = 0;
    page->first_free = 0;
    page->kind = (uint8_t)kind;
    page->size_class = (uint8_t)size_class;
    return page;
}

/* The first fit, however large: a span is often the start of an array that grows as it did in the
 * last job. Failing that, the first spare is grown, so spans do not pile up. */
static vat_page *reuse_span(vat_book *book, size_t page_count)
{
    vat_page *span = book->spare_spans;
    while (span && span->page_count < page_count)
        span = span->next;
    if (span)
        return take_spare(book, &book->spare_spans, span);
    if (!book->spare_spans)
        return NULL;
    span = take_spare(book, &book->spare_spans, book->spare_spans);
    span->extent = 0;
    vat_page *grown = book->env->pages.remap ? grow_by_remapping(book, span, page_count) : NULL;
    if (!grown)
        unmap(book, span);
    return grown;
}

vat_page *vat_book_take_span(vat_book *book, size_t size)
{
    size_t page_count = pages_for_span(size);
    vat_page *span = reuse_span(book, page_count);
    if (!span) {
        char *memory = map(book, page_count);
        if (!memory)
            return NULL;
        span = adopt(book, memory, page_count);
    }
    span->extent = size;
    span->first = VAT_SPAN_OFFSET;
    span->kind = VAT_PAGE_SPAN;
    VAT_UNPOISON(span, VAT_SPAN_OFFSET + size);
    return span;
}

vat_page *vat_book_resize_span(vat_book *book, vat_page *span, size_t size)
{
    size_t page_count = pages_for_span(size);
    if (page_count > span->page_count)
        span = book->env->pages.remap ? grow_by_remapping(book, span, page_count)
                                      : grow_by_copying(book, span, page_count);
    if (!span)
        return NULL;
    VAT_POISON(vat_page_rods(span), span->extent);
    VAT_UNPOISON(vat_page_rods(span), size);
    span->extent = size;
    return span;
}
