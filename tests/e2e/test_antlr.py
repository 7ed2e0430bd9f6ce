"""ANTLR grammars in several files."""

from support import TestCase, vatparse

LEXER = "lexer grammar L; tokens {WORD} PLUS: '+'; N: [0-9]+; W: [a-z]+ -> type(WORD);"
PARSER = "parser grammar P; options {tokenVocab = L;} s: N '+' WORD EOF;"
TREE = ["s", ["N", "1"], ["PLUS", "+"], ["WORD", "a"]]


class SeveralFiles(TestCase):
    def run_with(self, grammars, text):
        flags = [word for grammar in grammars for word in ("-g", grammar)]
        return vatparse("parse", *flags, "--format", "compact", stdin=text)

    def test_lexer_and_parser_come_in_either_order(self):
        lexer, parser = self.write("one/L.g4", LEXER), self.write("other/P.g4", PARSER)
        self.assertEqual(self.run_with([lexer, parser], "1+a").result["tree"], TREE)
        self.assertEqual(self.run_with([parser, lexer], "1+a").result["tree"], TREE)

    def test_the_vocabulary_is_found_beside_the_parser(self):
        self.assertIn('cannot find the grammar "L"', self.parse("P.g4", PARSER, "").stderr)
        self.write("L.g4", LEXER)
        self.assertEqual(self.tree("P.g4", PARSER, "1+a"), TREE)

    def test_a_split_parser_cannot_invent_tokens(self):
        self.write("L.g4", LEXER)
        run = self.parse("P.g4", PARSER.replace("'+'", "'-'"), "")
        self.assertIn("has no rule that is just '-'", run.error["message"])

    def test_the_importer_and_then_the_first_import_wins(self):
        self.write("A.g4", "grammar A; import C; x: 'a'; y: 'a'; ID: [a-z];")
        self.write("B.g4", "parser grammar B; y: 'b'; z: 'b';")
        self.write("C.g4", "grammar C; import A; z: 'c';")
        root = "grammar G; import A, B; s: x y z K ID EOF; x: 'g'; K: 'k';"
        self.assertEqual(self.tree("G.g4", root, "gackq"),
                         ["s", ["x", "g"], ["y", "a"], ["z", "c"], ["K", "k"], ["ID", "q"]])

    def test_imported_modes_merge(self):
        self.write("Inner.g4", "lexer grammar Inner; X: 'x'; mode M; B: 'b' -> popMode;")
        root = "lexer grammar L; import Inner; O: '(' -> pushMode(M); mode M; A: 'a';"
        self.assertEqual(self.tree("L.g4", root, "(abx"),
                         ["L", ["O", "("], ["A", "a"], ["B", "b"], ["X", "x"]])

    def test_a_fault_is_placed_in_its_own_file(self):
        self.write("Part.g4", "lexer grammar Part;\nA: [z-a];")
        run = self.parse("G.g4", "grammar G; import Part; s: A;", "")
        self.assertEqual(run.status, 2)
        self.assertIn("Part.g4:2:5:", run.stderr)

    def test_a_grammar_saved_on_windows(self):
        text = "\ufeffgrammar G; // note\r\ns: A EOF;\r\nA: 'a';\r\n"
        for encoding in ("utf-8", "utf-16-le"):
            self.assertEqual(self.tree("G.g4", text.encode(encoding), "a"), ["s", ["A", "a"]])
