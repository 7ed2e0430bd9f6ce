/* The life of the library and of its grammars, whose parts are frozen rods on a shared shelf. */
#include "engines/api/library.h"

#include <assert.h>

#include "engines/api/options.h"

enum {
    RELEASER_STEPS_PER_TURN = 16 /* at the shelf's lock; a step may audit a whole chunk */
};

static const vat_field grammar_fields[] = {
    {.name = "parts", .kind = VAT_FIELD_HANDLE, .offset = offsetof(vatparse_grammar, parts)},
};
static const vat_field part_fields[] = {
    {.name = "older", .kind = VAT_FIELD_HANDLE, .offset = offsetof(struct part, older)},
    {"chunks", VAT_FIELD_HANDLE, offsetof(struct part, chunks), .count = VAT_TO_END},
};
static const vat_plan grammar_plan = VAT_PLAN("grammar", grammar_fields);
static const vat_plan part_plan = VAT_PLAN("part", part_fields);

vatparse *vatparse_new(const vat_env *env)
{
    if (!env)
        env = vat_env_system();
    vatparse *library = env->records.allocate(env->records.context, sizeof *library);
    if (!library)
        return NULL;
    *library = (vatparse){.env = env, .shelf = vat_shelf_new(env)};
    if (library->shelf)
        return library;
    vatparse_free(library);
    return NULL;
}

void library_tidy(vatparse *library)
{
    for (bool work_remains = true; work_remains;) {
        vat *heap = vat_region_vat(vat_shelf_lock(library->shelf));
        work_remains = vat_collect(heap, RELEASER_STEPS_PER_TURN);
        assert(vat_get_statistics(heap).faults == 0 && "nothing writes to a compiled grammar");
        if (!work_remains)
            vat_trim(heap);
        vat_shelf_unlock(library->shelf);
    }
}

void vatparse_free(vatparse *library)
{
    if (!library)
        return;
#ifndef NDEBUG
    if (library->shelf)
        library_tidy(library); /* for the audit alone: deleting the shelf visits no rod */
#endif
    vat_shelf_delete(library->shelf);
    library->env->records.release(library->env->records.context, library);
}

size_t vatparse_grammar_memory(vatparse *library)
{
    return atomic_load_explicit(&library->grammar_bytes, memory_order_relaxed);
}

/* Adds to `held` what the rod takes up, which may be nearly twice its size. */
static vat_handle take_rod(struct job *job, vatparse *library, const vat_plan *plan, size_t size,
                           size_t *held)
{
    vat_region *shelf = vat_shelf_lock(library->shelf);
    vat_handle rod = vat_rod_new(shelf, plan, size);
    if (rod.address)
        *held += vat_find_rod(vat_region_vat(shelf), rod.address).capacity;
    vat_shelf_unlock(library->shelf);
    if (!rod.address)
        job_fail_memory(job);
    return rod;
}

/* What the rod holds is left to the releaser, which works as rods are made and when tidying. */
static void release_rod(vatparse *library, vat_handle rod)
{
    vat_handle_release(vat_region_vat(vat_shelf_lock(library->shelf)), &rod);
    vat_shelf_unlock(library->shelf);
}

static void count_bytes(vatparse_grammar *grammar, size_t bytes)
{
    atomic_fetch_add_explicit(&grammar->bytes, bytes, memory_order_relaxed);
    atomic_fetch_add_explicit(&grammar->library->grammar_bytes, bytes, memory_order_relaxed);
}

vatparse_grammar *shelve_grammar(struct job *job, vatparse *library)
{
    size_t held = 0;
    vat_handle rod = take_rod(job, library, &grammar_plan, sizeof(vatparse_grammar), &held);
    vatparse_grammar *grammar = rod.address;
    *grammar = (vatparse_grammar){.references = 1, .library = library, .self = rod};
    count_bytes(grammar, held);
    return grammar;
}

vatparse_grammar *vatparse_grammar_retain(vatparse_grammar *grammar)
{
    atomic_fetch_add_explicit(&grammar->references, 1, memory_order_relaxed);
    return grammar;
}

void vatparse_grammar_release(vatparse_grammar *grammar)
{
    if (!grammar || atomic_fetch_sub_explicit(&grammar->references, 1, memory_order_acq_rel) > 1)
        return;
    vatparse *library = grammar->library;
    atomic_fetch_sub_explicit(&library->grammar_bytes, vatparse_grammar_bytes(grammar),
                              memory_order_relaxed);
    release_rod(library, grammar->self);
}

const vatparse_grammar_info *vatparse_grammar_about(const vatparse_grammar *grammar)
{
    return &grammar->info;
}

size_t vatparse_grammar_bytes(const vatparse_grammar *grammar)
{
    return atomic_load_explicit(&grammar->bytes, memory_order_relaxed);
}

bool vatparse_grammar_serves(const vatparse_grammar *grammar, const vatparse_options *options)
{
    return options_compile_alike(&grammar->info.options,
                                 options ? options : &(vatparse_options){0});
}

uint32_t vatparse_grammar_kind(const vatparse_grammar *grammar, vatparse_text name)
{
    return table_find(&grammar->legend.kinds_by_name, name);
}

/* The shelf is outside the job's region, but what the job puts there counts against its budget. */
static void *new_chunk(struct arena *arena, size_t size)
{
    struct workshop *workshop = (struct workshop *)arena;
    struct job *job = arena->job;
    uint64_t budget = job->options->max_memory;
    if (budget && vat_region_bytes(job->region) + workshop->held + size > budget)
        job_fail_limit(job, "max_memory", budget, NOWHERE,
                       "the grammar needs more memory than the job may have");
    VECTOR_RESERVE(job, &workshop->chunks, 1);
    VECTOR_PUSH(job, &workshop->chunks,
                take_rod(job, workshop->grammar->library, NULL, size, &workshop->held));
    return VECTOR_LAST(&workshop->chunks).address;
}

static void abandon_workshop(void *resource)
{
    struct workshop *workshop = resource;
    for (uint32_t i = 0; i < workshop->chunks.count; i++)
        release_rod(workshop->grammar->library, workshop->chunks.items[i]);
}

void workshop_open(struct workshop *workshop, struct job *job, vatparse_grammar *grammar)
{
    *workshop = (struct workshop){
        .arena = {.job = job, .new_chunk = new_chunk},
        .grammar = grammar,
        .cleanup = {.run = abandon_workshop, .resource = workshop},
    };
    job_push_cleanup(job, &workshop->cleanup);
}

static const struct part *find_part(const vatparse_grammar *grammar, part_builder *builder)
{
    const struct part *part = atomic_load_explicit(&grammar->newest_part, memory_order_acquire);
    while (part && part->builder != builder)
        part = part->older.address;
    return part;
}

/* The part takes over the workshop's handles, without the right to write. */
static vat_handle freeze_part(struct workshop *workshop)
{
    struct job *job = workshop->arena.job;
    vatparse *library = workshop->grammar->library;
    uint32_t count = workshop->chunks.count;
    for (uint32_t i = 0; i < count; i++) {
        job_poll(job);
        vat_freeze(vat_region_vat(vat_shelf_lock(library->shelf)), workshop->chunks.items[i]);
        vat_shelf_unlock(library->shelf);
    }
    size_t size = sizeof(struct part) + count * sizeof(vat_handle);
    vat_handle rod = take_rod(job, library, &part_plan, size, &workshop->held);
    struct part *part = rod.address;
    for (uint32_t i = 0; i < count; i++)
        part->chunks[i] = vat_handle_read_only(workshop->chunks.items[i]);
    job_pop_cleanup(job);
    return rod;
}

/* The shelf's lock is held. */
static void add_part(vatparse_grammar *grammar, vat_handle rod, size_t bytes)
{
    struct part *part = rod.address;
    part->older = grammar->parts;
    grammar->parts = rod;
    atomic_store_explicit(&grammar->newest_part, part, memory_order_release);
    count_bytes(grammar, bytes);
}

/* Threads that need a part at once each build it, so that none waits past its own deadline. */
const void *workshop_close(struct workshop *workshop, part_builder *builder, const void *content)
{
    vatparse_grammar *grammar = workshop->grammar;
    vat_handle rod = freeze_part(workshop);
    struct part *part = rod.address;
    part->builder = builder;
    part->content = content;

    vat *heap = vat_region_vat(vat_shelf_lock(grammar->library->shelf));
    const struct part *rival = find_part(grammar, builder);
    if (rival)
        vat_handle_release(heap, &rod);
    else
        add_part(grammar, rod, workshop->held);
    vat_shelf_unlock(grammar->library->shelf);
    return rival ? rival->content : content;
}

const void *grammar_part(struct job *job, const struct grammar *grammar, part_builder *build)
{
    vatparse_grammar *owner = grammar->owner;
    const struct part *part = find_part(owner, build);
    if (part)
        return part->content;

    /* All parses share the part, so of this one's options only the limits may bear on it. */
    const vatparse_options *asked = job->options;
    vatparse_options *options = JOB_NEW(job, vatparse_options);
    *options = owner->info.options;
    options->timeout_ms = asked->timeout_ms;
    options->max_memory = asked->max_memory;
    options->max_nesting = asked->max_nesting;
    job->options = options;
    struct workshop workshop;
    workshop_open(&workshop, job, owner);
    const void *content = workshop_close(&workshop, build, build(job, grammar, &workshop.arena));
    job->options = asked;
    return content;
}

const void *engine_program(struct job *job, const vatparse_grammar *grammar,
                           const struct engine *engine)
{
    if (engine == grammar->chain[0])
        return grammar->first_program;
    return engine->compile ? grammar_part(job, grammar->model, engine->compile) : NULL;
}
