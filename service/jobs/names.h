/* The grammars that have names: the bundled ones, and those of a directory. Any thread may use it.
 */
#ifndef SERVICE_JOBS_NAMES_H
#define SERVICE_JOBS_NAMES_H

#include "service/jobs/bytes.h"
#include "service/jobs/stored.h"

struct names;

/* With the bundled grammars. NULL on failure. */
struct names *names_new(void);
void names_free(struct names *names);

/* A new reference to the stored grammar with this name, or NULL. */
struct blob *names_find(struct names *names, vatparse_text name);
/* The same, among the directory's alone. */
struct blob *names_find_configured(struct names *names, const char *name);
/* The same by id. */
struct blob *names_find_id(struct names *names, vatparse_text id);
/* Copies into `nearest` the name most like `name`, and returns false if none is much like it. */
bool names_suggest(struct names *names, vatparse_text name, char nearest[VATPARSE_MESSAGE_SIZE]);

struct named_grammar {
    char *name;
    struct blob *stored;
};

/*
 * Replaces the directory's grammars, all at once, and takes over the array, its names and its
 * references. They hide bundled grammars of the same names.
 */
void names_replace(struct names *names, struct named_grammar *grammars, size_t count);
void named_grammars_free(struct named_grammar *grammars, size_t count);

/* Adds them as a JSON array. */
bool names_write(struct names *names, struct bytes *json);

#endif
