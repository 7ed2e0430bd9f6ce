/*
 * This thread reads groups, hands them to the pool, and writes their results oldest first. The
 * groups in flight are few, and that bounds memory however large the corpus is.
 */
#include "service/batch/run.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "service/batch/corpus.h"
#include "service/batch/output.h"
#include "service/batch/progress.h"
#include "service/batch/report.h"

enum {
    /* For each job, the groups in flight: the least if they are heavy, the most if light. */
    LEAST_GROUPS = 2,
    MOST_GROUPS = 8,
    HEAVY = 4 << 20,
    WAIT_MS = 100,
    NANOSECONDS_PER_MILLISECOND = 1000000,
    /* A slow disk spaces checkpoints out, to this many times as long as one takes. */
    CHECKPOINT_SPACING = 20,
};

struct slot {
    struct group group;
    struct slot *next;
    bool is_running;
    uint64_t weight;
    struct place place; /* these two hold once it is written */
    uint64_t position;
};

struct run {
    const struct plan *plan;
    const vat_env *env;
    struct pool *pool;
    atomic_bool cancelled;
    struct corpus *corpus;
    bool corpus_has_ended;
    struct output output;
    FILE *report;
    bool report_is_new;
    struct tally *tally;
    struct coverage coverage;
    uint64_t narrowed_at; /* in groups */
    struct progress progress;

    struct slot *oldest, *newest, *spare;
    size_t in_flight;
    uint64_t weight_in_flight;

    struct place read, written;
    uint64_t written_position, next_checkpoint;
};

static bool fail_for_memory(struct run *run)
{
    return output_fail(&run->output, "no more memory is available");
}

static void on_group_done(struct task *task)
{
    CONTAINER_OF(task, struct slot, group.task)->is_running = false;
}

static void put_aside(struct run *run, struct slot *slot)
{
    group_clear(&slot->group);
    slot->next = run->spare;
    run->spare = slot;
}

static void free_slots(struct slot *slot)
{
    for (struct slot *next; slot; slot = next) {
        next = slot->next;
        group_free(&slot->group);
        free(slot);
    }
}

static struct slot *take_slot(struct run *run)
{
    struct slot *slot = run->spare;
    if (slot) {
        run->spare = slot->next;
        slot->next = NULL;
        return slot;
    }
    slot = calloc(1, sizeof *slot);
    if (!slot || !group_init(&slot->group, run->plan, &run->coverage)) {
        free_slots(slot);
        return NULL;
    }
    slot->group.task.finish = on_group_done;
    slot->group.task.cancelled = &run->cancelled;
    return slot;
}

/* Sets `filled` to the next group's slot, or to NULL at the end. */
static bool read_group(struct run *run, struct slot **filled)
{
    struct slot *slot = take_slot(run);
    *filled = NULL;
    if (!slot)
        return fail_for_memory(run);
    corpus_fill(run->corpus, &slot->group);
    bool is_sound = group_is_sound(&slot->group);
    if (!is_sound || group_count(&slot->group) == 0) {
        run->corpus_has_ended = true;
        put_aside(run, slot);
        return is_sound || fail_for_memory(run);
    }
    run->read.groups++;
    if (output_has_journal(&run->output))
        run->read.digest = group_digest(&slot->group, run->read.digest);
    slot->place = run->read;
    slot->position = corpus_position(run->corpus);
    slot->weight = group_weight(&slot->group);
    *filled = slot;
    return true;
}

static struct standing standing_of(const struct run *run)
{
    return (struct standing){vat_env_now(run->env), run->written_position, run->tally->totals};
}

/* Reads what an earlier run has parsed, which both finds the place and shows it to be the same. */
static bool catch_up(struct run *run)
{
    while (run->read.groups < run->written.groups && !run->corpus_has_ended) {
        struct slot *slot;
        if (!read_group(run, &slot))
            return false;
        if (slot)
            put_aside(run, slot);
    }
    run->written_position = corpus_position(run->corpus);
    return (run->read.groups == run->written.groups && run->read.digest == run->written.digest) ||
           output_fail(&run->output,
                       "cannot resume: the inputs have changed; use --force to start again");
}

static void start(struct run *run, struct slot *slot)
{
    slot->is_running = true;
    pool_add(run->pool, &slot->group.task);
    pool_flush(run->pool);
}

static bool must_narrow(const struct run *run)
{
    return run->narrowed_at != run->read.groups &&
           coverage_is_due(&run->coverage, run->read.groups);
}

static bool has_room(const struct run *run)
{
    size_t jobs = run->plan->jobs;
    if (must_narrow(run))
        return run->in_flight == 0;
    return run->in_flight < LEAST_GROUPS * jobs ||
           (run->in_flight < MOST_GROUPS * jobs && run->weight_in_flight < HEAVY * jobs);
}

static bool start_next(struct run *run)
{
    struct slot *slot;
    if (must_narrow(run)) {
        coverage_retire(run->plan, run->tally);
        coverage_narrow(&run->coverage, run->plan, run->tally);
        run->narrowed_at = run->read.groups;
    }
    if (!read_group(run, &slot))
        return false;
    if (slot) {
        *(run->oldest ? &run->newest->next : &run->oldest) = slot;
        run->newest = slot;
        run->in_flight++;
        run->weight_in_flight += slot->weight;
        tally_restart(slot->group.tally, run->tally);
        start(run, slot);
    }
    return true;
}

static bool checkpoint_if_due(struct run *run)
{
    uint64_t began = vat_env_now(run->env);
    if (began < run->next_checkpoint)
        return true;
    bool saved = output_checkpoint(&run->output, run->written, run->tally);
    uint64_t asked = run->plan->checkpoint_ms * NANOSECONDS_PER_MILLISECOND;
    uint64_t afforded = asked ? (vat_env_now(run->env) - began) * CHECKPOINT_SPACING : 0;
    run->next_checkpoint = began + (asked > afforded ? asked : afforded);
    return saved;
}

static bool write_oldest(struct run *run)
{
    struct slot *slot = run->oldest;
    if (slot->group.is_incomplete)
        return fail_for_memory(run);
    if (!output_write(&run->output, group_output(&slot->group)))
        return false;
    if (!group_is_done(&slot->group)) {
        start(run, slot);
        return true;
    }
    tally_merge(run->tally, slot->group.tally);
    run->written = slot->place;
    run->written_position = slot->position;
    run->oldest = slot->next;
    run->in_flight--;
    run->weight_in_flight -= slot->weight;
    put_aside(run, slot);
    return checkpoint_if_due(run);
}

/* Reading and writing take turns, so that neither a slow input nor a slow disk starves the other.
 */
static bool parse_corpus(struct run *run)
{
    run->next_checkpoint =
        vat_env_now(run->env) + run->plan->checkpoint_ms * NANOSECONDS_PER_MILLISECOND;
    coverage_narrow(&run->coverage, run->plan, run->tally);
    progress_begin(&run->progress, run->plan, standing_of(run));
    bool going = true;
    while (going && (run->oldest || !run->corpus_has_ended)) {
        progress_update(&run->progress, standing_of(run));
        bool can_read = !run->corpus_has_ended && has_room(run);
        if (can_read)
            going = start_next(run);
        if (going && run->oldest && run->oldest->is_running)
            pool_wait(run->pool, can_read ? 0 : WAIT_MS);
        if (going && run->oldest && !run->oldest->is_running)
            going = write_oldest(run);
    }
    progress_end(&run->progress);
    return going;
}

static bool fail_to_report(struct run *run)
{
    return output_fail(&run->output, "cannot write to %s: %s", run->plan->report_path,
                       strerror(errno));
}

/* It is opened at the start, so that a bad path does not show only after hours of work. */
static bool open_report(struct run *run)
{
    const char *path = run->plan->report_path;
    if (!path)
        return true;
    run->report_is_new = lstat(path, &(struct stat){0}) != 0;
    run->report = fopen(path, "ae");
    return run->report || fail_to_report(run);
}

static bool write_report(struct run *run, const struct report *report)
{
    if (!run->plan->is_quiet)
        report_write_text(report, stderr);
    if (!run->report)
        return true;
    FILE *file = run->report;
    if (!is_stream(run->plan->report_path) && ftruncate(fileno(file), 0) != 0)
        return fail_to_report(run);
    run->report = NULL;
    report_write_json(report, file);
    bool written = !ferror(file);
    return (fclose(file) == 0 && written) || fail_to_report(run);
}

/* So that a corpus never takes in what is written about it. */
static void note_own_files(const struct run *run, struct selection *selection)
{
    int descriptors[OWN_FILE_COUNT] = {run->output.descriptor, STDERR_FILENO,
                                       run->report ? fileno(run->report) : -1};
    for (size_t i = 0; i < OWN_FILE_COUNT; i++)
        fstat(descriptors[i], &selection->own_files[i]);
}

static bool run_to_end(struct run *run, struct plan *plan)
{
    uint64_t began = vat_env_now(run->env);
    if (!open_report(run) || !output_open(&run->output, plan, &run->written, run->tally))
        return false;
    note_own_files(run, &plan->selection);
    struct report report = {plan, run->tally, .earlier = run->tally->totals};
    if (!catch_up(run) || !output_rewind(&run->output) || !parse_corpus(run) ||
        !output_checkpoint(&run->output, run->written, run->tally) || !output_finish(&run->output))
        return false;
    tally_sort(run->tally);
    report.seconds = (double)(vat_env_now(run->env) - began + 1) / 1e9;
    report.dealt = corpus_dealt(run->corpus);
    return write_report(run, &report);
}

static enum exit_status status_of(const struct totals *totals)
{
    if (totals->outcomes[OUTCOME_LIMIT] || totals->outcomes[OUTCOME_OVERLOADED])
        return EXIT_LIMIT;
    return totals_failed(totals) ? EXIT_REJECTED : EXIT_ACCEPTED;
}

static void free_run(struct run *run)
{
    run->cancelled = true;
    while (run->pool && pool_load(run->pool))
        pool_wait(run->pool, WAIT_MS);
    pool_free(run->pool);
    free_slots(run->oldest);
    free_slots(run->spare);
    coverage_free(&run->coverage);
    corpus_free(run->corpus);
    output_close(&run->output);
    if (run->report && run->report_is_new)
        unlink(run->plan->report_path);
    if (run->report)
        fclose(run->report);
    free(run->tally);
}

enum exit_status batch_run(struct plan *plan, const vat_env *env)
{
    struct run run = {
        .plan = plan,
        .env = env,
        .pool = pool_new(plan->library, env, plan->jobs, "batch"),
        .corpus = corpus_new(plan),
        .output.descriptor = -1,
        .tally = tally_new(vatparse_grammar_about(plan->grammar)->watched_count),
    };
    coverage_init(&run.coverage, plan);
    bool is_whole = run.pool && run.corpus && run.tally
                        ? run_to_end(&run, plan)
                        : output_fail(&run.output, "cannot start %zu jobs", plan->jobs);
    if (!is_whole)
        fprintf(stderr, "vatparse: %s\n", run.output.problem);
    enum exit_status status = is_whole ? status_of(&run.tally->totals) : EXIT_USAGE;
    free_run(&run);
    return status;
}
