/* Lang-X: each part of its rule table, its limits, and the memory that it needs. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/remarks.h"

#define LANGX bundled_text("langx")
#define assert_gives(program, value) assert_value(LANGX, program, value)
#define assert_prints(program, lines)                                                              \
    assert_string_equal(remarked("output", LANGX, program, ""), lines)
#define assert_fails(program, part) assert_says(LANGX, program, "", part)

static void arithmetic_and_comparisons(void **state)
{
    (void)state;
    assert_gives("1 + 2 * 3 - 4 / 8", "6.5");
    assert_gives("-3 + 4", "1");
    assert_gives("10 - 3 - 2", "5");
    assert_gives("(1 + 1 == 2, 2 < 1, 2 >= 2, [1;] != [1;])", "[1,0,1,0]");
    assert_gives("((1, [2;]) == (1, [2;]), 1 == [1;])", "[1,0]");
    assert_gives("", "null");
    assert_fails("1 / 0", "1:3: division by zero");
    assert_fails("1 + [1;]", "[1;] is not a number");
    assert_fails("1 +;", "needs one value after it");
}

static void lists_are_values(void **state)
{
    (void)state;
    assert_gives("[1; 2;] @ [] @ [3;]", "[1,2,3]");
    assert_gives("let m = [[1;]; [2; 3;];]; m.1.0", "2");
    assert_gives("let a = [[1; 2;];]; let b = a; let b.0.1 = 5; (a, b)", "[[[1,2]],[[1,5]]]");
    assert_gives("(_prim_len [4; 5;], _prim_tail [4; 5;])", "[2,[5]]");
    assert_fails("[1;].1", "1 is not an index of a list of length 1");
    assert_fails("[1; [2;];]", "share one type, not Num and List Num");
    assert_fails("_prim_tail []", "an empty list has no tail");
}

static void scopes_hide_what_they_bind(void **state)
{
    (void)state;
    assert_prints("let x = 1; { let x = 2; _prim_print x; } _prim_print x;", "2\n1");
    assert_gives("let x = 1; if 1 { let x = 2; } { 0 }; x", "2");
    assert_fails("{ let y = 1; } y", "1:16: 'y' is not bound");
    assert_fails("{ 1", "'{' is never closed");
    assert_fails("1 }", "'}' closes nothing");
}

static void closures_patterns_and_recursion(void **state)
{
    (void)state;
    assert_gives("fun f (x, y) { x + y } f (1, 2) * 3", "9");
    assert_gives("fun f (a, (b, c)) { a * b - c } f (2, (3, 4))", "2");
    assert_gives("fun f (p) { p } f (1, 2)", "[1,2]");
    assert_gives("fun add (x) { fun to (y) { x + y } to } add 3 4", "7");
    assert_gives("let k = 1; fun f (x) { k } let k = 2; f 0", "1");
    assert_gives("fun fact (n) { if (n == 0) { 1 } { n * fact (n - 1) } } fact 10", "3628800");
    assert_gives("fun even (n) { if (n) { odd (n - 1) } { 1 } }"
                 "fun odd (n) { if (n) { even (n - 1) } { 0 } } (even 10, even 7)",
                 "[1,0]");
    assert_fails("fun f (x, y) { x } f 1", "1 does not fit the pattern '(x, y)'");
}

static void types_and_casts(void **state)
{
    (void)state;
    assert_prints("_prim_print (_prim_type (1, [2;]));", "Product (Num, List Num)");
    assert_gives("_prim_type [1;] == List Num", "1");
    assert_gives("_prim_type ([] : (List Num))", "'List Num'");
    assert_fails("1 : (List Num)", "a value of type Num cannot be cast to List Num");
}

static void output_is_kept_when_a_program_fails(void **state)
{
    (void)state;
    vatparse_grammar *grammar = compiled(LANGX, "");
    const char *program = "_prim_print 1.5; _prim_print (1, [2;]); nothing";
    vatparse_text input = {program, strlen(program)};
    const char *json =
        written(vatparse_parse(test_worker(), grammar, input, &(vatparse_options){0}));
    assert_contains(json, "\"ok\":false");
    assert_contains(json, "\"output\":[\"1.5\",\"(1, [2;])\"]");
    vatparse_grammar_release(grammar);
}

static void assert_meets(const char *program, const char *options, const char *limit)
{
    const char *answer = parsed(LANGX, program, options);
    assert_starts(answer, "limit");
    assert_contains(answer, limit);
}

#define DOUBLED "fun wide (p, n) { if (n) { wide ((p, p), n - 1) } { p } } "

static void what_is_endless_meets_a_limit(void **state)
{
    (void)state;
    assert_meets("fun f (n) { 1 + f n } f 0", "max_memory=16000000", "max_memory");
    assert_meets("fun f (n) { f n } f 0", "timeout_ms=20", "timeout_ms");
    assert_meets("fun f (l) { _prim_print l; f l } f [1; 2; 3; 4; 5; 6; 7; 8;]",
                 "max_memory=4000000", "max_memory");
    assert_meets("fun f (l) { f (l @ l) } f [1;]", "max_memory=16000000", "max_memory");
    assert_meets(DOUBLED "_prim_print (wide (1, 80))", "max_memory=4000000", "max_memory");
    assert_meets(DOUBLED "wide (1, 80) == wide (1, 80)", "timeout_ms=20", "timeout_ms");
}

static void long_lists_are_freed_and_their_pages_used_again(void **state)
{
    (void)state;
    assert_says(LANGX,
                "fun twice (l, n) { if (n) { twice (l @ l, n - 1) } { l } }"
                "fun sum (n) { if (n) { (twice ([n;], 15)).32767 + sum (n - 1) } { 0 } } sum 20",
                "format=none max_memory=8M", "'value':210");
}

static void deep_values_and_calls_use_no_c_stack(void **state)
{
    (void)state;
    assert_gives("fun sum (n) { if (n) { n + sum (n - 1) } { 0 } } sum 20000", "200010000");
    assert_gives("fun nest (l, n) { if (n) { nest ([l;], n - 1) } { l } }"
                 "nest (0, 20000) == nest (0, 20000)",
                 "1");
}

/* Of a program that ends by applying something to `argument`. */
static unsigned long peak_bytes(const char *program, int argument)
{
    char text[400];
    snprintf(text, sizeof text, "%s %d", program, argument);
    const char *answer = parsed(LANGX, text, "format=none stats");
    assert_contains(answer, "'ok':true");
    const char *field = strstr(answer, "'peak_bytes':");
    assert_non_null(field);
    return strtoul(field + strlen("'peak_bytes':"), NULL, 10);
}

static void a_long_run_with_little_live_data_needs_no_more_memory(void **state)
{
    (void)state;
    const char *loop = "fun loop (n) { let l = [n; n;] @ [n;]; let l.1 = 0; fun g (x) { l }"
                       "               if (n) { loop (n - 1) } { g 0 } } loop";
    const char *tree = "fun fib (n) { if (n < 2) { n } { fib (n - 1) + fib (n - 2) } } fib";
    const char *turns = "fun a (n) { if (n) { b (n - 1) } { 0 } } fun b (n) { a n } a";
    assert_true(peak_bytes(loop, 20000) < 2 * peak_bytes(loop, 100));
    assert_true(peak_bytes(tree, 22) < 2 * peak_bytes(tree, 12));
    assert_true(peak_bytes(turns, 20000) < 2 * peak_bytes(turns, 100));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arithmetic_and_comparisons),
        cmocka_unit_test(lists_are_values),
        cmocka_unit_test(scopes_hide_what_they_bind),
        cmocka_unit_test(closures_patterns_and_recursion),
        cmocka_unit_test(types_and_casts),
        cmocka_unit_test(output_is_kept_when_a_program_fails),
        cmocka_unit_test(what_is_endless_meets_a_limit),
        cmocka_unit_test(long_lists_are_freed_and_their_pages_used_again),
        cmocka_unit_test(deep_values_and_calls_use_no_c_stack),
        cmocka_unit_test(a_long_run_with_little_live_data_needs_no_more_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
