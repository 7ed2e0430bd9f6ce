/*
 * The output, and the journal beside it from which a run is resumed.
 *
 * A checkpoint is saved only after the output that it counts is on disk, and replaces the last in
 * one step. So whenever a run is killed, the journal describes a front part of the output.
 */
#ifndef SERVICE_BATCH_OUTPUT_H
#define SERVICE_BATCH_OUTPUT_H

#include <limits.h>
#include <xxhash.h>

#include "service/batch/plan.h"
#include "service/batch/tally.h"

/* How far a run has come through its corpus. */
struct place {
    uint64_t groups;
    uint64_t digest; /* of their documents */
};

struct output {
    const struct plan *plan;
    int descriptor;
    uint64_t length;
    XXH3_state_t *hash; /* of what it holds; NULL if there is no journal, as for a pipe */
    char journal_path[PATH_MAX], next_journal_path[PATH_MAX];
    char problem[PATH_MAX + PROBLEM_SIZE];
};

/* Each returns false on failure, and `problem` says why. Close it even if opening fails. */

/* For a run that resumes, it sets `place` and `tally` to the last checkpoint's. */
bool output_open(struct output *output, const struct plan *plan, struct place *place,
                 struct tally *tally);
/* Drops what a killed run wrote after its last checkpoint. Call it before writing. */
bool output_rewind(struct output *output);
bool output_write(struct output *output, vatparse_text text);
bool output_checkpoint(struct output *output, struct place place, const struct tally *tally);
/* After the last checkpoint: makes it a valid file, and learns of any late failure to write. */
bool output_finish(struct output *output);
void output_close(struct output *output);

/* Whether a path is only to be added to: a pipe, a device, or a name for a descriptor. */
bool is_stream(const char *path);

bool output_fail(struct output *output, const char *format, ...) PRINTF_LIKE(2);

static inline bool output_has_journal(const struct output *output)
{
    return output->hash;
}

#endif
