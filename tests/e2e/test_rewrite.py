"""The `rewrite` option, from the command line and over HTTP."""

import unittest
from urllib.parse import urlencode

import serving
from support import SANITIZED, vatparse

RULES = '(sum ?x "+" ?y) -> (add ?y ?x)'
TREE = ["add", ["num", "2"], ["num", "1"]]


class Rewrite(serving.TestCase):
    def test_the_flag_takes_rules_or_a_file(self):
        for rules in RULES, self.write("rules (1).txt", f"# Swap.\r\n{RULES}\r\n".encode("utf-16")):
            self.assertEqual(self.tree("g.ebnf", serving.SUM, "1+2", "--rewrite", rules), TREE)
        self.assertEqual(self.tree("g.ebnf", serving.SUM, "1+2", "--rewrite", '"+" ->'),
                         ["sum", ["num", "1"], ["num", "2"]])

    def test_a_fault_is_placed_in_the_file_of_rules(self):
        path = self.write("rules.txt", "\n(sun ?x) -> ?x")
        run = self.parse("g.ebnf", serving.SUM, "1", "--rewrite", path)
        self.assertEqual((run.status, run.error["kind"]), (2, "grammar"))
        self.assertTrue(run.stderr.startswith(f"{path}:2:2: "), run.stderr)
        self.assertIn("No such file", vatparse("parse", "-gjson", "--rewrite=absent").stderr)
        self.assertIn('rewrite:1:10: expected "->"',
                      vatparse("parse", "-gjson", "--rewrite=(json _) => ()").stderr)

    def test_engines_that_evaluate_keep_their_value(self):
        run = vatparse("parse", "-gcalc", "-e1+2", "--format=compact", "--rewrite=(_ ...) -> (it)")
        self.assertEqual((run.result["tree"], run.result["value"]), (["it"], 3))

    @unittest.skipIf(SANITIZED, "it visits 64 million nodes")
    def test_a_rule_that_fires_once_in_each_pass_meets_the_limit(self):
        run = vatparse("parse", "-gjson", "-e1", "--rewrite=repeat { ?x:(number _) -> (box ?x) }")
        self.assertEqual((run.status, run.error["limit"]), (3, "max_rewrites"))

    def test_each_request_has_its_own_rules(self):
        server = self.serve()
        path = server.register(serving.SUM) + "/parse?"
        for _ in range(2):
            answer = server.parse(serving.SUM, "1+2", rewrite=RULES, format="compact")
            self.assertEqual(answer.json["tree"], TREE)
            query = urlencode({"rewrite": RULES, "format": "compact"})
            self.assertEqual(server.post(path + query, "1+2").json["tree"], TREE)
            self.assertEqual(server.post(path, "1+2").json["tree"]["rule"], "sum")

    def test_failures_over_http(self):
        server = self.serve()
        self.assert_error(server.parse(serving.SUM, "1", rewrite="(sun) ->"), 400, "grammar", "sum")
        endless = server.parse(serving.SUM, "1+2", rewrite='repeat { ?x "+" ?y -> ?y "+" ?x }',
                               max_rewrites=100)
        self.assert_limit(endless, 422, "max_rewrites", 100)
