/* The copying vat, by C. J. Cheney's algorithm: the new pages are themselves the queue of objects
 * to scan. A large object has a span to itself, and changes lists instead of moving. */
#include "heap.h"
#include "vat_copying.h"

enum {
    LARGEST_COPIED = 64 << 10, /* so a page that is left is at least 15/16 full */
    LEAST_THRESHOLD = 4 << 20,
};

typedef struct {
    void *moved_to; /* during a collection: the object's new address, once it has been reached */
    uint32_t size;  /* with this header; 0 for a large object */
    uint32_t pointers;
} object_header;

static_assert(sizeof(object_header) == VAT_ROD_MIN, "objects stay aligned");

typedef struct {
    vat_page *pages; /* the one being filled is first */
    vat_page *spans;
    size_t page_bytes;
    size_t span_bytes;
} space;

struct vat_copying {
    vat *heap;
    vat_roots roots;
    space current;
    size_t threshold; /* of bytes, at which to collect */
    size_t collections;
    /* During a collection: */
    space old;
    vat_page *reserve; /* enough pages for the case that everything is live */
};

static size_t bytes_of(const space *objects)
{
    return objects->page_bytes + objects->span_bytes;
}

static void put_space_by(vat_copying *self, space *objects)
{
    vat_book_put_all(&self->heap->book, objects->pages);
    vat_book_put_all(&self->heap->book, objects->spans);
    *objects = (space){0};
}

vat_copying *vat_copying_new(vat *heap, vat_roots roots)
{
    vat_copying *self = vat_record_alloc(heap->env, 1, sizeof *self);
    if (self)
        *self = (vat_copying){.heap = heap, .roots = roots, .threshold = LEAST_THRESHOLD};
    return self;
}

void vat_copying_delete(vat_copying *copying)
{
    if (!copying)
        return;
    put_space_by(copying, &copying->current);
    vat_record_free(copying->heap->env, copying);
}

vat_copying_statistics vat_copying_get_statistics(const vat_copying *copying)
{
    return (vat_copying_statistics){bytes_of(&copying->current), copying->collections};
}

/* `size` bytes at the end of the current space. Cannot fail while there is a reserve. */
static object_header *bump(vat_copying *self, size_t size)
{
    vat_page *page = self->current.pages;
    if (!page || vat_page_room(page) < size) {
        page = self->reserve;
        if (page)
            vat_page_unlink(&self->reserve, page);
        else
            page = vat_book_take_page(&self->heap->book, VAT_PAGE_COPIED, 0,
                                      self->current.pages != NULL);
        if (!page)
            return NULL;
        vat_page_push(&self->current.pages, page);
    }
    object_header *header = (object_header *)(vat_page_rods(page) + page->extent);
    page->extent += size;
    self->current.page_bytes += size;
    VAT_UNPOISON(header, size);
    return header;
}

static void add_span(space *objects, vat_page *span)
{
    vat_page_push(&objects->spans, span);
    objects->span_bytes += span->extent;
}

void *vat_copying_alloc(vat_copying *copying, size_t size, size_t pointers)
{
    if (size > VAT_SIZE_LIMIT || pointers > size / sizeof(void *) || pointers > UINT32_MAX ||
        !vat_env_admits(copying->heap->env))
        return NULL;
    size = sizeof(object_header) + ((size + VAT_ROD_MIN - 1) & ~(VAT_ROD_MIN - 1));
    if (bytes_of(&copying->current) >= copying->threshold && !vat_copying_collect(copying))
        return NULL;
    object_header *header = NULL;
    if (size <= LARGEST_COPIED) {
        header = bump(copying, size);
    } else {
        vat_page *span = vat_book_take_span(&copying->heap->book, size);
        if (span) {
            add_span(&copying->current, span);
            header = (object_header *)vat_page_rods(span);
        }
    }
    if (!header)
        return NULL;
    *header =
        (object_header){NULL, size <= LARGEST_COPIED ? (uint32_t)size : 0, (uint32_t)pointers};
    return memset(header + 1, 0, pointers * sizeof(void *));
}

/* ---- Collection. ---- */

void vat_copying_keep(vat_copying *copying, void **root)
{
    if (!*root)
        return;
    object_header *header = (object_header *)*root - 1;
    if (!header->moved_to) {
        object_header *kept = header;
        if (header->size) {
            kept = bump(copying, header->size);
            assert(kept);
            memcpy(kept, header, header->size);
        } else {
            vat_page_unlink(&copying->old.spans, vat_page_of(header));
            add_span(&copying->current, vat_page_of(header));
        }
        header->moved_to = kept + 1;
    }
    *root = header->moved_to;
}

static void scan_object(vat_copying *self, object_header *header)
{
    void **pointers = (void **)(header + 1);
    for (size_t i = 0; i < header->pointers; i++)
        vat_copying_keep(self, &pointers[i]);
}

static vat_page *oldest(vat_page *list)
{
    while (list && list->next)
        list = list->next;
    return list;
}

/* Lists grow at the front, so `previous` leads from each scanned page or span to the next. */
static void scan(vat_copying *self)
{
    vat_page *page = NULL;
    size_t offset = 0;
    vat_page *span = NULL;
    for (;;) {
        if (page && offset < page->extent) {
            object_header *header = (object_header *)(vat_page_rods(page) + offset);
            offset += header->size;
            scan_object(self, header);
        } else if (page != self->current.pages) {
            page = page ? page->previous : oldest(self->current.pages);
            offset = 0;
        } else if (span != self->current.spans) {
            span = span ? span->previous : oldest(self->current.spans);
            scan_object(self, (object_header *)vat_page_rods(span));
        } else {
            return;
        }
    }
}

static bool fill_reserve(vat_copying *self)
{
    size_t least_fill = VAT_PAGE_SIZE - sizeof(vat_page) - LARGEST_COPIED;
    for (size_t room = 0; room < self->current.page_bytes; room += least_fill) {
        vat_page *page = vat_book_take_page(&self->heap->book, VAT_PAGE_COPIED, 0, room > 0);
        if (!page)
            return false;
        vat_page_push(&self->reserve, page);
    }
    return true;
}

bool vat_copying_collect(vat_copying *copying)
{
    bool has_room = fill_reserve(copying);
    if (has_room) {
        copying->old = copying->current;
        copying->current = (space){0};
        copying->roots.visit(copying->roots.context, copying);
        scan(copying);
        for (vat_page *span = copying->current.spans; span; span = span->next)
            ((object_header *)vat_page_rods(span))->moved_to = NULL;
        copying->threshold = LEAST_THRESHOLD + 2 * bytes_of(&copying->current);
        copying->collections++;
    }
    vat_book_put_all(&copying->heap->book, copying->reserve);
    copying->reserve = NULL;
    put_space_by(copying, &copying->old);
    return has_room;
}
