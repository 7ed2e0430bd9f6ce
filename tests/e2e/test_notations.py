"""Findings through `vatparse check`, and grammar files as people save them."""

from support import TestCase, vatparse

# Each has the rules pair and key, and an unused rule on its third line.
GRAMMARS = {
    "ebnf": "pair ::= key '=' [0-9]\nkey ::= [a-z]+\nspare ::= 'é'\n",
    "abnf": 'pair = key "=" %x30-39\nkey = 1*%x61-7A\nspare = %xE9 ; é\n',
    "peg": "pair <- key '=' [0-9]\nkey <- [a-z]+\nspare <- 'é'\n",
    "peggy": "pair = key '=' [0-9]\nkey = $[a-z]+\nspare = 'é'\n",
}


class Findings(TestCase):
    def test_a_warning_has_its_code_and_place_in_every_notation(self):
        for notation, grammar in GRAMMARS.items():
            with self.subTest(notation):
                path = self.write(f"pair.{notation}", grammar)
                run = vatparse("check", "-g", path)
                self.assertEqual((run.status, run.result["notation"]), (0, notation))
                found = [(each["code"], each["line"]) for each in run.result["warnings"]]
                self.assertEqual(found, [("unused", 3)])
                self.assertEqual(vatparse("check", "-g", path, "--strict").status, 2)

    def test_an_undefined_rule_is_an_error_with_the_nearest_name(self):
        for notation, grammar in GRAMMARS.items():
            with self.subTest(notation):
                path = self.write(f"pair.{notation}", grammar.replace("key", "keys", 1))
                run = vatparse("check", "-g", path)
                self.assertEqual((run.status, run.error["line"]), (2, 1))
                self.assertIn('did you mean "key"?', run.error["message"])


class SavedFiles(TestCase):
    def test_the_way_of_saving_does_not_change_the_tree(self):
        for notation, grammar in GRAMMARS.items():
            windows = "\ufeff" + grammar.replace("\n", "\r\n")
            files = {
                f"My Pair.{notation.upper()}": windows.encode(),
                f"little.{notation}": windows.encode("utf-16-le"),
                f"{notation}.txt": windows.rstrip().encode("utf-16-be"),
            }
            for name, content in files.items():
                with self.subTest(name):
                    self.assertEqual(self.tree(name, content, "ab=1"),
                                     ["pair", ["key", "ab"], "=1"])

    LEGACY = {
        "a.ebnf": "/* {0} */ (* {0} *) s ::= '{1}'",
        "a.peg": "s <- '{1}' # {0}",
        "a.peggy": "// {0}\ns = '{1}' {{ return '{0}' }}",
        "a.ixml": "{{{0}}} s: '{1}'.",
        "a.lark": 'start: /{1}/ // {0}',
        "a.cfg": "# {0}\nS -> '{1}'",
        "A.g4": "grammar A; /* {0} */ s: '{1}' {{ say('{0}'); }};",
    }

    def test_a_legacy_encoding_is_harmless_in_comments(self):
        for name, grammar in {**self.LEGACY, "a.abnf": 's = "{1}" ; {0}'}.items():
            with self.subTest(name):
                run = self.parse(name, grammar.format("да", "x").encode("koi8-r"), "x")
                self.assertEqual(run.status, 0, run.stderr)
                self.assertIn("warning: byte 0xC4 is not valid UTF-8", run.stderr)

    def test_a_legacy_encoding_is_never_guessed_where_it_matters(self):
        for name, grammar in self.LEGACY.items():
            with self.subTest(name):
                saved = grammar.format("я", "да").encode("koi8-r")
                error = self.parse(name, saved, "ÄÁ").error
                self.assertIn("byte 0xC4 is not valid UTF-8", error["message"])
                self.assertIn("grammar_encoding", error["hint"])
                run = self.parse(name, saved, "да", "--grammar-encoding", "koi8-r")
                self.assertEqual(run.status, 0, run.stderr)

    def test_a_second_byte_that_looks_like_a_backslash(self):
        grammar = "s <- '\\n表'"
        error = self.parse("a.peg", "s <- '表' 'a'".encode("shift_jis"), "").error
        self.assertIn("grammar_encoding", error["hint"])
        for encoding in "shift_jis", "iso-2022-jp":
            for saved in grammar.encode(encoding), grammar.encode():
                self.assertEqual(self.tree("a.peg", saved, "\n表", "--grammar-encoding", encoding),
                                 ["s", "\n表"])

    def test_curly_quotes_are_named_in_either_encoding(self):
        for encoding in "utf-8", "cp1252":
            run = self.parse("word.ebnf", "s ::= “a”".encode(encoding), "a")
            self.assertEqual((run.status, run.error["column"]), (2, 7))
            self.assertIn("curly quote", run.error["message"])
