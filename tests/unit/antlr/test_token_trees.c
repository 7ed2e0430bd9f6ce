/* The tape's fast loop for tokens, against the general one, which hidden tokens call for. */
#include <stdio.h>
#include <string.h>

#include "tests/unit/support/cases.h"
#include "tests/unit/support/random.h"

enum {
    LONGEST = 400
};

static const char grammar_text[] = "grammar G; s: item* EOF;"
                                   "item: '(' item* ')' | x=pair | gap A | sum;"
                                   "pair: B y=(gap | ',') B; gap: none; none: ;"
                                   "sum: sum '+' sum | term; term: z=atom | B N; atom: N;"
                                   "A: 'a'; B: 'b'; N: '1'; H: '#' -> channel(HIDDEN);";

static void random_items(struct random *random, char text[static 2 * LONGEST])
{
    static const char *const items[] = {"(", "(", ")", "a", "bb", "b,b", "1", "1+b1+1"};
    uint32_t depth = 0;
    for (char *stop = text + random_below(random, LONGEST); text < stop;) {
        const char *item = items[random_below(random, sizeof items / sizeof *items)];
        if (*item == ')' && depth == 0)
            continue;
        depth += (*item == '(') - (*item == ')');
        text = stpcpy(text, item);
    }
    memset(text, ')', depth);
    memcpy(text + depth, "#", sizeof "#");
}

/* The first offsets are the root's, which takes in hidden tokens. */
static const char *below_root(const char *result)
{
    const char *children = strstr(result, "'children'");
    assert_non_null(children);
    return children;
}

static void both_loops_build_one_tree(void **state)
{
    (void)state;
    static const char *const shapes[] = {"drop=H", "drop=H,A anonymous=drop", "drop=H,pair",
                                         "drop=H inline=sum,B leaf=pair"};
    struct random random = random_seeded(9);
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        char options[80];
        snprintf(options, sizeof options, "%s hidden_tokens", shapes[i]);
        vatparse_grammar *grammar = compiled(grammar_text, shapes[i]);
        vatparse_grammar *with_hidden = compiled(grammar_text, options);
        for (int round = 0; round < 100; round++) {
            char text[2 * LONGEST + 8] = "a";
            random_items(&random, text + 1);
            const char *fast = parsed_with(grammar, text, "format=json");
            const char *general = parsed_with(with_hidden, text, "format=json");
            assert_string_not_equal(fast, general);
            assert_string_equal(below_root(fast), below_root(general));
        }
        vatparse_grammar_release(grammar);
        vatparse_grammar_release(with_hidden);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(both_loops_build_one_tree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
