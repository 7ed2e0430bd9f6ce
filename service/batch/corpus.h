/*
 * From files to groups of documents. Where a group ends depends on the corpus alone, never on the
 * number of jobs or on timing, so that compressed output and checkpoints are the same in every run.
 */
#ifndef SERVICE_BATCH_CORPUS_H
#define SERVICE_BATCH_CORPUS_H

#include "service/batch/group.h"

struct corpus;

/* NULL if memory is short. */
struct corpus *corpus_new(const struct plan *plan);
void corpus_free(struct corpus *corpus);

/* Puts the next documents into an empty group. At the end it puts none. */
void corpus_fill(struct corpus *corpus, struct group *group);

/* How far it has read, in bytes of the files as they are stored. */
uint64_t corpus_position(const struct corpus *corpus);
/* How many documents, or files, it has dealt to all the shards together. */
uint64_t corpus_dealt(const struct corpus *corpus);

#endif
