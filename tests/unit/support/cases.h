/*
 * One-line test cases, through the public interface:
 *
 *     assert_parses("s <- 'a'+", "aa", "notation=peg", "['s','aa']");
 *     assert_parses("s <- 'a'+", "b", "", "syntax 1:1: expected 'a' but found 'b'");
 *
 * Options are `name=value` with spaces between; `rewrite=` takes all that follows it. In answers
 * every double quote is turned into a single one, so that cases need no backslashes.
 */
#ifndef TESTS_UNIT_SUPPORT_CASES_H
#define TESTS_UNIT_SUPPORT_CASES_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "engines/vatparse.h"

/* Texts that these functions return last until the second call after. All use one thread. */

/*
 * The compact tree; or the whole result, if the options name a format; or for a failure,
 * "KIND LINE:COLUMN: MESSAGE", without the place if it has none and with " (hint: HINT)" if it has
 * one.
 */
const char *parsed(const char *grammar, const char *input, const char *options);
/* One line "CODE LINE:COLUMN: MESSAGE" for each warning, with newlines between; or the failure. */
const char *warned(const char *grammar, const char *options);

#define assert_parses(grammar, input, options, answer)                                             \
    assert_string_equal(parsed(grammar, input, options), answer)
/* The answer must hold `part`. */
#define assert_says(grammar, input, options, part)                                                 \
    assert_contains(parsed(grammar, input, options), part)
#define assert_accepts(grammar, input, options) assert_starts(parsed(grammar, input, options), "[")
#define assert_rejects(grammar, input, options)                                                    \
    assert_starts(parsed(grammar, input, options), "syntax ")

#define assert_contains(text, part) check_part(text, part, false, __FILE__, __LINE__)
#define assert_starts(text, part) check_part(text, part, true, __FILE__, __LINE__)
void check_part(const char *text, const char *part, bool at_start, const char *file, int line);

/* The steps of `parsed`, for many inputs to one grammar and for looking closer. */

vatparse *test_library(void);
vatparse_worker *test_worker(void);
/* They borrow from `options`. A bad option fails the test. */
vatparse_options options_of(const char *options);
/* Release it when done. A bad grammar fails the test. */
vatparse_grammar *compiled(const char *grammar, const char *options);
const char *parsed_with(const vatparse_grammar *grammar, const char *input, const char *options);
/* A result in the form that `parsed` gives, when its format is compact. */
const char *answer_of(vatparse_result *result);
/* What vatparse_write gives, quotes unchanged and less the last newline. */
const char *written(vatparse_result *result);

/* `before`, `count` times `unit`, then `after`. Free it when done. */
char *repeated(const char *before, const char *unit, size_t count, const char *after);

#endif
