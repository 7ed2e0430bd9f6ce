/*
 * The memo table of Ford's packrat parser. It holds only calls that were worth storing, and only
 * from the oldest live choice on.
 *
 *     MEMO_CALL; MEMO_DONE
 *
 * A call that may be stored runs over a choice of its own, which sees it fail.
 */
#include "engines/packrat/machine.h"

enum {
    /* A call that is cheaper than this is run again. Being a constant, it keeps time linear. */
    LEAST_WORK_TO_STORE = 24,
    FIRST_ENTRIES = 256,
    BUCKETS_PER_POSITION = 4,
};

/* A quiet call notes nothing for errors, so it cannot stand for one that does. */
static uint32_t key_of(const struct machine *machine, const struct call_site *site)
{
    return site->rule + (machine->quiet ? UINT32_C(1) << 31 : 0);
}

/* Nearby positions have nearby buckets, which stay in the cache. */
static uint32_t *bucket_of(const struct memo *memo, uint32_t at, uint32_t key)
{
    return &memo->buckets[(at * BUCKETS_PER_POSITION + key) & (memo->bucket_count - 1)];
}

static const struct memo_entry *memo_find(struct machine *machine, uint32_t key)
{
    const struct memo *memo = &machine->memo;
    if (machine->at >= memo->horizon)
        return NULL;
    for (uint32_t link = *bucket_of(memo, machine->at, key); link; job_tick(machine->job, 1)) {
        const struct memo_entry *entry = &memo->entries.items[link - 1];
        if (entry->at == machine->at && entry->key == key)
            return entry;
        link = entry->older;
    }
    return NULL;
}

static void memo_append(struct memo *memo, struct memo_entry entry)
{
    uint32_t *bucket = bucket_of(memo, entry.at, entry.key);
    entry.older = *bucket;
    memo->entries.items[memo->entries.count] = entry;
    *bucket = ++memo->entries.count;
}

/* No text before this position will be read again. */
static uint32_t oldest_live_position(const struct machine *machine)
{
    for (uint32_t i = 0; i < machine->choices.count; i++)
        if (machine->choices.items[i].role != CHOICE_SPENT)
            return machine->choices.items[i].at;
    return machine->at;
}

/* Drops the entries that are out of reach, and leaves room for as much work as that took. */
static void memo_make_room(struct machine *machine)
{
    struct job *job = machine->job;
    struct memo *memo = &machine->memo;
    uint32_t oldest = oldest_live_position(machine), live = 0;
    for (uint32_t i = 0; i < memo->entries.count; i++, job_tick(job, 1))
        if (memo->entries.items[i].at >= oldest)
            memo->entries.items[live++] = memo->entries.items[i];
    memo->entries.count = live;
    VECTOR_RESERVE(job, &memo->entries, (uint64_t)live + machine->choices.count + FIRST_ENTRIES);

    job_free(job, memo->buckets, memo->bucket_count * sizeof *memo->buckets);
    memo->bucket_count = UINT32_C(1) << (31 - __builtin_clz(memo->entries.capacity));
    memo->buckets = JOB_ARRAY(job, uint32_t, memo->bucket_count);
    for (memo->entries.count = 0; memo->entries.count < live; job_tick(job, 1))
        memo_append(memo, memo->entries.items[memo->entries.count]);
}

void memo_free(struct machine *machine)
{
    struct memo *memo = &machine->memo;
    VECTOR_FREE(machine->job, &memo->entries);
    job_free(machine->job, memo->buckets, memo->bucket_count * sizeof *memo->buckets);
}

static uint32_t unsaved_work(const struct machine *machine)
{
    return (uint32_t)(machine_work(machine) - machine->memo.saved);
}

static bool is_observed(const struct machine *machine)
{
    return machine->program->flavour == FLAVOUR_OBSERVED;
}

static void trace(struct machine *machine, const char *action, const struct call_site *site)
{
    if (machine->job->options->trace && site->callee)
        VECTOR_PUSH(machine->job, &machine->outcome->steps,
                    (struct step){action, site->callee->name, .position = machine->at});
}

/* Whether the call, made here, uses the table where the analysis says `planned`. */
static bool uses_table(const struct machine *machine, const struct call_site *site, bool planned)
{
    bool audited = is_observed(machine) && machine->job->options->audit_memo;
    return (planned || audited) && !group_is_growing(machine, site->left_group);
}

const struct instruction *step_MEMO_CALL(struct machine *machine)
{
    const struct instruction *call = machine->ip, *done = call + 1, *next = call + 2;
    const struct call_site *site = &machine->program->sites[call->operand];
    const struct memo_entry *entry =
        uses_table(machine, site, site->probes) ? memo_find(machine, key_of(machine, site)) : NULL;
    machine->fuel--;
    if (is_observed(machine)) {
        trace(machine, entry ? "recall" : "enter", site);
        machine->memo.counts[call->operand].calls++;
        if (entry) {
            machine->memo.counts[call->operand].hits++;
            machine->memo.counts[entry->site].reuses++;
        }
    }
    if (entry)
        return machine_reuse(machine, entry->match, next);

    bool stores = uses_table(machine, site, site->stores);
    if (stores || is_observed(machine)) {
        struct choice *watch =
            machine_push_choice(machine, machine->code + CODE_MEMO_FAILED, CHOICE_SPENT);
        watch->extra = call->operand << 1 | stores;
        watch->work = unsaved_work(machine);
        next = done;
    }
    machine_push_frame(machine, code_distance(machine, next));
    return code_at(call, call->target);
}

static void finish_call(struct machine *machine, struct choice watch, bool matched)
{
    struct memo *memo = &machine->memo;
    uint32_t number = watch.extra >> 1, work = unsaved_work(machine) - watch.work;
    bool stores = watch.extra & 1;
    const struct call_site *site = &machine->program->sites[number];
    if (is_observed(machine))
        trace(machine, matched ? "match" : "fail", site);
    else if (work + cost_of_rereading(watch.at, machine->at) < LEAST_WORK_TO_STORE)
        return;
    if (!stores)
        return;
    if (memo->entries.count == memo->entries.capacity)
        memo_make_room(machine);
    struct match_record match = matched ? machine_record(machine, watch.cells, watch.mark)
                                        : (struct match_record){.end = NO_MATCH};
    memo_append(memo, (struct memo_entry){watch.at, key_of(machine, site), number, .match = match});
    memo->saved += work;
    if (watch.at >= memo->horizon)
        memo->horizon = watch.at + 1;
}

const struct instruction *step_MEMO_DONE(struct machine *machine)
{
    finish_call(machine, VECTOR_POP(&machine->choices), true);
    return machine->ip + 1;
}

const struct instruction *step_MEMO_FAILED(struct machine *machine)
{
    finish_call(machine, *resumed_choice(machine), false);
    return machine_fail(machine);
}
