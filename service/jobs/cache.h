/*
 * The grammar cache: values by key, within a bound in bytes, the least recently used going first.
 *
 * Any thread may use it. Values are counted references, so eviction never pulls one from under a
 * running job. A missing value is made by one caller at a time, who first claims its key.
 */
#ifndef SERVICE_JOBS_CACHE_H
#define SERVICE_JOBS_CACHE_H

#include <stdalign.h>
#include <stdatomic.h>
#include <xxhash.h>

#include "engines/vatparse.h"
#include "runtime/vat.h"

/* Bytes that never change once shared. */
struct blob {
    atomic_size_t references;
    size_t length;
    alignas(max_align_t) char bytes[];
};

/* With one reference and undefined bytes; NULL on failure. */
struct blob *blob_new(size_t length);
struct blob *blob_copy(vatparse_text text);
struct blob *blob_retain(struct blob *blob);
/* Accepts NULL. */
void blob_release(struct blob *blob);

/* Each shelf has its own keys. */
enum cache_shelf {
    SHELF_SPELLINGS, /* a grammar as a request spells it -> its id */
    SHELF_SOURCES,   /* an id -> the files that were posted */
    SHELF_VARIANTS,  /* an id and options -> the compiled grammar, or why there is none */
};

/* One of the two. */
struct cache_value {
    vatparse_grammar *grammar;
    struct blob *blob;
};

struct cache;
struct cache_entry;

/* What the cache knows an entry by, since a key can be too long to hash under its lock. */
typedef XXH128_hash_t fingerprint;

enum cache_answer {
    CACHE_FOUND,  /* `value` is a new reference */
    CACHE_ABSENT, /* `claim`, if asked for, is now the caller's to settle */
    CACHE_BUSY,   /* another caller holds the claim */
};

/* NULL on failure. */
struct cache *cache_new(const vat_env *env, size_t capacity);
void cache_free(struct cache *cache);

/* `claim` may be NULL, to look without claiming. */
enum cache_answer cache_find(struct cache *cache, enum cache_shelf shelf, vatparse_text key,
                             struct cache_value *value, struct cache_entry **claim);
/*
 * Ends a claim, which may be NULL. The cache takes its own reference. Returns false if it kept
 * nothing: the value is empty, or larger than the whole cache.
 */
bool cache_settle(struct cache *cache, struct cache_entry *claim, struct cache_value value);

struct cache_figures {
    uint64_t capacity, bytes, entries, evictions;
    uint64_t hits, misses; /* of compiled grammars */
};

fingerprint cache_fingerprint(const struct cache *cache, enum cache_shelf shelf, vatparse_text key);
/* Takes an entry's size again, if it is still there, since its grammar has grown in use. */
void cache_recount(struct cache *cache, fingerprint print);

struct cache_figures cache_get_figures(struct cache *cache);

#endif
