/* The one table of options, from which flags, fields, queries and their help all come. */
#include "engines/api/options.h"

#include <stdio.h>
#include <xxhash.h>

#include "engines/api/registry.h"
#include "engines/tree/ruler.h"

struct row {
    vatparse_option option;
    size_t offset, size; /* of its member of vatparse_options */
    /* For a choice kept as a number: its names, ending in NULL, and the first one's value. */
    const char *const *values;
    unsigned first_value;
    /* For a choice kept as text: the names after "auto". */
    const char *(*name_at)(size_t index);
};

#define ROW(name, type, member, compiled, help)                                                    \
    .option = {name, VATPARSE_OPTION_##type, help, compiled},                                      \
    .offset = offsetof(vatparse_options, member), .size = sizeof(((vatparse_options *)0)->member)
#define COMPILED(name, type, member, help) ROW(name, type, member, true, help)
#define PER_PARSE(name, type, member, help) ROW(name, type, member, false, help)
#define VALUES(...) .values = ((const char *const[]){__VA_ARGS__, NULL})

static const struct row rows[] = {
    {COMPILED("notation", CHOICE, notation,
              "How the grammar is written. By default its file extension tells, else its content."),
     .name_at = vatparse_notation_name},
    {COMPILED("grammar_encoding", TEXT, grammar_encoding,
              "The encoding of those files of the grammar that are not Unicode: any iconv name.")},
    {COMPILED("start", TEXT, start, "The rule that the whole input must match.")},
    {COMPILED("engine", CHOICE, engine,
              "The parsing algorithm. One that would change the grammar's meaning is refused."),
     .name_at = vatparse_engine_name},
    {COMPILED("inline", NAMES, inline_rules, "Rules whose children take their place in the tree.")},
    {COMPILED("leaf", NAMES, leaf_rules, "Rules that become one token each.")},
    {COMPILED("drop", NAMES, drop_rules, "Rules that are left out of the tree, with their text.")},
    {COMPILED("keep", NAMES, keep_rules, "Inline every rule but these.")},
    {COMPILED("anonymous", CHOICE, anonymous,
              "What becomes of the leaves that literals and character classes make."),
     VALUES("keep", "drop"), .first_value = VATPARSE_ANONYMOUS_KEEP},
    {COMPILED("rewrite", TEXT, rewrite,
              "Rules that transform the tree; as a flag, also a file of them.")},
    {COMPILED("predicates", CHOICE, ignore_predicates,
              "What becomes of an ANTLR grammar with semantic predicates: ignore runs it as if "
              "they all held."),
     VALUES("refuse", "ignore")},
    {COMPILED("hidden_tokens", FLAG, hidden_tokens,
              "Keep tokens that are off the main channel, such as comments, in the tree.")},
    {PER_PARSE("format", CHOICE, format, "The form of the result."),
     VALUES("json", "compact", "text", "sexp", "xml", "dot", "summary", "none")},
    {PER_PARSE("trees", CHOICE, trees, "What to say about an input that has several trees."),
     VALUES("first", "count", "all", "forest")},
    {PER_PARSE("max_trees", NUMBER, max_trees, "The most trees to list; 100 by default.")},
    {PER_PARSE(
        "max_rewrites", NUMBER, max_rewrites,
        "The most times that rewrite rules may fire, and texts that an Esperas search may reach; "
        "by default a million, and 16 more for each node or token.")},
    {PER_PARSE("offsets", CHOICE, offsets, "The unit in which nodes start and end."),
     VALUES("byte", "char", "utf16", "none")},
    {PER_PARSE("encoding", TEXT, encoding,
               "The input's encoding: any iconv name, or bytes. By default UTF-8, or what a "
               "byte-order mark says.")},
    {PER_PARSE("newlines", CHOICE, newlines, "Convert the input's line ends before parsing."),
     VALUES("keep", "lf", "crlf")},
    {PER_PARSE("trace", FLAG, trace, "Add the engine's steps to the result.")},
    {PER_PARSE("stats", FLAG, stats, "Add time, rods and peak bytes to the result.")},
    {PER_PARSE("audit_memo", FLAG, audit_memo,
               "Memoise every call of a PEG, and report on the memo analysis.")},
    {PER_PARSE("timeout_ms", NUMBER, timeout_ms, "The most milliseconds that one job may take.")},
    {PER_PARSE("max_memory", SIZE, max_memory, "The most memory that one job may use.")},
    {PER_PARSE("max_grammar", SIZE, max_grammar, "The most text that a grammar may have.")},
    {PER_PARSE("max_nesting", NUMBER, max_nesting,
               "How deeply a grammar's expressions may nest; 250 by default, and 1000 at most.")},
};

_Static_assert(sizeof(vatparse_format) == sizeof(unsigned), "choices are stored as unsigned");

static bool holds_text(const struct row *row)
{
    return row->name_at || row->option.type == VATPARSE_OPTION_TEXT ||
           row->option.type == VATPARSE_OPTION_NAMES;
}

const vatparse_option *vatparse_option_at(size_t index)
{
    return index < COUNT_OF(rows) ? &rows[index].option : NULL;
}

static bool names_match(vatparse_text given, const char *known)
{
    if (given.length != strlen(known))
        return false;
    for (size_t i = 0; i < given.length; i++)
        if ((given.bytes[i] == '-' ? '_' : given.bytes[i]) != known[i])
            return false;
    return true;
}

const vatparse_option *vatparse_option_find(vatparse_text name)
{
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (names_match(name, rows[i].option.name))
            return &rows[i].option;
    return NULL;
}

const char *vatparse_option_value(const vatparse_option *option, size_t index)
{
    const struct row *row = (const struct row *)option;
    if (row->name_at)
        return index == 0 ? "auto" : row->name_at(index - 1);
    for (size_t i = 0; row->values && row->values[i]; i++)
        if (i == index)
            return row->values[i];
    return NULL;
}

bool option_is_automatic(vatparse_text value)
{
    return value.length == 0 || text_is(value, "auto");
}

static void offer_all(struct suggestion *suggestion, const char *const *names)
{
    for (; names && *names; names++)
        suggestion_offer(suggestion, text_of(*names));
}

const char *vatparse_nearest(vatparse_text wanted, const char *const *names)
{
    struct suggestion suggestion = {.wanted = wanted};
    offer_all(&suggestion, names);
    return suggestion.best.bytes;
}

/* Adds to a message for as long as there is room. */
static PRINTF_LIKE(2) void say(char *message, const char *format, ...)
{
    size_t length = strlen(message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + length, VATPARSE_MESSAGE_SIZE - length, format, arguments);
    va_end(arguments);
}

static void say_quoted(char *message, vatparse_text text)
{
    enum {
        LONGEST_SHOWN = 48
    };
    size_t shown = bytes_of_units(text, VATPARSE_OFFSETS_BYTE, LONGEST_SHOWN);
    say(message, "\"%.*s%s\"", (int)shown, shown ? text.bytes : "",
        shown < text.length ? "..." : "");
}

static void say_suggestion(char *message, const struct suggestion *suggestion)
{
    if (suggestion->best.bytes)
        say(message, "; did you mean \"" TEXT_FORMAT "\"?", TEXT_ARGUMENTS(suggestion->best));
}

static bool read_flag(vatparse_text value, bool *flag)
{
    bool yes =
        value.length == 0 || text_is(value, "true") || text_is(value, "1") || text_is(value, "yes");
    if (!yes && !text_is(value, "false") && !text_is(value, "0") && !text_is(value, "no"))
        return false;
    *flag = yes;
    return true;
}

/* Reads K, M or G, perhaps with B or iB after it, as a power of two. Returns -1 for other text. */
static int read_unit(vatparse_text unit)
{
    static const char letters[] = {'k', 'm', 'g'};
    if (unit.length == 0)
        return 0;
    const char *letter = memchr(letters, ascii_lower((uint8_t)unit.bytes[0]), sizeof letters);
    vatparse_text rest = {unit.bytes + 1, unit.length - 1};
    if (!letter || !(rest.length == 0 || text_is(rest, "B") || text_is(rest, "iB")))
        return -1;
    return 10 * (int)(letter - letters + 1);
}

static bool read_number(vatparse_text value, bool has_unit, uint64_t *result)
{
    uint64_t number = 0;
    size_t digits = 0;
    for (; digits < value.length && value.bytes[digits] >= '0' && value.bytes[digits] <= '9';
         digits++)
        if (__builtin_mul_overflow(number, 10, &number) ||
            __builtin_add_overflow(number, value.bytes[digits] - '0', &number))
            return false;
    vatparse_text unit = {value.bytes + digits, value.length - digits};
    if (text_is(unit, ".0")) /* as programs write a whole number that they hold in a float */
        unit.length = 0;
    if (digits == 0 || (!has_unit && unit.length))
        return false;
    int shift = read_unit(unit);
    if (shift < 0 || number > UINT64_MAX >> shift)
        return false;
    *result = number << shift;
    return true;
}

static bool read_choice(const struct row *row, vatparse_text value, void *member)
{
    const char *known;
    for (unsigned i = 0; (known = vatparse_option_value(&row->option, i)); i++) {
        if (!text_is(value, known))
            continue;
        if (holds_text(row))
            *(vatparse_text *)member = i == 0 ? (vatparse_text){0} : text_of(known);
        else if (row->size == sizeof(bool))
            *(bool *)member = i;
        else
            *(unsigned *)member = row->first_value + i;
        return true;
    }
    return false;
}

static bool read_value(const struct row *row, vatparse_text value, void *member)
{
    switch (row->option.type) {
    case VATPARSE_OPTION_FLAG:
        return read_flag(value, member);
    case VATPARSE_OPTION_CHOICE:
        return read_choice(row, value, member);
    case VATPARSE_OPTION_NUMBER:
    case VATPARSE_OPTION_SIZE:
        return read_number(value, row->option.type == VATPARSE_OPTION_SIZE, member);
    default:
        *(vatparse_text *)member = value.bytes ? value : TEXT("");
        return true;
    }
}

static void explain_bad_value(const vatparse_option *option, vatparse_text value, char *message)
{
    static const char *const wanted[] = {
        [VATPARSE_OPTION_FLAG] = "true or false",
        [VATPARSE_OPTION_CHOICE] = "one of ",
        [VATPARSE_OPTION_NUMBER] = "a whole number",
        [VATPARSE_OPTION_SIZE] = "a number of bytes, perhaps with K, M or G",
    };
    struct suggestion suggestion = {.wanted = value};
    say(message, "%s must be %s", option->name, wanted[option->type]);
    const char *known;
    for (size_t i = 0; (known = vatparse_option_value(option, i)); i++) {
        say(message, "%s%s", i ? ", " : "", known);
        suggestion_offer(&suggestion, text_of(known));
    }
    say(message, ", not ");
    say_quoted(message, value);
    say_suggestion(message, &suggestion);
}

static void explain_bad_name(vatparse_text name, const char *const *also_known, char *message)
{
    struct suggestion suggestion = {.wanted = name};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        suggestion_offer(&suggestion, text_of(rows[i].option.name));
    offer_all(&suggestion, also_known);
    say(message, "unknown option ");
    say_quoted(message, name);
    say_suggestion(message, &suggestion);
}

bool vatparse_options_set(vatparse_options *options, vatparse_text name, vatparse_text value,
                          const char *const *also_known, char message[VATPARSE_MESSAGE_SIZE])
{
    const struct row *row = (const struct row *)vatparse_option_find(name);
    message[0] = '\0';
    if (!row)
        explain_bad_name(name, also_known, message);
    else if (!read_value(row, value, (char *)options + row->offset))
        explain_bad_value(&row->option, value, message);
    return message[0] == '\0';
}

/* An option that is compiled in, as bytes to compare. */
static vatparse_text setting_of(const struct row *row, const vatparse_options *options)
{
    const char *member = (const char *)options + row->offset;
    return holds_text(row) ? *(const vatparse_text *)member : (vatparse_text){member, row->size};
}

/* An empty text is not the same as none. */
static bool is_unset(const struct row *row, const vatparse_options *options)
{
    return holds_text(row) && !setting_of(row, options).bytes;
}

static bool builds_no_tree(const vatparse_options *options)
{
    return options->format == VATPARSE_FORMAT_NONE;
}

bool options_compile_alike(const vatparse_options *left, const vatparse_options *right)
{
    for (const struct row *row = rows; row < rows + COUNT_OF(rows); row++) {
        if (row->option.compiled && (is_unset(row, left) != is_unset(row, right) ||
                                     !text_equal(setting_of(row, left), setting_of(row, right))))
            return false;
    }
    return builds_no_tree(left) == builds_no_tree(right) &&
           text_equal(left->watch_rules, right->watch_rules);
}

uint64_t vatparse_options_key(const vatparse_options *options)
{
    uint64_t key = XXH3_64bits_withSeed(options->watch_rules.bytes, options->watch_rules.length,
                                        builds_no_tree(options));
    for (const struct row *row = rows; row < rows + COUNT_OF(rows); row++) {
        if (!row->option.compiled || is_unset(row, options))
            continue;
        vatparse_text setting = setting_of(row, options);
        key = XXH3_64bits_withSeed(setting.bytes, setting.length, key + row->offset);
    }
    return key;
}

vatparse_options options_freeze(struct arena *arena, const vatparse_options *options)
{
    vatparse_options frozen = {0};
    for (const struct row *row = rows; row < rows + COUNT_OF(rows); row++) {
        if (!row->option.compiled || is_unset(row, options))
            continue;
        char *member = (char *)&frozen + row->offset;
        if (holds_text(row))
            *(vatparse_text *)member = arena_text(arena, setting_of(row, options));
        else
            memcpy(member, setting_of(row, options).bytes, row->size);
    }
    if (options->watch_rules.length)
        frozen.watch_rules = arena_text(arena, options->watch_rules);
    if (builds_no_tree(options))
        frozen.format = VATPARSE_FORMAT_NONE;
    return frozen;
}
