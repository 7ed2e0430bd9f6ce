"""Each format, read back by an independent reader, on awkward text and on deep trees."""

import json
import re
from xml.etree import ElementTree

import support
from support import vatparse

SUM = "%token num\nsum <- num ('+' num)*\nnum <- [0-9]+\n"
WORDS = "%token <a word>\n<all of it> <- (<a word> / .)*\n<a word> <- [a-zé😀]+\n"
AWKWARD = "é😀 <b>&amp;]]>\"'\\\t\r\n\u2028x"


class Formats(support.TestCase):
    def written(self, name, grammar=SUM, text="1+2", *flags):
        run = self.parse("g.peg", grammar, text, "--format", name, *flags)
        self.assertEqual(run.status, 0, run.stderr)
        return run.stdout

    def test_a_name_in_another_script_is_an_element(self):
        for name, tag in (("句", "句"), ("Фраза", "Фраза"), ("złoty", "złoty"), ("ĳ", "_node")):
            document = self.written("xml", f"{name} <- 'a'", "a")
            self.assertEqual(ElementTree.fromstring(document).tag, tag)

    def test_an_option_that_a_document_cannot_hold_is_named(self):
        for name in ("sexp", "xml", "dot"):
            run = self.parse("g.peg", SUM, "1+2", "--format", name, "--stats", "--trees", "count")
            self.assertEqual(run.stdout, self.written(name))
            self.assertRegex(run.stderr, "no place for --stats.*\n.*no place for --trees count")
        self.assertEqual(self.parse("g.peg", SUM, "1", "--format", "text", "--stats").stderr, "")

    def test_hidden_tokens_are_refused_where_there_can_be_none(self):
        run = self.parse("g.lark", 'start: "a"\n%ignore " "', "a ", "--hidden-tokens")
        self.assertEqual((run.status, run.error["kind"]), (2, "request"))
        self.assertIn("the notation lark has no channels", run.error["message"])

    def test_each_format_to_the_letter(self):
        opening = '{"ok":true,"engine":"packrat"'
        for name, document in {
            "json": opening + ',"tree":{"rule":"sum","start":0,"end":3,"children":['
            '{"token":"num","start":0,"end":1,"text":"1"},{"start":1,"end":2,"text":"+"},'
            '{"token":"num","start":2,"end":3,"text":"2"}]}}',
            "compact": opening + ',"tree":["sum",["num","1"],"+",["num","2"]]}',
            "summary": opening + ',"nodes":{"sum":1,"num":2}}',
            "none": opening + "}",
            "text": 'sum 0..3\n  num "1" 0..1\n  "+" 1..2\n  num "2" 2..3',
            "sexp": '(sum (num "1") "+" (num "2"))',
            "xml": '<sum start="0" end="3"><num start="0" end="1">1</num>+'
                   '<num start="2" end="3">2</num></sum>',
        }.items():
            self.assertEqual(self.written(name), document + "\n")

    def test_offsets_slice_the_input_in_their_unit(self):
        text = AWKWARD * 20
        for unit, encoding, width in [("byte", "utf-8", 1), ("char", "utf-32-le", 4),
                                      ("utf16", "utf-16-le", 2)]:
            written = self.written("json", WORDS, "\ufeff" + text, "--offsets", unit)
            leaves = json.loads(written)["tree"]["children"]
            self.assertEqual("".join(leaf["text"] for leaf in leaves), text)
            for leaf in leaves:
                part = text.encode(encoding)[leaf["start"] * width:leaf["end"] * width]
                self.assertEqual(part.decode(encoding), leaf["text"])
        for name in "json", "text", "xml":
            self.assertNotRegex(self.written(name, SUM, "1", "--offsets=none"), r"start|\.\.")

    def test_xml_keeps_names_and_text(self):
        root = ElementTree.fromstring(self.written("xml", WORDS, AWKWARD + "\0"))
        self.assertEqual("".join(root.itertext()), AWKWARD)
        self.assertEqual((root.get("name"), root[0].get("name")), ("all of it", 'a word'))
        self.assertEqual((root[-1].tag, root[-1].get("code")), ("_char", "0"))

    def test_sexp_keeps_names_and_text(self):
        document = self.written("sexp", WORDS, AWKWARD).replace('|a word|', "word")
        self.assertTrue(document.startswith('(|all of it| (word "é😀")'), document)
        strings = re.findall(r'"(?:[^"\\]|\\.)*"', document)
        self.assertEqual("".join(map(json.loads, strings)), AWKWARD)

    def test_dot_has_one_statement_a_line(self):
        lines = self.written("dot", WORDS, AWKWARD).split("\n")
        self.assertEqual(lines[:2] + lines[-2:], ["digraph tree {", "  ordering=out;", "}", ""])
        self.assertEqual(lines[3:5], [r'  n1 [label="a word\né😀", shape=box];', "  n0 -> n1;"])
        for line in lines[2:-2]:
            self.assertRegex(line, r'^  n\d+ (-> n\d+|\[label="([^"\\]|\\.)*"[\w ,=]*\]);$')

    def test_text_sends_no_controls_to_a_terminal(self):
        self.assertEqual(self.written("text", "%leaf s\ns <- .*", "\x1b[0m\x7f\x9b"),
                         's "\\u001b[0m\\u007f\\u009b" 0..7\n')

    def test_several_trees(self):
        def run(*flags):
            return self.parse("g.ebnf", "e ::= e e | 'a'", "aaaa", *flags)
        counted = run("--trees=count", "--format=none").result
        self.assertEqual((counted["count"], counted["ambiguous"]), ("5", True))
        listed = run("--trees=all", "--format=compact", "--max-trees=3").result
        self.assertEqual(len(set(map(json.dumps, listed["trees"]))), 3)
        self.assertEqual(listed["trees"][0], listed["tree"])
        self.assertEqual(len(set(run("--trees=all", "--format=sexp").stdout.splitlines())), 5)
        forest = ElementTree.fromstring(run("--trees=all", "--format=xml").stdout)
        self.assertEqual((forest.tag, forest.get("count"), len(forest)), ("_trees", "5", 5))


class Depth(support.TestCase):
    """Sanitizers make frames larger, so under them a tenth of the depth overflows any stack."""

    DEPTH = 100000 if support.SANITIZED else 1000000

    def assert_deep(self, grammar, flags, marks):
        text = self.write("deep", "(" * self.DEPTH + ")" * self.DEPTH)
        output = self.folder / "output"
        with output.open("wb") as stream:
            run = vatparse("parse", "-g", grammar, text, "--anonymous=drop", *flags, stdout=stream)
        self.assertEqual(run.status, 0, run.stderr)
        written = output.read_bytes()
        self.assertEqual([written.count(mark) for mark in marks], [self.DEPTH] * len(marks))

    def test_every_format(self):
        grammar = self.write("g.peg", "s <- '(' s? ')'")
        for name, marks in {"json": [b'"s"', b"]}"], "compact": [b"[", b"]"], "sexp": [b"(s", b")"],
                            "xml": [b"<s ", b"</s>"], "dot": [b'"s"'], "text": [b"\n"]}.items():
            with self.subTest(name):
                self.assert_deep(grammar, ["--format", name], marks)

    def test_every_general_engine(self):
        grammar = self.write("g.ebnf", "s ::= '(' s? ')'")
        for engine in "auto", "chart":
            with self.subTest(engine):
                self.assert_deep(grammar, ["--format=compact", "--engine", engine], [b"[", b"]"])

    def test_rewriting(self):
        self.assert_deep(self.write("g.peg", "s <- '(' s? ')'"),
                         ["--format=sexp", "--rewrite", "(s ?inner...) -> (t ?inner...)"], [b"(t"])
