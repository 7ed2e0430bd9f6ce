/* The patterns of --include and --exclude. */
#ifndef SERVICE_BATCH_GLOB_H
#define SERVICE_BATCH_GLOB_H

#include <stdbool.h>

/*
 * Whether the glob matches the path, or what follows one of its slashes. Beyond what fnmatch knows,
 * `{a,b}` is either within one name, and a part `**`, or a final slash, is any number of names.
 */
bool glob_matches(const char *glob, const char *path);

#endif
