/* The command `batch`: from its words to a plan, which service/batch runs. */
#include <errno.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>
#include <xxhash.h>

#include "service/allocators/allocator.h"
#include "service/batch/libraries.h"
#include "service/batch/run.h"
#include "service/batch/transcode.h"
#include "service/cli/console.h"
#include "service/cli/setup.h"
#include "service/jobs/cores.h"

enum {
    MOST_JOBS = 1024,
    DEFAULT_MAX_INPUT = 1 << 30,
    DEFAULT_CHECKPOINT_MS = 1000,
    LONGEST_CHECKPOINT_MS = 86400000,
    NAMES_IN_HAND = 1 << 18,
};

static const struct flag flags[] = {
    {"output", 'o', "FILE", "Write the results here; compressed if it ends in .gz, .zst or .xz."},
    {"jobs", 'j', "N", "How many workers parse; by default one for each core."},
    {"lines", 0, NULL, "Each line is a document."},
    {"skip-blank", 0, NULL, "With --lines, a line that is empty or blank is no document."},
    {"jsonl", 0, "FIELD", "Each line is a JSON object, and this string in it is a document."},
    {"include", 0, "GLOB", "In folders and archives, read only the files that match. Repeatable."},
    {"exclude", 0, "GLOB", "In folders and archives, leave out what matches. Repeatable."},
    {"files-from", 0, "FILE",
     "Read further paths from this file, one a line; - is standard input."},
    {"null", '0', NULL, "The paths of --files-from end with zero bytes, as from find -print0."},
    {"raw", 0, NULL, "Parse compressed files and archives as they are."},
    {"max-input", 0, "BYTES", "The largest document, once decompressed; 1G by default."},
    {"shard", 0, "K/N", "Do only the Kth of N shares of the corpus, with K from 1."},
    {"shard-by", 0, "UNIT", "What is dealt to the shards in turn: document (default) or file."},
    {"resume", 0, NULL,
     "Go on with the output of a run that was stopped, or begin if there is none."},
    {"force", 'f', NULL, "Replace the output if it exists."},
    {"checkpoint-ms", 0, "N", "How often to save the place for --resume; 1000 by default."},
    {"report", 0, "FILE", "Write the closing report here too, as JSON."},
    {"no-coverage", 0, NULL, "Do not find out which rules were used, which saves some time."},
    {0},
};

const struct usage batch_usage = {
    "batch -g GRAMMAR [OPTIONS] [-o OUT] [PATH...]",
    "Parses a corpus on all cores, and writes one line of JSON for each document, in\n"
    "order. A path is a file, a folder, a gzip, zstd or xz file, or a tar or zip\n"
    "archive. With no path, or with -, it reads standard input. --quiet also turns\n"
    "off the progress bar and the closing report.",
    flags,
};

/* The flags that bear on the output's bytes, as all the library's options do. */
static const char *const shaping_flags[] = {"lines",   "skip-blank", "jsonl",      "include",
                                            "exclude", "null",       "raw",        "max-input",
                                            "shard",   "shard-by",   "no-coverage"};

/* Takes digits from the front of `text`. False if there are none, or they are out of range. */
static bool take_number(const char **text, uint64_t least, uint64_t most, uint64_t *number)
{
    size_t length = strspn(*text, "0123456789");
    *number = length ? strtoull(*text, NULL, 10) : 0;
    *text += length;
    return length && *number >= least && *number <= most;
}

static bool read_number(const struct arguments *arguments, const char *name, uint64_t least,
                        uint64_t most, uint64_t *number)
{
    const char *value = arguments_value(arguments, name), *rest = value;
    if (!value || (take_number(&rest, least, most, number) && !*rest))
        return true;
    refuse("--%s must be a whole number from %ju to %ju, not \"%s\"", name, (uintmax_t)least,
           (uintmax_t)most, value);
    return false;
}

static bool read_max_input(const struct arguments *arguments, struct plan *plan)
{
    const char *value = arguments_value(arguments, "max-input");
    vatparse_options sized = {.max_memory = DEFAULT_MAX_INPUT};
    char message[VATPARSE_MESSAGE_SIZE];
    bool is_size = !value || vatparse_options_set(&sized, text_of("max_memory"), text_of(value),
                                                  NULL, message);
    plan->max_input = sized.max_memory;
    if (is_size && plan->max_input > 0 && plan->max_input <= INT32_MAX)
        return true;
    refuse("--max-input must be a size under 2G, such as 64M, not \"%s\"", value);
    return false;
}

static bool read_shard(const struct arguments *arguments, struct shard *shard)
{
    const char *value = arguments_value(arguments, "shard"), *rest = value ? value : "1/1";
    const char *unit = arguments_value(arguments, "shard-by");
    shard->by_file = unit && strcmp(unit, "file") == 0;
    if (unit && !shard->by_file && strcmp(unit, "document") != 0) {
        refuse("--shard-by must be document or file, not \"%s\"", unit);
        return false;
    }
    if (!take_number(&rest, 1, UINT32_MAX, &shard->index) || *rest++ != '/' ||
        !take_number(&rest, shard->index, UINT32_MAX, &shard->count) || *rest) {
        refuse("--shard must be K/N with K from 1 to N, such as 2/8, not \"%s\"", value);
        return false;
    }
    shard->index--;
    return true;
}

/* A flag's values, or the operands, with room for one more. NULL if memory is short. */
static const char **values_of(const struct arguments *arguments, const char *name)
{
    const char **values = calloc(arguments->count + 2, sizeof *values), **next = values;
    for (size_t i = 0; values && i < arguments->count; i++)
        if (name ? argument_is(&arguments->items[i], name) : !arguments->items[i].name)
            *next++ = arguments->items[i].value;
    return values;
}

static bool is_same_file(const char *path, const char *other)
{
    struct stat left, right;
    if (!path || !other)
        return false;
    bool is_input = strcmp(other, "-") == 0;
    if (stat(path, &left) != 0)
        return strcmp(path, other) == 0;
    return (is_input ? fstat(STDIN_FILENO, &right) : stat(other, &right)) == 0 &&
           S_ISREG(left.st_mode) && left.st_dev == right.st_dev && left.st_ino == right.st_ino;
}

static bool is_read(const struct arguments *arguments, const struct plan *plan, const char *path)
{
    bool found = is_same_file(path, plan->selection.list) ||
                 is_same_file(path, arguments_value(arguments, "rewrite"));
    for (const char **input = plan->selection.paths; *input; input++)
        found |= is_same_file(path, *input);
    for (size_t i = 0; i < arguments->count; i++)
        found |= argument_is(&arguments->items[i], "grammar") &&
                 is_same_file(path, arguments->items[i].value);
    return found;
}

static enum exit_status check_plan(const struct arguments *arguments, const struct plan *plan)
{
    const char *list = plan->selection.list;
    if (plan->field && arguments_value(arguments, "lines"))
        return refuse("--lines and --jsonl cannot both be given");
    if (plan->skips_blank_lines && plan->unit == UNIT_FILE)
        return refuse("--skip-blank needs --lines");
    if (plan->resumes && plan->overwrites)
        return refuse("--resume and --force cannot both be given");
    if (list && strcmp(list, "-") != 0 && access(list, R_OK) != 0)
        return refuse("cannot read %s: %s", list, strerror(errno));
    if (plan->output_path && is_unwritable_kind(plan->output_path))
        return refuse("cannot write %s: the output is plain, or .gz, .zst or .xz",
                      plan->output_path);
    if (is_same_file(plan->output_path, plan->report_path))
        return refuse("the output and the report need different files");
    const char *written[] = {plan->output_path, plan->report_path};
    for (size_t i = 0; i < COUNT_OF(written); i++)
        if (is_read(arguments, plan, written[i]))
            return refuse("%s is to be read, so it cannot be written too", written[i]);
    return EXIT_ACCEPTED;
}

static enum exit_status read_plan(const struct arguments *arguments, struct plan *plan)
{
    const char *output = arguments_value(arguments, "output");
    const char *report = arguments_value(arguments, "report");
    *plan = (struct plan){
        .selection = {.paths = values_of(arguments, NULL),
                      .list = arguments_value(arguments, "files-from"),
                      .list_has_zeros = arguments_value(arguments, "null"),
                      .include = values_of(arguments, "include"),
                      .exclude = values_of(arguments, "exclude"),
                      .names_in_hand = NAMES_IN_HAND},
        .unit = arguments_value(arguments, "lines") ? UNIT_LINE : UNIT_FILE,
        .field = arguments_value(arguments, "jsonl"),
        .is_raw = arguments_value(arguments, "raw"),
        .jobs = usable_cores(),
        .output_path = output && strcmp(output, "-") != 0 ? output : NULL,
        .report_path = report && strcmp(report, "-") == 0 ? "/dev/stdout" : report,
        .codec = output ? codec_of_name(output) : NULL,
        .resumes = arguments_value(arguments, "resume"),
        .overwrites = arguments_value(arguments, "force"),
        .is_quiet = arguments_value(arguments, "quiet"),
        .checkpoint_ms = DEFAULT_CHECKPOINT_MS,
    };
    struct selection *selection = &plan->selection;
    if (!selection->paths || !selection->include || !selection->exclude)
        return refuse("no more memory is available");
    if (!*selection->paths && !selection->list)
        *selection->paths = "-";
    if (plan->field)
        plan->unit = UNIT_RECORD;
    plan->skips_blank_lines = plan->field || arguments_value(arguments, "skip-blank");
    if (!read_number(arguments, "jobs", 1, MOST_JOBS, &plan->jobs) ||
        !read_number(arguments, "checkpoint-ms", 0, LONGEST_CHECKPOINT_MS, &plan->checkpoint_ms) ||
        !read_max_input(arguments, plan) || !read_shard(arguments, &plan->shard))
        return EXIT_USAGE;
    return check_plan(arguments, plan);
}

static uint64_t digest_on(uint64_t seed, vatparse_text text)
{
    return XXH3_64bits_withSeed(text.bytes, text.length, seed + 1);
}

static uint64_t grammar_digest(const vatparse_grammar *grammar)
{
    const vatparse_grammar_info *about = vatparse_grammar_about(grammar);
    uint64_t digest = digest_on(0, text_of(about->notation));
    for (size_t i = 0; i < about->source_count + about->import_count; i++)
        digest = digest_on(digest, about->sources[i].text);
    return digest;
}

static uint64_t digest_values(uint64_t digest, const struct arguments *arguments, const char *name)
{
    for (size_t i = 0; i < arguments->count; i++)
        if (argument_is(&arguments->items[i], name))
            digest =
                digest_on(digest_on(digest, text_of(name)), text_of(arguments->items[i].value));
    return digest;
}

/* Of the options as they were given, since a default limit may differ between machines. */
static uint64_t options_digest(const struct arguments *arguments)
{
    uint64_t digest =
        digest_on(digest_on(0, text_of(vatparse_version())), arguments->options.rewrite);
    for (size_t i = 0; vatparse_option_at(i); i++)
        digest = digest_values(digest, arguments, vatparse_option_at(i)->name);
    for (size_t i = 0; i < COUNT_OF(shaping_flags); i++)
        digest = digest_values(digest, arguments, shaping_flags[i]);
    return digest;
}

/* Options that would fail every document, such as an unknown encoding, are refused at once. */
static enum exit_status try_options(struct setup *setup)
{
    vatparse_options options = *setup->options;
    options.timeout_ms = 1;
    vatparse_result *result = vatparse_parse(setup->worker, setup->grammar, text_of(""), &options);
    bool is_in_doubt = options.encoding.length || options.trees != VATPARSE_TREES_FIRST;
    bool is_refused = is_in_doubt && vatparse_result_status(result) == VATPARSE_REQUEST;
    return is_refused ? print_result(result, "vatparse", false) : EXIT_ACCEPTED;
}

/* Each group in flight may hold a file open. */
static void allow_all_descriptors(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static enum exit_status run_plan(struct setup *setup, struct plan *plan)
{
    const char *problem = batch_libraries_load();
    if (problem)
        return refuse("%s", problem);
    plan->library = setup->library;
    plan->grammar = setup->grammar;
    plan->options = *setup->options;
    plan->grammar_digest = grammar_digest(setup->grammar);
    plan->options_digest = options_digest(&setup->arguments);
    const char *encoding = arguments_value(&setup->arguments, "encoding");
    if (plan->unit != UNIT_FILE && encoding && can_transcode(encoding)) {
        plan->encoding = encoding;
        plan->options.encoding = (vatparse_text){0};
    }
    vatparse_grammar *json = plan->field ? compile_json_grammar(setup->library) : NULL;
    if (plan->field && !json)
        return refuse("no more memory is available");
    plan->json_reader = (struct json_reader){
        json, {.timeout_ms = plan->options.timeout_ms, .max_memory = plan->options.max_memory}};
    vatparse_worker_trim(setup->worker);
    allow_all_descriptors();
    enum exit_status status = batch_run(plan, allocator_env(setup->allocator));
    vatparse_grammar_release(json);
    return status;
}

static enum exit_status run_batch(struct setup *setup)
{
    struct plan plan;
    enum exit_status status = read_plan(&setup->arguments, &plan);
    if (!arguments_value(&setup->arguments, "no-coverage"))
        setup->options->watch_rules = text_of("*");
    /* A grammar that meets a limit is no whole output, which is what EXIT_LIMIT means here. */
    if (status == EXIT_ACCEPTED && setup_compile(setup) != EXIT_ACCEPTED)
        status = EXIT_USAGE;
    if (status == EXIT_ACCEPTED) {
        setup_print_warnings(setup);
        status = try_options(setup);
    }
    if (status == EXIT_ACCEPTED)
        status = run_plan(setup, &plan);
    free(plan.selection.paths);
    free(plan.selection.include);
    free(plan.selection.exclude);
    return status;
}

int batch_command(int count, char **words)
{
    return setup_run(&batch_usage, count, words, run_batch);
}
