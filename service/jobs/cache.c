/* A map of handles to entries and a list of them in order of use, on a shelf and under its lock. */
#include "service/jobs/cache.h"

#include <stdlib.h>
#include <sys/queue.h>
#include <sys/random.h>

#include "service/jobs/text.h"

/* A counted rod, which the map's handle keeps. */
struct cache_entry {
    TAILQ_ENTRY(cache_entry) in_use_order; /* only once settled */
    struct cache_value value;
    bool settled;
    fingerprint fingerprint;
    size_t rod_bytes, charged;
    size_t key_length;
    char key[];
};

/* figures.bytes is the sum of the entries' charges, and at most figures.capacity. */
struct cache {
    vat_shelf *shelf;
    vat_handle entries;
    uint64_t seed; /* random, so that no client can choose keys that collide */
    struct cache_figures figures;
    TAILQ_HEAD(, cache_entry) use_order; /* the least recent first */
};

enum {
    SPARE_BYTES = 4 << 20,
    MAP_BYTES_PER_ENTRY = 192, /* its key, and four slots at most */
};

struct blob *blob_new(size_t length)
{
    struct blob *blob = malloc(sizeof *blob + length);
    if (blob) {
        atomic_init(&blob->references, 1);
        blob->length = length;
    }
    return blob;
}

struct blob *blob_copy(vatparse_text text)
{
    struct blob *blob = blob_new(text.length);
    if (blob)
        memcpy(blob->bytes, text.bytes, text.length);
    return blob;
}

struct blob *blob_retain(struct blob *blob)
{
    atomic_fetch_add_explicit(&blob->references, 1, memory_order_relaxed);
    return blob;
}

void blob_release(struct blob *blob)
{
    if (blob && atomic_fetch_sub_explicit(&blob->references, 1, memory_order_acq_rel) == 1)
        free(blob);
}

static struct cache_value retain(struct cache_value value)
{
    if (value.grammar)
        vatparse_grammar_retain(value.grammar);
    if (value.blob)
        blob_retain(value.blob);
    return value;
}

static size_t size_of(const struct cache_entry *entry, struct cache_value value)
{
    return entry->rod_bytes + MAP_BYTES_PER_ENTRY + (value.blob ? value.blob->length : 0) +
           (value.grammar ? vatparse_grammar_bytes(value.grammar) : 0);
}

static void release(struct cache_value value)
{
    vatparse_grammar_release(value.grammar);
    blob_release(value.blob);
}

/* The lock is held. The entry goes with the map's handle, which is its only one. */
static void forget(struct cache *cache, vat *heap, const struct cache_entry *entry)
{
    fingerprint print = entry->fingerprint;
    vat_map_remove(heap, cache->entries, &print, sizeof print);
}

/* The lock is held. The work of freeing a grammar is left to the library's releaser. */
static void evict(struct cache *cache, vat *heap, struct cache_entry *entry)
{
    TAILQ_REMOVE(&cache->use_order, entry, in_use_order);
    cache->figures.bytes -= entry->charged;
    cache->figures.entries--;
    cache->figures.evictions++;
    release(entry->value);
    entry->value = (struct cache_value){0};
    forget(cache, heap, entry);
}

/* The lock is held. A grammar can grow, so its size is taken again at every use. */
static void mark_used(struct cache *cache, vat *heap, struct cache_entry *entry)
{
    TAILQ_INSERT_TAIL(&cache->use_order, entry, in_use_order);
    cache->figures.bytes -= entry->charged;
    entry->charged = size_of(entry, entry->value);
    cache->figures.bytes += entry->charged;
    if (entry->charged > cache->figures.capacity)
        evict(cache, heap, entry);
    while (cache->figures.bytes > cache->figures.capacity)
        evict(cache, heap, TAILQ_FIRST(&cache->use_order));
}

struct cache *cache_new(const vat_env *env, size_t capacity)
{
    struct cache *cache = calloc(1, sizeof *cache);
    if (!cache)
        return NULL;
    TAILQ_INIT(&cache->use_order);
    cache->figures.capacity = capacity;
    vat_env frugal = *env; /* nothing trims this shelf, so it keeps few spare pages */
    frugal.spare_limit = SPARE_BYTES;
    cache->shelf = vat_shelf_new(&frugal);
    if (cache->shelf) {
        cache->entries = vat_map_new(vat_shelf_lock(cache->shelf));
        vat_shelf_unlock(cache->shelf);
    }
    if (cache->entries.address && getrandom(&cache->seed, sizeof cache->seed, 0) > 0)
        return cache;
    cache_free(cache);
    return NULL;
}

void cache_free(struct cache *cache)
{
    if (!cache)
        return;
    for (struct cache_entry *entry = TAILQ_FIRST(&cache->use_order); entry;
         entry = TAILQ_NEXT(entry, in_use_order))
        release(entry->value);
    vat_shelf_delete(cache->shelf);
    free(cache);
}

/* The lock is held. NULL on failure. */
static struct cache_entry *new_claim(struct cache *cache, vat_region *region, fingerprint print,
                                     vatparse_text key)
{
    vat *heap = vat_region_vat(region);
    vat_handle rod = vat_rod_new(region, NULL, sizeof(struct cache_entry) + key.length);
    struct cache_entry *entry = rod.address;
    if (!entry)
        return NULL;
    entry->fingerprint = print;
    entry->rod_bytes = vat_find_rod(heap, entry).capacity;
    entry->key_length = key.length;
    memcpy(entry->key, key.bytes, key.length);
    vat_status status = vat_map_put(region, cache->entries, &print, sizeof print, rod);
    vat_handle_release(heap, &rod);
    return status == VAT_OK ? entry : NULL;
}

fingerprint cache_fingerprint(const struct cache *cache, enum cache_shelf shelf, vatparse_text key)
{
    return XXH3_128bits_withSeed(key.bytes, key.length, cache->seed + shelf);
}

/* The lock is held. */
static struct cache_entry *entry_with(const struct cache *cache, fingerprint print)
{
    const vat_handle *found = vat_map_get(cache->entries, &print, sizeof print);
    return found ? found->address : NULL;
}

enum cache_answer cache_find(struct cache *cache, enum cache_shelf shelf, vatparse_text key,
                             struct cache_value *value, struct cache_entry **claim)
{
    fingerprint print = cache_fingerprint(cache, shelf, key);
    enum cache_answer answer = CACHE_ABSENT;

    vat_region *region = vat_shelf_lock(cache->shelf);
    struct cache_entry *entry = entry_with(cache, print);
    if (!entry || !text_equal(key, (vatparse_text){entry->key, entry->key_length})) {
        cache->figures.misses += shelf == SHELF_VARIANTS;
        if (claim)
            *claim = entry ? NULL : new_claim(cache, region, print, key);
    } else if (entry->settled) {
        answer = CACHE_FOUND;
        cache->figures.hits += shelf == SHELF_VARIANTS;
        *value = retain(entry->value);
        TAILQ_REMOVE(&cache->use_order, entry, in_use_order);
        mark_used(cache, vat_region_vat(region), entry);
    } else {
        answer = CACHE_BUSY;
    }
    vat_shelf_unlock(cache->shelf);
    return answer;
}

bool cache_settle(struct cache *cache, struct cache_entry *claim, struct cache_value value)
{
    if (!claim)
        return false;
    bool kept = (value.grammar || value.blob) && size_of(claim, value) <= cache->figures.capacity;

    vat *heap = vat_region_vat(vat_shelf_lock(cache->shelf));
    if (kept) {
        claim->value = retain(value);
        claim->settled = true;
        cache->figures.entries++;
        mark_used(cache, heap, claim);
    } else {
        forget(cache, heap, claim);
    }
    vat_shelf_unlock(cache->shelf);
    return kept;
}

void cache_recount(struct cache *cache, fingerprint print)
{
    vat *heap = vat_region_vat(vat_shelf_lock(cache->shelf));
    struct cache_entry *entry = entry_with(cache, print);
    if (entry && entry->settled) {
        TAILQ_REMOVE(&cache->use_order, entry, in_use_order);
        mark_used(cache, heap, entry);
    }
    vat_shelf_unlock(cache->shelf);
}

struct cache_figures cache_get_figures(struct cache *cache)
{
    vat_shelf_lock(cache->shelf);
    struct cache_figures figures = cache->figures;
    vat_shelf_unlock(cache->shelf);
    return figures;
}
