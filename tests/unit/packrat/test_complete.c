/* Holds completion to a naive interpreter on random PEGs. */
#include <string.h>

#include "tests/unit/packrat/naive_peg.h"
#include "tests/unit/support/cases.h"

enum {
    GRAMMARS = 1500,
    INPUTS = 4,
};

/* Every front part of a sentence can be continued, and only a sentence is complete. */
static void check_input(const struct peg *peg, const vatparse_grammar *grammar, const char *input,
                        bool accepted)
{
    vatparse_text text = {input, strlen(input)};
    for (size_t cursor = accepted ? 0 : text.length; cursor <= text.length; cursor++) {
        const vatparse_completion *completion = vatparse_result_completion(
            vatparse_complete(test_worker(), grammar, text, cursor, &(vatparse_options){0}));
        if (accepted && !completion)
            fail_msg("%s'%s' is refused at %zu", peg->source, input, cursor);
        if (cursor == text.length && (completion && completion->complete) != accepted)
            fail_msg("%swrong about whether '%s' is complete", peg->source, input);
    }
}

static void agrees_on_random_grammars(void **state)
{
    (void)state;
    static struct peg peg;
    static char input[PEG_TEXT_SIZE], answer[PEG_TEXT_SIZE];
    struct random random = random_seeded(3);
    uint32_t verdicts[2] = {0};
    for (uint32_t i = 0; i < GRAMMARS; i++) {
        peg_make_random(&peg, &random, i % 2);
        if (strstr(warned(peg.source, "notation=peg"), "would never end"))
            continue;
        vatparse_grammar *grammar = compiled(peg.source, "notation=peg");
        for (uint32_t j = 0; j < INPUTS; j++) {
            peg_make_input(&peg, &random, input);
            if (!peg_interpret(&peg, input, answer))
                continue;
            check_input(&peg, grammar, input, answer[0] == '(');
            verdicts[answer[0] == '(']++;
        }
        vatparse_grammar_release(grammar);
    }
    assert_true(verdicts[false] > GRAMMARS / 2 && verdicts[true] > GRAMMARS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_on_random_grammars)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
