/* The copying vat. */
#include "tests/unit/runtime/fixture.h"

enum {
    ROOTS = 16,
    OBJECTS = 40000,
};

struct object {
    struct object *links[2];
    size_t number;
};

static void visit_roots(void *context, vat_copying *copying)
{
    for (size_t i = 0; i < ROOTS; i++)
        vat_copying_keep(copying, (void **)context + i);
}

static size_t number_of(const struct object *object)
{
    return object ? object->number : 0;
}

/* Objects of all sizes are linked at random, and a walk compares them with a table of numbers. */
static void a_random_graph_survives_collections(void **state)
{
    struct fixture *fixture = *state;
    static size_t links[OBJECTS][2];
    void *roots[ROOTS] = {0};
    vat_copying *copying = vat_copying_new(fixture->heap, (vat_roots){roots, visit_roots});
    for (size_t number = 1; number < OBJECTS; number++) {
        size_t padding = random_below(fixture, number % 200 ? 500 : 300000);
        struct object *object = vat_copying_alloc(copying, sizeof *object + padding, 2);
        assert_null(object->links[1]);
        object->number = number;
        roots[random_below(fixture, ROOTS)] = object;
        for (int side = 0; side < 2; side++) {
            struct object *from = side ? roots[random_below(fixture, ROOTS)] : object;
            if (from) {
                from->links[side] = roots[random_below(fixture, ROOTS)];
                links[from->number][side] = number_of(from->links[side]);
            }
        }
        for (int step = 0; object && step < 20; step++) {
            size_t side = random_below(fixture, 2);
            assert_int_equal(number_of(object->links[side]), links[object->number][side]);
            object = object->links[side];
        }
    }
    assert_true(vat_copying_get_statistics(copying).collections >= 2);

    memset(roots, 0, sizeof roots);
    assert_true(vat_copying_collect(copying));
    assert_int_equal(vat_copying_get_statistics(copying).bytes, 0);
    assert_int_equal(vat_get_statistics(fixture->heap).pages_in_use, 0);
    vat_copying_delete(copying);
}

static void a_long_chain_moves_or_stays_whole(void **state)
{
    struct fixture *fixture = *state;
    void *roots[ROOTS] = {0};
    vat_copying *copying = vat_copying_new(fixture->heap, (vat_roots){roots, visit_roots});
    for (size_t number = 1; number <= 200000; number++) {
        struct object *object = vat_copying_alloc(copying, sizeof *object, 2);
        *object = (struct object){{roots[0]}, number};
        roots[0] = object;
    }
    void *before = roots[0];
    vat_trim(fixture->heap);
    fail_allocation(fixture, 2);
    assert_false(vat_copying_collect(copying));
    assert_ptr_equal(roots[0], before);
    assert_true(vat_copying_collect(copying));
    assert_ptr_not_equal(roots[0], before);
    size_t expected = 200000;
    for (const struct object *object = roots[0]; object; object = object->links[0])
        assert_int_equal(object->number, expected--);
    assert_int_equal(expected, 0);
    vat_copying_delete(copying);
}

static void its_pages_serve_regions_afterwards(void **state)
{
    struct fixture *fixture = *state;
    void *roots[ROOTS] = {0};
    vat_copying *copying = vat_copying_new(fixture->heap, (vat_roots){roots, visit_roots});
    assert_null(vat_copying_alloc(copying, 8, 2));
    void *object = vat_copying_alloc(copying, 8, 1);
    assert_true(vat_contains(fixture->heap, object));
    assert_null(vat_find_rod(fixture->heap, object).start);
    vat_copying_delete(copying);
    void *rod = vat_region_alloc(fixture->region, 8);
    assert_int_equal((uintptr_t)rod / MIB, (uintptr_t)object / MIB);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_VAT(a_random_graph_survives_collections),
        WITH_VAT(a_long_chain_moves_or_stays_whole),
        WITH_VAT(its_pages_serve_regions_afterwards),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
