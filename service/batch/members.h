/* The members of a tar or zip archive, in the order in which they are stored, through libarchive.
 */
#ifndef SERVICE_BATCH_MEMBERS_H
#define SERVICE_BATCH_MEMBERS_H

#include "service/batch/stream.h"

struct members;

/* By its first bytes. The oldest kind of tar has no signature, and is told by its name as well. */
bool is_archive(struct stream *stream, const char *name);

/*
 * Borrows the stream, of which nothing has been taken. `descriptor` is the regular file that the
 * stream reads as it is, in which a zip's directory can be sought; or -1. NULL if memory is short.
 */
struct members *members_open(struct stream *stream, int descriptor);
void members_close(struct members *members);

/*
 * The name of the next file, valid until the next call; folders and symbolic links are passed over.
 * NULL at the end, and then `*problem` is NULL if the archive was whole.
 */
const char *members_next(struct members *members, const char **problem);

/* That file's content. Free it before the next. NULL if memory is short. */
struct stream *members_read(struct members *members);

#endif
