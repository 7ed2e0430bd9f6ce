/* Back ends, the rivals and page sources, and traces. */
#include "tests/unit/runtime/fixture.h"

#include "service/allocators/allocator.h"
#include "service/allocators/rivals.h"

#include <dlfcn.h>

/* ---- A back end that checks the sizes it is told. ---- */

struct ledger {
    size_t blocks;
    size_t bytes;
};

static void *allocate(void *job, size_t size)
{
    struct ledger *ledger = job;
    assert_true(size > 0 && size % 16 == 0);
    size_t *block = malloc(16 + size);
    if (!block)
        return NULL;
    ledger->blocks++;
    ledger->bytes += size;
    block[0] = size;
    return block + 2;
}

static void release(void *job, void *block, size_t size)
{
    struct ledger *ledger = job;
    assert_int_equal(((size_t *)block)[-2], size);
    ledger->blocks--;
    ledger->bytes -= size;
    free((size_t *)block - 2);
}

static void *resize(void *job, void *block, size_t old_size, size_t new_size)
{
    void *moved = allocate(job, new_size);
    if (moved) {
        memcpy(moved, block, old_size < new_size ? old_size : new_size);
        release(job, block, old_size);
    }
    return moved;
}

static void each_block_is_freed_once_with_its_size(void **state)
{
    struct fixture *fixture = *state;
    struct ledger ledger = {0};
    vat_backend backend = {.context = &ledger, .allocate = allocate, .release = release};
    vat_env env = fixture->env;
    env.backend = &backend;
    vat *heap = vat_new(&env);
    for (int round = 0; round < 2; round++, backend.resize = resize) {
        vat_region *region = vat_region_new(heap, SIZE_MAX);
        churn(fixture, region, 5000);
        assert_int_equal(vat_region_bytes(region), ledger.bytes);
        assert_int_equal(vat_get_statistics(heap).pages_in_use, 0);
        vat_region_release(region);
        assert_int_equal(ledger.blocks, 0);
    }
    vat_delete(heap);
}

/* ---- The built-in choices. ---- */

static void exercise(struct fixture *fixture, struct allocator_choice choice)
{
    char message[ALLOCATOR_MESSAGE_SIZE];
    struct allocator *allocator = allocator_open(choice, message);
    assert_non_null(allocator);
    assert_string_equal(allocator_name(allocator), choice.name ? choice.name : "vat");
    vat *heap = vat_new(allocator_env(allocator));
    vat_region *lasting = vat_region_new(heap, MIB);
    char *kept = memcpy(vat_region_alloc(lasting, 5), "kept", 5);
    for (int round = 0; round < 2; round++) {
        vat_region *region = vat_region_new(heap, SIZE_MAX);
        churn(fixture, region, 600);
        vat_handle list = new_list(region, 10);
        assert_int_equal(vat_handle_release(heap, &list), VAT_OK);
        vat_region_release(region);
        vat_trim(heap);
    }
    assert_string_equal(kept, "kept");
    assert_null(vat_region_alloc(lasting, MIB));
    assert_true(vat_region_over_budget(lasting));
    vat_delete(heap);
    assert_true(allocator_close(allocator, message));
}

static void every_allocator_and_page_source_works(void **state)
{
    for (size_t i = 0; allocator_name_at(i); i++)
        exercise(*state, (struct allocator_choice){.name = allocator_name_at(i)});
    for (size_t i = 0; allocator_page_source_at(i); i++)
        exercise(*state, (struct allocator_choice){.page_source = allocator_page_source_at(i)});
}

/* The sanitizers replace malloc themselves; otherwise it must be glibc's own entry point. */
static void the_system_allocator_is_glibc(void **state)
{
    (void)state;
    assert_non_null(dlsym(RTLD_DEFAULT, "mallocx"));
    assert_non_null(dlsym(RTLD_DEFAULT, "mi_malloc"));
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    assert_non_null(strstr(malloc_provider(), "san.so"));
#else
    assert_non_null(strstr(malloc_provider(), "/libc.so"));
    assert_ptr_equal(dlsym(RTLD_DEFAULT, "malloc"), dlsym(RTLD_DEFAULT, "__libc_malloc"));
#endif
}

/* ---- Traces. ---- */

/* Two jobs: allocate 32 and 16, resize the first to 4096, free the second; allocate 16. */
static const char sample_trace[] = "VATTRACE\x01"
                                   "\x08\x04\x01\x80\x02\x06\x03"
                                   "\x04\x03";

static void a_recorder_writes_the_documented_format(void **state)
{
    struct fixture *fixture = *state;
    struct output output = {0};
    vat_recorder *recorder = vat_recorder_new(&fixture->env, (vat_sink){&output, append_output});
    vat *heap = vat_new(vat_recorder_env(recorder));
    vat_region *first = vat_region_new(heap, SIZE_MAX);
    vat_region *second = vat_region_new(heap, SIZE_MAX);
    void *grown = vat_region_alloc(first, 20);
    vat_region_alloc(second, 0);
    void *freed = vat_region_alloc(first, 16);
    vat_region_resize(first, grown, 20, 4096);
    vat_region_free(first, freed, 16);
    vat_region_release(first);
    vat_delete(heap);
    vat_recorder_delete(recorder);
    assert_string_equal(output.bytes, sample_trace);

    vat_trace_error error;
    vat_trace *trace = vat_trace_load(&fixture->env, output.bytes, output.size, &error);
    vat_trace_summary summary = vat_trace_summarize(trace);
    assert_int_equal(summary.jobs, 2);
    assert_int_equal(summary.events, 5);
    assert_int_equal(summary.peak_bytes, 4096 + 16);
    vat_trace_delete(trace);
    free(output.bytes);
}

static void a_replay_asks_for_what_was_recorded(void **state)
{
    struct fixture *fixture = *state;
    struct output outputs[2] = {0};
    vat_trace *trace = NULL;
    for (int pass = 0; pass < 2; pass++) {
        vat_sink sink = {&outputs[pass], append_output};
        vat_recorder *recorder = vat_recorder_new(&fixture->env, sink);
        vat *heap = vat_new(vat_recorder_env(recorder));
        if (trace)
            assert_true(vat_trace_replay(trace, heap));
        else
            churn(fixture, vat_region_new(heap, SIZE_MAX), 3000);
        vat_delete(heap);
        vat_recorder_delete(recorder);
        vat_trace_error error;
        if (!trace)
            trace = vat_trace_load(&fixture->env, outputs[0].bytes, outputs[0].size, &error);
        assert_non_null(trace);
    }
    assert_int_equal(outputs[0].size, outputs[1].size);
    assert_memory_equal(outputs[0].bytes, outputs[1].bytes, outputs[0].size);

    assert_true(vat_trace_replay_copying(trace, fixture->heap));
    fail_allocation(fixture, 1000);
    assert_false(vat_trace_replay(trace, fixture->heap));
    fail_allocation(fixture, 1000);
    assert_false(vat_trace_replay_copying(trace, fixture->heap));
    assert_int_equal(vat_get_statistics(fixture->heap).pages_in_use, 0);
    vat_trace_delete(trace);
    free(outputs[0].bytes);
    free(outputs[1].bytes);
}

static void a_bad_trace_is_refused_with_its_place(void **state)
{
    struct fixture *fixture = *state;
    static const struct {
        const char *bytes;
        const char *cause;
        size_t offset;
    } cases[] = {
        {"", "not an allocation trace", 0},
        {"VATTRACE\x02", "the trace is not of version 1", 8},
        {"VATTRACE\x01\x04", "the trace is cut short", 10},
        {"VATTRACE\x01\x04\x06\x03", "an event names a block that is not allocated", 10},
        {"VATTRACE\x01\x04\x02\x02\x03", "an event names a block that is not allocated", 11},
        {"VATTRACE\x01\x04\x03\x02", "an event names a block that is not allocated", 11},
        {"VATTRACE\x01\x80\x80\x80\x80\x40", "a size is not between 16 bytes and 64 GiB", 9},
        {"VATTRACE\x01\x80\x80\x80\x80\x80\x80\x80\x80\x80\x01", "a number is too long", 9},
        {"VATTRACE\x01\x07", "an event is of no known kind", 9},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        vat_trace_error error;
        assert_null(vat_trace_load(&fixture->env, cases[i].bytes, strlen(cases[i].bytes), &error));
        assert_string_equal(error.cause, cases[i].cause);
        assert_int_equal(error.offset, cases[i].offset);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_VAT(each_block_is_freed_once_with_its_size),
        WITH_VAT(every_allocator_and_page_source_works),
        cmocka_unit_test(the_system_allocator_is_glibc),
        WITH_VAT(a_recorder_writes_the_documented_format),
        WITH_VAT(a_replay_asks_for_what_was_recorded),
        WITH_VAT(a_bad_trace_is_refused_with_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
