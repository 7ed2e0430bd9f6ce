/* The interpreter for any processor. */
#define INTERPRETER interpret_portable
#define SPAN_KERNEL span_end_portable
#include "engines/packrat/interpreter.h"
