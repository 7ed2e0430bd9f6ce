/* The limits of control groups, in a folder laid out as the kernel's is. */
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "service/jobs/cores.h"
#include "tests/unit/support/cases.h"

static void put(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

static void expect_allowance(const char *membership, size_t cores, size_t memory)
{
    struct allowance allowance = group_allowance(membership, ".");
    assert_int_equal(allowance.cores, cores);
    assert_int_equal(allowance.memory, memory);
}

static void the_tightest_limit_of_the_groups_above_counts(void **state)
{
    (void)state;
    char mount[] = "/tmp/vatparse-groups-XXXXXX";
    assert_non_null(mkdtemp(mount));
    assert_int_equal(chdir(mount), 0);
    assert_int_equal(mkdir("slice", S_IRWXU) | mkdir("slice/unit", S_IRWXU), 0);
    put("slice/cpu.max", "150000 100000\n");
    put("slice/memory.max", "9000\n");
    put("slice/unit/cpu.max", "max 100000\n");
    put("slice/unit/memory.max", "5000\n");
    expect_allowance("0::/slice/unit\n", 2, 5000);
    expect_allowance("4:memory:/slice/unit\n0::/slice\n", 2, 9000);
    expect_allowance("0::/\n", 0, 0);

    /* A container's own group is mounted as the root, whatever its name outside. */
    put("memory.max", "7000\n");
    expect_allowance("0::/\n", 0, 7000);
    expect_allowance("0::/elsewhere/pod\n", 0, 7000);
    expect_allowance("", 0, 7000);
    assert_int_equal(nftw(mount, remove_entry, 4, FTW_DEPTH), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tightest_limit_of_the_groups_above_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
