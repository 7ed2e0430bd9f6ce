/* The road from a grammar's files to its frozen image. */
#include "engines/api/choose.h"
#include "engines/api/error.h"
#include "engines/api/options.h"
#include "engines/grammar/diagnose.h"
#include "engines/notations/saved.h"
#include "engines/notations/strays.h"
#include "engines/scan/decode.h"

enum {
    LARGEST_GRAMMAR = 1 << 30, /* places are 32-bit, and decoding may double a text */
    MOST_SOURCES = 1024,
};

struct source_list {
    const vatparse_source *items;
    size_t count;
};

struct compilation {
    struct workshop workshop; /* first, so that the draft's arena leads back here */
    vatparse_result *result;
    struct job *job;
    struct grammar *model;
    VECTOR(vatparse_source) originals; /* as they were saved, in the arena */
    uint64_t text_bytes;
};

static void check_size(struct compilation *compilation, size_t more)
{
    struct job *job = compilation->job;
    uint64_t limit = job->options->max_grammar;
    if (limit == 0 || limit > LARGEST_GRAMMAR)
        limit = LARGEST_GRAMMAR;
    compilation->text_bytes += more;
    if (compilation->text_bytes > limit)
        job_fail_limit(job, "max_grammar", limit, NOWHERE, "the grammar is too large");
    if (compilation->originals.count == MOST_SOURCES)
        job_fail_limit(job, "grammar_files", MOST_SOURCES, NOWHERE,
                       "the grammar has too many files");
}

/* The name and the text are the job's own, since an error shows them after the arena has gone. */
static uint32_t add_decoded(struct compilation *compilation, vatparse_text name, vatparse_text raw)
{
    struct job *job = compilation->job;
    struct grammar *model = compilation->model;
    uint32_t number = model->sources.count;
    name = text_of(job_format(job, TEXT_FORMAT, TEXT_ARGUMENTS(name)));
    VECTOR_PUSH(job, &model->sources, (vatparse_source){name, TEXT("")});
    vatparse_text text = decode_source(job, raw, number, &model->draft->strays);
    saved_blank_fence((char *)text.bytes, text.length);
    model->sources.items[number].text = text;
    return number;
}

static uint32_t add_source(struct compilation *compilation, vatparse_source source)
{
    struct job *job = compilation->job;
    struct arena *arena = &compilation->workshop.arena;
    check_size(compilation, source.text.length);
    vatparse_source original = {arena_text(arena, source.name), arena_text(arena, source.text)};
    VECTOR_PUSH(job, &compilation->originals, original);
    return add_decoded(compilation, original.name, source.text);
}

/* Whether `path` is `name`, or a path that ends in it. */
static bool path_ends_in(vatparse_text path, vatparse_text name)
{
    if (path.length <= name.length)
        return text_equal(path, name);
    const char *tail = path.bytes + path.length - name.length;
    return tail[-1] == '/' && text_equal((vatparse_text){tail, name.length}, name);
}

static uint32_t find_source(const struct grammar *model, vatparse_text name,
                            bool (*matches)(vatparse_text path, vatparse_text name))
{
    for (uint32_t i = 0; i < model->sources.count; i++)
        if (matches(model->sources.items[i].name, name))
            return i;
    return SOURCE_NONE;
}

static uint32_t import_source(struct draft *draft, uint32_t from, vatparse_text name)
{
    struct compilation *compilation = (struct compilation *)draft->arena;
    const vatparse_worker *worker = compilation->result->worker;
    const struct grammar *model = compilation->model;
    job_tick(draft->job, model->sources.count);
    uint32_t known = find_source(model, name, text_equal);
    if (known == SOURCE_NONE)
        known = find_source(model, name, path_ends_in);
    if (known != SOURCE_NONE || !worker->import)
        return known;

    vatparse_source found;
    if (!worker->import(worker->import_context, model->sources.items[from].name, name, &found))
        return SOURCE_NONE;
    known = find_source(model, found.name, text_equal);
    return known != SOURCE_NONE ? known : add_source(compilation, found);
}

/* Errors are placed in the draft's sources, which outlive the arena. */
static void remember_sources(void *resource)
{
    struct compilation *compilation = resource;
    if (!compilation->model->draft)
        return;
    compilation->result->sources = compilation->model->sources.items;
    compilation->result->source_count = compilation->model->sources.count;
}

static void list_rules(struct compilation *compilation, vatparse_grammar_info *info)
{
    const struct grammar *model = compilation->model;
    text_vector names = {0};
    for (uint32_t i = 0; i < model->rules.count; i++) {
        const struct rule *rule = model->rules.items[i];
        if (!rule->internal && (rule->body || model->family > FAMILY_PEG))
            VECTOR_PUSH(compilation->job, &names, rule->name);
    }
    info->rules = ARENA_ITEMS(&compilation->workshop.arena, &names);
    info->rule_count = names.count;
    info->start = model->start ? model->start->name : TEXT("");
}

static void list_watched(struct compilation *compilation, vatparse_grammar *grammar)
{
    struct arena *arena = &compilation->workshop.arena;
    const struct grammar *model = compilation->model;
    if (compilation->job->options->watch_rules.length == 0)
        return;
    uint32_t *indexes = ARENA_ARRAY(arena, uint32_t, model->kinds.count);
    text_vector names = {0};
    struct table numbers = {0};
    for (uint32_t i = 0; i < model->kinds.count; i++) {
        const struct kind *kind = &model->kinds.items[i];
        vatparse_text name = kind->rule_name.length ? kind->rule_name : kind->name;
        indexes[i] = kind->watched ? table_intern(compilation->job, &numbers, name, names.count)
                                   : TABLE_ABSENT;
        if (indexes[i] == names.count)
            VECTOR_PUSH(compilation->job, &names, name);
    }
    grammar->watched_index = indexes;
    grammar->info.watched = ARENA_ITEMS(arena, &names);
    grammar->info.watched_count = names.count;
}

static void list_warnings(struct compilation *compilation, vatparse_grammar_info *info)
{
    struct job *job = compilation->job;
    struct arena *arena = &compilation->workshop.arena;
    VECTOR(struct place) places = {0};
    for (const struct warning *warning = job->warnings; warning; warning = warning->next)
        VECTOR_PUSH(job, &places, warning->place);
    const vatparse_place *located =
        locate_places(job, compilation->model, places.items, places.count);
    vatparse_warning *warnings = ARENA_ARRAY(arena, vatparse_warning, places.count);
    info->warnings = warnings;
    info->warning_count = places.count;
    for (const struct warning *warning = job->warnings; warning; warning = warning->next) {
        const char *message = arena_text(arena, text_of(warning->message)).bytes;
        *warnings++ = (vatparse_warning){warning->code, message, *located++};
    }
}

/* The rules are one more source, so that errors are placed in them, but no file of the grammar. */
static void read_rewriting(struct compilation *compilation)
{
    struct job *job = compilation->job;
    struct grammar *model = compilation->model;
    if (job->options->rewrite.length == 0)
        return;
    check_size(compilation, job->options->rewrite.length);
    vatparse_text name = job->options->rewrite_file;
    uint32_t source =
        add_decoded(compilation, name.length ? name : TEXT("rewrite"), job->options->rewrite);
    model->owner->rewriting = rewriting_read(model, source);
    strays_refuse(model->draft);
}

static void blame_strays(void *resource)
{
    const struct draft *draft = resource;
    struct failure *failure = &draft->job->failure;
    if (failure->status == VATPARSE_GRAMMAR && !failure->hint)
        failure->hint = strays_hint(draft, failure->place);
}

static const struct notation *build_model(struct compilation *compilation,
                                          const struct source_list *sources)
{
    struct grammar *model = compilation->model;
    model->draft->import = import_source;
    for (size_t i = 0; i < sources->count; i++)
        add_source(compilation, sources->items[i]);
    const struct notation *notation = choose_notation(compilation->job, model);
    if (compilation->job->options->hidden_tokens && !notation->has_channels)
        job_fail(compilation->job, VATPARSE_REQUEST, NOWHERE,
                 "hidden_tokens: the notation %s has no channels, and what it skips makes no token",
                 notation->name);
    job_push_cleanup(compilation->job,
                     &(struct job_cleanup){.run = blame_strays, .resource = model->draft});
    notation->read(model);
    job_pop_cleanup(compilation->job);
    strays_refuse(model->draft);
    grammar_seal(model);
    grammar_diagnose(model, notation->tolerates_undefined);
    grammar_shape(model);
    read_rewriting(compilation);
    if (model->family <= FAMILY_PEG)
        grammar_lower(model);
    remember_sources(compilation);
    grammar_freeze(model);
    return notation;
}

static void compile(vatparse_result *result, const void *argument)
{
    const struct source_list *sources = argument;
    struct job *job = &result->job;
    if (sources->count == 0)
        job_fail(job, VATPARSE_REQUEST, NOWHERE, "no grammar was given");
    vatparse_grammar *grammar = result->compiled = shelve_grammar(job, result->worker->library);
    struct compilation compilation = {.result = result, .job = job};
    struct arena *arena = &compilation.workshop.arena;
    vatparse_grammar_info *info = &grammar->info;
    workshop_open(&compilation.workshop, job, grammar);
    info->options = options_freeze(arena, job->options);
    grammar->model = compilation.model = grammar_new(job, arena);
    compilation.model->owner = grammar;

    job_push_cleanup(job, &(struct job_cleanup){.run = remember_sources, .resource = &compilation});
    info->notation = build_model(&compilation, sources)->name;
    job_pop_cleanup(job);

    legend_build(job, grammar->model, arena, &grammar->legend);
    choose_engines(job, grammar);
    const struct engine *engine = grammar->chain[0];
    grammar->first_program = engine->compile ? engine->compile(job, grammar->model, arena) : NULL;

    info->engine = engine->name;
    info->sources = ARENA_ITEMS(arena, &compilation.originals);
    info->source_count = sources->count;
    info->import_count = compilation.originals.count - sources->count;
    list_rules(&compilation, info);
    list_watched(&compilation, grammar);
    list_warnings(&compilation, info);
    workshop_close(&compilation.workshop, NULL, NULL);
    result->grammar = grammar;
}

vatparse_result *vatparse_compile(vatparse_worker *worker, const vatparse_source *sources,
                                  size_t source_count, const vatparse_options *options,
                                  vatparse_grammar **grammar)
{
    struct source_list list = {sources, source_count};
    vatparse_result *result = worker_run(worker, TASK_COMPILE, NULL, options, compile, &list);
    *grammar = result->status == VATPARSE_OK ? vatparse_grammar_retain(result->compiled) : NULL;
    return result;
}
