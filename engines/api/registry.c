/* One row for each notation and each engine. */
#include "engines/api/registry.h"

const struct notation *const notations[] = {
#if __has_include("engines/notations/ebnf.c") || __has_include("engines/notations/ebnf/ebnf.c")
    &ebnf_notation,
#endif
#if __has_include("engines/notations/peg.c") || __has_include("engines/notations/peg/peg.c")
    &peg_notation,
#endif
#if __has_include("engines/notations/abnf.c") || __has_include("engines/notations/abnf/abnf.c")
    &abnf_notation,
#endif
#if __has_include("engines/notations/ixml.c") || __has_include("engines/notations/ixml/ixml.c")
    &ixml_notation,
#endif
#if __has_include("engines/notations/antlr.c") || __has_include("engines/notations/antlr/antlr.c")
    &antlr_notation,
#endif
#if __has_include("engines/notations/lark.c") || __has_include("engines/notations/lark/lark.c")
    &lark_notation,
#endif
#if __has_include("engines/notations/peggy.c") || __has_include("engines/notations/peggy/peggy.c")
    &peggy_notation,
#endif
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
#if __has_include("engines/packrat/packrat.c")
    &packrat_engine,
#endif
#if __has_include("engines/packrat/descent.c")
    &descent_engine,
#endif
#if __has_include("engines/chart/chart.c")
    &chart_engine,
#endif
    &binding_engine,
    &linear_engine,
#if __has_include("engines/esperas/esperas.c")
    &esperas_engine,
#endif
    NULL,
};
