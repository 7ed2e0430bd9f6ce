/* A folder that is read in many passes gives the order of one that is sorted whole. */
#include <fcntl.h>
#include <unistd.h>

#include "service/batch/walk.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/random.h"

enum {
    FILE_COUNT = 100,
    PATH_SIZE = 64,
};

static int compare_paths(const void *left, const void *right)
{
    return strcmp(left, right);
}

static void expect_walk(const char *folder, size_t names_in_hand, char paths[][PATH_SIZE])
{
    const char *none[] = {NULL};
    struct selection selection = {.paths = (const char *[]){folder, NULL},
                                  .include = none,
                                  .exclude = none,
                                  .names_in_hand = names_in_hand};
    struct walk *walk = walk_new(&selection);
    struct found found;
    for (size_t i = 0; i < FILE_COUNT; i++) {
        assert_true(walk_next(walk, &found));
        assert_null(found.problem);
        assert_string_equal(found.path, paths[i]);
    }
    assert_false(walk_next(walk, &found));
    walk_free(walk);
}

static void the_order_does_not_depend_on_the_names_in_hand(void **state)
{
    (void)state;
    struct random random = random_seeded(1);
    char folder[] = "/tmp/vatparse-walk-XXXXXX", paths[FILE_COUNT][PATH_SIZE];
    assert_non_null(mkdtemp(folder));
    for (int i = 0; i < FILE_COUNT; i++) {
        snprintf(paths[i], PATH_SIZE, "%s/%x.%d", folder, random_below(&random, 300), i);
        assert_int_equal(close(creat(paths[i], S_IRUSR)), 0);
    }
    qsort(paths, FILE_COUNT, PATH_SIZE, compare_paths);
    for (size_t names_in_hand = 1; names_in_hand <= FILE_COUNT + 1; names_in_hand++)
        expect_walk(folder, names_in_hand, paths);
    for (int i = 0; i < FILE_COUNT; i++)
        unlink(paths[i]);
    rmdir(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_order_does_not_depend_on_the_names_in_hand),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
