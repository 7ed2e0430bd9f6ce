/* What the runtime's tests share: a vat on an env that counts leaks, and a plan for lists. */
#ifndef TESTS_RUNTIME_FIXTURE_H
#define TESTS_RUNTIME_FIXTURE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/vat.h"

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

struct fixture {
    vat_failing_env *failing;
    vat_env env; /* without the gate, so that the inlined path runs; see fail_allocation */
    vat *heap;
    vat_region *region;
    uint64_t random;
};

static inline int open_fixture(void **state)
{
    struct fixture *fixture = test_calloc(1, sizeof *fixture);
    fixture->failing = vat_failing_env_new(vat_env_system());
    fixture->env = *vat_failing_env_get(fixture->failing);
    fixture->env.gate = (vat_gate){0};
    fixture->heap = vat_new(&fixture->env);
    fixture->region = vat_region_new(fixture->heap, SIZE_MAX);
    fixture->random = 1;
    *state = fixture;
    return 0;
}

static inline int close_fixture(void **state)
{
    struct fixture *fixture = *state;
    vat_delete(fixture->heap);
    size_t leaked = vat_failing_env_outstanding(fixture->failing);
    vat_failing_env_delete(fixture->failing);
    test_free(fixture);
    return leaked != 0;
}

#define WITH_VAT(test) cmocka_unit_test_setup_teardown(test, open_fixture, close_fixture)

/* From now on the allocation of this number fails; SIZE_MAX for none. */
static inline void fail_allocation(struct fixture *fixture, size_t number)
{
    fixture->env.gate = vat_failing_env_get(fixture->failing)->gate;
    vat_failing_env_arm(fixture->failing, number, number);
}

static inline size_t random_below(struct fixture *fixture, size_t bound)
{
    fixture->random = fixture->random * 6364136223846793005U + 1442695040888963407U;
    return (fixture->random >> 33) % bound;
}

static inline size_t rods_left(vat *heap)
{
    vat_collect(heap, SIZE_MAX);
    return vat_get_statistics(heap).counted_rods;
}

struct cell {
    int64_t number;
    vat_handle next;
    vat_handle back;
};

static inline const vat_plan *cell_plan(void)
{
    static const vat_field fields[] = {
        {.name = "number", .kind = VAT_FIELD_I64, .offset = offsetof(struct cell, number)},
        {.name = "next", .kind = VAT_FIELD_HANDLE, .offset = offsetof(struct cell, next)},
        {"back", VAT_FIELD_HANDLE, offsetof(struct cell, back), .brief = true},
    };
    static const vat_plan plan = VAT_PLAN("cell", fields);
    return &plan;
}

static inline struct cell *cell_of(vat_handle handle)
{
    return handle.address;
}

/* Takes over the reference `next`. */
static inline vat_handle new_cell(vat_region *region, int64_t number, vat_handle next)
{
    vat_handle handle = vat_rod_new(region, cell_plan(), sizeof(struct cell));
    assert_non_null(handle.address);
    *cell_of(handle) = (struct cell){.number = number, .next = next};
    return handle;
}

/* The numbers from `length` - 1 down to 0. */
static inline vat_handle new_list(vat_region *region, size_t length)
{
    vat_handle list = {0};
    for (size_t i = 0; i < length; i++)
        list = new_cell(region, (int64_t)i, list);
    return list;
}

struct output {
    char *bytes; /* terminated; for free */
    size_t size;
    size_t capacity;
};

static inline void append_output(void *context, const void *bytes, size_t size)
{
    struct output *output = context;
    if (output->size + size >= output->capacity) {
        output->capacity = 2 * (output->size + size) + 1;
        char *grown = realloc(output->bytes, output->capacity);
        if (!grown)
            abort();
        output->bytes = grown;
    }
    memcpy(output->bytes + output->size, bytes, size);
    output->size += size;
    output->bytes[output->size] = '\0';
}

/* Allocates, resizes and frees at random, and checks that no block's content is disturbed. */
static inline void churn(struct fixture *fixture, vat_region *region, size_t steps)
{
    struct {
        unsigned char *bytes;
        size_t size;
    } blocks[64] = {0};
    for (size_t step = 0; step < steps; step++) {
        size_t index = random_below(fixture, 64);
        unsigned char *bytes = blocks[index].bytes;
        size_t old_size = blocks[index].size;
        size_t bits = random_below(fixture, 200) ? random_below(fixture, 13) : 22;
        size_t size = random_below(fixture, (size_t)1 << bits);
        size_t action = random_below(fixture, 3);
        if (action == 0) {
            bytes = vat_region_resize(region, bytes, old_size, size);
            old_size = old_size < size ? old_size : size;
        }
        if (old_size)
            assert_true(bytes[0] == index && memcmp(bytes, bytes + 1, old_size - 1) == 0);
        if (action == 1)
            vat_region_free(region, bytes, old_size);
        if (action != 0)
            bytes = vat_region_alloc(region, size);
        assert_non_null(bytes);
        assert_int_equal((uintptr_t)bytes % 16, 0);
        blocks[index].bytes = memset(bytes, (int)index, size);
        blocks[index].size = size;
    }
}

#endif
