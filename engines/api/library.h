/* The library, and the compiled grammars on its shelf. */
#ifndef ENGINES_API_LIBRARY_H
#define ENGINES_API_LIBRARY_H

#include <stdatomic.h>

#include "engines/engine.h"
#include "engines/rewrite/rewrite.h"

struct vatparse {
    const vat_env *env;
    vat_shelf *shelf;
    atomic_size_t grammar_bytes;
};

/* What one job built of a grammar: frozen rods of the shelf. It is a rod there itself. */
struct part {
    part_builder *builder; /* NULL for the first part, which holds the model */
    const void *content;
    vat_handle older;
    vat_handle chunks[];
};

enum {
    LONGEST_ENGINE_CHAIN = 4
};

/* A rod of the shelf. Once it is compiled only the atomic members change, and `parts`. */
struct vatparse_grammar {
    atomic_size_t references, bytes;
    vatparse *library;
    vat_handle self;                          /* stands for all the references */
    vat_handle parts;                         /* the newest; it needs the shelf's lock */
    _Atomic(const struct part *) newest_part; /* the same, borrowed, to be read without it */

    const struct grammar *model;
    struct legend legend;
    const struct rewriting *rewriting; /* NULL if there are no rules */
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
    size_t held; /* by its rods, on the shelf */
    struct job_cleanup cleanup;
};

/* An empty grammar with one reference. */
vatparse_grammar *shelve_grammar(struct job *job, vatparse *library);

/* Frees the grammars that have lost their last reference, and gives spare pages back. */
void library_tidy(vatparse *library);

/* Readies the arena. Until the workshop closes, a failure of the job frees what it holds. */
void workshop_open(struct workshop *workshop, struct job *job, vatparse_grammar *grammar);
/* Freezes the part and adds it to the grammar. Returns `content`, or a faster thread's. */
const void *workshop_close(struct workshop *workshop, part_builder *builder, const void *content);

/* The program of one of the engines that fit the grammar. */
const void *engine_program(struct job *job, const vatparse_grammar *grammar,
                           const struct engine *engine);

#endif
