/* A chained hash table and a list in order of use, under one lock. */
#include "service/jobs/cache.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <sys/random.h>
#include <xxhash.h>

#include "service/jobs/text.h"

struct cache_entry {
    LIST_ENTRY(cache_entry) in_bucket;
    TAILQ_ENTRY(cache_entry) in_use_order; /* only once settled */
    struct cache_value value;
    bool settled;
    enum cache_shelf shelf;
    uint64_t hash;
    size_t charged;
    size_t key_length;
    char key[];
};

LIST_HEAD(entry_list, cache_entry);

/* figures.bytes is the sum of the entries' charges, and at most figures.capacity. */
struct cache {
    pthread_mutex_t lock;
    uint64_t seed; /* random, so that no client can choose keys that collide */
    struct cache_figures figures;
    TAILQ_HEAD(, cache_entry) use_order; /* the least recent first */
    size_t bucket_count;                 /* a power of two */
    struct entry_list buckets[];
};

enum {
    BYTES_PER_BUCKET = 4096,
    MOST_BUCKETS = 1 << 20,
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
    return sizeof *entry + entry->key_length + (value.blob ? value.blob->length : 0) +
           (value.grammar ? vatparse_grammar_bytes(value.grammar) : 0);
}

/* The lock is held. The entry moves to `doomed`, to be freed once the lock is dropped. */
static void evict(struct cache *cache, struct cache_entry *entry, struct entry_list *doomed)
{
    TAILQ_REMOVE(&cache->use_order, entry, in_use_order);
    LIST_REMOVE(entry, in_bucket);
    LIST_INSERT_HEAD(doomed, entry, in_bucket);
    cache->figures.bytes -= entry->charged;
    cache->figures.entries--;
    cache->figures.evictions++;
}

/* The lock is held. A grammar can grow, so its size is taken again at every use. */
static void mark_used(struct cache *cache, struct cache_entry *entry, struct entry_list *doomed)
{
    TAILQ_INSERT_TAIL(&cache->use_order, entry, in_use_order);
    cache->figures.bytes -= entry->charged;
    entry->charged = size_of(entry, entry->value);
    cache->figures.bytes += entry->charged;
    if (entry->charged > cache->figures.capacity)
        evict(cache, entry, doomed);
    while (cache->figures.bytes > cache->figures.capacity)
        evict(cache, TAILQ_FIRST(&cache->use_order), doomed);
}

static void free_entries(struct entry_list *list)
{
    for (struct cache_entry *entry = LIST_FIRST(list), *next; entry; entry = next) {
        next = LIST_NEXT(entry, in_bucket);
        vatparse_grammar_release(entry->value.grammar);
        blob_release(entry->value.blob);
        free(entry);
    }
}

struct cache *cache_new(size_t capacity)
{
    size_t bucket_count = 64;
    while (bucket_count < capacity / BYTES_PER_BUCKET && bucket_count < MOST_BUCKETS)
        bucket_count *= 2;
    struct cache *cache = calloc(1, sizeof *cache + bucket_count * sizeof cache->buckets[0]);
    if (!cache || getrandom(&cache->seed, sizeof cache->seed, 0) < 0) {
        free(cache);
        return NULL;
    }
    pthread_mutex_init(&cache->lock, NULL);
    TAILQ_INIT(&cache->use_order);
    cache->bucket_count = bucket_count;
    cache->figures.capacity = capacity;
    return cache;
}

void cache_free(struct cache *cache)
{
    if (!cache)
        return;
    for (size_t i = 0; i < cache->bucket_count; i++)
        free_entries(&cache->buckets[i]);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

static struct cache_entry *new_claim(struct entry_list *bucket, enum cache_shelf shelf,
                                     uint64_t hash, vatparse_text key)
{
    struct cache_entry *entry = malloc(sizeof *entry + key.length);
    if (entry) {
        *entry = (struct cache_entry){.shelf = shelf, .hash = hash, .key_length = key.length};
        memcpy(entry->key, key.bytes, key.length);
        LIST_INSERT_HEAD(bucket, entry, in_bucket);
    }
    return entry;
}

enum cache_answer cache_find(struct cache *cache, enum cache_shelf shelf, vatparse_text key,
                             struct cache_value *value, struct cache_entry **claim)
{
    uint64_t hash = XXH3_64bits_withSeed(key.bytes, key.length, cache->seed);
    struct entry_list *bucket = &cache->buckets[hash & (cache->bucket_count - 1)];
    struct entry_list doomed = {0};
    enum cache_answer answer = CACHE_BUSY;

    pthread_mutex_lock(&cache->lock);
    struct cache_entry *entry = LIST_FIRST(bucket);
    while (entry && !(entry->hash == hash && entry->shelf == shelf &&
                      text_equal(key, (vatparse_text){entry->key, entry->key_length})))
        entry = LIST_NEXT(entry, in_bucket);

    if (!entry) {
        answer = CACHE_ABSENT;
        cache->figures.misses += shelf == SHELF_VARIANTS;
        if (claim)
            *claim = new_claim(bucket, shelf, hash, key);
    } else if (entry->settled) {
        answer = CACHE_FOUND;
        cache->figures.hits += shelf == SHELF_VARIANTS;
        *value = retain(entry->value);
        TAILQ_REMOVE(&cache->use_order, entry, in_use_order);
        mark_used(cache, entry, &doomed);
    }
    pthread_mutex_unlock(&cache->lock);
    free_entries(&doomed);
    return answer;
}

bool cache_settle(struct cache *cache, struct cache_entry *claim, struct cache_value value)
{
    if (!claim)
        return false;
    struct entry_list doomed = {0};
    bool kept = (value.grammar || value.blob) && size_of(claim, value) <= cache->figures.capacity;

    pthread_mutex_lock(&cache->lock);
    if (kept) {
        claim->value = retain(value);
        claim->settled = true;
        cache->figures.entries++;
        mark_used(cache, claim, &doomed);
    } else {
        LIST_REMOVE(claim, in_bucket);
        LIST_INSERT_HEAD(&doomed, claim, in_bucket);
    }
    pthread_mutex_unlock(&cache->lock);
    free_entries(&doomed);
    return kept;
}

struct cache_figures cache_get_figures(struct cache *cache)
{
    pthread_mutex_lock(&cache->lock);
    struct cache_figures figures = cache->figures;
    pthread_mutex_unlock(&cache->lock);
    return figures;
}
