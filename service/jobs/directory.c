/* Reading a directory's grammars, and compiling each to see that it is good. */
#include "service/jobs/directory.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <time.h>

#include "service/jobs/lookup.h"

/* Leaves out hidden files, editors' backups, and the notes that people keep beside grammars. */
static int is_candidate(const struct dirent *entry)
{
    static const char *const other_endings[] = {
        "~", ".md", ".bak", ".orig", "README", "LICENSE", "desktop.ini", "Thumbs.db", "__MACOSX"};
    const char *name = entry->d_name;
    for (size_t i = 0; i < COUNT_OF(other_endings); i++) {
        size_t length = strlen(name), ending = strlen(other_endings[i]);
        if (length >= ending && strcasecmp(name + length - ending, other_endings[i]) == 0)
            return false;
    }
    return name[0] != '.' && name[0] != '#';
}

static void free_listing(struct dirent **entries, int count)
{
    for (int i = 0; i < count; i++)
        free(entries[i]);
    free(entries);
}

static bool refuse_file(struct reply *reply, const char *name, int error, uint64_t max_grammar)
{
    if (error == EFBIG)
        return reply_fail_limit(reply, OUTCOME_TOO_LARGE, "max_grammar", max_grammar,
                                "the grammar is too large");
    char reason[128];
    return reply_fail(reply, OUTCOME_REQUEST, "cannot read %s: %s", name,
                      strerror_r(error, reason, sizeof reason));
}

/* Returns zero or an errno. Only regular files are opened, since a pipe could block for ever. */
static int read_file(const char *folder, const char *name, struct bytes *text)
{
    char path[PATH_MAX];
    struct stat status;
    if (snprintf(path, sizeof path, "%s/%s", folder, name) >= (int)sizeof path)
        return ENAMETOOLONG;
    if (stat(path, &status) != 0)
        return errno;
    if (!S_ISREG(status.st_mode))
        return S_ISDIR(status.st_mode) ? EISDIR : EINVAL;
    return bytes_add_file(text, path) ? 0 : errno;
}

/* The files as one stored grammar, or NULL with the reason in the reply. */
static struct blob *read_files(const char *folder, struct dirent **files, size_t count,
                               uint64_t max_grammar, struct reply *reply)
{
    struct bytes texts = {.ceiling = max_grammar};
    vatparse_source *sources = calloc(count + 1, sizeof *sources);
    int error = sources ? 0 : ENOMEM;
    size_t done = 0;
    for (; !error && done < count; done++) {
        size_t before = texts.length;
        error = read_file(folder, files[done]->d_name, &texts);
        sources[done] = (vatparse_source){text_of(files[done]->d_name), {0, texts.length - before}};
    }

    struct blob *stored = NULL;
    if (error) {
        refuse_file(reply, done ? files[done - 1]->d_name : folder, error, max_grammar);
    } else {
        for (size_t i = 0, offset = 0; i < count; offset += sources[i++].text.length)
            sources[i].text.bytes = texts.data + offset;
        stored = store_grammar(sources, count, (vatparse_text){0});
        if (!stored)
            reply_fail_memory(reply);
    }
    bytes_free(&texts);
    free(sources);
    return stored;
}

/* Reads a file or a folder of the directory, and sets `name`, which is NULL if memory is short. */
static struct blob *read_entry(struct directory_load *load, struct dirent *entry, char **name,
                               struct reply *reply)
{
    uint64_t max_grammar = load->workshop->limits.max_grammar;
    char path[PATH_MAX];
    struct dirent **files = NULL;
    snprintf(path, sizeof path, "%s/%s", load->path, entry->d_name);
    int count = scandir(path, &files, is_candidate, alphasort);

    const char *dot = count < 0 ? strrchr(entry->d_name, '.') : NULL;
    *name = strndup(entry->d_name, dot ? (size_t)(dot - entry->d_name) : NAME_MAX);
    if (count < 0)
        return read_files(load->path, &entry, 1, max_grammar, reply);
    struct blob *stored = read_files(path, files, (size_t)count, max_grammar, reply);
    free_listing(files, count);
    return stored;
}

/* It goes through the cache, so that an unchanged grammar costs nothing and a new one is warm. */
static bool compiles(struct workshop *workshop, struct worker *worker, struct blob *stored,
                     struct reply *reply)
{
    struct request request = {.options = workshop->limits};
    struct lookup lookup = {.stored = blob_retain(stored)};
    memcpy(lookup.sources_id, stored_in(stored)->sources_id, VATPARSE_ID_SIZE);
    enum lookup_status status;
    while ((status = lookup_grammar(&lookup, workshop, worker, &request, reply)) == LOOKUP_LATER)
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    lookup_free(&lookup);
    return status == LOOKUP_FOUND;
}

static bool is_among(const char *name, const struct named_grammar *grammars, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(grammars[i].name, name) == 0)
            return true;
    return false;
}

/* Appends to `grammars` the entry's grammar, or the version that it had, or nothing. */
static void load_entry(struct directory_load *load, struct worker *worker, struct dirent *entry,
                       struct named_grammar *grammars, size_t *count)
{
    struct reply reply = {0};
    char *name;
    struct blob *stored = read_entry(load, entry, &name, &reply);
    bool repeated = name && is_among(name, grammars, *count);
    if (!name)
        reply_fail_memory(&reply);
    else if (repeated)
        reply_fail(&reply, OUTCOME_REQUEST, "an earlier file than %s has this name", entry->d_name);

    if (stored && reply.outcome == OUTCOME_OK && compiles(load->workshop, worker, stored, &reply)) {
        load->loaded++;
    } else {
        load->failed++;
        load->report(load, name ? name : entry->d_name, bytes_text(&reply.body));
        blob_release(stored);
        stored = name && !repeated ? names_find_configured(load->workshop->names, name) : NULL;
    }
    if (stored)
        grammars[(*count)++] = (struct named_grammar){name, stored};
    else
        free(name);
    bytes_free(&reply.body);
}

int directory_load(struct directory_load *load, struct worker *worker)
{
    struct dirent **entries;
    load->loaded = load->failed = 0;
    int entry_count = scandir(load->path, &entries, is_candidate, alphasort);
    if (entry_count < 0)
        return errno;

    size_t count = 0;
    struct named_grammar *grammars = calloc((size_t)entry_count + 1, sizeof *grammars);
    for (int i = 0; grammars && i < entry_count; i++)
        load_entry(load, worker, entries[i], grammars, &count);
    free_listing(entries, entry_count);
    if (!grammars)
        return ENOMEM;
    names_replace(load->workshop->names, grammars, count);
    return 0;
}
