/* Operations, values and errors that the papers' examples do not reach. */
#include "tests/unit/support/remarks.h"

static void every_operation_gives_its_value(void **state)
{
    (void)state;
    assert_string_equal(remarked("value", "%tokens\n 'a' -> t(or(0, 2), or(0, 0), and(1, 0)) @ 1",
                                 "a", "notation=linear"),
                        "[1,0,0]");
    assert_string_equal(
        remarked("value", "%tokens\n 'a' -> t(at_most(1, 1), greater(1, 1), unequal(1, 2)) @ 1",
                 "a", "notation=linear"),
        "[1,0,1]");
    assert_string_equal(
        remarked("value",
                 "%tokens\n"
                 " 'a' -> t(equal(join('a', 'b'), 'ab'), equal('1', 1), join('', 'b')) @ 1",
                 "a", "notation=linear"),
        "[1,0,'b']");
    assert_string_equal(remarked("value",
                                 "%tokens\n 'a' -> t(decimal('-1.5e2'), decimal('25E-1')) @ 1", "a",
                                 "notation=linear"),
                        "[-150,2.5]");
    assert_string_equal(
        remarked("value", "%tokens\n 'a' -> t(decimal('1e')) @ 1", "a", "notation=linear"),
        "runtime 1:1: '1e' is not a decimal number that a double can hold");
    assert_string_equal(
        remarked("value", "%tokens\n 'a' -> t(decimal('.')) @ 1", "a", "notation=linear"),
        "runtime 1:1: '.' is not a decimal number that a double can hold");
}

static void langx_compares_and_prints_every_kind_of_value(void **state)
{
    (void)state;
    assert_value(bundled_text("langx"), "(1 <= 1, 2 > 1, 1 != 1, 1 == 2)", "[1,1,0,0]");
    assert_value(bundled_text("langx"), "fun f (x) { x } fun g (x) { x } (f == f, f == g)",
                 "[1,0]");
    assert_value(bundled_text("langx"), "fun f (x) { x } (f, _prim_len)",
                 "['<closure>','_prim_len']");
    assert_value(bundled_text("langx"), "_prim_type [[]; [1;];]", "'List (List Num)'");
    assert_value(bundled_text("langx"), "_prim_type ([[];] @ [[1;];])", "'List (List Num)'");
    assert_value(bundled_text("langx"),
                 "let a = [1;] @ [2;]; let b = [0;] @ a; let c = [9;] @ b; (a, b, c, [8;] @ b)",
                 "[[1,2],[0,1,2],[9,0,1,2],[8,0,1,2]]");
}

static void langx_says_what_does_not_fit(void **state)
{
    (void)state;
    assert_value(bundled_text("langx"), "[1;] @ [[1;];]",
                 "syntax 1:6: the elements of a list share one type, not Num and List Num");
    assert_value(bundled_text("langx"), "let l = [1;]; let l.0 = [2;];",
                 "syntax 1:19: the elements of a list share one type, not Num and List Num");
    assert_value(bundled_text("langx"), "fun f (x, 1) { x }",
                 "syntax 1:11: a pattern has only names and patterns, not '1'");
    assert_value(bundled_text("langx"), "fun f (x", "syntax 1:7: '(' is never closed");
    assert_value(bundled_text("langx"), "fun f (x) { x + } f 1",
                 "syntax 1:13: 'x +' needs one value after it");
    assert_value(bundled_text("langx"), "Num Num",
                 "syntax 1:1: the type Num cannot be applied to Num");
    assert_value(bundled_text("langx"), "let x 1;", "syntax 1:1: 'let x' needs '=' after it");
    assert_value(bundled_text("langx"), "1 2 +", "syntax 1:3: '2 +' needs one value after it");
}

static void langx_traces_its_reductions(void **state)
{
    (void)state;
    assert_string_equal(remarked("trace", bundled_text("langx"), "1 + 2", "trace"),
                        "0 reduce pending pending(1, add)@1 2@inf\n"
                        "4 reduce value pending(1, add)@1 value(2)@-inf\n"
                        "0 reduce value value(3)@-inf");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_operation_gives_its_value),
        cmocka_unit_test(langx_compares_and_prints_every_kind_of_value),
        cmocka_unit_test(langx_says_what_does_not_fit),
        cmocka_unit_test(langx_traces_its_reductions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
