/*
 * A stack of the folders being read. So that a folder of any size takes bounded memory, it is read
 * in passes, each of which keeps the next few hundred thousand names.
 */
#include "service/batch/walk.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>

#include "service/batch/codec.h"
#include "service/batch/glob.h"
#include "service/batch/transcode.h"

struct folder {
    struct folder *parent;
    size_t path_length; /* with its slash */
    struct bytes names; /* an array of char *, each owned */
    size_t next;
    bool has_more;           /* than the names in hand */
    char last[NAME_MAX + 1]; /* the name last taken */
};

struct walk {
    const struct selection *selection;
    const char **operand;
    struct stream *list;
    char list_separator;
    bool list_is_done;
    struct folder *folder;
    char path[PATH_MAX + NAME_MAX + 2];
};

static bool some_glob_matches(const char *const *globs, const char *path)
{
    while (*globs && !glob_matches(*globs, path))
        globs++;
    return *globs;
}

/* Tries the path, and then the same with its extension in lower case, as which it leaves it. */
static bool matches_in_either_case(const char *const *globs, char *path)
{
    if (some_glob_matches(globs, path))
        return true;
    char *extension = strrchr(path, '.');
    if (!extension || strchr(extension, '/'))
        return false;
    for (; *extension; extension++)
        *extension = (char)tolower((unsigned char)*extension);
    return some_glob_matches(globs, path);
}

/* A compressed file also goes by its name without the suffix. */
static bool any_matches(const char *const *globs, const char *path)
{
    char name[PATH_MAX];
    size_t length = strlen(path);
    if (!*globs || length >= sizeof name)
        return some_glob_matches(globs, path);
    if (matches_in_either_case(globs, memcpy(name, path, length + 1)))
        return true;
    if (!codec_of_name(name))
        return false;
    *strrchr(name, '.') = '\0';
    return matches_in_either_case(globs, name);
}

/* An excluded folder takes all that is in it along. */
static bool is_in_excluded_folder(const struct selection *selection, const char *name)
{
    char *folder = *selection->exclude ? strdup(name) : NULL;
    bool excluded = false;
    for (char *slash; folder && !excluded && (slash = strrchr(folder, '/'));) {
        *slash = '\0';
        excluded = any_matches(selection->exclude, folder);
    }
    free(folder);
    return excluded;
}

bool selection_takes_member(const struct selection *selection, const char *name,
                            bool archive_is_included)
{
    return (archive_is_included || !*selection->include || any_matches(selection->include, name)) &&
           !any_matches(selection->exclude, name) && !is_in_excluded_folder(selection, name);
}

bool selection_owns(const struct selection *selection, const struct stat *file)
{
    for (size_t i = 0; i < OWN_FILE_COUNT; i++) {
        const struct stat *own = &selection->own_files[i];
        if (S_ISREG(own->st_mode) && own->st_dev == file->st_dev && own->st_ino == file->st_ino)
            return true;
    }
    return false;
}

static char **names_of(const struct folder *folder)
{
    return (char **)folder->names.data;
}

static size_t name_count(const struct folder *folder)
{
    return folder->names.length / sizeof(char *);
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static void drop_names_after(struct folder *folder, size_t kept)
{
    for (; name_count(folder) > kept; folder->names.length -= sizeof(char *))
        free(names_of(folder)[name_count(folder) - 1]);
}

static void keep_least_names(struct folder *folder, size_t kept)
{
    if (name_count(folder))
        qsort(names_of(folder), name_count(folder), sizeof(char *), compare_names);
    folder->has_more |= name_count(folder) > kept;
    drop_names_after(folder, kept);
}

static bool add_name(struct folder *folder, const char *name)
{
    if (!bytes_reserve(&folder->names, sizeof(char *)) ||
        !(names_of(folder)[name_count(folder)] = strdup(name)))
        return false;
    folder->names.length += sizeof(char *);
    return true;
}

/* Reads the least names after the last one taken. Returns zero or an errno. */
static int read_names(struct folder *folder, const char *path, size_t most)
{
    drop_names_after(folder, 0);
    folder->next = 0;
    folder->has_more = false;
    DIR *entries = opendir(path);
    if (!entries)
        return errno;
    for (const struct dirent *entry; errno = 0, (entry = readdir(entries));) {
        const char *name = entry->d_name;
        if (strcmp(name, folder->last) <= 0 || !strcmp(name, ".") || !strcmp(name, "..") ||
            (folder->has_more && strcmp(name, names_of(folder)[most - 1]) > 0))
            continue;
        if (!add_name(folder, name))
            break;
        if (name_count(folder) == 2 * most)
            keep_least_names(folder, most);
    }
    int error = errno;
    closedir(entries);
    keep_least_names(folder, most);
    return error;
}

static void leave_folder(struct walk *walk)
{
    struct folder *folder = walk->folder;
    walk->folder = folder->parent;
    drop_names_after(folder, 0);
    bytes_free(&folder->names);
    free(folder);
}

/* The steps below return true once they have found something. */
static bool find_problem(struct found *found, const char *problem)
{
    found->problem = problem;
    return true;
}

static bool enter_folder(struct walk *walk, struct found *found)
{
    struct folder *folder = malloc(sizeof *folder);
    if (!folder)
        return find_problem(found, strerror(ENOMEM));
    size_t length = strlen(walk->path);
    if (walk->path[length - 1] != '/')
        walk->path[length++] = '/';
    *folder = (struct folder){.parent = walk->folder, .path_length = length, .has_more = true};
    walk->folder = folder;
    return false;
}

/* Links to folders are not followed, so there are no loops; nor are pipes and devices opened. */
static bool visit_entry(struct walk *walk, struct found *found)
{
    const struct selection *selection = walk->selection;
    if (any_matches(selection->exclude, walk->path) || strstr(walk->folder->last, JOURNAL_SUFFIX))
        return false;
    struct stat file;
    bool exists = lstat(walk->path, &file) == 0;
    if (!exists)
        return find_problem(found, strerror(errno));
    if (S_ISDIR(file.st_mode))
        return enter_folder(walk, found);
    found->is_included = any_matches(selection->include, walk->path);
    if (*selection->include && !found->is_included)
        return false;
    if (S_ISLNK(file.st_mode) && stat(walk->path, &file) != 0)
        return find_problem(found, strerror(errno));
    return S_ISREG(file.st_mode) && !selection_owns(selection, &file);
}

static bool step_in_folder(struct walk *walk, struct found *found)
{
    struct folder *folder = walk->folder;
    char *name = walk->path + folder->path_length;
    if (folder->next < name_count(folder)) {
        strcpy(folder->last, names_of(folder)[folder->next++]);
        strcpy(name, folder->last);
        return visit_entry(walk, found);
    }
    *name = '\0';
    bool had_more = folder->has_more;
    int error = had_more ? read_names(folder, walk->path, walk->selection->names_in_hand) : 0;
    if (error || !had_more)
        leave_folder(walk);
    return error && find_problem(found, strerror(error));
}

static bool visit_named(struct walk *walk, vatparse_text path, struct found *found)
{
    size_t length = path.length < PATH_MAX ? path.length : PATH_MAX;
    *(char *)mempcpy(walk->path, path.bytes, length) = '\0';
    if (strlen(walk->path) < length)
        return find_problem(found, "its name has a zero byte; a list of such names needs --null");
    struct stat file;
    if (strcmp(walk->path, "-") == 0 || stat(walk->path, &file) != 0)
        return true;
    found->is_included = any_matches(walk->selection->include, walk->path);
    return S_ISDIR(file.st_mode) ? enter_folder(walk, found)
                                 : !selection_owns(walk->selection, &file);
}

static bool step_in_list(struct walk *walk, struct found *found)
{
    const struct selection *selection = walk->selection;
    if (!walk->list) {
        int descriptor = open_input(selection->list);
        struct stream *file = descriptor < 0 ? NULL : stream_of_descriptor(descriptor);
        walk->list = file ? stream_as_utf8(stream_decompressed(file), &(const char *){NULL}) : NULL;
        if (walk->list && !selection->list_has_zeros)
            walk->list_separator = stream_line_end(walk->list);
    }
    vatparse_text line;
    enum line_status status =
        walk->list ? stream_read_line(walk->list, walk->list_separator, PATH_MAX, &line)
                   : LINE_NONE;
    if (status == LINE_READ) {
        if (selection->list_has_zeros)
            return line.length && visit_named(walk, line, found);
        return text_trim(line).length && visit_named(walk, without_carriage_return(line), found);
    }
    found->path = selection->list;
    if (status == LINE_TOO_LONG)
        return find_problem(found, "a name in the list is too long");
    walk->list_is_done = true;
    if (!walk->list)
        return find_problem(found, strerror(errno));
    return stream_has_failed(walk->list) && find_problem(found, walk->list->problem);
}

bool walk_next(struct walk *walk, struct found *found)
{
    for (bool has_found = false; !has_found;) {
        *found = (struct found){.path = walk->path};
        if (walk->folder)
            has_found = step_in_folder(walk, found);
        else if (*walk->operand)
            has_found = visit_named(walk, text_of(*walk->operand++), found);
        else if (!walk->list_is_done)
            has_found = step_in_list(walk, found);
        else
            return false;
    }
    return true;
}

struct walk *walk_new(const struct selection *selection)
{
    struct walk *walk = malloc(sizeof *walk);
    if (walk)
        *walk = (struct walk){selection, selection->paths, .list_is_done = !selection->list};
    return walk;
}

void walk_free(struct walk *walk)
{
    if (!walk)
        return;
    while (walk->folder)
        leave_folder(walk);
    stream_free(walk->list);
    free(walk);
}
