"""What `vatparse batch` writes: its order, shards, reports and failures, and resuming."""

import contextlib
import json
import os
import pty
import random
import resource
import signal
import subprocess
import time

from batching import DECOMPRESS, BatchCase, mixed_lines
from support import PROGRAM, vatparse

# Enough groups to pass the point at which a run stops watching the rules that it has seen.
LINES = mixed_lines(4000)


def disk_of(size):
    """Settings under which no file can grow past this size."""
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def counts_of(report):
    return {name: value for name, value in report.items()
            if name not in ("seconds", "slowest", "resumed_after")}


class Output(BatchCase):
    def test_the_same_bytes_for_any_jobs_and_allocator(self):
        self.write("in", LINES)
        plain = self.batch("--lines", "in").stdout.encode()
        self.assertEqual([json.loads(line)["id"] for line in plain.splitlines()],
                         [f"in:{line}" for line in range(1, 4001)])
        for suffix, decompress in DECOMPRESS.items():
            self.batch("--lines", "in", "-j1", "-o", f"one.{suffix}")
            self.batch("--lines", "in", "-j5", "-o", f"five.{suffix.upper()}")
            self.assertTrue(self.read(f"one.{suffix}") == self.read(f"five.{suffix.upper()}"))
            self.assertTrue(decompress(self.read(f"one.{suffix}")) == plain, suffix)
        self.assertTrue(self.batch("--lines", "in", "--allocator=system").stdout.encode() == plain)

    def test_results_are_those_of_parse(self):
        names = [self.write(str(n), line).name for n, line in enumerate(LINES.splitlines()[:99])]
        alone = vatparse("parse", "-g", "json", *names, cwd=self.folder).results
        self.assertEqual(self.batch("--format", "json", *names).results,
                         [{"id": name, **result} for name, result in zip(names, alone)])
        self.assertEqual(self.batch("--format", "sexp", stdin="1").result["document"],
                         '(json (number "1"))\n')

    def test_a_group_whose_results_are_too_many_to_hold(self):
        name = "n" * 100_000
        self.write("g.peg", f"s <- {name}*\n{name} <- 'x'")
        results = self.batch("--lines", grammar="g.peg", stdin=("x" * 20 + "\n") * 9).results
        self.assertEqual([(result["id"], len(result["tree"])) for result in results],
                         [(f"<stdin>:{line}", 21) for line in range(1, 10)])

    def test_an_empty_corpus_is_a_valid_file(self):
        for suffix, decompress in DECOMPRESS.items():
            self.assertEqual(self.batch("--lines", "-o", "out." + suffix).status, 0)
            self.assertEqual(decompress(self.read("out." + suffix)), b"")

    def test_statuses(self):
        self.assertEqual(self.batch(stdin="1").status, 0)
        self.assertEqual(self.batch(stdin="?").status, 1)
        self.assertEqual(self.batch("gone").status, 1)
        run = self.batch("--lines", "--max-memory", "256K", stdin="[" * 99_999 + "\n?\n1")
        self.assertEqual((run.status, [result["ok"] for result in run.results]),
                         (3, [False, False, True]))
        for flags in (["--jobs=0"], ["--shard=0/2"], ["--shard=3/2"], ["--shard=1"], ["--resume"],
                      ["--lines", "--jsonl=t"], ["--shard-by=page"], ["--max-input=2G"]):
            self.assertFails(self.batch(*flags), flags[0].split("=")[0])

    def test_options_that_would_fail_every_document_are_refused(self):
        self.assertFails(self.batch("--trees=count", grammar="turing"), "cannot count")

    def test_the_file_of_rewrite_rules_is_not_written(self):
        self.write("rules", "(json ?x) -> ?x")
        self.assertFails(self.batch("--rewrite=rules", "--report=rules"), "is to be read")

    def test_an_output_is_replaced_only_when_asked(self):
        self.write("out", "precious" * 99)
        self.assertFails(self.batch("-o", "out", "--report", "report", stdin="1"), "out exists")
        self.assertFails(self.batch("-o", "out", "--resume", stdin="1"), "cannot resume")
        self.assertFails(self.batch("-o", "out", "--force", grammar="nonesuch"), "nonesuch")
        self.assertEqual((os.listdir(self.folder), self.read("out")), (["out"], b"precious" * 99))
        self.assertEqual(self.batch("-o", "out", "--force", stdin="1").status, 0)
        self.assertTrue(json.loads(self.read("out"))["ok"])

    def test_a_full_disk_and_a_closed_pipe(self):
        self.write("in", LINES)
        self.assertFails(self.batch("-o", "/dev/full", stdin="1"), "No space left")
        self.assertFails(self.batch("--report", "/dev/full", stdin="1"), "No space left")
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as closed:
            self.assertFails(self.batch("--lines", "in", stdout=closed), "Broken pipe")


class Shards(BatchCase):
    def test_documents_are_dealt_in_turn(self):
        for number in range(4):
            self.write(f"d/{number}", mixed_lines(number * 50, number))
        for flags in ([], ["--lines"]):
            whole = self.batch("d", "gone", *flags).results
            for index in range(3):
                self.assertEqual(self.batch("d", "gone", *flags, f"--shard={index + 1}/3").results,
                                 whole[index::3])
        self.assertEqual(self.batch("d", "--shard=9/9").results, [])

    def test_files_are_dealt_whole(self):
        for name in "abc":
            self.write("d/" + name, "1\n2")
        flags = ["d", "--lines", "--shard-by=file", "--shard=2/2"]
        self.assertEqual(self.outline(*flags), [("d/b:1", "1"), ("d/b:2", "2")])
        self.assertEqual(self.report(*flags)["shard"],
                         {"index": 2, "count": 2, "by": "file", "dealt": 3})


class Reports(BatchCase):
    def test_totals_errors_and_the_slowest(self):
        lines = ["1", "[1}", "[[2] 3]", "", "[1?", json.dumps([[1]] * 100_000)]
        self.write("report.json", "stale" * 9999)
        report = self.report("--lines", stdin="\n".join(lines))
        self.assertEqual([report[name] for name in ("documents", "accepted", "bytes", "failures")],
                         [6, 2, len("".join(lines)), {"syntax": 4}])
        self.assertEqual([(error["count"], error["example"]["id"]) for error in report["errors"]],
                         [(3, "<stdin>:2"), (1, "<stdin>:4")])
        times = [slow["ms"] for slow in report["slowest"]]
        self.assertEqual((len(times), times), (6, sorted(times, reverse=True)))
        self.assertIn("6 documents: 2 accepted, 4 failed (4 syntax)",
                      self.batch("--lines", stdin="\n".join(lines)).stderr)
        self.assertEqual(self.batch("--quiet", stdin="?").stderr, "")

    def test_a_common_error_outlasts_many_rare_ones(self):
        rules = " / ".join(f"'{n}=' 'v{n}'" for n in range(300))
        self.write("g.peg", "s <- " + rules)
        lines = "".join(f"{n}=?\n" + "7=?\n" * (n > 200) for n in range(300))
        first = self.report("--lines", grammar="g.peg", stdin=lines)["errors"][0]
        self.assertIn('"v7"', first["example"]["message"])
        self.assertIn(first["count"], (99, 100))

    def test_unused_rules_in_every_notation_engine_and_shape(self):
        ebnf = "s ::= tried '!' | a | b  tried ::= 'a'  a ::= 'a'  b ::= 'b'  lost ::= 'c'"
        for name, grammar, *flags in [
            ("g.ebnf", ebnf), ("g.ebnf", ebnf, "--engine=chart"), ("g.ebnf", ebnf, "--inline=a"),
            ("g.ebnf", ebnf, "--drop=a"), ("g.ebnf", ebnf, "--leaf=s"),
            ("g.peg", ebnf.replace("::=", "<-").replace("|", "/")),
            ("g.lark", 'start: tried "!" | a | b\ntried: "a"\na: "a"\nb: "b"\nlost: "c"'),
            ("g.g4", "grammar g; s: tried '!' | a | b; tried: 'a'; a: 'a'; b: 'b'; lost: 'c';"),
        ]:
            self.write(name, grammar)
            for form in ("json", "none"):
                unused = self.report("--format", form, *flags, grammar=name, stdin="a")
                self.assertEqual({"tried", "a", "b", "lost", "s"} & set(unused["unused_rules"]),
                                 {"tried", "b", "lost"}, (name, flags, form))

    def test_what_a_lexer_keeps_from_the_parser_is_not_called_unused(self):
        self.write("g.g4", """grammar g; s: (A | B)+; A: L; B: 'b'; fragment L: 'a';
            SPACE: ' ' -> skip; NOTE: '#' -> channel(HIDDEN); OTHER: '@' -> type(A);""")
        report = self.report(grammar="g.g4", stdin="a #@")
        self.assertEqual((report["accepted"], report["unused_rules"]), (1, ["B"]))

    def test_only_rules_that_a_tree_could_show_are_called_unused(self):
        self.write("g.abnf", "s = DIGIT / ALPHA / b\nb = SP\n")
        for grammar, text, unused in [
            ("g.abnf", "1", ["b"]), ("calc", "(1)+2", ["minus"]), ("turing", "() s 0 ()", []),
            ("apl", "x←+/y[1]", ["dyadic"]),
        ]:
            for form in ("json", "none"):
                report = self.report("--format", form, grammar=grammar, stdin=text)
                self.assertEqual((report["accepted"], report.get("unused_rules", [])), (1, unused))

    def test_a_rule_first_used_late_in_a_run(self):
        for form in ("compact", "none"):
            report = self.report("--lines", "--format", form, stdin=LINES + b"{}")
            self.assertEqual(report["unused_rules"], ["member", "literal"])
        self.assertNotIn("unused_rules", self.report("--no-coverage", stdin="1"))

    def test_a_bar_is_drawn_on_a_terminal_and_wiped(self):
        terminal, its_end = pty.openpty()
        with subprocess.Popen([PROGRAM, "batch", "-g", "json", "--lines", self.write("in", LINES)],
                              stdout=subprocess.PIPE, stderr=its_end) as process:
            os.close(its_end)
            # Taking the results slowly keeps the run going until the bar shows an estimate.
            shown = b""
            os.set_blocking(terminal, False)
            while process.stdout.read(1 << 14):
                with contextlib.suppress(OSError):
                    shown += os.read(terminal, 1 << 16)
                if b"left" not in shown:
                    time.sleep(0.05)
        with open(terminal, "rb", buffering=0) as rest, contextlib.suppress(OSError):
            shown += rest.read(1 << 16)
        self.assertRegex(shown.decode(),
                         r"\[[#-]+\] +\d+%  [\d:]+ left  \d+ done, \d+ failed  \d+/s")
        self.assertIn(b"\r\x1b[K4000 documents", shown)


class Resuming(BatchCase):
    FLAGS = ["--lines", "--checkpoint-ms=0", "--resume"]

    def kill_after(self, text, *words):
        """Kills a run as it takes in the last of `text`, and so in the midst of its work."""
        with subprocess.Popen([PROGRAM, "batch", "-g", "json", "--format", "compact", *words],
                              stdin=subprocess.PIPE, cwd=self.folder, bufsize=0) as process:
            process.stdin.write(text)
            process.kill()
        self.assertEqual(process.returncode, -signal.SIGKILL)

    def test_after_kills_at_any_moment(self):
        seed = int(os.environ.get("TEST_SEED", 1))
        chance = random.Random(seed)
        for suffix in ("jsonl", "zst"):
            unbroken = self.report("--lines", "-o", "whole." + suffix, stdin=LINES)
            flags = [*self.FLAGS, "-o", "out." + suffix]
            for end in [0, *sorted(chance.sample(range(len(LINES)), 12)), len(LINES)]:
                self.kill_after(LINES[:end], *flags, f"-j{chance.randint(1, 3)}")
            resumed = self.report(*flags, stdin=LINES)
            self.assertTrue(self.read("out." + suffix) == self.read("whole." + suffix), seed)
            self.assertEqual(counts_of(resumed), counts_of(unbroken))
            self.assertGreater(resumed["resumed_after"], 0)

    def test_after_a_full_disk(self):
        self.write("in", LINES)
        whole = self.batch("--lines", "in").stdout.encode()
        for size in (1000, 200_001, len(whole) - 1):
            self.assertFails(self.batch("in", "-o", "out", *self.FLAGS, **disk_of(size)),
                             "File too large")
        for _ in range(2):
            self.assertEqual(self.batch("in", "-o", "out", *self.FLAGS).status, 1)
            self.assertTrue(self.read("out") == whole)

    def test_it_refuses_whatever_has_changed(self):
        flags = ["in", "-o", "out", *self.FLAGS]
        self.write("in", LINES)
        self.batch(*flags, **disk_of(200_000))
        before = self.read("out")
        self.assertFails(self.batch(*flags, grammar="calc"), "the grammar has changed")
        for flag in ("--offsets=none", "--shard=1/2", "--start=array", "--exclude=x"):
            self.assertFails(self.batch(*flags, flag), "the options have changed")
        for changed in (LINES.replace(b"[5,", b"[6,"), LINES[:99]):
            self.write("in", changed)
            self.assertFails(self.batch(*flags), "the inputs have changed")
        self.write("in", LINES)
        self.assertTrue(self.read("out") == before)
        self.write("out", before.replace(b"true", b"TRUE", 1))
        self.assertFails(self.batch(*flags), "out has been changed")
        self.write(".out.vatparse-resume", self.read(".out.vatparse-resume")[:-1])
        self.assertFails(self.batch(*flags), "damaged")

    def test_an_output_that_was_removed_is_begun_anew(self):
        self.batch("-o", "out", stdin="1", grammar="calc")
        os.remove(self.folder / "out")
        self.assertEqual(self.batch("-o", "out", "--resume", stdin="[]").status, 0)
        self.assertEqual(json.loads(self.read("out"))["tree"], ["json", ["array"]])
