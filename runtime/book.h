/* The book: all the pages that a vat has from its env, in use or spare. */
#ifndef VAT_BOOK_H
#define VAT_BOOK_H

#include "address_map.h"
#include "page.h"

/* index.count = pages in use + spare_count. */
typedef struct {
    vat *heap;
    const vat_env *env;
    vat_address_map index; /* from every page, the later ones of a span too, to its header */
    vat_page *spare_pages; /* the last one put by is first */
    vat_page *spare_bulk;  /* single pages that were mapped in bulk */
    vat_page *spare_spans;
    size_t spare_count;
    uint64_t period_start;
    uint8_t period;
} vat_book;

/* The header of the page or span that holds `address`, or NULL. */
static inline vat_page *vat_book_find(const vat_book *book, const void *address)
{
    return (vat_page *)vat_address_map_get(&book->index, (uintptr_t)vat_page_of(address));
}

/* An empty page of `kind`, laid out for `size_class`; NULL on failure. `in_bulk` says that its
 * user has filled such a page already. */
vat_page *vat_book_take_page(vat_book *book, vat_page_kind kind, unsigned size_class, bool in_bulk);

/* A span whose rod has `size` bytes; NULL on failure. */
vat_page *vat_book_take_span(vat_book *book, size_t size);

/* Changes the size of a span's rod. The span may move; NULL on failure, which changes nothing. */
vat_page *vat_book_resize_span(vat_book *book, vat_page *span, size_t size);

/* Makes spare a page or span that is in no list. */
void vat_book_put(vat_book *book, vat_page *page);

/* Makes a whole list spare, its last page to be taken first. As lists grow at the front, a job
 * that is repeated gets the same pages for the same purposes, and finds them mapped. */
void vat_book_put_all(vat_book *book, vat_page *list);

/* Unmaps the spare pages that no job has wanted for a whole period. Reads the clock. */
void vat_book_age(vat_book *book);

/* Unmaps all spare pages. */
void vat_book_trim(vat_book *book);

#endif
