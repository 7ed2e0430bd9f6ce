"""The command line: its inputs, flags, exit statuses and messages."""

import contextlib
import os
import pty
import re

import support
from support import vatparse

SUM = "%token num\nsum <- num ('+' num)*\nnum <- [0-9]+\n"


class Inputs(support.TestCase):
    def test_one_result_for_each_input_in_order(self):
        run = vatparse("parse", "-g", self.write("sum.peg", SUM), self.write("a", "1"), "-e", "2+",
                       "-", "--format=compact", "--", self.write("-b", "4"), stdin="3")
        self.assertEqual([result.get("tree") for result in run.results],
                         [["sum", ["num", "1"]], None,
                          ["sum", ["num", "3"]], ["sum", ["num", "4"]]])
        self.assertEqual(run.status, 1)

    def test_an_unreadable_file_keeps_its_place(self):
        run = vatparse("parse", "-gjson", self.folder / "absent\x1b", self.folder, "-e1")
        self.assertEqual([result["ok"] for result in run.results], [False, False, True])
        self.assertIn("absent?: No such file", run.stderr)
        self.assertEqual(run.status, 2)

    def test_a_file_comes_before_a_bundled_grammar(self):
        self.write("json", "s <- 'x'")
        self.assertEqual(vatparse("parse", "-g", "json", "-e", "x", cwd=self.folder).status, 0)

    def test_a_grammar_in_several_files(self):
        lexer = self.write("L.g4", "lexer grammar L; A : 'a';")
        parser = self.write("P.g4", "parser grammar P; options { tokenVocab=L; } s : A;")
        run = vatparse("parse", "-g", lexer, "-g", parser, "--format", "sexp", "-e", "a")
        self.assertEqual(run.stdout, '(s (A "a"))\n')

    def test_the_notation_comes_from_the_flag_the_extension_or_the_content(self):
        def notation(name, text, *flags):
            return vatparse("check", "-g", self.write(name, text), *flags).result["notation"]
        self.assertEqual(notation("g.ABNF", 's = "a"\n'), "abnf")
        self.assertEqual(notation("g.abnf", 's = "a"\n', "--notation", "ebnf"), "ebnf")
        self.assertEqual(notation("g.txt", "s <- 'a'\n"), "peg")

    def test_lists_of_rules_add_up(self):
        self.assertEqual(self.tree("g.peg", "s <- a b c\na <- 'a'\nb <- 'b'\nc <- 'c'", "abc",
                                   "--drop", "a", "--drop=b"), ["s", ["c", "c"]])

    def test_encodings_and_line_ends(self):
        for data, flags in [("é\r\n".encode("utf-8-sig"), []), ("é\r\n".encode("utf-16"), []),
                            ("é\r\n".encode("utf-32"), []), (b"\xe9\r\n", ["--encoding=cp1252"]),
                            (b"\xe9\r\n", ["--encoding=bytes"]), ("é\n", ["--newlines=crlf"])]:
            with self.subTest(data=data, flags=flags):
                self.assertEqual(self.tree("g.peg", "s <- .*", data, *flags), ["s", "é\r\n"])
        self.assertEqual(self.tree("g.peg", "s <- .*", "a\r\n\r", "--newlines=lf"), ["s", "a\n\n"])

    def test_every_bundled_grammar_is_listed(self):
        names = [line.split()[0] for line in vatparse("grammars").stdout.splitlines()]
        files = support.ROOT.glob("config/grammars/*.*")
        self.assertCountEqual(names, [path.stem for path in files])
        self.assertEqual(vatparse("grammars", "json").stdout,
                         (support.ROOT / "config/grammars/json.peg").read_text())


class Failures(support.TestCase):
    def assert_fails(self, run, status, kind, words):
        self.assertEqual((run.status, run.error["kind"]), (status, kind), run.stderr)
        self.assertIn(words, run.error["message"])
        self.assertIn(words, run.stderr)

    def test_a_syntax_error_for_programs_and_for_people(self):
        path = self.write("in.json", '[1,\n\t"日" }')
        run = vatparse("parse", "-g", "json", path)
        message = 'expected "," or "]" but found "}"'
        self.assertEqual(run.result, {"ok": False, "error": {
            "kind": "syntax", "message": message, "offset": 11, "line": 2, "column": 6,
            "found": "}", "expected": ['","', '"]"']}})
        self.assertEqual(run.stderr, f'{path}:2:6: {message}\n  \t"日" }}\n  \t     ^\n')

    def test_a_long_line_is_cut_around_the_caret(self):
        _, line, caret = vatparse("parse", "-gjson", stdin="[" + "1," * 9999 + "?" + "2" * 9999) \
            .stderr.splitlines()
        self.assertLess(len(line), 200)
        self.assertEqual(line[caret.index("^")], "?")

    def test_rejected_inputs_exit_with_1(self):
        self.assert_fails(vatparse("parse", "-gjson", stdin=b'"\xe9"'), 1, "encoding", "UTF-8")
        self.assert_fails(vatparse("parse", "-gjson"), 1, "syntax", "end of input")
        for name in "xml", "sexp", "dot", "text", "none":
            run = vatparse("parse", "-gjson", "-e?", "--format", name)
            self.assert_fails(run, 1, "syntax", "?")

    def test_a_bad_grammar_has_its_place(self):
        run = self.parse("g.peg", "sum <- num\nnum <- digt\ndigit <- [0-9]", "1")
        self.assert_fails(run, 2, "grammar", 'did you mean "digit"?')
        self.assertEqual([run.error[field] for field in ("file", "line", "column")],
                         [str(self.folder / "g.peg"), 2, 8])

    def test_an_unknown_grammar_gets_a_suggestion(self):
        for words in ["parse", "-g", "jsno"], ["grammars", "jsno"]:
            self.assert_fails(vatparse(*words), 2, "unknown_grammar", "did you mean json?")

    def test_bad_usage_exits_with_2(self):
        for words, message in [
                (["prase"], "did you mean parse?"),
                (["parse"], "no grammar was given"),
                (["parse", "-g"], "-g needs a value"),
                (["parse", "-gjson", "--timeout", "5"], "did you mean --timeout-ms?"),
                (["parse", "-gjson", "-x"], "unknown option -x"),
                (["parse", "-gjson", "--format=jsno"], 'did you mean "json"?'),
                (["parse", "-gjson", "--max-memory=lots"], "a number of bytes"),
                (["parse", "-gjson", "--start=objcet"], 'did you mean "object"?'),
                (["parse", "-gjson", "--engine=chart"], "cannot run this grammar"),
                (["parse", "-gjson", "--encoding=klingon"], "klingon"),
                (["parse", "-gjson", "--allocator=nothing"], "nothing"),
                (["complete", "-gjson", "--cursor=-1"], "a whole number")]:
            with self.subTest(words):
                self.assert_fails(vatparse(*words, stdin="1"), 2, "request", message)

    def test_a_limit_is_named_and_exits_with_3(self):
        endless = ["-g", self.write("g.ebnf", "s ::= s s s | s s | 'a'"), "--engine=chart"]
        for limit, setting, words, text in [
                ("timeout_ms", 20, endless, "a" * 50000),
                ("max_memory", 1 << 20, ["-gjson"], "[" * 1000000),
                ("max_grammar", 10, ["-gjson"], "1"),
                ("max_nesting", 1, ["-g", self.write("g.peg", "s <- ((('a')))")], "a")]:
            with self.subTest(limit):
                run = vatparse("parse", *words, f"--{limit}={setting}", stdin=text)
                self.assert_fails(run, 3, "limit", limit)
                self.assertEqual((run.error["limit"], run.error["setting"]), (limit, setting))

    def test_lost_output_is_a_failure(self):
        for text in "1", "[" + "1," * 99999 + "1]":
            with open("/dev/full", "wb") as full:
                run = vatparse("parse", "-gjson", stdin=text, stdout=full)
            self.assertEqual((run.status, run.stderr.count("No space left")), (2, 1))

    def test_a_reader_that_leaves_early_gets_no_complaint(self):
        reading, writing = os.pipe()
        os.close(reading)
        self.addCleanup(os.close, writing)
        run = vatparse("parse", "-gjson", "-e1", stdout=writing)
        self.assertEqual((run.status, run.stderr), (2, ""))


class Remarks(support.TestCase):
    def on_terminal(self, *words):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        run = vatparse(*words, stdout=terminal)
        os.close(terminal)
        with contextlib.suppress(OSError):
            run.stdout = os.read(screen, 4096).decode().replace("\r\n", "\n")
        return run

    def test_a_terminal_gets_text(self):
        self.assertEqual(self.on_terminal("parse", "-gjson", "-e[1]").stdout,
                         'json 0..3\n  array 0..3\n    number "1" 1..2\n')
        self.assertTrue(self.on_terminal("parse", "-gjson", "-e1", "--format=json").result["ok"])
        self.assertIn("engine: packrat\n", self.on_terminal("check", "-gjson").stdout)

    def test_a_terminal_gets_the_trace_of_a_failure(self):
        run = self.on_terminal("parse", "-gjson", "-e[?", "--trace")
        self.assertEqual(run.stdout, "")
        self.assertRegex(run.stderr, r"(?s)^trace: 0 \w+ json\n.*\n<text>:1:2: expected")

    def test_a_trace_has_rules_and_positions(self):
        for text in "1+2", "1+?":
            trace = self.parse("sum.peg", SUM, text, "--trace").result["trace"]
            self.assertLessEqual({("sum", 0), ("num", 0), ("num", 2)},
                                 {(step["rule"], step["position"]) for step in trace})

    def test_stats(self):
        stats = self.parse("sum.peg", SUM, "1+2", "--stats").result["stats"]
        self.assertEqual((stats.pop("input_bytes"), stats.pop("nodes")), (3, 4))
        self.assertEqual(sorted(stats), ["peak_bytes", "rods", "time_ms"])
        self.assertGreater(min(stats["peak_bytes"], stats["rods"]), 0)

    def test_check_gives_warnings_and_the_plan(self):
        grammar = self.write("g.peg", "s <- 'a' / 'ab'\nspare <- 'c'\n")
        run = vatparse("check", "-g", grammar)
        self.assertEqual((run.status, run.result["rules"]), (0, ["s", "spare"]))
        self.assertEqual(sorted(warning["line"] for warning in run.result["warnings"]), [1, 2])
        self.assertEqual(run.result["plan"][0]["topic"], "engine")
        self.assertEqual(vatparse("check", "--strict", grammar).status, 2)
        self.assertEqual(vatparse("parse", "-g", grammar, "-ea").stderr.count("warning"), 1)
        self.assertEqual(vatparse("parse", "-g", grammar, "-ea", "-q").stderr, "")

    def test_the_manual_has_every_flag(self):
        manual = (support.ROOT / "docs/cli.md").read_text()
        for command in "parse", "complete":
            usage = vatparse("help", command).stdout
            flags = re.findall(r"^  (?:-\w,|   ) (--[\w-]+)", usage, re.M)
            self.assertIn("--format", flags)
            self.assertEqual([flag for flag in flags if flag not in manual], [])
