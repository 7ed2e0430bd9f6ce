/* Flags may come in any order, as --name VALUE, --name=VALUE, -n VALUE or -nVALUE, until "--". */
#include "service/cli/arguments.h"

#include <stdlib.h>

#include "service/cli/console.h"
#include "service/cli/help.h"
#include "service/jobs/cores.h"

enum {
    DEFAULT_TIMEOUT_MS = 60000,
    DEFAULT_MAX_GRAMMAR = 64 << 20,
    MOST_FLAGS = 64,
};

const struct flag shared_flags[] = {
    {"grammar", 'g', "GRAMMAR",
     "A file, or a bundled name. Repeat it for a grammar in several files."},
    {"quiet", 'q', NULL, "Print none of the grammar's warnings on standard error."},
    {"allocator", 0, "NAME",
     "What serves each job's memory: vat, system, jemalloc, mimalloc, mimalloc-heap, "
     "jemalloc-arena, or the path of a plug-in."},
    {"page-source", 0, "NAME", "What feeds the vat: mmap, hugepage, jemalloc or mimalloc."},
    {"record-trace", 0, "FILE", "Record every allocation, for replay in the allocator lab."},
    {"help", 'h', NULL, "Print this help."},
    {0},
};

struct reader {
    struct arguments *arguments;
    const struct flag *flags[MOST_FLAGS];
    const char *flag_names[MOST_FLAGS + 1];
    char **next, **end;
};

static void add_flags(struct reader *reader, const struct flag *flags)
{
    size_t count = 0;
    while (reader->flag_names[count])
        count++;
    for (; flags && flags->name && count < MOST_FLAGS; flags++, count++) {
        reader->flags[count] = flags;
        reader->flag_names[count] = flags->name;
    }
}

/* By its letter if that is not zero, and else by its name. */
static const struct flag *find_flag(const struct reader *reader, char letter, vatparse_text name)
{
    for (size_t i = 0; reader->flag_names[i]; i++) {
        const struct flag *flag = reader->flags[i];
        if (letter
                ? flag->letter == letter
                : strlen(flag->name) == name.length && !memcmp(flag->name, name.bytes, name.length))
            return flag;
    }
    return NULL;
}

static struct argument *add_argument(struct arguments *arguments, const char *name,
                                     const char *value)
{
    arguments->items[arguments->count] = (struct argument){.name = name, .value = value};
    return &arguments->items[arguments->count++];
}

static enum exit_status set_option(struct reader *reader, const vatparse_option *option,
                                   const char *value)
{
    const char *before = arguments_value(reader->arguments, option->name);
    struct argument *argument = add_argument(reader->arguments, option->name, value);
    if (before && option->type == VATPARSE_OPTION_NAMES) {
        char *joined;
        if (asprintf(&joined, "%s,%s", before, value) < 0)
            return refuse_memory();
        argument->value = argument->joined = joined;
    }
    char message[VATPARSE_MESSAGE_SIZE];
    if (!vatparse_options_set(&reader->arguments->options, string_text(option->name),
                              string_text(argument->value), NULL, message))
        return refuse("%s", message);
    return EXIT_ACCEPTED;
}

static enum exit_status refuse_unknown(const struct reader *reader, const char *word, size_t length)
{
    const char *names[2 * MOST_FLAGS + 1] = {0};
    size_t count = 0;
    for (; reader->flag_names[count]; count++)
        names[count] = reader->flag_names[count];
    for (size_t i = 0; vatparse_option_at(i) && i < MOST_FLAGS; i++)
        names[count++] = vatparse_option_at(i)->name;
    size_t dashes = strspn(word, "-");
    const char *nearest = vatparse_nearest((vatparse_text){word + dashes, length - dashes}, names);
    if (!nearest)
        return refuse("unknown option %.*s; --help lists the options", (int)length, word);
    char spelling[LONGEST_FLAG];
    return refuse("unknown option %.*s; did you mean --%s?", (int)length, word,
                  flag_spelling(nearest, spelling));
}

static enum exit_status read_flag(struct reader *reader, const char *word)
{
    bool is_long = word[1] == '-';
    size_t length = is_long ? strcspn(word, "=") : strlen("-x");
    const char *value = word[length] ? word + length + (word[length] == '=' && is_long) : NULL;
    vatparse_text name = {word + strlen("--"), length - strlen("--")};
    const struct flag *flag = find_flag(reader, is_long ? '\0' : word[1], name);
    const vatparse_option *option = flag ? NULL : vatparse_option_find(name);
    if (!flag && !option)
        return refuse_unknown(reader, word, strcspn(word, "="));

    bool needs_value = flag ? flag->value != NULL : option->type != VATPARSE_OPTION_FLAG;
    if (flag && value && !needs_value)
        return refuse("%.*s takes no value", (int)length, word);
    if (!value && needs_value && reader->next == reader->end)
        return refuse("%s needs a value", word);
    if (!value)
        value = needs_value ? *reader->next++ : "";
    if (option)
        return set_option(reader, option, value);
    add_argument(reader->arguments, flag->name, value);
    return EXIT_ACCEPTED;
}

/* Generous, yet a hostile grammar cannot take the machine. */
static vatparse_options default_options(void)
{
    return (vatparse_options){
        .timeout_ms = DEFAULT_TIMEOUT_MS,
        .max_memory = usable_memory() / 2,
        .max_grammar = DEFAULT_MAX_GRAMMAR,
    };
}

enum exit_status arguments_read(struct arguments *arguments, const struct usage *usage, int count,
                                char **words)
{
    *arguments = (struct arguments){.options = default_options()};
    arguments->items = calloc((size_t)count, sizeof *arguments->items);
    if (!arguments->items)
        return refuse_memory();
    struct reader reader = {.arguments = arguments, .next = words + 1, .end = words + count};
    add_flags(&reader, usage->flags);
    add_flags(&reader, shared_flags);

    enum exit_status status = EXIT_ACCEPTED;
    for (bool flags_ended = false; reader.next < reader.end && status == EXIT_ACCEPTED;) {
        const char *word = *reader.next++;
        if (flags_ended || word[0] != '-' || word[1] == '\0')
            add_argument(arguments, NULL, word);
        else if (strcmp(word, "--") == 0)
            flags_ended = true;
        else
            status = read_flag(&reader, word);
    }
    arguments->answered = status == EXIT_ACCEPTED && arguments_value(arguments, "help");
    if (arguments->answered)
        print_command_help(usage);
    return status;
}

void arguments_free(struct arguments *arguments)
{
    for (size_t i = 0; i < arguments->count; i++)
        free(arguments->items[i].joined);
    free(arguments->items);
}

const char *arguments_value(const struct arguments *arguments, const char *name)
{
    for (size_t i = arguments->count; i-- > 0;)
        if (argument_is(&arguments->items[i], name))
            return arguments->items[i].value;
    return NULL;
}
