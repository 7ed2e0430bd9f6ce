/* On random grammars, the LALR engine is held to the chart, and automata to PCRE2. */
#include "tests/unit/support/cases.h"
#include "tests/unit/support/random.h"

#include <stdlib.h>
#include <string.h>

#define PICK(random, choices) (choices)[random_below(random, sizeof(choices) / sizeof *(choices))]

enum {
    GRAMMARS = 300,
    REGEXES = 300,
    INPUTS = 24,
    LONGEST_TEXT = 8192,
};

struct text {
    char bytes[LONGEST_TEXT];
    size_t length;
};

static void add(struct text *text, const char *more)
{
    size_t length = strlen(more);
    assert_true(text->length + length < LONGEST_TEXT);
    memcpy(text->bytes + text->length, more, length + 1);
    text->length += length;
}

static void add_sequence(struct random *random, struct text *text, int depth)
{
    static const char *const atoms[] = {"A", "A", "\"a\"", "\"b\"", "/b/", "_C", "x", "_y", "z"};
    static const char *const closers[] = {")?", ")*", ")+", ")~1..2", ")"};
    for (uint32_t count = 1 + random_below(random, 2); count > 0; count--) {
        add(text, " ");
        if (depth == 0 || !random_one_in(random, 3)) {
            add(text, PICK(random, atoms));
            continue;
        }
        bool is_maybe = random_one_in(random, 3);
        add(text, is_maybe ? "[" : "(");
        add_sequence(random, text, depth - 1);
        if (random_one_in(random, 3)) {
            add(text, " |");
            add_sequence(random, text, depth - 1);
        }
        add(text, is_maybe ? "]" : PICK(random, closers));
    }
}

static void add_grammar(struct random *random, struct text *text)
{
    static const char *const names[] = {"start:", "x:", "_y:", "z:"};
    static const char *const marks[] = {"", "", "?", "!"};
    for (size_t rule = 0; rule < sizeof names / sizeof *names; rule++) {
        bool is_hidden = names[rule][0] == '_';
        add(text, is_hidden ? "" : PICK(random, marks));
        add(text, names[rule]);
        for (uint32_t left = 1 + random_below(random, 3); left > 0; left--) {
            add_sequence(random, text, 2);
            add(text, !is_hidden && random_one_in(random, 6) ? " -> alias" : "");
            add(text, left > 1 ? " |" : "\n");
        }
    }
    add(text, "A: \"a\"\n_C: \"c\"\n%ignore \" \"\n");
}

static void make_input(struct random *random, struct text *input, const char *const letters[4])
{
    input->length = 0;
    add(input, "");
    for (uint32_t length = random_below(random, 6); length > 0; length--)
        add(input, letters[random_below(random, 4)]);
}

/* Whether the LALR engine took the input. If so, its tree must be one of the chart's. */
static bool check_tree(const vatparse_grammar *fast, const vatparse_grammar *plain,
                       const char *grammar, const char *input)
{
    const char *answer = parsed_with(fast, input, "format=compact");
    if (!strstr(answer, "'ok':true,'engine':'lalr'"))
        return false;
    struct text tree = {0};
    add(&tree, strstr(answer, "'tree':") + strlen("'tree':"));
    tree.bytes[tree.length - 1] = '\0';
    const char *all = parsed_with(plain, input, "format=compact trees=all max_trees=99");
    const char *count = strstr(all, "'count':'");
    bool lists_all = !count || strcspn(count + strlen("'count':'"), "'") <= 2;
    if (lists_all && !strstr(all, tree.bytes))
        fail_msg("%son \"%s\" gives %s, but the chart gives %s", grammar, input, tree.bytes, all);
    return lists_all;
}

static void lalr_trees_are_among_the_charts(void **state)
{
    (void)state;
    static const char *const letters[] = {"a", "a ", "b", "c"};
    struct random random = random_seeded(1);
    int compared = 0;
    for (int i = 0; i < GRAMMARS; i++) {
        struct text grammar = {0}, input;
        add_grammar(&random, &grammar);
        vatparse_grammar *fast = compiled(grammar.bytes, "notation=lark");
        vatparse_grammar *plain = compiled(grammar.bytes, "notation=lark engine=chart");
        for (int j = 0; j < INPUTS; j++) {
            make_input(&random, &input, letters);
            compared += check_tree(fast, plain, grammar.bytes, input.bytes);
        }
        vatparse_grammar_release(fast);
        vatparse_grammar_release(plain);
    }
    assert_true(compared > GRAMMARS / 3);
}

static void add_regex(struct random *random, struct text *text, int depth)
{
    static const char *const atoms[] = {"a", "b", "é", ".", "[ab]", "[^a]", "\\w", "\\S", "(?i:É)"};
    static const char *const counts[] = {"", "", "", "?", "*", "+", "??", "*?", "+?", "{1,2}"};
    for (uint32_t count = 1 + random_below(random, 3); count > 0; count--) {
        if (depth > 0 && random_one_in(random, 4)) {
            add(text, "(");
            add_regex(random, text, depth - 1);
            add(text, "|");
            add_regex(random, text, depth - 1);
            add(text, ")");
        } else {
            add(text, PICK(random, atoms));
        }
        add(text, PICK(random, counts));
    }
}

static vatparse_grammar *compiled_around(const char *regex, const char *suffix)
{
    struct text grammar = {0};
    add(&grammar, "start: A /.+/?\nA: /.");
    add(&grammar, regex);
    add(&grammar, suffix);
    return compiled(grammar.bytes, "notation=lark");
}

/* An empty look-ahead changes no match, but sends the expression to PCRE2. */
static void automata_match_as_pcre2_does(void **state)
{
    (void)state;
    static const char *const letters[] = {"a", "b", "é", " "};
    struct random random = random_seeded(2);
    int accepted = 0;
    for (int i = 0; i < REGEXES; i++) {
        struct text regex = {0}, input;
        add_regex(&random, &regex, 2);
        vatparse_grammar *fast = compiled_around(regex.bytes, "/");
        vatparse_grammar *plain = compiled_around(regex.bytes, "(?=)/");
        for (int j = 0; j < INPUTS; j++) {
            make_input(&random, &input, letters);
            const char *answer = parsed_with(fast, input.bytes, "");
            if (strcmp(answer, parsed_with(plain, input.bytes, "")) != 0)
                fail_msg("/.%s/ on \"%s\" gives %s", regex.bytes, input.bytes, answer);
            accepted += answer[0] == '[';
        }
        vatparse_grammar_release(fast);
        vatparse_grammar_release(plain);
    }
    assert_true(accepted > REGEXES);
}

/* PCRE2 takes such a run in chunks of 1,024, and must still give back each length in turn. */
static void runs_of_a_wide_set_match_as_automata_do(void **state)
{
    (void)state;
    static const char *const regexes[] = {"\\p{L}*b", "\\p{L}+b", "\\p{L}{5,}b", "[^\\p{N}]{2,}"};
    struct random random = random_seeded(3);
    for (size_t i = 0; i < sizeof regexes / sizeof *regexes; i++) {
        vatparse_grammar *fast = compiled_around(regexes[i], "/");
        vatparse_grammar *chunked = compiled_around(regexes[i], "(?=)/");
        for (uint32_t length = 0; length < 3 * 36; length++) {
            char *tail = repeated("b", "é", random_below(&random, 1100), "1");
            char *input = repeated("", "a", length / 36 * 1022 + length % 36, tail);
            const char *answer = parsed_with(fast, input, "");
            assert_string_equal(parsed_with(chunked, input, ""), answer);
            assert_true(length < 36 || answer[0] == '[');
            free(input);
            free(tail);
        }
        vatparse_grammar_release(fast);
        vatparse_grammar_release(chunked);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lalr_trees_are_among_the_charts),
        cmocka_unit_test(automata_match_as_pcre2_does),
        cmocka_unit_test(runs_of_a_wide_set_match_as_automata_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
