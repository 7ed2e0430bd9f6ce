/* The back ends, used as the service's workers use them. */
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#include "service/allocators/rivals.h"
#include "tests/unit/support/cases.h"

enum {
    WORKERS = 2,
    PROCESSES = 200,
};

/* Spinning lets the workers go closer together than a barrier's wake-ups would. */
static void *trim_with_the_others(void *arrived)
{
    atomic_fetch_add((atomic_int *)arrived, 1);
    while (atomic_load((atomic_int *)arrived) < WORKERS)
        continue;
    glibc_backend.trim(NULL);
    return NULL;
}

static bool trim_together(void)
{
    atomic_int arrived = 0;
    pthread_t workers[WORKERS];
    for (size_t i = 0; i < WORKERS; i++)
        if (pthread_create(&workers[i], NULL, trim_with_the_others, &arrived) != 0)
            return false;
    for (size_t i = 0; i < WORKERS; i++)
        pthread_join(workers[i], NULL);
    return true;
}

/* A process has only one first trim. It is at risk where malloc is replaced, as under ASan. */
static void workers_may_make_their_first_trim_at_once(void **state)
{
    (void)state;
    for (int i = 0; i < PROCESSES; i++) {
        pid_t child = fork();
        assert_true(child >= 0);
        if (child == 0) {
            signal(SIGSEGV, SIG_DFL); /* or cmocka would carry on in the child */
            _exit(trim_together() ? 0 : 1);
        }
        int status;
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_int_equal(status, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(workers_may_make_their_first_trim_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
