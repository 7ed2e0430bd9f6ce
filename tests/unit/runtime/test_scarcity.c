/* The runtime when it must refuse: each allocation failing in turn, caps, and stale handles. */
#include "tests/unit/runtime/fixture.h"

#include "service/allocators/rivals.h"

/* Returns whether it got all the memory that it asked for, having freed it either way. */
typedef bool errand(const vat_env *env);

static void fail_each_allocation(errand *run)
{
    vat_failing_env *failing = vat_failing_env_new(vat_env_system());
    size_t refusals = 0;
    for (size_t number = 0;; number++) {
        vat_failing_env_arm(failing, number, number);
        bool done = run(vat_failing_env_get(failing));
        assert_int_equal(vat_failing_env_outstanding(failing), 0);
        refusals += !done;
        if (vat_failing_env_asked(failing) <= number) {
            assert_true(done);
            break;
        }
    }
    assert_true(refusals > 0);
    vat_failing_env_delete(failing);
}

/* A block keeps its content whether it grows or is refused. */
static bool grow_a_block(const vat_env *env)
{
    vat *heap = vat_new(env);
    vat_region *region = heap ? vat_region_new(heap, SIZE_MAX) : NULL;
    size_t size = sizeof "kept";
    char *block = region ? vat_region_alloc(region, size) : NULL;
    if (block)
        memcpy(block, "kept", size);
    while (block && size < 2 * MIB) {
        char *grown = vat_region_resize(region, block, size, size * 8);
        assert_string_equal(grown ? grown : block, "kept");
        block = grown;
        size *= 8;
    }
    if (block) {
        vat_region_free(region, block, size);
        vat_trim(heap);
    }
    vat_delete(heap);
    return block;
}

static bool grow_on_malloc(const vat_env *env)
{
    vat_env changed = *env;
    changed.backend = &glibc_backend;
    return grow_a_block(&changed);
}

static bool grow_with_no_remapping(const vat_env *env)
{
    vat_env changed = *env;
    changed.pages.remap = NULL;
    return grow_a_block(&changed);
}

static bool grow_under_a_cap(const vat_env *env)
{
    vat_capped_env *capped = vat_capped_env_new(env, 16 * MIB);
    bool done = capped && grow_a_block(vat_capped_env_get(capped));
    assert_true(!capped || vat_capped_env_used(capped) == 0);
    vat_capped_env_delete(capped);
    return done;
}

/* Whatever was refused, the trace that is written is a whole one. */
static bool grow_on_record(const vat_env *env)
{
    struct output output = {0};
    vat_recorder *recorder = vat_recorder_new(env, (vat_sink){&output, append_output});
    bool done = recorder && grow_a_block(vat_recorder_env(recorder));
    vat_recorder_delete(recorder);
    if (output.size) {
        vat_trace_error error;
        vat_trace *trace = vat_trace_load(vat_env_system(), output.bytes, output.size, &error);
        assert_non_null(trace);
        vat_trace_delete(trace);
    }
    free(output.bytes);
    return done;
}

static bool replay_a_trace(const vat_env *env)
{
    static const char bytes[] = "VATTRACE\x01\x08\x04\x01\x80\x02\x06\x03\x04\x03";
    vat_trace_error error;
    vat_trace *trace = vat_trace_load(env, bytes, strlen(bytes), &error);
    if (!trace)
        assert_string_equal(error.cause, "out of memory");
    vat *heap = trace ? vat_new(env) : NULL;
    bool done = heap && vat_trace_replay(trace, heap) && vat_trace_replay_copying(trace, heap);
    vat_delete(heap);
    vat_trace_delete(trace);
    return done;
}

static bool make_a_queue(const vat_env *env)
{
    vat_queue *queue = vat_queue_new(env, 4, sizeof(int));
    bool done = queue;
    vat_queue_delete(queue);
    return done;
}

static void a_block_survives_any_refusal(void **state)
{
    (void)state;
    fail_each_allocation(grow_a_block);
    fail_each_allocation(grow_on_malloc);
    fail_each_allocation(grow_with_no_remapping);
    fail_each_allocation(grow_under_a_cap);
    fail_each_allocation(grow_on_record);
}

static void traces_and_queues_report_any_refusal(void **state)
{
    (void)state;
    fail_each_allocation(replay_a_trace);
    fail_each_allocation(make_a_queue);
}

static void an_outer_cap_holds_within_a_wider_one(void **state)
{
    struct fixture *fixture = *state;
    vat_capped_env *outer = vat_capped_env_new(&fixture->env, MIB);
    vat_capped_env *wider = vat_capped_env_new(vat_capped_env_get(outer), 16 * MIB);
    assert_false(grow_a_block(vat_capped_env_get(wider)));
    assert_int_equal(vat_capped_env_used(wider), 0);
    assert_int_equal(vat_capped_env_used(outer), 0);
    vat_capped_env_delete(wider);
    vat_capped_env_delete(outer);
}

static void a_stale_handle_changes_nothing(void **state)
{
    struct fixture *fixture = *state;
    vat_handle tree = {0}, none = {0};
    assert_int_equal(vat_btree_put(fixture->region, &tree, 1, none), VAT_OK);
    vat_handle stale = tree;
    assert_int_equal(vat_handle_release(fixture->heap, &tree), VAT_OK);
    assert_int_equal(vat_btree_put(fixture->region, &stale, 2, none), VAT_STALE);
    assert_int_equal(vat_btree_remove(fixture->region, &stale, 1), VAT_STALE);
    assert_int_equal(vat_freeze(fixture->heap, stale), VAT_STALE);
    assert_int_equal(vat_vector_push(fixture->region, stale, none), VAT_STALE);
    assert_int_equal(vat_vector_pop(fixture->heap, stale, &none), VAT_STALE);
    assert_int_equal(vat_map_put(fixture->region, stale, "k", 1, none), VAT_STALE);
    assert_int_equal(rods_left(fixture->heap), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_survives_any_refusal),
        cmocka_unit_test(traces_and_queues_report_any_refusal),
        WITH_VAT(an_outer_cap_holds_within_a_wider_one),
        WITH_VAT(a_stale_handle_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
