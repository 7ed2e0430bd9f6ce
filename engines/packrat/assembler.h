/* Puts instructions together, with labels for the places that they name. */
#ifndef ENGINES_PACKRAT_ASSEMBLER_H
#define ENGINES_PACKRAT_ASSEMBLER_H

#include "engines/packrat/program.h"

/* Until the code is finished, `target`, `resume` and the entries of `table` are labels. */
typedef int32_t label;
enum {
    LABEL_FAIL
};

struct assembler {
    struct job *job;
    struct arena *arena;
    bool reads_tokens;
    uint32_t words; /* of a set of symbols */
    VECTOR(struct instruction) code;
    index_vector places; /* by label */
    struct table set_ids;
    VECTOR(const void *) sets;
    size_t table_bytes;
};

struct assembler assembler_open(struct job *job, struct arena *arena, const struct core *core);
label new_label(struct assembler *assembler);
void place_label(struct assembler *assembler, label which);

/* The pointer is good until the next instruction is added. */
struct instruction *emit(struct assembler *assembler, enum opcode opcode);
struct instruction *emit_to(struct assembler *assembler, enum opcode opcode, label target);

/* These keep one copy of each set in the arena. */
const struct span_set *keep_span_set(struct assembler *assembler, const uint64_t *bytes);
const bool *keep_flags(struct assembler *assembler, const uint64_t *bytes);
const uint64_t *keep_symbols(struct assembler *assembler, const uint64_t *symbols);

/* Where to go for each next symbol. The sets of the branches do not overlap. */
struct decision {
    VECTOR(struct branch {
        uint64_t *symbols;
        label target;
    })
    branches;
    label otherwise;
};

/* Takes no jump to `next`, which the caller places straight after. */
void emit_decision(struct assembler *assembler, const struct decision *decision, label next);

/* Resolves labels, shortens jumps and fuses pairs. */
const struct instruction *assembler_finish(struct assembler *assembler);

#endif
