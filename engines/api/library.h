/* The library, and the compiled grammars on its shelf. */
#ifndef ENGINES_API_LIBRARY_H
#define ENGINES_API_LIBRARY_H

#include <stdatomic.h>

#include "engines/engine.h"
#include "engines/tree/legend.h"

struct vatparse {
    const vat_env *env;
    vat_shelf *shelf;
    atomic_size_t grammar_bytes;
};

/* What one job built of a grammar: frozen rods of the shelf. It is a rod there itself. */
struct part {
    struct part *next;
    part_builder *builder; /* NULL for the first part, which holds the model */
    const void *content;
    size_t bytes;
    vat_handle self;
    uint32_t chunk_count;
    vat_handle chunks[];
};

enum {
    LONGEST_ENGINE_CHAIN = 4
};

/* Only the atomic members change once it is compiled. It is a rod of the shelf. */
struct vatparse_grammar {
    atomic_size_t references, bytes;
    _Atomic(struct part *) parts; /* a list that only grows, at its head */
    vatparse *library;
    vat_handle self;

    const struct grammar *model;
    struct legend legend;
    /* Each is tried if the one before leaves an input undecided. */
    const struct engine *chain[LONGEST_ENGINE_CHAIN];
    uint32_t chain_length;
    const void *first_program;
    const uint32_t *watched_index; /* by kind; TABLE_ABSENT if it is not watched */
    vatparse_grammar_info info;
};

/* A part being built. */
struct workshop {
    struct arena arena;
    vatparse_grammar *grammar;
    VECTOR(vat_handle) chunks;
    struct job_cleanup cleanup;
};

/* An empty grammar with one reference. */
vatparse_grammar *shelve_grammar(struct job *job, vatparse *library);

/* Readies the arena. Until the workshop closes, a failure of the job frees what it holds. */
void workshop_open(struct workshop *workshop, struct job *job, vatparse_grammar *grammar);
/* Freezes the part and adds it to the grammar. Returns `content`, or a faster thread's. */
const void *workshop_close(struct workshop *workshop, part_builder *builder, const void *content);

/* The program of one of the engines that fit the grammar. */
const void *engine_program(struct job *job, const vatparse_grammar *grammar,
                           const struct engine *engine);

#endif
