/* One-line cases about what stands beside a tree: the value, the printed lines and the trace. */
#ifndef TESTS_UNIT_SUPPORT_REMARKS_H
#define TESTS_UNIT_SUPPORT_REMARKS_H

#include "tests/unit/support/cases.h"

/* The text of a bundled grammar. */
const char *bundled_text(const char *name);

/*
 * The lines that the text format labels "value", "output" or "trace", less the label and with
 * newlines between; or the failure, as `parsed` gives it. They last until the next call.
 */
const char *remarked(const char *label, const char *grammar, const char *input,
                     const char *options);

#define assert_value(grammar, input, value)                                                        \
    assert_string_equal(remarked("value", grammar, input, ""), value)
#define assert_trace(grammar, input, steps)                                                        \
    assert_string_equal(remarked("trace", grammar, input, "trace"), steps)

#endif
