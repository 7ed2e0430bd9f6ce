/* From failures and rejections to errors that say where, what and why. */
#ifndef ENGINES_API_ERROR_H
#define ENGINES_API_ERROR_H

#include "engines/api/worker.h"

/* Makes the result the failure of its job. It allocates nothing, and cannot fail. */
void error_from_failure(vatparse_result *result);

/* Makes the result the syntax error that its outcome describes. */
void error_from_rejection(vatparse_result *result);

/* How errors show the terminals and names, sorted, with no repeats. */
text_vector expected_texts(struct job *job, const struct grammar *grammar,
                           const struct terminal *const *terminals, uint32_t terminal_count,
                           const text_vector *names);

/* Sorts texts and removes repeats. */
void sort_distinct(struct job *job, text_vector *texts);

/* The lines and columns of places in a grammar, in time linear in its text. They live in the job.
 */
vatparse_place *locate_places(struct job *job, const struct grammar *grammar,
                              const struct place *places, uint32_t count);

struct located_notes locate_notes(struct job *job, const struct grammar *grammar,
                                  const plan_vector *notes);

/* A likely cause for the input's rejection at byte `offset`, or NULL. */
const char *rejection_hint(struct job *job, const struct input *input, uint32_t offset,
                           const struct outcome *outcome);

#endif
