/* From a rule with variables, or with a phrase for a result, to slots and pieces. */
#ifndef ENGINES_NOTATIONS_ESPERAS_REWRITES_H
#define ENGINES_NOTATIONS_ESPERAS_REWRITES_H

#include "engines/notations/esperas/clauses.h"

/* Adds one rewrite for each alternative of the statement's phrase. */
void add_rewrites(struct builder *builder, const struct statement *statement,
                  struct formula *result);

#endif
