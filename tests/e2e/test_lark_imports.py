"""Lark's %import, which needs files."""

import unittest

from support import TestCase, vatparse

LIST = 'list: item ("," item)*\nitem: INT -> number\n%import common.INT\n%ignore " "\n'


class Imports(TestCase):
    def test_names_that_are_not_imported_get_the_module_as_a_prefix(self):
        self.write("parts/list.lark", LIST)
        tree = self.tree("main.lark", "start: all\n%import .parts.list.list -> all", "1")
        number = ["parts__list__number", ["parts__list__INT", "1"]]
        self.assertEqual(tree, ["start", ["all", number]])

    def test_what_a_module_ignores_is_not_imported(self):
        self.write("list.lark", LIST)
        run = self.parse("main.lark", "start: list\n%import .list.list", "1, 2")
        self.assertEqual((run.status, run.error["offset"]), (1, 2))

    def test_a_change_reaches_the_rules_of_the_module(self):
        self.write("list.lark", LIST)
        grammar = 'start: list\n%import .list (list, item, INT)\n%extend item: "x"'
        tree = self.tree("main.lark", grammar, "x,1")
        self.assertEqual(tree, ["start", ["list", ["item"], ["list__number", ["INT", "1"]]]])

    def test_a_module_imports_from_beside_itself(self):
        self.write("parts/outer.lark", "outer: A\n%import .inner.A")
        self.write("parts/inner.lark", 'A: "a"')
        self.write("inner.lark", 'A: "b"')
        run = self.parse("main.lark", "start: outer\n%import .parts.outer.outer", "a")
        self.assertEqual(run.status, 0, run.stderr)

    def test_the_main_file_is_the_one_that_no_other_imports(self):
        module = self.write("word.lark", "start: WORD WORD\nWORD: /a/")
        main = self.write("main.lark", "start: WORD\n%import .word.WORD")
        run = vatparse("parse", "-g", module, "-g", main, "--format", "compact", "-e", "a")
        self.assertEqual(run.result["tree"], ["start", ["WORD", "a"]])

    def test_a_fault_is_placed_in_its_own_file(self):
        self.write("broken.lark", '\nrule: "a" )')
        error = self.parse("main.lark", "start: rule\n%import .broken.rule", "").error
        self.assertTrue(error["file"].endswith("broken.lark"), error)
        self.assertEqual((error["kind"], error["line"], error["column"]), ("grammar", 2, 11))

    def test_a_cycle_meets_a_limit(self):
        self.write("other.lark", 'other: "b" start?\n%import .main.start')
        run = self.parse("main.lark", 'start: "a" other\n%import .other.other', "ab")
        self.assertEqual((run.status, run.error["limit"]), (3, "import_depth"))

    def test_imports_that_double_at_each_level_meet_a_limit(self):
        imports = "x: p q\n%import .a{0}.x -> p\n%import .b{0}.x -> q"
        for level in range(12):
            for name in "ab":
                self.write(f"{name}{level}.lark", imports.format(level + 1) if level < 11 else "x:")
        run = self.parse("main.lark", imports.format(0), "")
        self.assertEqual((run.status, run.error["limit"]), (3, "imports"))


if __name__ == "__main__":
    unittest.main()
