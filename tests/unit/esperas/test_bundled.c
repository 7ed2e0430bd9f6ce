/* The paper's three use cases. */
#include <stdlib.h>

#include "engines/base/text.h"
#include "tests/unit/support/random.h"
#include "tests/unit/support/remarks.h"

#define assert_result(name, input, value) assert_value(bundled_text(name), input, "'" value "'")

static size_t count_steps(const char *grammar, const char *input)
{
    size_t steps = 0;
    for (const char *at = parsed(grammar, input, "format=none trace");
         (at = strstr(at, "'action'")); at++)
        steps++;
    return steps;
}

static void none_has_a_warning(void **state)
{
    (void)state;
    assert_string_equal(warned(bundled_text("logic"), ""), "");
    assert_string_equal(warned(bundled_text("lambda"), ""), "");
    assert_string_equal(warned(bundled_text("turing"), ""), "");
}

static void de_morgans_law_holds_for_all_four_assignments(void **state)
{
    (void)state;
    static const char *const values[] = {"false", "true"};
    for (int i = 0; i < 4; i++) {
        const char *x = values[i / 2], *y = values[i % 2];
        char formula[64];
        snprintf(formula, sizeof formula, "~(%s /\\ %s) <-> ~%s \\/ ~%s", x, y, x, y);
        assert_result("logic", formula, "true");
    }
    assert_result("logic", "~(x /\\ y) <-> ~x \\/ ~y", "true");
    assert_result("logic", "~(x /\\ y) <-> ~x /\\ ~y", "false");
}

static void logic_has_precedence_and_quantifiers(void **state)
{
    (void)state;
    assert_result("logic", "false /\\ true \\/ true", "true");
    assert_result("logic", "false -> false -> false", "true");
    assert_result("logic", "x", "false");
    assert_result("logic", "∀x.∃y.x <-> y", "true");
    assert_result("logic", "∃y.∀x.x <-> y", "false");
    assert_result("logic", "∀x.∃x.x", "true");
    assert_says(bundled_text("logic"), "x /\\ /\\ y", "", "syntax 1:6: expected");
}

/* Writes a formula of x, y and z, and returns its truth table. */
static uint8_t write_formula(struct random *random, FILE *file, int depth)
{
    static const char *const operators[] = {"/\\", "\\/", "->", "<->"};
    uint32_t choice = random_below(random, depth > 0 ? 5 : 3);
    if (depth == 0) {
        fputc("xyz"[choice], file);
        return (uint8_t[]){0xf0, 0xcc, 0xaa}[choice];
    }
    fputs(choice == 4 ? "(~" : "(", file);
    uint8_t left = write_formula(random, file, depth - 1), right = 0;
    if (choice < 4) {
        fputs(operators[choice], file);
        right = write_formula(random, file, depth - 1);
    }
    fputc(')', file);
    return (uint8_t)(int[]){left & right, left | right, ~left | right, ~(left ^ right),
                            ~left}[choice];
}

static void logic_agrees_with_truth_tables(void **state)
{
    (void)state;
    struct random random = random_seeded(31);
    vatparse_grammar *grammar = compiled(bundled_text("logic"), "");
    for (int round = 0; round < 100; round++) {
        char formula[256];
        FILE *file = fmemopen(formula, sizeof formula, "w");
        bool valid = write_formula(&random, file, 3) == 0xff;
        fclose(file);
        assert_contains(parsed_with(grammar, formula, "format=none"), valid ? "'true'" : "'false'");
    }
    vatparse_grammar_release(grammar);
}

static void lambda_terms_reach_their_normal_forms(void **state)
{
    (void)state;
    assert_result("lambda", "(λx.(x x)) ((λx.(x x)) y)", "( y y ) ( y y )");
    assert_result("lambda", "f (λx.x) y", "f ( λ x . x ) y");
    assert_result("lambda", "(λx.λx.x) a b", "b");
    assert_result("lambda", "(λx.λy.x y) y", "λ y ' . ( y y ' )");
    assert_result("lambda", "(λx.λy.x y y') y", "λ y ' ' . ( ( y y ' ' ) y ' )");
    assert_result("lambda", "(λx.y) ((λx.x x) (λx.x x))", "y");
    assert_result("lambda", "(λn.n n) (λf.λx.f (f x)) s z", "s ( s ( s ( s z ) ) )");
    assert_says(bundled_text("lambda"), "(λx.x x) (λx.x x)", "", "go round in a circle");
    assert_says(bundled_text("lambda"), "(λx.x x x) (λx.x x x)", "max_rewrites=200", "limit ");
}

static void the_turing_machine_adds_one(void **state)
{
    (void)state;
    assert_result("turing", "() s 1 0 0 1 ()", "() 1 0 1 0 () h");
    assert_int_equal(count_steps(bundled_text("turing"), "() s 1 0 0 1 ()"), 9);
    assert_result("turing", "( () s 0 1 1 () )", "( () 1 0 0 () h )");
    assert_says(bundled_text("turing"), "() s 1 1 ()", "", "it gets stuck at 'a () 0 0 ()'");
}

/* The limit shows that no step makes a second text. */
static void a_thousand_steps_take_a_thousand_texts(void **state)
{
    (void)state;
    char *input = repeated("() s 0 ", "1 ", 333, "()");
    char *value = repeated("'() 1 ", "0 ", 333, "() h'");
    assert_says(bundled_text("turing"), input, "format=none max_rewrites=1003 max_memory=8M",
                value);
    assert_says(bundled_text("turing"), input, "format=none max_rewrites=1002", "limit ");
    free(input);
    free(value);
}

/* Here each way to cut the tape short is another text, so only a dive comes to the end. */
static void a_long_run_ends_with_brackets_around_its_tape(void **state)
{
    (void)state;
    char *input = repeated("( () s 0 ", "1 ", 100, "() )");
    char *value = repeated("'( () 1 ", "0 ", 100, "() h )'");
    assert_says(bundled_text("turing"), input, "format=none max_rewrites=5000", value);
    free(input);
    free(value);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(none_has_a_warning),
        cmocka_unit_test(de_morgans_law_holds_for_all_four_assignments),
        cmocka_unit_test(logic_has_precedence_and_quantifiers),
        cmocka_unit_test(logic_agrees_with_truth_tables),
        cmocka_unit_test(lambda_terms_reach_their_normal_forms),
        cmocka_unit_test(the_turing_machine_adds_one),
        cmocka_unit_test(a_thousand_steps_take_a_thousand_texts),
        cmocka_unit_test(a_long_run_ends_with_brackets_around_its_tape),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
