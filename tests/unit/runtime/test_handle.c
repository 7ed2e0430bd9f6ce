/* Counts, stale handles, freezing, the releaser and the audit. */
#include "tests/unit/runtime/fixture.h"

#include <stdio.h>

static void the_last_handle_frees_the_rod(void **state)
{
    struct fixture *fixture = *state;
    vat *heap = fixture->heap;
    static const size_t sizes[] = {1, 100, VAT_ROD_MAX, 3 * MIB};
    for (size_t i = 0; i < 4; i++) {
        vat_handle whole = vat_rod_new(fixture->region, NULL, sizes[i]);
        char *last_byte = (char *)whole.address + sizes[i] - 1;
        assert_int_equal(*last_byte, 0);
        vat_handle interior = vat_handle_to(heap, last_byte);
        assert_ptr_equal(interior.address, last_byte);
        assert_int_equal(vat_handle_count(heap, whole), 2);
        assert_int_equal(vat_handle_release(heap, &whole), VAT_OK);
        assert_null(whole.address);
        *last_byte = 1;
        assert_int_equal(vat_handle_release(heap, &interior), VAT_OK);
        assert_int_equal(vat_get_statistics(heap).pages_in_use, 0);
        assert_int_equal(vat_region_bytes(fixture->region), 0);
    }
}

static void assert_stale(vat *heap, vat_handle handle)
{
    uint64_t faults = vat_get_statistics(heap).faults;
    assert_false(vat_handle_is_live(heap, handle));
    assert_null(vat_handle_writable(heap, handle));
    assert_null(vat_handle_share(heap, handle).address);
    assert_int_equal(vat_handle_release(heap, &handle), VAT_STALE);
    assert_int_equal(vat_get_statistics(heap).faults, faults + 2);
}

static void a_stale_handle_is_caught_when_its_place_is_reused(void **state)
{
    struct fixture *fixture = *state;
    vat_handle first = vat_rod_new(fixture->region, NULL, 16);
    vat_handle stale = first;
    vat_handle_release(fixture->heap, &first);
    assert_stale(fixture->heap, stale);
    vat_handle second = vat_rod_new(fixture->region, NULL, 16);
    assert_ptr_equal(second.address, stale.address);
    assert_stale(fixture->heap, stale);
    assert_int_equal(vat_handle_count(fixture->heap, second), 1);

    vat_handle wrong_plan = second;
    wrong_plan.plan++;
    assert_stale(fixture->heap, wrong_plan);
}

static void a_stale_handle_is_caught_after_its_region(void **state)
{
    struct fixture *fixture = *state;
    vat *heap = fixture->heap;
    vat_handle stale[4];
    for (int i = 0; i < 4; i += 2) {
        stale[i] = vat_handle_to(heap, vat_region_alloc(fixture->region, 16));
        stale[i + 1] = vat_rod_new(fixture->region, NULL, 16);
    }
    for (int stage = 0; stage < 3; stage++) {
        if (stage == 1) { /* the first two places are used again, and the others lie untouched */
            fixture->region = vat_region_new(heap, SIZE_MAX);
            assert_ptr_equal(vat_region_alloc(fixture->region, 16), stale[0].address);
            assert_ptr_equal(vat_rod_new(fixture->region, NULL, 16).address, stale[1].address);
        } else {
            vat_region_release(fixture->region);
        }
        if (stage == 2)
            vat_trim(heap);
        for (int i = 0; i < 4; i++)
            assert_stale(heap, stale[i]);
    }
}

static void a_handle_cannot_free_what_the_region_holds(void **state)
{
    struct fixture *fixture = *state;
    void *rod = vat_region_alloc(fixture->region, 16);
    vat_handle handle = vat_handle_to(fixture->heap, rod);
    vat_handle copy = handle;
    assert_int_equal(vat_handle_release(fixture->heap, &handle), VAT_OK);
    assert_int_equal(vat_handle_release(fixture->heap, &copy), VAT_STALE);
    assert_ptr_equal(vat_find_rod(fixture->heap, rod).start, rod);
}

static void a_count_sticks_at_its_limit(void **state)
{
    struct fixture *fixture = *state;
    vat_handle handle = vat_rod_new(fixture->region, NULL, 16);
    vat_header_of(handle.address)->count = UINT32_MAX;
    vat_handle shared = vat_handle_share(fixture->heap, handle);
    vat_handle_release(fixture->heap, &shared);
    assert_int_equal(vat_handle_count(fixture->heap, handle), UINT32_MAX);
}

static void read_only_is_a_right_of_the_handle(void **state)
{
    struct fixture *fixture = *state;
    vat *heap = fixture->heap;
    vat_handle owner = vat_rod_new(fixture->region, NULL, 16);
    vat_handle reader = vat_handle_read_only(vat_handle_share(heap, owner));
    assert_ptr_equal(vat_handle_writable(heap, owner), owner.address);
    assert_null(vat_handle_writable(heap, reader));
    assert_null(vat_handle_writable(heap, vat_handle_share(heap, reader)));
    assert_int_equal(vat_freeze(heap, reader), VAT_READ_ONLY);
}

static void a_frozen_rod_is_audited_at_its_last_release(void **state)
{
    struct fixture *fixture = *state;
    vat *heap = fixture->heap;
    for (int change = 0; change < 2; change++) {
        vat_handle handle = vat_rod_new(fixture->region, NULL, 1000);
        assert_false(vat_is_frozen(heap, handle));
        assert_int_equal(vat_freeze(heap, handle), VAT_OK);
        assert_true(vat_is_frozen(heap, handle));
        assert_null(vat_handle_writable(heap, handle));
        ((char *)handle.address)[999] = (char)change;
        assert_int_equal(vat_handle_release(heap, &handle), change ? VAT_MUTATED : VAT_OK);
        assert_int_equal(vat_get_statistics(heap).faults, change);
    }
    assert_int_equal(rods_left(heap), 0);
}

static void the_releaser_does_bounded_work_and_needs_no_stack(void **state)
{
    struct fixture *fixture = *state;
    vat *heap = fixture->heap;
    const size_t length = 300000;
    vat_handle list = new_list(fixture->region, length);
    vat_handle_release(heap, &list);
    assert_int_equal(vat_get_statistics(heap).counted_rods, length);
    assert_true(vat_collect(heap, 30)); /* a cell is two handles and itself */
    assert_int_equal(vat_get_statistics(heap).counted_rods, length - 10);
    assert_false(vat_collect(heap, SIZE_MAX));
    assert_int_equal(vat_get_statistics(heap).counted_rods, 0);
    assert_int_equal(vat_get_statistics(heap).pages_in_use, 0);
}

static void the_releaser_follows_handles_between_regions(void **state)
{
    struct fixture *fixture = *state;
    vat_region *regions[] = {fixture->region, vat_region_new(fixture->heap, SIZE_MAX)};
    vat_handle list = {0};
    for (int i = 0; i < 10; i++)
        list = new_cell(regions[i % 2], i, list);
    vat_handle_release(fixture->heap, &list);
    assert_int_equal(rods_left(fixture->heap), 0);
}

static void a_region_can_end_in_the_middle_of_a_release(void **state)
{
    struct fixture *fixture = *state;
    vat_handle list = new_list(fixture->region, 100);
    vat_handle_release(fixture->heap, &list);
    vat_collect(fixture->heap, 4);
    vat_region_release(fixture->region);
    assert_non_null(vat_region_new(fixture->heap, SIZE_MAX));
    assert_false(vat_collect(fixture->heap, 0));
}

static void garbage_does_not_exhaust_a_budget(void **state)
{
    struct fixture *fixture = *state;
    vat_region *region = vat_region_new(fixture->heap, 100 * KIB);
    for (int round = 0; round < 50; round++) {
        vat_handle list = new_list(region, 1000);
        vat_handle_release(fixture->heap, &list);
        vat_handle block = vat_rod_new(region, NULL, 2 * KIB << round % 6);
        assert_non_null(block.address);
        vat_handle_release(fixture->heap, &block);
    }
    assert_null(vat_rod_new(region, NULL, 100 * KIB).address);
    assert_true(vat_region_over_budget(region));
}

static void plans_beyond_the_limit_are_refused(void **state)
{
    struct fixture *fixture = *state;
    static const vat_plan plans[VAT_PLAN_LIMIT + 1];
    for (size_t i = 0; i < VAT_PLAN_LIMIT; i++) {
        vat_handle handle = vat_rod_new(fixture->region, &plans[i], 1);
        assert_ptr_equal(vat_handle_plan(fixture->heap, handle), &plans[i]);
    }
    assert_null(vat_rod_new(fixture->region, &plans[VAT_PLAN_LIMIT], 1).address);
    assert_non_null(vat_rod_new(fixture->region, &plans[0], 1).address);
}

static void note_leak(void *context, const char *site, size_t references)
{
    char line[200];
    append_output(context, line, (size_t)snprintf(line, sizeof line, "%s %zu;", site, references));
}

static void the_audit_names_the_site_of_each_leaked_reference(void **state)
{
    struct fixture *fixture = *state;
    vat *heap = fixture->heap;
    assert_int_equal(vat_audit_start(fixture->region), VAT_OK);
    vat_context_set(heap, "maker");
    vat_handle made = vat_rod_new(fixture->region, NULL, 16);
    vat_handle list = new_list(fixture->region, 5);
    void *plain = vat_region_alloc(fixture->region, 16);
    assert_string_equal(vat_context_set(heap, "leaker"), "maker");
    vat_handle leaked[] = {vat_handle_share(heap, made), vat_handle_share(heap, made)};
    assert_string_equal(vat_context_name(heap, vat_header_of(plain)->context), "maker");
    vat_handle_release(heap, &made);
    vat_handle_release(heap, &list);

    struct output report = {0};
    assert_int_equal(vat_audit_leaks(fixture->region, note_leak, &report), 2);
    assert_string_equal(report.bytes, "leaker 2;");
    free(report.bytes);
    vat_handle_release(heap, &leaked[0]);
    vat_handle_release(heap, &leaked[1]);
    assert_int_equal(vat_audit_leaks(fixture->region, NULL, NULL), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_VAT(the_last_handle_frees_the_rod),
        WITH_VAT(a_stale_handle_is_caught_when_its_place_is_reused),
        WITH_VAT(a_stale_handle_is_caught_after_its_region),
        WITH_VAT(a_handle_cannot_free_what_the_region_holds),
        WITH_VAT(a_count_sticks_at_its_limit),
        WITH_VAT(read_only_is_a_right_of_the_handle),
        WITH_VAT(a_frozen_rod_is_audited_at_its_last_release),
        WITH_VAT(the_releaser_does_bounded_work_and_needs_no_stack),
        WITH_VAT(the_releaser_follows_handles_between_regions),
        WITH_VAT(a_region_can_end_in_the_middle_of_a_release),
        WITH_VAT(garbage_does_not_exhaust_a_budget),
        WITH_VAT(plans_beyond_the_limit_are_refused),
        WITH_VAT(the_audit_names_the_site_of_each_leaked_reference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
