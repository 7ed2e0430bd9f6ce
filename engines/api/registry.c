/* One row for each notation and each engine. */
#include "engines/api/registry.h"

const struct notation *const notations[] = {
    &ebnf_notation,
    &peg_notation,
    &abnf_notation,
    &ixml_notation,
    &antlr_notation,
    &lark_notation,
    &peggy_notation,
    &cfg_notation,
    &binding_notation,
    &linear_notation,
#if __has_include("engines/notations/esperas.c") ||                                                \
                  __has_include("engines/notations/esperas/esperas.c")
    &esperas_notation,
#endif
    NULL,
};

const struct engine *const engines[] = {
    &lalr_engine,
    &cnf_engine,
    &packrat_engine,
    &descent_engine,
    &chart_engine,
    &binding_engine,
    &linear_engine,
#if __has_include("engines/esperas/esperas.c")
    &esperas_engine,
#endif
    NULL,
};
