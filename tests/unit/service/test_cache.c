/* The cache: claims, its bound, its order of eviction, and values that outlive their entries. */
#include <pthread.h>
#include <string.h>

#include "service/jobs/cache.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/random.h"

enum {
    VALUE_SIZE = 1000,
    ROOM_FOR_THREE = 4 * VALUE_SIZE, /* with what each entry costs beside its value */
    THREADS = 4,
};

static vatparse_text key_of(const char *letter)
{
    return (vatparse_text){letter, 1};
}

/* A value is its key's letter, repeated. The caller gets the one reference that is made. */
static struct blob *settle(struct cache *cache, struct cache_entry *claim, char letter)
{
    struct blob *blob = blob_new(VALUE_SIZE);
    memset(blob->bytes, letter, VALUE_SIZE);
    cache_settle(cache, claim, (struct cache_value){.blob = blob});
    return blob;
}

/* NULL while another thread has the claim. */
static struct blob *find_or_make(struct cache *cache, char letter)
{
    struct cache_value value = {0};
    struct cache_entry *claim = NULL;
    if (cache_find(cache, SHELF_SOURCES, key_of(&letter), &value, &claim) == CACHE_ABSENT)
        return settle(cache, claim, letter);
    return value.blob;
}

static enum cache_answer look(struct cache *cache, enum cache_shelf shelf, const char *letter)
{
    struct cache_value value = {0};
    enum cache_answer answer = cache_find(cache, shelf, key_of(letter), &value, NULL);
    blob_release(value.blob);
    return answer;
}

static void a_claim_keeps_others_off_until_it_is_settled(void **state)
{
    (void)state;
    struct cache *cache = cache_new(vat_env_system(), ROOM_FOR_THREE);
    struct cache_value value = {0};
    struct cache_entry *claim = NULL;
    assert_int_equal(cache_find(cache, SHELF_SOURCES, key_of("a"), &value, &claim), CACHE_ABSENT);
    assert_int_equal(look(cache, SHELF_SOURCES, "a"), CACHE_BUSY);
    assert_int_equal(look(cache, SHELF_VARIANTS, "a"), CACHE_ABSENT);
    assert_false(cache_settle(cache, claim, (struct cache_value){0}));

    assert_int_equal(cache_find(cache, SHELF_SOURCES, key_of("a"), &value, &claim), CACHE_ABSENT);
    blob_release(settle(cache, claim, 'a'));
    assert_int_equal(look(cache, SHELF_SOURCES, "a"), CACHE_FOUND);
    cache_free(cache);
}

static void the_least_recently_used_goes_and_its_user_keeps_it(void **state)
{
    (void)state;
    struct cache *cache = cache_new(vat_env_system(), ROOM_FOR_THREE);
    blob_release(find_or_make(cache, 'a'));
    struct blob *in_use = find_or_make(cache, 'b');
    for (const char *letter = "cad"; *letter; letter++)
        blob_release(find_or_make(cache, *letter));

    assert_int_equal(look(cache, SHELF_SOURCES, "b"), CACHE_ABSENT);
    for (const char *letter = "acd"; *letter; letter++)
        assert_int_equal(look(cache, SHELF_SOURCES, letter), CACHE_FOUND);
    assert_int_equal(in_use->references, 1);
    blob_release(in_use);
    cache_free(cache);
}

struct user {
    pthread_t thread;
    struct cache *cache;
    struct random random;
    size_t faults;
};

static void *use_at_random(void *context)
{
    struct user *user = context;
    for (int round = 0; round < 20000; round++) {
        char letter = (char)('a' + random_below(&user->random, 6));
        struct blob *blob = find_or_make(user->cache, letter);
        user->faults += blob && blob->bytes[VALUE_SIZE - 1] != letter;
        user->faults += cache_get_figures(user->cache).bytes > ROOM_FOR_THREE;
        blob_release(blob);
    }
    return NULL;
}

static void threads_get_the_right_values_within_the_bound(void **state)
{
    (void)state;
    struct random random = random_seeded(1);
    struct cache *cache = cache_new(vat_env_system(), ROOM_FOR_THREE);
    struct user users[THREADS];
    for (struct user *user = users; user < users + THREADS; user++) {
        *user = (struct user){.cache = cache, .random = {random_next(&random)}};
        assert_int_equal(pthread_create(&user->thread, NULL, use_at_random, user), 0);
    }
    for (struct user *user = users; user < users + THREADS; user++) {
        pthread_join(user->thread, NULL);
        assert_int_equal(user->faults, 0);
    }
    assert_int_equal(cache_get_figures(cache).entries, 3);
    cache_free(cache);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_claim_keeps_others_off_until_it_is_settled),
        cmocka_unit_test(the_least_recently_used_goes_and_its_user_keeps_it),
        cmocka_unit_test(threads_get_the_right_values_within_the_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
