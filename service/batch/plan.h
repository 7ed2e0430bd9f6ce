/* What a run was asked to do. It never changes once the run has begun, so any thread may read it.
 */
#ifndef SERVICE_BATCH_PLAN_H
#define SERVICE_BATCH_PLAN_H

#include "service/batch/codec.h"
#include "service/batch/walk.h"
#include "service/jobs/json_reader.h"

enum unit {
    UNIT_FILE,
    UNIT_LINE,
    UNIT_RECORD, /* of JSON Lines */
};

/* Documents, or files, are dealt to the shards in turn. */
struct shard {
    uint64_t index, count; /* from 0 */
    bool by_file;
};

struct plan {
    struct selection selection;
    enum unit unit;
    const char *field;    /* of a record */
    const char *encoding; /* of files that are cut into lines; NULL lets a mark decide */
    bool skips_blank_lines;
    bool is_raw; /* nothing is decompressed or unpacked */
    size_t max_input;
    struct shard shard;

    vatparse *library;
    const vatparse_grammar *grammar;
    vatparse_options options;
    struct json_reader json_reader;
    size_t jobs;

    const char *output_path, *report_path; /* NULL for standard output, and for no report */
    const struct codec *codec;             /* of the output; may be NULL */
    bool resumes, overwrites, is_quiet;
    uint64_t checkpoint_ms;
    uint64_t grammar_digest, options_digest; /* of all that bears on the output's bytes */
};

#endif
