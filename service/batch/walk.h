/* The files of a corpus, in a fixed order: operands as given, and each folder sorted by bytes. */
#ifndef SERVICE_BATCH_WALK_H
#define SERVICE_BATCH_WALK_H

#include <sys/stat.h>

#include "service/batch/stream.h"

/* In the names of the files that a run keeps beside its output, which no folder yields. */
#define JOURNAL_SUFFIX ".vatparse-resume"

enum {
    OWN_FILE_COUNT = 3
};

/* Each list ends with NULL. */
struct selection {
    const char **paths;  /* "-" is standard input */
    const char *list;    /* a file of further paths; may be NULL */
    bool list_has_zeros; /* in place of line ends */
    const char **include, **exclude;
    struct stat own_files[OWN_FILE_COUNT]; /* what the run writes; zeros for none */
    size_t names_in_hand;                  /* the most that are held of one folder; at least 1 */
};

struct found {
    const char *path;    /* valid until the next */
    const char *problem; /* why a folder or the list could not be read; else NULL */
    bool is_included;    /* a glob asked for this very file */
};

struct walk;

/* NULL if memory is short. */
struct walk *walk_new(const struct selection *selection);
void walk_free(struct walk *walk);
/* False at the end. */
bool walk_next(struct walk *walk, struct found *found);

/* Whether the globs let a member of an archive through. */
bool selection_takes_member(const struct selection *selection, const char *name,
                            bool archive_is_included);
bool selection_owns(const struct selection *selection, const struct stat *file);

#endif
