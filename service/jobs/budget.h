/* One allowance of memory that jobs, request bodies and replies share, from any thread. */
#ifndef SERVICE_JOBS_BUDGET_H
#define SERVICE_JOBS_BUDGET_H

#include <stdatomic.h>

#include "runtime/vat.h"

struct budget {
    size_t limit;
    atomic_size_t used;
};

bool budget_take(struct budget *budget, size_t bytes);
/* Takes them even past the limit, so that a refusal can always be written. */
void budget_overdraw(struct budget *budget, size_t bytes);
void budget_give(struct budget *budget, size_t bytes);
size_t budget_used(const struct budget *budget);
bool budget_has_room(const struct budget *budget, size_t bytes);

/* Makes an env's regions draw on the budget. */
vat_quota budget_as_quota(struct budget *budget);

/*
 * Whether this thread has been refused since it last forgot. It tells a job that ran out of the
 * shared allowance, and may be retried, from one that ran out of its own.
 */
bool budget_has_refused(void);
void budget_forget_refusal(void);

#endif
