/* The interpreter for processors with AVX2. */
#include "engines/scan/span_avx2.h"

#define INTERPRETER TARGET_AVX2 interpret_avx2
#define SPAN_KERNEL span_end_avx2
#include "engines/packrat/interpreter.h"
