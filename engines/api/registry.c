/* One row for each notation and each engine. */
#include "engines/api/registry.h"

const struct notation *const notations[] = {
    &ebnf_notation,    &peg_notation,    &abnf_notation,    &ixml_notation,
    &antlr_notation,   &lark_notation,   &peggy_notation,   &cfg_notation,
    &binding_notation, &linear_notation, &esperas_notation, NULL,
};

/* In the order in which `auto` tries them. */
const struct engine *const engines[] = {
    &esperas_engine, &lalr_engine,   &cnf_engine, &packrat_engine, &descent_engine, &chart_engine,
    &binding_engine, &linear_engine, NULL,
};
