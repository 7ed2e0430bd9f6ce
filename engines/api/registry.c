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
#if __has_include("engines/notations/cfg.c") || __has_include("engines/notations/cfg/cfg.c")
    &cfg_notation,
#endif
#if __has_include("engines/notations/binding.c") ||                                                \
                  __has_include("engines/notations/binding/binding.c")
    &binding_notation,
#endif
#if __has_include("engines/notations/linear.c") ||                                                 \
                  __has_include("engines/notations/linear/linear.c")
    &linear_notation,
#endif
#if __has_include("engines/notations/esperas.c") ||                                                \
                  __has_include("engines/notations/esperas/esperas.c")
    &esperas_notation,
#endif
    NULL,
};

const struct engine *const engines[] = {
    &lalr_engine,
#if __has_include("engines/packrat/packrat.c")
    &packrat_engine,
#endif
#if __has_include("engines/packrat/descent.c")
    &descent_engine,
#endif
#if __has_include("engines/cnf/cnf.c")
    &cnf_engine,
#endif
#if __has_include("engines/chart/chart.c")
    &chart_engine,
#endif
#if __has_include("engines/binding/binding.c")
    &binding_engine,
#endif
#if __has_include("engines/linear/linear.c")
    &linear_engine,
#endif
#if __has_include("engines/esperas/esperas.c")
    &esperas_engine,
#endif
    NULL,
};
