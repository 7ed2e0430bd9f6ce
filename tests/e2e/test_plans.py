"""What `check` and `complete` tell a person."""

from support import TestCase, vatparse


class ForPeople(TestCase):
    def assert_plan(self, name, grammar, notes, *flags):
        plan = vatparse("check", "-g", self.write(name, grammar), "--format", "text", *flags).stdout
        for note in notes:
            self.assertIn(note, plan)

    def test_lalr_says_whether_a_grammar_suits_it(self):
        self.assert_plan("g.lark", 'start: "a"', ["lalr: start: the grammar is LALR(1)"])

    def test_esperas_says_where_each_rewrite_is_tried(self):
        self.assert_plan("g.esperas", "a -> <s>; x y -> a a; %whole z -> a",
                         [':1:11: rewrite: tried where the text has "x"',
                          ":1:30: rewrite: tried on the whole text only"])

    def test_the_chart_names_cycles_and_exceptions(self):
        self.assert_plan("g.ebnf", "s ::= s | p - ('(' ')')  p ::= '(' p? ')'",
                         ['warning: rule "s" is a cycle', "cycle: s: it may derive itself",
                          "nested: s: it has an exception"], "--engine", "chart")

    def test_a_completion_passes_over_what_is_skipped(self):
        grammar = self.write("g.peg", "%skip c\ns <- 'a' 'bc'\nc <- '<' [a-z]* '>'")
        self.assertEqual(vatparse("complete", "-g", grammar, "--format=text", "-e", "a<x>b").stdout,
                         'complete: no\nstart: 4\nopen: s\nexpected: "bc"\n')
