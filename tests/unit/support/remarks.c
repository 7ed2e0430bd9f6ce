/* Picks labelled lines out of the text format. */
#include "tests/unit/support/remarks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *latest;

__attribute__((destructor)) static void free_latest(void)
{
    free(latest);
}

const char *bundled_text(const char *name)
{
    vatparse_bundled bundled;
    assert_true(vatparse_bundled_find((vatparse_text){name, strlen(name)}, &bundled));
    assert_int_equal(strlen(bundled.source.text.bytes), bundled.source.text.length);
    return bundled.source.text.bytes;
}

const char *remarked(const char *label, const char *grammar, const char *input, const char *options)
{
    const char *answer = parsed(grammar, input, options);
    if (answer[0] != '[')
        return answer;

    char as_text[200], front[40];
    snprintf(as_text, sizeof as_text, "%s format=text", options);
    size_t skipped = (size_t)snprintf(front, sizeof front, "\n%s: ", label);
    answer = parsed(grammar, input, as_text);
    free(latest);
    char *end = latest = calloc(strlen(answer) + 1, 1);
    assert_non_null(latest);
    for (const char *line = answer; (line = strstr(line, front));) {
        line += skipped;
        if (end > latest)
            *end++ = '\n';
        end = mempcpy(end, line, strcspn(line, "\n"));
    }
    return latest;
}
