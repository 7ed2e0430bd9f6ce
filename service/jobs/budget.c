/* The shared allowance of memory. The count guards no data, so every access is relaxed. */
#include "service/jobs/budget.h"

static _Thread_local bool refused;

bool budget_take(struct budget *budget, size_t bytes)
{
    size_t used = budget_used(budget);
    do {
        if (used > budget->limit || bytes > budget->limit - used) {
            refused = true;
            return false;
        }
    } while (!atomic_compare_exchange_weak_explicit(&budget->used, &used, used + bytes,
                                                    memory_order_relaxed, memory_order_relaxed));
    return true;
}

void budget_overdraw(struct budget *budget, size_t bytes)
{
    atomic_fetch_add_explicit(&budget->used, bytes, memory_order_relaxed);
}

void budget_give(struct budget *budget, size_t bytes)
{
    atomic_fetch_sub_explicit(&budget->used, bytes, memory_order_relaxed);
}

size_t budget_used(const struct budget *budget)
{
    return atomic_load_explicit(&budget->used, memory_order_relaxed);
}

bool budget_has_room(const struct budget *budget, size_t bytes)
{
    size_t used = budget_used(budget);
    return used <= budget->limit && bytes <= budget->limit - used;
}

static bool quota_take(void *budget, size_t bytes)
{
    return budget_take(budget, bytes);
}

static void quota_give(void *budget, size_t bytes)
{
    budget_give(budget, bytes);
}

vat_quota budget_as_quota(struct budget *budget)
{
    return (vat_quota){budget, quota_take, quota_give};
}

bool budget_has_refused(void)
{
    return refused;
}

void budget_forget_refusal(void)
{
    refused = false;
}
