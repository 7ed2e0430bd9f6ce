/* A job with no grammar, for testing what lies below the public interface. */
#ifndef TESTS_UNIT_SUPPORT_BARE_JOB_H
#define TESTS_UNIT_SUPPORT_BARE_JOB_H

#include "engines/base/job.h"
#include "tests/unit/support/cases.h"

typedef void bare_body(struct job *job, void *context);

/* Runs `body` in a new job with these options. A failure of the job fails the test. */
void run_in_job(const char *options, bare_body *body, void *context);

/* The same, but returns the failure's message, or NULL. It lasts until the next job. */
const char *failure_in_job(const char *options, bare_body *body, void *context);

#endif
