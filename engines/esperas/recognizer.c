/* Each waiter meets each fact of its call once: whichever of the two comes later brings that about.
 */
#include "engines/esperas/recognizer.h"

static const struct symbol *symbol_at(const struct recognizer *recognizer, uint32_t number)
{
    return &recognizer->esperas->symbols.items[number];
}

static const struct clause *clause_at(const struct recognizer *recognizer, uint32_t number)
{
    return &recognizer->esperas->clauses.items[number];
}

static uint32_t part_of(const struct recognizer *recognizer, const struct clause *clause,
                        uint32_t dot)
{
    return recognizer->esperas->parts.items[clause->first + dot];
}

static uint32_t front_of(const struct recognizer *recognizer, const struct clause *clause,
                         uint32_t dot)
{
    return recognizer->esperas->symbols.count + clause->first + dot;
}

/* Entries */

/* Work moves along the text, so the first few probes go to a cache line for the entry's position.
 */
static uint32_t *probe(const struct recognizer *recognizer, uint32_t what, uint32_t start,
                       uint32_t end)
{
    enum {
        LINE_SLOTS = 16,
        NEAR_PROBES = 4,
    };
    uint64_t hash = (((uint64_t)start << 32 | end) + what * UINT64_C(0xbf58476d1ce4e5b9)) *
                    UINT64_C(0x9e3779b97f4a7c15);
    hash = (hash ^ hash >> 32) * UINT64_C(0x94d049bb133111eb);
    uint32_t line = (end == NO_INDEX ? start : end) * LINE_SLOTS, stride = (uint32_t)hash >> 4 | 1;
    for (uint32_t i = 0, far = (uint32_t)(hash >> 32);; i++, far += stride) {
        uint32_t index = i < NEAR_PROBES ? line + far % LINE_SLOTS : far;
        uint32_t *slot = &recognizer->slots[index & (recognizer->capacity - 1)];
        if (*slot < recognizer->base)
            return slot;
        const struct entry *entry = &recognizer->entries.items[*slot - recognizer->base];
        if (entry->what == what && entry->start == start && entry->end == end)
            return slot;
    }
}

static void index_anew(struct recognizer *recognizer, uint32_t capacity)
{
    job_free(recognizer->job, recognizer->slots, recognizer->capacity * sizeof(uint32_t));
    recognizer->slots = JOB_ARRAY(recognizer->job, uint32_t, capacity);
    recognizer->capacity = capacity;
    recognizer->base = 1;
    for (uint32_t i = 0; i < recognizer->entries.count; i++, job_tick(recognizer->job, 8)) {
        const struct entry *entry = &recognizer->entries.items[i];
        *probe(recognizer, entry->what, entry->start, entry->end) = recognizer->base + i;
    }
}

/* Sets the entry's number, and returns whether it is new. Its lists are then empty. */
static bool enter(struct recognizer *recognizer, uint32_t what, uint32_t start, uint32_t end,
                  uint32_t *number)
{
    if (recognizer->entries.count >= recognizer->capacity / 2) {
        if (recognizer->capacity > UINT32_MAX / 2)
            job_fail_memory(recognizer->job);
        index_anew(recognizer, recognizer->capacity * 2);
    }
    job_tick(recognizer->job, 4);
    uint32_t *slot = probe(recognizer, what, start, end);
    bool fresh = *slot < recognizer->base;
    if (fresh) {
        *slot = recognizer->base + recognizer->entries.count;
        VECTOR_PUSH(recognizer->job, &recognizer->entries,
                    (struct entry){what, start, end, {{NO_INDEX, NO_INDEX}}});
    }
    *number = *slot - recognizer->base;
    return fresh;
}

const struct entry *recognizer_fact(const struct recognizer *recognizer, uint32_t symbol,
                                    uint32_t start, uint32_t end)
{
    job_tick(recognizer->job, 4);
    uint32_t slot = *probe(recognizer, symbol, start, end);
    return slot < recognizer->base ? NULL : &recognizer->entries.items[slot - recognizer->base];
}

const struct entry *recognizer_front(const struct recognizer *recognizer,
                                     const struct clause *clause, uint32_t dot, uint32_t start,
                                     uint32_t end)
{
    return recognizer_fact(recognizer, front_of(recognizer, clause, dot), start, end);
}

/* Raising the base frees every slot at once. */
static void follow_view(struct recognizer *recognizer)
{
    enum {
        LEAST_SLOTS = 64
    };
    if (recognizer->serial == recognizer->view->serial)
        return;
    recognizer->serial = recognizer->view->serial;
    recognizer->base += recognizer->entries.count;
    recognizer->entries.count = recognizer->links.count = recognizer->waiters.count = 0;
    recognizer->farthest = recognizer->wanted.count = 0;
    if (!recognizer->slots || recognizer->base > UINT32_MAX / 2)
        index_anew(recognizer, LEAST_SLOTS);
}

/* Returns whether the front is new. */
static bool enter_front(struct recognizer *recognizer, struct thread thread, uint32_t from)
{
    uint32_t what = front_of(recognizer, clause_at(recognizer, thread.clause), thread.dot), number;
    bool fresh =
        enter(recognizer, what, recognizer->entries.items[thread.call].start, thread.at, &number);
    if (recognizer->purpose != PURPOSE_TREE)
        return fresh;
    VECTOR_RESERVE(recognizer->job, &recognizer->links, 1);
    uint32_t *first = &recognizer->entries.items[number].first_link;
    uint32_t *before = fresh ? first : &recognizer->links.items[*first].next;
    recognizer->links.items[recognizer->links.count] = (struct link){from, *before};
    *before = recognizer->links.count++;
    return fresh;
}

/* Threads */

void recognizer_want(struct recognizer *recognizer, uint32_t symbol, uint32_t at)
{
    if (at > recognizer->farthest) {
        recognizer->farthest = at;
        recognizer->wanted.count = 0;
    }
    if (recognizer->purpose == PURPOSE_ERROR && at == recognizer->farthest)
        VECTOR_PUSH(recognizer->job, &recognizer->wanted, symbol);
}

static bool may_start(const struct recognizer *recognizer, const struct symbol *symbol, uint32_t at)
{
    return recognizer->purpose == PURPOSE_ERROR || symbol->nullable ||
           view_admits(recognizer->view, &symbol->first, at);
}

static bool may_end(const struct recognizer *recognizer, const struct symbol *symbol, uint32_t at)
{
    return recognizer->purpose == PURPOSE_ERROR ||
           view_admits(recognizer->view, &symbol->follow[recognizer->extent], at);
}

/*
 * Makes a task of a thread whose last part started at `from`. Two can meet only after a part of no
 * fixed width that is not the first; and at a clause's end, the fact catches that.
 */
static void schedule(struct recognizer *recognizer, struct thread thread, uint32_t from)
{
    const struct clause *clause = clause_at(recognizer, thread.clause);
    bool finished = thread.dot == shaping_parts(clause);
    job_tick(recognizer->job, 1);
    if (recognizer->purpose == PURPOSE_VERDICT && thread.at > recognizer->farthest)
        recognizer->farthest = thread.at;
    if (finished
            ? !may_end(recognizer, symbol_at(recognizer, clause->head), thread.at)
            : !may_start(recognizer, symbol_at(recognizer, part_of(recognizer, clause, thread.dot)),
                         thread.at))
        return;
    bool recorded =
        recognizer->purpose == PURPOSE_TREE
            ? finished || thread.dot > 0
            : !finished && thread.dot > 1 &&
                  !symbol_at(recognizer, part_of(recognizer, clause, thread.dot - 1))->narrow;
    if (!recorded || enter_front(recognizer, thread, from))
        VECTOR_PUSH(recognizer->job, &recognizer->tasks, thread);
}

/* The fact, if it is new and may be of use; else NO_INDEX. */
static uint32_t enter_fact(struct recognizer *recognizer, uint32_t call, uint32_t clause,
                           uint32_t end)
{
    struct entry known = recognizer->entries.items[call];
    uint32_t fact;
    if (view_crosses_group(recognizer->view, known.start, end) ||
        !enter(recognizer, known.what, known.start, end, &fact))
        return NO_INDEX;
    recognizer->entries.items[fact].clause = clause;
    recognizer->entries.items[fact].previous_fact = known.last_fact;
    return recognizer->entries.items[call].last_fact = fact;
}

/* A new call has no waiters yet, so none need hear of the facts that take no clause. */
static uint32_t enter_call(struct recognizer *recognizer, uint32_t number, uint32_t at)
{
    const struct symbol *symbol = symbol_at(recognizer, number);
    uint32_t call;
    if (!enter(recognizer, number, at, NO_INDEX, &call))
        return call;
    if (view_spells(recognizer->view, symbol, at))
        enter_fact(recognizer, call, NO_INDEX, at + 1);
    for (uint32_t end = at; symbol->type == SYMBOL_ANYTHING && end <= recognizer->view->text.count;
         end++, job_tick(recognizer->job, 1))
        if (may_end(recognizer, symbol, end))
            enter_fact(recognizer, call, NO_INDEX, end);
    for (uint32_t i = symbol->first_clause + symbol->clause_count; i-- > symbol->first_clause;)
        if (layer_within(recognizer->esperas, recognizer->layer, clause_at(recognizer, i)->layer))
            schedule(recognizer, (struct thread){i, 0, call, {at}}, at);
    return call;
}

/* One of the required parts has come to `end`. A front with no parts marks that all have. */
static void join(struct recognizer *recognizer, struct thread thread, uint32_t start, uint32_t end)
{
    const struct clause *clause = clause_at(recognizer, thread.clause);
    for (uint32_t i = 0; i < clause->required; i++)
        if (!recognizer_fact(recognizer, part_of(recognizer, clause, i), start, end))
            return;
    uint32_t mark;
    if (!enter(recognizer, front_of(recognizer, clause, 0), start, end, &mark))
        return;
    thread = (struct thread){thread.clause, 1, thread.call, {end}};
    if (clause->required == clause->count) {
        schedule(recognizer, thread, start);
        return;
    }
    for (uint32_t i = clause->required; i < clause->count; i++)
        if (may_start(recognizer, symbol_at(recognizer, part_of(recognizer, clause, i)), start))
            enter_call(recognizer, part_of(recognizer, clause, i), start);
    if (!recognizer->negations)
        recognizer->negations =
            JOB_ARRAY(recognizer->job, thread_vector, recognizer->esperas->stratum_count);
    uint32_t stratum = symbol_at(recognizer, clause->head)->stratum;
    VECTOR_PUSH(recognizer->job, &recognizer->negations[stratum], thread);
    if (recognizer->negation_count++ == 0 || stratum < recognizer->lowest_stratum)
        recognizer->lowest_stratum = stratum;
}

static void resume(struct recognizer *recognizer, struct thread thread, uint32_t from, uint32_t to)
{
    if (clause_at(recognizer, thread.clause)->required)
        join(recognizer, thread, from, to);
    else
        schedule(recognizer, (struct thread){thread.clause, thread.dot + 1, thread.call, {to}},
                 from);
}

static void wait_for(struct recognizer *recognizer, struct thread thread, uint32_t symbol)
{
    uint32_t at = thread.at, call = enter_call(recognizer, symbol, at);
    thread.previous_waiter = recognizer->entries.items[call].last_waiter;
    recognizer->entries.items[call].last_waiter = recognizer->waiters.count;
    VECTOR_PUSH(recognizer->job, &recognizer->waiters, thread);
    for (uint32_t fact = recognizer->entries.items[call].last_fact; fact != NO_INDEX;
         fact = recognizer->entries.items[fact].previous_fact)
        resume(recognizer, thread, at, recognizer->entries.items[fact].end);
}

static void finish(struct recognizer *recognizer, struct thread thread)
{
    if (enter_fact(recognizer, thread.call, thread.clause, thread.at) == NO_INDEX)
        return;
    struct entry call = recognizer->entries.items[thread.call];
    for (uint32_t i = call.last_waiter; i != NO_INDEX;
         i = recognizer->waiters.items[i].previous_waiter)
        resume(recognizer, recognizer->waiters.items[i], call.start, thread.at);
}

/* An error names what takes one token: a terminal, a name with no rules, or a narrow conjunction.
 */
static void note_wanted(struct recognizer *recognizer, const struct clause *clause, uint32_t part,
                        uint32_t at)
{
    if (!symbol_at(recognizer, clause->head)->wanted)
        return;
    if (clause->required && symbol_at(recognizer, clause->head)->narrow)
        recognizer_want(recognizer, clause->head, at);
    else if (symbol_at(recognizer, part)->clause_count == 0)
        recognizer_want(recognizer, part, at);
}

static void run_task(struct recognizer *recognizer, struct thread thread)
{
    const struct clause *clause = clause_at(recognizer, thread.clause);
    if (thread.dot == shaping_parts(clause)) {
        finish(recognizer, thread);
        return;
    }
    uint32_t part = part_of(recognizer, clause, thread.dot);
    if (recognizer->purpose == PURPOSE_ERROR)
        note_wanted(recognizer, clause, part, thread.at);
    if (clause->required)
        for (uint32_t i = 0; i < clause->required; i++)
            wait_for(recognizer, thread, part_of(recognizer, clause, i));
    else if (!symbol_is_terminal(symbol_at(recognizer, part)))
        wait_for(recognizer, thread, part);
    else if (view_spells(recognizer->view, symbol_at(recognizer, part), thread.at))
        resume(recognizer, thread, thread.at, thread.at + 1);
}

/* There are no tasks, and no negations in lower strata, so what it negates is all known. */
static void judge_negation(struct recognizer *recognizer)
{
    for (; recognizer->negations[recognizer->lowest_stratum].count == 0;
         job_tick(recognizer->job, 1))
        recognizer->lowest_stratum++;
    struct thread thread = VECTOR_POP(&recognizer->negations[recognizer->lowest_stratum]);
    recognizer->negation_count--;
    const struct clause *clause = clause_at(recognizer, thread.clause);
    uint32_t start = recognizer->entries.items[thread.call].start;
    for (uint32_t i = clause->required; i < clause->count; i++)
        if (recognizer_fact(recognizer, part_of(recognizer, clause, i), start, thread.at))
            return;
    schedule(recognizer, thread, start);
}

uint32_t recognizer_facts(struct recognizer *recognizer, uint32_t symbol, uint32_t start)
{
    follow_view(recognizer);
    if (!may_start(recognizer, symbol_at(recognizer, symbol), start))
        return NO_INDEX;
    uint32_t call = enter_call(recognizer, symbol, start);
    while (recognizer->tasks.count > 0 || recognizer->negation_count > 0) {
        if (recognizer->tasks.count > 0)
            run_task(recognizer, VECTOR_POP(&recognizer->tasks));
        else
            judge_negation(recognizer);
    }
    return recognizer->entries.items[call].last_fact;
}

bool recognizer_derives(struct recognizer *recognizer, uint32_t symbol, uint32_t start,
                        uint32_t end)
{
    if (symbol_is_terminal(symbol_at(recognizer, symbol)))
        return end == start + 1 &&
               view_spells(recognizer->view, symbol_at(recognizer, symbol), start);
    return recognizer_facts(recognizer, symbol, start) != NO_INDEX &&
           recognizer_fact(recognizer, symbol, start, end);
}
