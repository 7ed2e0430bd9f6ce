/* The printer, and parcels. */
#include "tests/unit/runtime/fixture.h"

#include <pthread.h>

struct record {
    uint32_t sizes[2];
    double ratio;
    char label[8];
    vat_handle parts[4];
};

static const vat_field record_fields[] = {
    {"size", VAT_FIELD_U32, offsetof(struct record, sizes), .count = 2},
    {.name = "ratio", .kind = VAT_FIELD_DOUBLE, .offset = offsetof(struct record, ratio)},
    {"label", VAT_FIELD_TEXT, offsetof(struct record, label), .count = 8},
    {"part", VAT_FIELD_HANDLE, offsetof(struct record, parts), .count = 4},
};
static const vat_plan record_plan = VAT_PLAN("record", record_fields);

/* Has a cycle, sharing, an interior and a read-only handle, a frozen rod and a brief field. */
static vat_handle new_sample(vat_region *region)
{
    vat *heap = vat_region_vat(region);
    vat_handle root = vat_rod_new(region, &record_plan, sizeof(struct record));
    struct record *record = root.address;
    *record = (struct record){.sizes = {3, 4}, .ratio = 0.5, .label = "a\"\n"};
    record->parts[0] = new_cell(region, -7, vat_handle_share(heap, root));
    cell_of(record->parts[0])->back = new_list(region, 1);
    record->parts[2] = vat_handle_read_only(vat_handle_share(heap, record->parts[0]));
    vat_handle bytes = vat_rod_new(region, NULL, 2 * MIB);
    vat_freeze(heap, bytes);
    record->parts[3] = vat_handle_to(heap, (char *)bytes.address + 1500000);
    vat_handle_release(heap, &bytes);
    return root;
}

static void assert_is_sample(const vat *heap, vat_handle root)
{
    struct output output = {0};
    assert_int_equal(vat_print(heap, root, (vat_sink){&output, append_output}), VAT_OK);
    assert_string_equal(output.bytes, "record #1 {\n"
                                      "  size[0]: 3\n"
                                      "  size[1]: 4\n"
                                      "  ratio: 0.5\n"
                                      "  label: \"a\\\"\\x0a\"\n"
                                      "  part[0]: cell #2 {\n"
                                      "    number: -7\n"
                                      "    next: <record #1>\n"
                                      "    back: <cell #3>\n"
                                      "  }\n"
                                      "  part[2]: <cell #2 read-only>\n"
                                      "  part[3]: <bytes #4+1500000 frozen>\n"
                                      "}\n");
    free(output.bytes);
}

static void the_printer_follows_plans(void **state)
{
    struct fixture *fixture = *state;
    assert_is_sample(fixture->heap, new_sample(fixture->region));
}

static void the_printer_takes_deep_graphs_and_bad_handles(void **state)
{
    struct fixture *fixture = *state;
    struct output output = {0};
    vat_sink sink = {&output, append_output};
    vat_handle list = new_list(fixture->region, 20000);
    assert_int_equal(vat_print(fixture->heap, list, sink), VAT_OK);
    assert_non_null(strstr(output.bytes, "cell #20000 {"));
    assert_in_range(output.size, 20000, 20000 * 400);
    fail_allocation(fixture, 3);
    assert_int_equal(vat_print(fixture->heap, list, sink), VAT_NO_MEMORY);

    output.size = 0;
    list.generation++;
    vat_print(fixture->heap, list, sink);
    vat_print(fixture->heap, (vat_handle){0}, sink);
    assert_string_equal(output.bytes, "<stale>\nnil\n");
    free(output.bytes);
    vat_parcel *parcel;
    assert_int_equal(vat_parcel_pack(fixture->heap, list, &parcel), VAT_STALE);
}

/* A runtime of its own, which is gone before its parcels are opened. */
static void *send_graphs(void *queue)
{
    vat *heap = vat_new(vat_env_system());
    vat_region *region = vat_region_new(heap, SIZE_MAX);
    vat_handle graphs[] = {new_sample(region), new_list(region, 100000), {0}};
    for (size_t i = 0; i < 3; i++) {
        vat_parcel *parcel;
        vat_parcel_pack(heap, graphs[i], &parcel);
        vat_queue_push(queue, &parcel);
    }
    vat_delete(heap);
    return NULL;
}

static vat_handle receive_graph(vat_queue *queue, vat_region *region)
{
    vat_parcel *parcel;
    vat_handle root;
    assert_true(vat_queue_pop(queue, &parcel));
    assert_int_equal(vat_parcel_unpack(parcel, region, &root), VAT_OK);
    vat_parcel_delete(parcel);
    return root;
}

static void graphs_cross_to_another_thread_whole(void **state)
{
    struct fixture *fixture = *state;
    vat_queue *queue = vat_queue_new(&fixture->env, 3, sizeof(vat_parcel *));
    pthread_t sender;
    pthread_create(&sender, NULL, send_graphs, queue);
    pthread_join(sender, NULL);

    vat_handle sample = receive_graph(queue, fixture->region);
    assert_is_sample(fixture->heap, sample);
    assert_int_equal(vat_handle_count(fixture->heap, sample), 2);
    vat_handle list = receive_graph(queue, fixture->region);
    int64_t expected = 100000;
    for (vat_handle cell = list; cell.address; cell = cell_of(cell)->next)
        assert_int_equal(cell_of(cell)->number, --expected);
    assert_int_equal(expected, 0);
    vat_handle_release(fixture->heap, &list);
    assert_int_equal(rods_left(fixture->heap), 4);
    assert_null(receive_graph(queue, fixture->region).address);
    vat_queue_delete(queue);
}

static void a_copy_that_fails_leaves_nothing(void **state)
{
    struct fixture *fixture = *state;
    vat_handle sample = new_sample(fixture->region);
    vat_handle copy = {0};
    size_t number = 0;
    for (; !copy.address; number++) {
        assert_int_equal(rods_left(fixture->heap), 4);
        fail_allocation(fixture, number);
        vat_parcel *parcel;
        vat_status status = vat_parcel_pack(fixture->heap, sample, &parcel);
        if (status == VAT_OK)
            status = vat_parcel_unpack(parcel, fixture->region, &copy);
        assert_int_equal(status, copy.address ? VAT_OK : VAT_NO_MEMORY);
        vat_parcel_delete(parcel);
    }
    assert_true(number > 8);
    fail_allocation(fixture, SIZE_MAX);
    assert_is_sample(fixture->heap, copy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_VAT(the_printer_follows_plans),
        WITH_VAT(the_printer_takes_deep_graphs_and_bad_handles),
        WITH_VAT(graphs_cross_to_another_thread_whole),
        WITH_VAT(a_copy_that_fails_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
