/* Regions: a job's memory, held to a budget and freed in one step. */
#ifndef VAT_REGION_H
#define VAT_REGION_H

#include "vat_heap.h"

#pragma GCC visibility push(default)

typedef struct vat_region vat_region;

/* Opens a region that may use `budget_bytes` (SIZE_MAX: no limit); NULL on failure. The budget
 * counts the part of each page that is handed out, headers included, in slices of 4 to 32 KiB.
 * With a back end in the env, the region stays on one thread, unless `closes_anywhere`. */
vat_region *vat_region_new(vat *heap, size_t budget_bytes);

/* Frees all the region's rods, counted or not, without visiting them. Accepts NULL. */
void vat_region_release(vat_region *region);

/* `size` bytes (0 is allowed), aligned to 16 and not zeroed; NULL on failure. */
static inline void *vat_region_alloc(vat_region *region, size_t size);

/* As realloc: `rod` may be NULL, and on failure stays valid. Spans grow without a copy where the
 * page source can remap. `old_size` is the size that was last asked for. */
void *vat_region_resize(vat_region *region, void *rod, size_t old_size, size_t new_size);

/* Offers a rod (or NULL) for reuse before the region ends. `size` is as last asked for. */
void vat_region_free(vat_region *region, void *rod, size_t size);

/* Whether the last failure was the region's own budget, as opposed to the env's refusal. */
bool vat_region_over_budget(const vat_region *region);

size_t vat_region_bytes(const vat_region *region);      /* charged to the budget now */
size_t vat_region_peak_bytes(const vat_region *region); /* and at most */
size_t vat_region_rods(const vat_region *region);       /* allocated so far */
vat *vat_region_vat(const vat_region *region);

/* ---- The inlined part of allocation. Nothing below is for direct use. ---- */

/* The rods of one size class that the budget has paid for and that are not yet handed out. */
typedef struct {
    char *next;
    char *end;
    vat_rod_header *header; /* of `next` */
} vat_run;

/* The first member of every region. */
typedef struct {
    vat_rod_header stamp; /* the header of every new rod */
    vat_run runs[VAT_SIZE_CLASSES];
} vat_region_front;

void *vat_region_alloc_slow(vat_region *region, size_t size);

/* The least class whose rods, of VAT_ROD_MIN << class bytes, hold `size`. */
static inline unsigned vat_size_class(size_t size)
{
    size_t last_byte = (size - (size != 0)) | (VAT_ROD_MIN - 1);
    return 60U - (unsigned)__builtin_clzll(last_byte);
}

static inline void *vat_region_alloc(vat_region *region, size_t size)
{
    if (__builtin_expect(size <= VAT_ROD_MAX, 1)) {
        vat_region_front *front = (vat_region_front *)region;
        unsigned size_class = vat_size_class(size);
        vat_run *run = &front->runs[size_class];
        char *rod = run->next;
        if (__builtin_expect(rod != run->end, 1)) {
            run->next = rod + (VAT_ROD_MIN << size_class);
            *run->header++ = front->stamp;
            return rod;
        }
    }
    return vat_region_alloc_slow(region, size);
}

#pragma GCC visibility pop
#endif
