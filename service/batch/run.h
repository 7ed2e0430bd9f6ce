/* A whole run: the corpus through the workers to the output, and the report. */
#ifndef SERVICE_BATCH_RUN_H
#define SERVICE_BATCH_RUN_H

#include "service/batch/plan.h"
#include "service/cli/commands.h"

/*
 * `env` is the one that the plan's library was made with. It fills in the plan's own files.
 * EXIT_USAGE means that the output is not whole, and it has said why; any other status, that it is.
 */
enum exit_status batch_run(struct plan *plan, const vat_env *env);

#endif
