"""Counts, lists of trees, forests and reports of ambiguity, as a user gets them."""

import math

from support import TestCase

SUM = "e ::= e '+' e | 'a'"


def sum_of(operators):
    return "a" + "+a" * operators


def text_of(tree):
    return tree if isinstance(tree, str) else "".join(map(text_of, tree[1:]))


class Forests(TestCase):
    def answer(self, grammar, text, trees, *flags):
        run = self.parse("g.ebnf", grammar, text, "--trees", trees, *flags)
        self.assertEqual(run.status, 0, run.stderr)
        return run

    def count(self, grammar, text):
        return self.answer(grammar, text, "count", "--format", "none").result["count"]

    def test_counts_are_exact(self):
        for operators in (0, 1, 2, 35, 36, 37, 100):
            catalan = math.comb(2 * operators, operators) // (operators + 1)
            self.assertEqual(self.count(SUM, sum_of(operators)), str(catalan))
        tenfold = "s ::= (" + " | ".join(["'a'"] * 10) + ")*"
        for length in (19, 38, 1000):
            self.assertEqual(self.count(tenfold, "a" * length), str(10**length))

    def test_only_a_cycle_that_the_input_uses_makes_it_infinite(self):
        grammar = "s ::= c | 'b'  c ::= c | 'a'"
        self.assertEqual(self.count(grammar, "a"), "infinite")
        self.assertEqual(self.count(grammar, "b"), "1")
        self.assertEqual(self.tree("g.ebnf", grammar, "a"), ["s", ["c", "a"]])

    def test_precedence_and_exceptions_remove_trees(self):
        self.assertEqual(self.count("%left '+'\n" + SUM, sum_of(9)), "1")
        self.assertEqual(self.count("s ::= k | (w - k)  k ::= 'if'  w ::= [a-z]+", "if"), "1")

    def test_trees_are_listed_lazily_and_once_each(self):
        for grammar, text in ((SUM, sum_of(60)), ("s ::= s | 'a'", "a")):
            result = self.answer(grammar, text, "all", "--max-trees", 7,
                                 "--format", "compact").result
            self.assertEqual(len({str(tree) for tree in result["trees"]}), 7)
            self.assertEqual({text_of(tree) for tree in result["trees"]}, {text})
            self.assertEqual(result["trees"][0], result["tree"])

    def test_an_ambiguity_has_its_rule_span_and_alternatives(self):
        grammar = "s ::= 'é' e  e ::= e '+' e | e '*' e | 'a'"
        result = self.answer(grammar, "éa+a*a", "count", "--offsets", "char").result
        (place,) = result["ambiguities"]
        self.assertEqual([place[key] for key in ("rule", "start", "end", "ways")], ["e", 1, 6, 2])
        self.assertEqual(
            sorted((way["alternative"], [child["end"] for child in way["children"]])
                   for way in place["alternatives"]),
            [(1, [2, 3, 6]), (2, [4, 5, 6])])

    def test_a_forest_shares_its_nodes(self):
        forest = self.answer(SUM, sum_of(5), "forest").result["forest"]
        spans = [(node["start"], node["end"]) for node in forest["nodes"]]
        self.assertEqual(spans[forest["root"]], (0, 11))
        self.assertEqual(sorted(spans), [(i, j) for i in range(0, 11, 2)
                                         for j in range(i + 1, 12, 2)])

    def test_text_stays_text_in_a_drawn_forest(self):
        drawing = self.answer("s ::= a | b  a ::= '\"\\'  b ::= '\"\\'", '"\\', "forest",
                              "--format", "dot").stdout
        self.assertTrue(drawing.startswith("digraph forest {"))
        self.assertEqual(drawing.count("shape=point"), 2)
        self.assertEqual(drawing.count(r'label="\"\\"'), 2)
