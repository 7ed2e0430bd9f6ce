/* The vector, the map and the B-tree, each against a plain array, while allocations fail. */
#include "tests/unit/runtime/fixture.h"

enum {
    KEYS = 600,
    STEPS = 30000,
    SNAPSHOTS = 4,
};

/* A value to put in a collection; from then on, one of the next few allocations may fail. */
static vat_handle new_value(struct fixture *fixture, int64_t number)
{
    fail_allocation(fixture, SIZE_MAX);
    vat_handle value = new_cell(fixture->region, number, (vat_handle){0});
    fail_allocation(fixture, random_below(fixture, 12));
    return value;
}

static int64_t number_in(const vat_handle *value)
{
    return value && value->address ? cell_of(*value)->number : 0;
}

/* Collections grow for a while and then shrink to nothing, and again. */
static bool should_add(struct fixture *fixture, int step)
{
    return random_below(fixture, 1000) < (step / 5000 % 2 ? 1 : 800);
}

static void assert_all_released(struct fixture *fixture, vat_handle *collection)
{
    vat_handle_release(fixture->heap, collection);
    assert_int_equal(rods_left(fixture->heap), 0);
    assert_int_equal(vat_get_statistics(fixture->heap).faults, 0);
}

static void a_vector_acts_as_an_array(void **state)
{
    struct fixture *fixture = *state;
    static int64_t model[STEPS];
    size_t length = 0;
    vat_handle vector = vat_vector_new(fixture->region);
    for (int step = 1; step < STEPS; step++) {
        vat_handle value = new_value(fixture, step);
        size_t index = random_below(fixture, length + 2);
        assert_int_equal(vat_vector_set(fixture->heap, vector, index, value),
                         index < length ? VAT_OK : VAT_ABSENT);
        model[index] = step;
        vat_handle other = {0};
        if (!should_add(fixture, step)) {
            assert_int_equal(vat_vector_pop(fixture->heap, vector, &other),
                             length ? VAT_OK : VAT_ABSENT);
            assert_int_equal(number_in(&other), length ? model[--length] : 0);
        } else if (vat_vector_push(fixture->region, vector, value) == VAT_OK) {
            model[length++] = step;
        }
        vat_handle_release(fixture->heap, &other);
        vat_handle_release(fixture->heap, &value);
        assert_int_equal(vat_vector_length(vector), length);
        index = random_below(fixture, length + 1);
        other = vat_vector_get(vector, index);
        assert_int_equal(number_in(&other), index < length ? model[index] : 0);
    }
    assert_all_released(fixture, &vector);
}

static void assert_map_holds(vat_handle map, const int64_t model[KEYS])
{
    size_t count = 0;
    for (size_t key = 0; key < KEYS; key++) {
        assert_int_equal(number_in(vat_map_get(map, &key, sizeof key)), model[key]);
        count += model[key] != 0;
    }
    assert_int_equal(vat_map_count(map), count);
    vat_map_entry entry;
    for (size_t position = 0; vat_map_next(map, &position, &entry); count--) {
        size_t key;
        assert_int_equal(entry.key_size, sizeof key);
        memcpy(&key, entry.key, sizeof key);
        assert_int_equal(number_in(&entry.value), model[key]);
    }
    assert_int_equal(count, 0);
}

static void a_map_acts_as_an_array(void **state)
{
    struct fixture *fixture = *state;
    int64_t model[KEYS] = {0};
    vat_handle map = vat_map_new(fixture->region);
    for (int step = 1; step < STEPS; step++) {
        size_t key = random_below(fixture, KEYS);
        vat_handle value = new_value(fixture, step);
        if (!should_add(fixture, step)) {
            assert_int_equal(vat_map_remove(fixture->heap, map, &key, sizeof key),
                             model[key] ? VAT_OK : VAT_ABSENT);
            model[key] = 0;
        } else if (vat_map_put(fixture->region, map, &key, sizeof key, value) == VAT_OK) {
            model[key] = step;
        }
        vat_handle_release(fixture->heap, &value);
        if (step % 200 == 0)
            assert_map_holds(map, model);
    }
    assert_all_released(fixture, &map);
}

static void collections_respect_rights(void **state)
{
    struct fixture *fixture = *state;
    vat_region *region = fixture->region;
    vat_handle vector = vat_vector_new(region);
    vat_handle map = vat_map_new(region);
    vat_handle value = vat_rod_new(region, NULL, 1);
    assert_int_equal(vat_map_put(region, map, NULL, 0, value), VAT_OK);
    assert_ptr_equal(vat_map_get(map, "", 0)->address, value.address);
    assert_int_equal(vat_vector_push(region, vat_handle_read_only(vector), value), VAT_READ_ONLY);
    vat_freeze(fixture->heap, map);
    assert_int_equal(vat_map_remove(fixture->heap, map, "", 0), VAT_READ_ONLY);
    value.generation++;
    assert_int_equal(vat_vector_push(region, vector, value), VAT_STALE);
    vat_handle tree = {0};
    assert_int_equal(vat_btree_put(region, &tree, 1, value), VAT_STALE);
}

struct version {
    vat_handle tree;
    int64_t model[KEYS];
};

static void assert_tree_holds(const struct version *version)
{
    size_t following = KEYS;
    for (size_t key = KEYS; key-- > 0;) {
        assert_int_equal(number_in(vat_btree_get(version->tree, key)), version->model[key]);
        following = version->model[key] ? key : following;
        uint64_t found = key;
        assert_int_equal(vat_btree_seek(version->tree, &found) ? found : KEYS, following);
    }
    assert_int_equal(version->tree.address == NULL, following == KEYS);
}

static void a_btree_acts_as_an_array_and_leaves_its_snapshots_alone(void **state)
{
    struct fixture *fixture = *state;
    static struct version current;
    static struct version snapshots[SNAPSHOTS];
    for (int step = 1; step < STEPS; step++) {
        uint64_t key = random_below(fixture, KEYS);
        vat_handle value = new_value(fixture, step);
        bool adds = should_add(fixture, step);
        vat_status status = adds ? vat_btree_put(fixture->region, &current.tree, key, value)
                                 : vat_btree_remove(fixture->region, &current.tree, key);
        assert_int_equal(status == VAT_ABSENT, !adds && !current.model[key]);
        if (status == VAT_OK)
            current.model[key] = adds ? step : 0;
        vat_handle_release(fixture->heap, &value);
        if (step % 50 == 0) {
            struct version *snapshot = &snapshots[random_below(fixture, SNAPSHOTS)];
            assert_tree_holds(snapshot);
            vat_handle_release(fixture->heap, &snapshot->tree);
            *snapshot = current;
            snapshot->tree = vat_handle_share(fixture->heap, current.tree);
        }
    }
    for (size_t i = 0; i < SNAPSHOTS; i++)
        vat_handle_release(fixture->heap, &snapshots[i].tree);
    assert_all_released(fixture, &current.tree);
}

static void a_btree_copies_only_a_shared_path(void **state)
{
    struct fixture *fixture = *state;
    vat_region *region = fixture->region;
    vat_handle tree = {0};
    for (uint64_t key = 0; key < 10000; key++)
        vat_btree_put(region, &tree, key, (vat_handle){0});
    size_t before = vat_region_rods(region);
    vat_btree_put(region, &tree, 5, (vat_handle){0});
    assert_int_equal(vat_region_rods(region), before);

    vat_handle patched = vat_handle_read_only(vat_handle_share(fixture->heap, tree));
    assert_int_equal(vat_btree_put(region, &patched, 5, patched), VAT_OK);
    assert_in_range(vat_region_rods(region) - before, 4, 8);
    assert_null(vat_btree_get(tree, 5)->address);
    assert_ptr_equal(vat_btree_get(patched, 5)->address, tree.address);
    vat_handle_release(fixture->heap, &patched);
    assert_all_released(fixture, &tree);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_VAT(a_vector_acts_as_an_array),
        WITH_VAT(a_map_acts_as_an_array),
        WITH_VAT(collections_respect_rights),
        WITH_VAT(a_btree_acts_as_an_array_and_leaves_its_snapshots_alone),
        WITH_VAT(a_btree_copies_only_a_shared_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
