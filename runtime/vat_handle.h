/* Counted rods: handles, plans, freezing, the releaser, and the audit of references.
 *
 * Counts follow handles, not pointers. Code may borrow a plain pointer, or a bitwise copy of a
 * handle, for as long as some handle is sure to last. Cycles are freed only with their region. */
#ifndef VAT_HANDLE_H
#define VAT_HANDLE_H

#include "vat_region.h"

#pragma GCC visibility push(default)

typedef enum {
    VAT_OK,
    VAT_NO_MEMORY,
    VAT_STALE,     /* the handle's rod is gone, or is another vat's */
    VAT_MUTATED,   /* a frozen rod no longer has its checksum */
    VAT_READ_ONLY, /* the handle is read-only, or its rod frozen */
    VAT_ABSENT,    /* no such key or index */
} vat_status;

enum {
    VAT_HANDLE_READ_ONLY = 1
};

/* One counted reference to a rod, or to any address inside one. All zero is the empty handle. */
typedef struct {
    void *address;
    uint16_t plan;
    uint16_t generation;
    uint16_t context; /* where the reference was taken */
    uint16_t flags;
} vat_handle;

/* ---- Plans: what is where in a rod. ---- */

typedef enum {
    VAT_FIELD_HANDLE,
    VAT_FIELD_U32,
    VAT_FIELD_U64,
    VAT_FIELD_I64,
    VAT_FIELD_DOUBLE,
    VAT_FIELD_TEXT, /* `count` chars, or fewer and a NUL */
} vat_field_kind;

/* As a field's count: as many elements as the rod has room for. */
#define VAT_TO_END UINT32_MAX

typedef struct {
    const char *name;
    vat_field_kind kind;
    uint32_t offset;
    uint32_t count;  /* of an array's elements; 0 for a single value */
    uint32_t stride; /* from one element to the next; 0 if they are adjacent */
    bool brief;      /* the printer cites this handle's rod and does not enter it */
} vat_field;

/* Must list every handle in the rod; other fields serve only the printer. A plan is known by its
 * address and outlives the vats that use it, each of which can know VAT_PLAN_LIMIT. */
typedef struct {
    const char *name;
    const vat_field *fields;
    size_t field_count;
} vat_plan;

/* Initialises a plan from an array of fields. */
#define VAT_PLAN(name, fields)                                                                     \
    {                                                                                              \
        name, fields, sizeof(fields) / sizeof(vat_field)                                           \
    }

#define VAT_PLAN_LIMIT 511

/* ---- Rods and handles. ---- */

/* A zeroed rod with a count of one; the empty handle on failure. `plan` is NULL for plain bytes.
 * Counted rods are in the vat's own pages under any back end. Each call does a little of the
 * releaser's work, and all of it before giving up on the budget. */
vat_handle vat_rod_new(vat_region *region, const vat_plan *plan, size_t size);

/* The same, but not zeroed, so that a large rod can be filled in steps. The caller sets every
 * handle in it before its last release; releasing its region needs none of them. */
vat_handle vat_rod_new_unset(vat_region *region, const vat_plan *plan, size_t size);

/* A new reference to the live rod that holds `address`; empty if there is none. */
vat_handle vat_handle_to(vat *heap, void *address);

/* One more reference, with the same address and rights; empty if `handle` is empty or stale. */
vat_handle vat_handle_share(vat *heap, vat_handle handle);

/* Drops the reference and empties `*handle`, in constant time but for a frozen rod's audit. A rod
 * with a plan that loses its last handle goes to the releaser. VAT_OK (also for the empty handle),
 * VAT_STALE or VAT_MUTATED. */
vat_status vat_handle_release(vat *heap, vat_handle *handle);

/* Whether the handle's rod is alive with the same generation and plan. Safe on any handle. */
bool vat_handle_is_live(const vat *heap, vat_handle handle);

/* The number of references to the handle's rod; 0 if it is empty or stale. */
uint32_t vat_handle_count(const vat *heap, vat_handle handle);

/* The plan of the handle's rod, or NULL. */
const vat_plan *vat_handle_plan(const vat *heap, vat_handle handle);

/* The same reference without the right to write, which its shares inherit. */
static inline vat_handle vat_handle_read_only(vat_handle handle)
{
    handle.flags |= VAT_HANDLE_READ_ONLY;
    return handle;
}

/* The handle's address; NULL if the handle is stale or read-only, or the rod frozen. */
void *vat_handle_writable(const vat *heap, vat_handle handle);

/* Makes a counted rod immutable: its checksum is taken now and audited at its last release.
 * VAT_OK, VAT_STALE, or VAT_READ_ONLY for a read-only handle or a rod that is not counted. */
vat_status vat_freeze(vat *heap, vat_handle handle);
bool vat_is_frozen(const vat *heap, vat_handle handle);

/* Runs the releaser for at most `steps`, a step being one handle dropped or one rod freed.
 * Returns whether work remains. */
bool vat_collect(vat *heap, size_t steps);

/* ---- Contexts and the audit. ---- */

#define VAT_QUOTE_(text) #text
#define VAT_QUOTE(text) VAT_QUOTE_(text)
#define VAT_HERE __FILE__ ":" VAT_QUOTE(__LINE__)
#define VAT_CONTEXT_LIMIT 511

/* Names the site (VAT_HERE, say, or NULL for none) of the rods and references made from now on,
 * and returns the site before. The string outlives the vat. Sites past the limit go unnamed. */
const char *vat_context_set(vat *heap, const char *site);

/* The site for the `context` of a header or a handle, or NULL. */
const char *vat_context_name(const vat *heap, uint16_t context);

/* Makes a region that has no handles yet count the references to its rods by site. */
vat_status vat_audit_start(vat_region *region);

/* Finishes the releaser's work, then calls `report` (if not NULL) for each site whose references
 * are still held. Returns the number of those references. */
size_t vat_audit_leaks(vat_region *region,
                       void (*report)(void *context, const char *site, size_t references),
                       void *context);

/* ---- The shelf: a vat and a region behind a mutex, for what threads share. Frozen rods on it
 * are read without the lock; making them and changing their counts needs it. ---- */

typedef struct vat_shelf vat_shelf;

vat_shelf *vat_shelf_new(const vat_env *env); /* NULL on failure */
void vat_shelf_delete(vat_shelf *shelf);      /* frees all that is on it; accepts NULL */
vat_region *vat_shelf_lock(vat_shelf *shelf); /* for vat_rod_new and vat_region_vat */
void vat_shelf_unlock(vat_shelf *shelf);

#pragma GCC visibility pop
#endif
