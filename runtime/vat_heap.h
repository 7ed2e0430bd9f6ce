/* The vat: one thread's heap, and what can be learnt from an address in it. */
#ifndef VAT_HEAP_H
#define VAT_HEAP_H

#include "vat_env.h"

#pragma GCC visibility push(default)

#define VAT_ROD_MIN ((size_t)16)
#define VAT_ROD_MAX ((size_t)256 << 10) /* anything larger gets a span of whole pages */
#define VAT_SIZE_CLASSES 15

typedef struct vat vat;

enum {
    VAT_ROD_LIVE = 1,    /* allocated, and not yet freed or given to the releaser */
    VAT_ROD_COUNTED = 2, /* freed with its last handle; otherwise its region holds one count */
    VAT_ROD_FROZEN = 4,
};

/* Each rod's 16 bytes at the front of its page. */
typedef struct {
    union {
        struct {
            uint32_t count;    /* of handles; sticks at UINT32_MAX */
            uint32_t checksum; /* of a frozen rod */
        };
        void *next_dead; /* once not live: the next rod of a free list or the releaser's list */
    };
    uint16_t generation;
    uint16_t plan;
    uint16_t context;
    uint16_t flags;
} vat_rod_header;

typedef struct {
    size_t pages_in_use; /* by open regions */
    size_t pages_spare;  /* kept warm for the next region */
    size_t regions;      /* open */
    size_t bytes_in_use; /* charged to open regions */
    size_t counted_rods; /* alive, or waiting for the releaser */
    uint64_t rods;       /* allocated since the vat was made */
    uint64_t faults;     /* stale handles and changed frozen rods caught */
} vat_statistics;

/* NULL on failure. */
vat *vat_new(const vat_env *env);

/* Releases any open regions too. Accepts NULL. */
void vat_delete(vat *heap);

/* Gives every spare page back to the env. A busy vat gives back by itself those that have lain
 * unused for a second or two; call this when it falls idle. */
void vat_trim(vat *heap);

vat_statistics vat_get_statistics(const vat *heap);
const vat_env *vat_get_env(const vat *heap);

/* Whether `address`, which may be anything, lies in one of the vat's pages. */
bool vat_contains(const vat *heap, const void *address);

typedef struct {
    void *start; /* NULL: no live rod of this vat is there */
    size_t capacity;
    vat_rod_header *header;
} vat_rod;

/* The live rod that holds `address`, which may be anything. */
vat_rod vat_find_rod(const vat *heap, const void *address);

/* The owners of an address inside a live rod, by masking alone. In a span that works for the first
 * 1 MiB less 128 bytes; beyond, ask vat_find_rod for the start. Not for a back end's blocks. */
vat *vat_of(const void *address);
const vat_env *vat_env_of(const void *address);
vat_rod_header *vat_header_of(const void *address);

#pragma GCC visibility pop
#endif
