/* A glob and a path are both lists of parts between slashes; NULL is the end of such a list. */
#include "service/batch/glob.h"

#include <fnmatch.h>
#include <limits.h>
#include <string.h>

static const char *next_part(const char *part)
{
    const char *slash = strchr(part, '/');
    return slash ? slash + 1 : NULL;
}

static bool opens_choice(const char *glob)
{
    size_t length = *glob == '{' ? 1 + strcspn(glob + 1, "{}/") : 0;
    return length && glob[length] == '}' && memchr(glob, ',', length);
}

/* Spells {a,b} as @(a|b), and takes all other meaning from that syntax. */
static void spell_extended(const char *glob, size_t length, char *to)
{
    bool in_choice = false;
    for (const char *end = glob + length; glob < end; glob++) {
        if (opens_choice(glob)) {
            to = stpcpy(to, "@(");
            in_choice = true;
        } else if (in_choice && strchr(",}", *glob)) {
            in_choice = *glob == ',';
            *to++ = in_choice ? '|' : ')';
        } else {
            if (*glob == '\\' && glob + 1 < end)
                *to++ = *glob++;
            else if (strchr("(|)", *glob))
                *to++ = '\\';
            *to++ = *glob;
        }
    }
    *to = '\0';
}

static bool part_matches(const char *glob, const char *path)
{
    char pattern[2 * PATH_MAX], name[PATH_MAX];
    size_t glob_length = strcspn(glob, "/"), name_length = strcspn(path, "/");
    if (glob_length >= PATH_MAX || name_length >= PATH_MAX)
        return false;
    spell_extended(glob, glob_length, pattern);
    *(char *)mempcpy(name, path, name_length) = '\0';
    return fnmatch(pattern, name, FNM_EXTMATCH) == 0;
}

static bool is_any_parts(const char *glob)
{
    return !*glob || strcmp(glob, "**") == 0 || strncmp(glob, "**/", 3) == 0;
}

/* After a mismatch it is enough to let the latest `**` take one part more. One leads every glob. */
bool glob_matches(const char *glob, const char *path)
{
    if (!*glob)
        return false;
    while (strncmp(glob, "./", 2) == 0)
        glob += 2;
    const char *retried_glob = glob, *retried_path = path;
    while (glob || path) {
        if (glob && is_any_parts(glob)) {
            glob = retried_glob = next_part(glob);
            retried_path = path;
        } else if (glob && path && part_matches(glob, path)) {
            glob = next_part(glob);
            path = next_part(path);
        } else if (retried_path) {
            glob = retried_glob;
            path = retried_path = next_part(retried_path);
        } else {
            return false;
        }
    }
    return true;
}
