/* Pages, rods, spans, budgets, and the reuse and return of pages. */
#include "tests/unit/runtime/fixture.h"

#include <sys/mman.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

static size_t pages_in_use(const vat *heap)
{
    return vat_get_statistics(heap).pages_in_use;
}

static size_t pages_spare(const vat *heap)
{
    return vat_get_statistics(heap).pages_spare;
}

static void a_page_holds_as_many_rods_as_fit_with_their_headers(void **state)
{
    struct fixture *fixture = *state;
    static const size_t rods_per_page[VAT_SIZE_CLASSES] = {
        32766, 21844, 13106, 7281, 3854, 1985, 1008, 508, 254, 127, 63, 31, 15, 7, 3};
    for (unsigned size_class = 0; size_class < VAT_SIZE_CLASSES; size_class++) {
        size_t size = VAT_ROD_MIN << size_class;
        vat_region *region = vat_region_new(fixture->heap, SIZE_MAX);
        for (size_t i = 0; i < rods_per_page[size_class]; i++) {
            char *rod = vat_region_alloc(region, size / 2 + 1);
            uintptr_t page = (uintptr_t)rod & ~(MIB - 1);
            assert_int_equal((uintptr_t)rod % size, 0);
            assert_int_equal((uintptr_t)vat_header_of(rod + size - 1), page + 64 + 16 * i);
        }
        assert_int_equal(pages_in_use(fixture->heap), 1);
        assert_non_null(vat_region_alloc(region, size));
        assert_int_equal(pages_in_use(fixture->heap), 2);
        assert_int_equal(vat_region_rods(region), rods_per_page[size_class] + 1);
        vat_region_release(region);
    }
}

static void an_interior_address_leads_to_its_owners(void **state)
{
    struct fixture *fixture = *state;
    char *rod = vat_region_alloc(fixture->region, 100);
    assert_ptr_equal(vat_of(rod + 99), fixture->heap);
    assert_ptr_equal(vat_env_of(rod + 99), &fixture->env);
    vat_rod found = vat_find_rod(fixture->heap, rod + 99);
    assert_ptr_equal(found.start, rod);
    assert_int_equal(found.capacity, 128);
    assert_ptr_equal(found.header, vat_header_of(rod));

    char *span = vat_region_alloc(fixture->region, 5 * MIB);
    assert_ptr_equal(vat_of(span + 1000), fixture->heap);
    assert_ptr_equal(vat_find_rod(fixture->heap, span + 5 * MIB - 1).start, span);
    assert_null(vat_find_rod(fixture->heap, span + 5 * MIB).start);
}

static void membership_is_safe_for_any_address(void **state)
{
    struct fixture *fixture = *state;
    vat *other = vat_new(&fixture->env);
    char *rod = vat_region_alloc(fixture->region, 16);
    assert_true(vat_contains(fixture->heap, rod));
    assert_false(vat_contains(other, rod));
    assert_false(vat_contains(fixture->heap, NULL));
    assert_false(vat_contains(fixture->heap, &other));
    assert_false(vat_contains(fixture->heap, (void *)UINTPTR_MAX));
    assert_null(vat_find_rod(fixture->heap, rod + 16).start);
    assert_null(vat_find_rod(fixture->heap, vat_header_of(rod)).start);
    vat_region_release(fixture->region);
    assert_null(vat_find_rod(fixture->heap, rod).start);
    vat_trim(fixture->heap);
    assert_false(vat_contains(fixture->heap, rod));
    vat_delete(other);
}

static void random_use_disturbs_no_block(void **state)
{
    struct fixture *fixture = *state;
    for (int round = 0; round < 4; round++) {
        if (round == 2)
            fixture->env.pages.remap = NULL;
        vat_region *region = vat_region_new(fixture->heap, SIZE_MAX);
        churn(fixture, region, 3000);
        vat_region_release(region);
        assert_int_equal(pages_in_use(fixture->heap), 0);
    }
}

static void a_small_job_fits_a_small_budget(void **state)
{
    struct fixture *fixture = *state;
    vat_region *region = vat_region_new(fixture->heap, 64 * KIB);
    for (unsigned size_class = 0; size_class < 10; size_class++)
        assert_non_null(vat_region_alloc(region, VAT_ROD_MIN << size_class));
    assert_non_null(vat_region_alloc(region, 0));
}

static void a_budget_is_kept_and_nearly_all_usable(void **state)
{
    struct fixture *fixture = *state;
    vat_region *region = vat_region_new(fixture->heap, 3 * MIB);
    size_t count = 0;
    while (vat_region_alloc(region, 32))
        count++;
    assert_true(vat_region_over_budget(region));
    assert_in_range(count * (32 + 16), 3 * MIB - 64 * KIB, 3 * MIB);
    assert_in_range(vat_region_peak_bytes(region), count * (32 + 16), 3 * MIB);
    assert_null(vat_region_alloc(region, SIZE_MAX));
    assert_true(vat_region_over_budget(region));
    assert_null(vat_region_alloc(fixture->region, SIZE_MAX));
    assert_false(vat_region_over_budget(fixture->region));
}

static void a_growing_span_is_charged_once(void **state)
{
    struct fixture *fixture = *state;
    vat_region *region = vat_region_new(fixture->heap, 16 * MIB);
    char *span = vat_region_alloc(region, MIB);
    span[0] = 'x';
    for (size_t size = MIB; size < 16 * MIB; size *= 2) {
        span = vat_region_resize(region, span, size, 2 * size);
        assert_non_null(span);
    }
    assert_null(vat_region_resize(region, span, 16 * MIB, 16 * MIB + 1));
    assert_int_equal(span[0], 'x');
    vat_region_free(region, span, 16 * MIB);
    assert_int_equal(vat_region_bytes(region), 0);
    assert_int_equal(vat_region_peak_bytes(region), 16 * MIB);
}

static void freed_rods_are_used_again(void **state)
{
    struct fixture *fixture = *state;
    for (int i = 0; i < 100000; i++)
        vat_region_free(fixture->region, vat_region_alloc(fixture->region, 200), 200);
    assert_in_range(vat_region_peak_bytes(fixture->region), 1, 8 * KIB);
    assert_int_equal(vat_region_rods(fixture->region), 100000);
}

static void run_job_with_two_growing_arrays(vat *heap, void *addresses[3])
{
    vat_region *region = vat_region_new(heap, SIZE_MAX);
    addresses[0] = vat_region_alloc(region, 40);
    addresses[1] = vat_region_alloc(region, MIB);
    addresses[2] = vat_region_alloc(region, MIB);
    addresses[1] = vat_region_resize(region, addresses[1], MIB, 9 * MIB);
    addresses[2] = vat_region_resize(region, addresses[2], MIB, 3 * MIB);
    vat_region_release(region);
}

static void a_repeated_job_gets_the_same_pages(void **state)
{
    struct fixture *fixture = *state;
    void *first[3];
    void *second[3];
    run_job_with_two_growing_arrays(fixture->heap, first);
    size_t held = pages_spare(fixture->heap);
    run_job_with_two_growing_arrays(fixture->heap, second);
    assert_memory_equal(first, second, sizeof first);
    assert_int_equal(pages_spare(fixture->heap), held);
    vat_trim(fixture->heap);
    assert_int_equal(pages_spare(fixture->heap), 0);
}

/* Returns the last rod. */
static void *run_job_of_small_rods(vat *heap, size_t count)
{
    vat_region *region = vat_region_new(heap, SIZE_MAX);
    void *rod = NULL;
    while (count--)
        rod = vat_region_alloc(region, 32);
    vat_region_release(region);
    return rod;
}

static void a_job_that_fills_a_page_goes_on_in_bulk_pages(void **state)
{
    struct fixture *fixture = *state;
    for (size_t size = 16; size <= 128; size *= 2)
        vat_region_alloc(fixture->region, size);
    vat_region_release(fixture->region);
    void *last = run_job_of_small_rods(fixture->heap, 30000);
    assert_int_equal(pages_spare(fixture->heap), 4 + fixture->env.pages.bulk_batch);
    assert_ptr_equal(run_job_of_small_rods(fixture->heap, 30000), last);
    vat_trim(fixture->heap);
    assert_int_equal(pages_spare(fixture->heap), 0);
}

static uint64_t read_test_clock(void *context)
{
    return *(uint64_t *)context;
}

static void a_busy_vat_returns_the_pages_it_has_stopped_using(void **state)
{
    struct fixture *fixture = *state;
    uint64_t now = vat_env_now(&fixture->env);
    fixture->env.clock = (vat_clock){&now, read_test_clock};
    void *addresses[3];
    run_job_with_two_growing_arrays(fixture->heap, addresses);
    for (int millisecond = 0; millisecond < 2500; millisecond++, now += 1000000) {
        vat_region *region = vat_region_new(fixture->heap, SIZE_MAX);
        assert_ptr_equal(vat_region_alloc(region, 40), addresses[0]);
        vat_region_release(region);
        if (millisecond == 900)
            assert_true(pages_spare(fixture->heap) > 1);
    }
    assert_int_equal(pages_spare(fixture->heap), 1);
}

static void spare_pages_are_limited(void **state)
{
    struct fixture *fixture = *state;
    fixture->env.spare_limit = 2 * MIB;
    for (int i = 0; i < 30; i++)
        vat_region_alloc(fixture->region, VAT_ROD_MAX);
    vat_region_release(fixture->region);
    assert_int_equal(pages_spare(fixture->heap), 2);
}

/* Everything after the first 4 KiB of each page is made unreadable, headers and rods alike. */
static void releasing_a_region_visits_no_rod(void **state)
{
    struct fixture *fixture = *state;
    char *pages[2];
    for (int i = 0; i < 10000; i++) {
        pages[0] = vat_region_alloc(fixture->region, 32);
        pages[1] = new_cell(fixture->region, i, (vat_handle){0}).address;
    }
    for (int i = 0; i < 2; i++) {
        pages[i] -= (uintptr_t)pages[i] % MIB;
        assert_int_equal(mprotect(pages[i] + 4 * KIB, MIB - 4 * KIB, PROT_NONE), 0);
    }
    vat_region_release(fixture->region);
    assert_int_equal(pages_spare(fixture->heap), 2);
}

static void a_cap_is_shared_between_vats(void **state)
{
    struct fixture *fixture = *state;
    vat_capped_env *capped = vat_capped_env_new(&fixture->env, 4 * MIB);
    vat *first = vat_new(vat_capped_env_get(capped));
    vat *second = vat_new(vat_capped_env_get(capped));
    vat_region *greedy = vat_region_new(first, 4 * MIB);
    vat_region *starved = vat_region_new(second, 4 * MIB);
    assert_non_null(vat_region_alloc(greedy, 3 * MIB));
    assert_null(vat_region_alloc(starved, 2 * MIB));
    assert_false(vat_region_over_budget(starved));
    vat_region_release(greedy);
    assert_non_null(vat_region_alloc(starved, 4 * MIB));
    vat_delete(first);
    vat_delete(second);
    assert_int_equal(vat_capped_env_used(capped), 0);
    vat_capped_env_delete(capped);
}

static bool run_job_that_may_fail(const vat_env *env)
{
    vat *heap = vat_new(env);
    vat_region *region = heap ? vat_region_new(heap, SIZE_MAX) : NULL;
    char *rod = NULL;
    size_t size = 0;
    while (region && size < 40 * MIB) {
        char *grown = vat_region_resize(region, rod, size, 4 * size + 1);
        if (!grown) {
            assert_false(vat_region_over_budget(region));
            assert_true(!rod || rod[size - 1] == 'x');
            break;
        }
        rod = grown;
        size = 4 * size + 1;
        rod[size - 1] = 'x';
    }
    vat_delete(heap);
    return size >= 40 * MIB;
}

static void each_failed_allocation_is_reported_and_leaks_nothing(void **state)
{
    (void)state;
    vat_failing_env *failing = vat_failing_env_new(vat_env_huge_pages());
    size_t number = 0;
    for (bool done = false; !done; number++) {
        vat_failing_env_arm(failing, number, SIZE_MAX);
        done = run_job_that_may_fail(vat_failing_env_get(failing));
        assert_int_equal(done, vat_failing_env_asked(failing) <= number);
        assert_int_equal(vat_failing_env_outstanding(failing), 0);
    }
    assert_true(number > 15);
    vat_failing_env_delete(failing);
}

#ifdef __SANITIZE_ADDRESS__
static void what_is_free_is_poisoned(void **state)
{
    struct fixture *fixture = *state;
    char *rod = vat_region_alloc(fixture->region, 40);
    char *span = vat_region_alloc(fixture->region, MIB);
    char *freed = vat_region_alloc(fixture->region, 16);
    vat_handle counted[] = {vat_rod_new(fixture->region, NULL, 8),
                            vat_rod_new(fixture->region, NULL, 8)};
    char *released = counted[0].address;
    assert_null(__asan_region_is_poisoned(rod, 40));
    vat_region_free(fixture->region, freed, 16);
    vat_handle_release(fixture->heap, &counted[0]);
    char *while_open[] = {rod + 40, rod + 64, span + MIB, freed, released};
    for (size_t i = 0; i < 5; i++)
        assert_true(__asan_address_is_poisoned(while_open[i]));
    vat_region_release(fixture->region);
    char *afterwards[] = {rod, span, counted[1].address};
    for (size_t i = 0; i < 3; i++)
        assert_true(__asan_address_is_poisoned(afterwards[i]));
}
#endif

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_VAT(a_page_holds_as_many_rods_as_fit_with_their_headers),
        WITH_VAT(an_interior_address_leads_to_its_owners),
        WITH_VAT(membership_is_safe_for_any_address),
        WITH_VAT(random_use_disturbs_no_block),
        WITH_VAT(a_small_job_fits_a_small_budget),
        WITH_VAT(a_budget_is_kept_and_nearly_all_usable),
        WITH_VAT(a_growing_span_is_charged_once),
        WITH_VAT(freed_rods_are_used_again),
        WITH_VAT(a_repeated_job_gets_the_same_pages),
        WITH_VAT(a_busy_vat_returns_the_pages_it_has_stopped_using),
        WITH_VAT(a_job_that_fills_a_page_goes_on_in_bulk_pages),
        WITH_VAT(spare_pages_are_limited),
        WITH_VAT(releasing_a_region_visits_no_rod),
        WITH_VAT(a_cap_is_shared_between_vats),
        cmocka_unit_test(each_failed_allocation_is_reported_and_leaks_nothing),
#ifdef __SANITIZE_ADDRESS__
        WITH_VAT(what_is_free_is_poisoned),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
