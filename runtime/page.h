/* The layout of a book page, and the lists that pages are kept in.
 *
 *     | page header, 64 B | n rod headers, 16 B each | gap | n rods, s bytes each |
 *
 * n = (2^20 - 64) / (s + 16). The rods end with the page, so each is aligned to its own size.
 * A span is several pages with one page header and one rod, which starts at VAT_SPAN_OFFSET. */
#ifndef VAT_PAGE_H
#define VAT_PAGE_H

#include "vat_poison.h"
#include "vat_region.h"

#include <assert.h>

#define VAT_SPAN_OFFSET ((size_t)128)
#define VAT_SIZE_LIMIT ((size_t)1 << 46) /* larger requests fail, so no sum of sizes overflows */

typedef enum {
    VAT_PAGE_SPARE,
    VAT_PAGE_BUMPED,  /* rods of vat_region_alloc */
    VAT_PAGE_COUNTED, /* rods of vat_rod_new */
    VAT_PAGE_SPAN,    /* one large rod of either kind */
    VAT_PAGE_COPIED,  /* objects of a copying vat, with no rod headers */
} vat_page_kind;

typedef struct vat_page {
    vat *heap;
    const vat_env *env;
    vat_region *region;
    struct vat_page *next;
    struct vat_page *previous;
    size_t extent;       /* bytes from `first` that are or were in use; the rest is poisoned */
    uint32_t first;      /* the offset of the first rod */
    uint32_t page_count; /* mapped with this header, in use or not */
    uint16_t live;       /* counted page: rods that are not free */
    uint16_t first_free; /* counted page: 1 + the index of the head of its free list, or 0 */
    uint8_t period;      /* spare page: when it was put by */
    bool bulk;           /* mapped for a user that fills pages, and so likely to be all resident */
    uint8_t kind;
    uint8_t size_class;
} vat_page;

static_assert(sizeof(vat_page) == 64, "the page header is one cache line");
static_assert(sizeof(vat_rod_header) == 16, "a rod header is one vector store");

static inline vat_page *vat_page_of(const void *address)
{
    return (vat_page *)((uintptr_t)address & ~(VAT_PAGE_SIZE - 1));
}

static inline vat_rod_header *vat_page_headers(vat_page *page)
{
    return (vat_rod_header *)(page + 1);
}

static inline char *vat_page_rods(vat_page *page)
{
    return (char *)page + page->first;
}

static inline size_t vat_class_size(unsigned size_class)
{
    return VAT_ROD_MIN << size_class;
}

/* How many rods of the class fit in `bytes`. */
static inline size_t vat_class_count(unsigned size_class, size_t bytes)
{
    return bytes / VAT_ROD_MIN >> size_class;
}

/* What `count` rods of the class cost a budget. */
static inline size_t vat_class_cost(unsigned size_class, size_t count)
{
    return count * (vat_class_size(size_class) + sizeof(vat_rod_header));
}

/* The bytes of a page of rods that have never been handed out. */
static inline size_t vat_page_room(const vat_page *page)
{
    return VAT_PAGE_SIZE - page->first - page->extent;
}

/* The rod around an address that is known to lie in one of the page's rods. */
static inline vat_rod vat_page_rod_at(vat_page *page, const void *address)
{
    char *rods = vat_page_rods(page);
    if (page->kind == VAT_PAGE_SPAN)
        return (vat_rod){rods, page->extent, vat_page_headers(page)};
    size_t size = vat_class_size(page->size_class);
    size_t index = vat_class_count(page->size_class, (size_t)((const char *)address - rods));
    return (vat_rod){rods + index * size, size, vat_page_headers(page) + index};
}

static inline void vat_page_push(vat_page **list, vat_page *page)
{
    page->previous = NULL;
    page->next = *list;
    if (*list)
        (*list)->previous = page;
    *list = page;
}

static inline void vat_page_unlink(vat_page **list, vat_page *page)
{
    *(page->previous ? &page->previous->next : list) = page->next;
    if (page->next)
        page->next->previous = page->previous;
}

/* Mends the list after the page's header has moved to a new address. */
static inline void vat_page_relink(vat_page **list, vat_page *page)
{
    *(page->previous ? &page->previous->next : list) = page;
    if (page->next)
        page->next->previous = page;
}

#endif
