/* The table of settings, and reading them from a file, the environment and flags. */
#include "service/http/config.h"

#include <ctype.h>
#include <errno.h>
#include <ini.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "service/jobs/bytes.h"

enum setting_type {
    SETTING_TEXT,
    SETTING_SWITCH,
    SETTING_COUNT,
    SETTING_SIZE,
    SETTING_TIME,
};

struct setting {
    const char *name;
    size_t offset;
    enum setting_type type;
    const char *initial;
    uint64_t least, most;
    const char *help;
};

#define KIB (UINT64_C(1) << 10)
#define MIB (KIB << 10)
#define GIB (MIB << 10)
#define TIB (GIB << 10)
#define DAY_MS UINT64_C(86400000)
#define NAMED(name) #name, offsetof(struct config, name)

static const struct setting settings[] = {
    {NAMED(listen), SETTING_TEXT, "127.0.0.1:8080", 0, 0, "HOST:PORT; port 0 takes a free one"},
    {NAMED(workers), SETTING_COUNT, "0", 0, 1024, "worker threads; 0 is one a core, at least two"},
    {NAMED(grammar_dir), SETTING_TEXT, "", 0, 0, "named grammars, read again on SIGHUP"},
    {NAMED(playground), SETTING_SWITCH, "true", 0, 0, "serve the playground at /"},
    {NAMED(allocator), SETTING_TEXT, "vat", 0, 0, "the allocator of jobs"},
    {NAMED(page_source), SETTING_TEXT, "", 0, 0, "where vats get their pages"},
    {NAMED(record_trace), SETTING_TEXT, "", 0, 0, "a file to record allocations in"},

    {NAMED(max_body), SETTING_SIZE, "64M", 1, 4 * GIB, "a request's body"},
    {NAMED(max_grammar), SETTING_SIZE, "8M", 1, GIB, "a grammar's files together"},
    {NAMED(max_nesting), SETTING_COUNT, "250", 1, 1000, "the depth of a grammar's expressions"},
    {NAMED(timeout_ms), SETTING_TIME, "10000", 1, DAY_MS, "a job's compiling, parsing and writing"},
    {NAMED(max_memory), SETTING_SIZE, "1G", MIB, TIB, "a job's memory, with its written result"},
    {NAMED(max_total_memory), SETTING_SIZE, "4G", 4 * MIB, 64 * TIB,
     "all jobs, bodies and replies together"},
    {NAMED(cache_size), SETTING_SIZE, "256M", KIB, TIB, "the grammar cache"},
    {NAMED(max_queue), SETTING_COUNT, "512", 0, 1000000, "requests waiting for a worker"},
    {NAMED(max_connections), SETTING_COUNT, "1000", 1, 1000000, "open connections"},
    {NAMED(idle_timeout_ms), SETTING_TIME, "60000", 1, DAY_MS, "a connection with no request"},
    {NAMED(slow_client_ms), SETTING_TIME, "10000", 1, DAY_MS,
     "how far a client may fall behind min_rate"},
    {NAMED(min_rate), SETTING_SIZE, "16K", 1, GIB, "bytes a second, sending or receiving"},

    {NAMED(tokens), SETTING_TEXT, "", 0, 0, "bearer tokens, with commas between"},
    {NAMED(token_file), SETTING_TEXT, "", 0, 0, "a file of bearer tokens, one a line"},
    {NAMED(tls_cert), SETTING_TEXT, "", 0, 0, "a PEM file of the certificate chain"},
    {NAMED(tls_key), SETTING_TEXT, "", 0, 0, "a PEM file of its private key"},
    {NAMED(cors_origins), SETTING_TEXT, "", 0, 0, "origins whose pages may call, or *"},

    {NAMED(access_log), SETTING_TEXT, "stderr", 0, 0, "stderr, stdout, off or a file"},
    {NAMED(drain_ms), SETTING_TIME, "0", 0, DAY_MS, "how long new work is taken after SIGTERM"},
    {NAMED(shutdown_timeout_ms), SETTING_TIME, "30000", 0, DAY_MS,
     "how long the work in hand may then take"},
};
_Static_assert(COUNT_OF(settings) <= CONFIG_MOST_SETTINGS, "every setting has an origin");

static const char *const sections[] = {"server", "limits", "security", "operations", NULL};

struct unit {
    const char *name;
    uint64_t factor;
};

static const struct {
    const char *placeholder, *description;
    struct unit units[12];
} types[] = {
    [SETTING_TEXT] = {"TEXT", "", {{0}}},
    [SETTING_SWITCH] = {"BOOL", "true or false", {{0}}},
    [SETTING_COUNT] = {"N", "a whole number", {{"", 1}}},
    [SETTING_SIZE] = {"SIZE",
                      "a size such as 64M, in bytes",
                      {{"", 1},
                       {"B", 1},
                       {"K", KIB},
                       {"KB", KIB},
                       {"KiB", KIB},
                       {"M", MIB},
                       {"MB", MIB},
                       {"MiB", MIB},
                       {"G", GIB},
                       {"GB", GIB},
                       {"GiB", GIB}}},
    [SETTING_TIME] = {"MS", "a number of milliseconds", {{"", 1}, {"ms", 1}, {"s", 1000}}},
};

enum {
    ORIGIN_SIZE = 512,
    LONGEST_LINE = 8192,
};

static bool vrefuse_at(struct config *config, const char *origin, const char *format,
                       va_list arguments)
{
    if (!config->problem[0]) {
        int length = snprintf(config->problem, ORIGIN_SIZE, "%.*s: ", ORIGIN_SIZE - 3, origin);
        vsnprintf(config->problem + length, sizeof config->problem - length, format, arguments);
    }
    return false;
}

PRINTF_LIKE(3)
static bool refuse_at(struct config *config, const char *origin, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vrefuse_at(config, origin, format, arguments);
    va_end(arguments);
    return false;
}

/* In a name, case does not matter, and - is _. */
static const struct setting *find_setting(vatparse_text name)
{
    for (const struct setting *row = settings; row < settings + COUNT_OF(settings); row++) {
        size_t at = 0;
        while (at < name.length && row->name[at] &&
               row->name[at] == (name.bytes[at] == '-' ? '_' : tolower((uint8_t)name.bytes[at])))
            at++;
        if (at == name.length && !row->name[at])
            return row;
    }
    return NULL;
}

bool config_refuse(struct config *config, const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vrefuse_at(config, config->origins[find_setting(text_of(name)) - settings], format, arguments);
    va_end(arguments);
    return false;
}

static const char *nearest_setting(vatparse_text name)
{
    const char *names[COUNT_OF(settings) + 1] = {0};
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        names[i] = settings[i].name;
    return vatparse_nearest(name, names);
}

static bool refuse_unknown(struct config *config, const char *origin, const char *noun,
                           vatparse_text name, const char *nearest)
{
    return refuse_at(config, origin, "there is no %s \"%.*s\"%s%s%s", noun, TEXT_EXCERPT(name),
                     nearest ? "; did you mean \"" : "", nearest ? nearest : "",
                     nearest ? "\"?" : "");
}

static bool read_switch(vatparse_text value, bool *result)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (text_is_caseless(value, words[i])) {
            *result = i % 2;
            return true;
        }
    }
    return false;
}

static bool read_number(const struct setting *setting, vatparse_text value, uint64_t *result)
{
    uint64_t number = 0;
    size_t digits = 0;
    for (; digits < value.length && digits < 18 && isdigit((uint8_t)value.bytes[digits]); digits++)
        number = number * 10 + (uint64_t)(value.bytes[digits] - '0');
    vatparse_text suffix = text_trim((vatparse_text){value.bytes + digits, value.length - digits});
    for (const struct unit *unit = types[setting->type].units; digits && unit->name; unit++)
        if (text_is_caseless(suffix, unit->name))
            return !__builtin_mul_overflow(number, unit->factor, result) &&
                   *result >= setting->least && *result <= setting->most;
    return false;
}

static bool replace_string(char **string, vatparse_text text)
{
    free(*string);
    return (*string = strndup(text.bytes, text.length));
}

static bool set(struct config *config, const char *origin, vatparse_text name, vatparse_text value)
{
    const struct setting *setting = find_setting(name);
    if (!setting)
        return refuse_unknown(config, origin, "setting", name, nearest_setting(name));
    void *field = (char *)config + setting->offset;
    const char *description = types[setting->type].description;

    if (!replace_string(&config->origins[setting - settings], text_of(origin)))
        return refuse_at(config, origin, "out of memory");
    if (setting->type == SETTING_TEXT)
        return replace_string(field, value) || refuse_at(config, origin, "out of memory");
    if (setting->type == SETTING_SWITCH)
        return read_switch(value, field) ||
               refuse_at(config, origin, "%s must be %s, not \"%.*s\"", setting->name, description,
                         TEXT_EXCERPT(value));
    return read_number(setting, value, field) ||
           refuse_at(config, origin, "%s must be %s from %" PRIu64 " to %" PRIu64 ", not \"%.*s\"",
                     setting->name, description, setting->least, setting->most,
                     TEXT_EXCERPT(value));
}

struct file_reading {
    struct config *config;
    const char *path;
    vatparse_text rest;
    int line;
    char origin[ORIGIN_SIZE];
    int lines_set[COUNT_OF(settings)];
};

/* Feeds inih, so that the line's number is known when a setting is. It stops at a problem. */
static char *next_line(char *room, int size, void *context)
{
    struct file_reading *file = context;
    if (file->rest.length == 0 || file->config->problem[0])
        return NULL;
    vatparse_text line = text_trim(text_cut(&file->rest, '\n'));
    snprintf(file->origin, sizeof file->origin, "%s:%d", file->path, ++file->line);
    if (line.length + 2 > (size_t)size)
        refuse_at(file->config, file->origin, "the line is longer than %d bytes", size - 2);
    else if (memchr(line.bytes, '\0', line.length) || memchr(line.bytes, '\r', line.length))
        refuse_at(file->config, file->origin, "save the file as UTF-8, with LF or CRLF line ends");
    snprintf(room, (size_t)size, "%.*s\n", (int)line.length, line.bytes);
    return file->config->problem[0] ? NULL : room;
}

static vatparse_text unquoted(vatparse_text text)
{
    bool quoted = text.length >= 2 && (text.bytes[0] == '"' || text.bytes[0] == '\'') &&
                  text.bytes[text.length - 1] == text.bytes[0];
    return quoted ? (vatparse_text){text.bytes + 1, text.length - 2} : text;
}

static int on_setting(void *context, const char *section, const char *key, const char *value)
{
    struct file_reading *file = context;
    const char *const *known = sections;
    while (*known && strcasecmp(*known, section) != 0)
        known++;
    if (*section && !*known)
        return refuse_unknown(file->config, file->origin, "section", text_of(section),
                              vatparse_nearest(text_of(section), sections));

    vatparse_text name = text_trim(text_of(key));
    if (!set(file->config, file->origin, name, unquoted(text_trim(text_of(value)))))
        return false;
    int *earlier = &file->lines_set[find_setting(name) - settings];
    if (*earlier)
        return refuse_at(file->config, file->origin, "%.*s is already set on line %d",
                         TEXT_EXCERPT(name), *earlier);
    *earlier = file->line;
    return true;
}

static bool read_file(struct config *config, const char *path)
{
    struct bytes text = {.ceiling = MIB};
    if (!bytes_add_file(&text, path)) {
        refuse_at(config, path, "%s", strerror(errno));
    } else if (!bytes_decode(&text)) {
        refuse_at(config, path, "it is not in the encoding that its byte-order mark announces");
    } else {
        static char comment_marks[] = ";#";
        ini_inline_comment_prefixes = comment_marks;
        ini_max_line = LONGEST_LINE;
        struct file_reading file = {.config = config, .path = path, .rest = bytes_text(&text)};
        int bad_line = ini_parse_stream(next_line, &file, on_setting, &file);
        if (bad_line && (bad_line < file.line || !config->problem[0])) {
            config->problem[0] = '\0';
            snprintf(file.origin, sizeof file.origin, "%s:%d", path, bad_line);
            refuse_at(config, file.origin, "expected [section] or name = value");
        }
    }
    bytes_free(&text);
    return !config->problem[0];
}

static bool starts_with(const char *string, const char *prefix)
{
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

/* Unknown variables are let be: Kubernetes sets VATPARSE_PORT and more for a service so named. */
static bool read_environment(struct config *config, char **environment)
{
    static const char prefix[] = "VATPARSE_";
    for (char **entry = environment; *entry; entry++) {
        if (!starts_with(*entry, prefix))
            continue;
        vatparse_text value = text_of(*entry + strlen(prefix)), name = text_cut(&value, '=');
        char origin[ORIGIN_SIZE];
        snprintf(origin, sizeof origin, "%s%.*s", prefix, TEXT_EXCERPT(name));
        if (find_setting(name) && !set(config, origin, name, text_trim(value)))
            return false;
    }
    return true;
}

/* With `path`, finds the value of --config alone; without, sets every other flag. */
static bool read_flags(struct config *config, int count, char **words, const char **path)
{
    for (int i = 0; i < count; i++) {
        if (!starts_with(words[i], "--"))
            return refuse_at(config, words[i], "expected a flag; see vatparse serve --help");
        vatparse_text value = text_of(words[i] + 2), name = text_cut(&value, '=');
        char origin[ORIGIN_SIZE];
        snprintf(origin, sizeof origin, "--%.*s", TEXT_EXCERPT(name));
        const struct setting *setting = find_setting(name);
        bool is_config = text_is(name, "config");
        if (!setting && !is_config)
            return refuse_unknown(config, origin, "setting", name, nearest_setting(name));

        if (!strchr(words[i], '=')) {
            if (i + 1 < count && !starts_with(words[i + 1], "--"))
                value = text_of(words[++i]);
            else if (setting && setting->type == SETTING_SWITCH)
                value = text_of("true");
            else
                return refuse_at(config, origin, "a value must follow");
        }
        if (path && is_config)
            *path = value.bytes;
        if (!path && !is_config && !set(config, origin, name, value))
            return false;
    }
    return true;
}

bool config_load(struct config *config, int count, char **words, char **environment)
{
    static const char variable[] = "VATPARSE_CONFIG=";
    *config = (struct config){0};
    for (const struct setting *row = settings; row < settings + COUNT_OF(settings); row++)
        if (!set(config, row->name, text_of(row->name), text_of(row->initial)))
            return false;

    const char *path = "";
    for (char **entry = environment; *entry; entry++)
        if (starts_with(*entry, variable))
            path = *entry + strlen(variable);
    return read_flags(config, count, words, &path) && (!*path || read_file(config, path)) &&
           read_environment(config, environment) && read_flags(config, count, words, NULL);
}

void config_free(struct config *config)
{
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        if (settings[i].type == SETTING_TEXT)
            free(*(char **)((char *)config + settings[i].offset));
        free(config->origins[i]);
    }
}

void config_write_help(FILE *stream)
{
    fprintf(stream, "  %-27s %s\n", "--config FILE", "a file of settings, as config/vatparse.conf");
    for (const struct setting *row = settings; row < settings + COUNT_OF(settings); row++) {
        char flag[64];
        snprintf(flag, sizeof flag, "--%s %s", row->name, types[row->type].placeholder);
        for (char *underscore; (underscore = strchr(flag, '_'));)
            *underscore = '-';
        fprintf(stream, *row->initial ? "  %-27s %s (%s)\n" : "  %-27s %s%s\n", flag, row->help,
                row->initial);
    }
}
