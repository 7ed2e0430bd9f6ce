"""Every allocator gives the same bytes; plug-ins and traces, from the command line."""

import json
import os
import subprocess
import sys
from pathlib import Path

import serving
from support import PROGRAM, ROOT, SANITIZED, vatparse

BUILD = Path(PROGRAM).parent
EXAMPLE = BUILD / "example_allocator.so"
ALLOCATORS = ["vat", "system", "jemalloc", "mimalloc", "mimalloc-heap", "jemalloc-arena", EXAMPLE]
CHOICES = [*(["--allocator", name] for name in ALLOCATORS),
           *(["--page-source", name] for name in ["mmap", "hugepage", "jemalloc", "mimalloc"])]

CHART_JSON = ROOT / "loadtest/lab/json.ebnf"
SUMS = ROOT / "loadtest/lab/sums.ebnf"
# Long enough for its tree to outgrow the largest rod.
DOCUMENT = json.dumps([{"n": n, "tags": ["é", None, [n / 8]]} for n in range(2500)])


def vatlab(*words):
    return subprocess.run([BUILD / "vatlab", *words], capture_output=True, text=True, timeout=120)


class SameAnswers(serving.TestCase):
    def assert_same(self, grammar, texts, *flags):
        """The last text must be rejected, and the others accepted."""
        files = [self.write(f"input-{index}", text) for index, text in enumerate(texts)]
        first, *others = (vatparse("parse", "-g", grammar, *flags, *choice, *files)
                          for choice in CHOICES)
        self.assertEqual([result["ok"] for result in first.results],
                         [True] * (len(texts) - 1) + [False])
        for choice, run in zip(CHOICES[1:], others):
            self.assertTrue(run.stdout == first.stdout, choice)

    def test_packrat(self):
        self.assert_same("json", [DOCUMENT, "[1]", "[1,"])

    def test_chart(self):
        self.assert_same(CHART_JSON, [DOCUMENT, "[1]", "[1,"], "--engine", "chart")

    def test_forest(self):
        self.assert_same(SUMS, ["1+2*3+4*5+6*7", "1+"], "--trees", "forest")

    def test_service(self):
        answers = set()
        for name in ALLOCATORS:
            server = self.serve(allocator=name)
            answers.add(server.parse(serving.SUM, "1+22", engine="chart").text)
            self.assert_limit(server.parse(CHART_JSON.read_text(), DOCUMENT, max_memory="300K"),
                              422, "max_memory", 300 << 10)
        self.assertEqual([json.loads(answer)["ok"] for answer in answers], [True])

    def test_a_request_cannot_choose(self):
        response = self.serve().parse(serving.SUM, "1", allocator=str(EXAMPLE))
        self.assert_error(response, 400, "request", "allocator")


class Suites(serving.TestCase):
    def compare(self, program):
        self.write("cases.jsonl", serving.json_lines(
            {"grammar": ["json"], "input": text} for text in ["[1]", "[1,"]))
        return subprocess.run([sys.executable, "-B", ROOT / "loadtest/lab/same_bytes.py",
                               "--program", program, self.folder], capture_output=True, text=True)

    def test_the_program_passes(self):
        run = self.compare(PROGRAM)
        self.assertEqual(run.returncode, 0)
        self.assertIn("2 of 2 cases the same", run.stdout)

    def test_one_that_differs_is_named(self):
        for oddity in ["echo", "exit 1"]:
            odd = self.write("odd", f'#!/bin/sh\necho tree; case "$*" in *-heap) {oddity};; esac')
            odd.chmod(0o755)
            run = self.compare(odd)
            self.assertEqual(run.returncode, 1)
            self.assertIn(": --allocator=mimalloc-heap\n", run.stdout)


class Choosing(serving.TestCase):
    def refusal(self, *flags, **settings):
        run = vatparse("parse", "-g", "json", "-e", "1", *flags, **settings)
        self.assertEqual(run.status, 2)
        return run.stderr

    def plugin(self, source):
        path = self.write("mine.c", f"#include <vat_backend.h>\n{source}")
        subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT / "runtime", path,
                        "-o", path.with_suffix(".so")], check=True)
        return path.with_suffix(".so")

    def test_bad_names(self):
        self.assertIn("choose from vat, system", self.refusal("--allocator", "mine.so"))
        self.assertIn("choose from mmap", self.refusal("--page-source", "sbrk"))
        self.assertIn("feeds the vat", self.refusal("--allocator=system", "--page-source=hugepage"))
        self.assertIn("cannot load", self.refusal("--allocator", self.folder / "absent.so"))

    def test_help_names_every_choice(self):
        words = vatparse("parse", "--help").stdout
        for flag in ["--allocator", "--page-source"]:
            names = self.refusal(flag, "x").split("choose from")[1].split(", or a path")[0]
            for name in names.split(","):
                self.assertIn(name.strip(), words)

    def test_bad_plugins(self):
        for source, words in [("int other;", "does not define vat_plugin"),
                              ("const vat_backend vat_plugin = {99};", "version 99"),
                              ("const vat_backend vat_plugin = {1};", "lacks a name")]:
            self.assertIn(words, self.refusal("--allocator", self.plugin(source)))

    def test_a_plugin_with_no_memory_gives_a_limit(self):
        barren = self.plugin("""
            static void *allocate(void *job, size_t size) { return 0; }
            static void release(void *job, void *block, size_t size) {}
            const vat_backend vat_plugin = {1, "barren", .allocate = allocate, .release = release};
        """)
        run = vatparse("parse", "-g", "json", "-e", "1", "--allocator", barren)
        self.assertEqual((run.status, run.error["limit"]), (3, "memory"))

    def test_system_is_glibc_or_refused(self):
        if SANITIZED:
            self.skipTest("a sanitizer has its own malloc")
        run = vatparse("parse", "-g", "json", "-e", "1", "--allocator", "system",
                       env={**os.environ, "LD_DEBUG": "bindings"})
        self.assertRegex(run.stderr, r"vatparse \[0\] to \S+/libc\.so.* symbol `malloc'")
        self.assertIn("malloc comes from", self.refusal(
            "--allocator", "system", env={**os.environ, "LD_PRELOAD": "libjemalloc.so.2"}))


class Traces(serving.TestCase):
    def record(self, name, *flags):
        trace = self.folder / name
        run = vatparse("parse", "-g", SUMS, "--engine", "chart", "-e", "1+2*3+4",
                       "--record-trace", trace, *flags)
        self.assertEqual(run.status, 0)
        return trace

    def test_a_trace_does_not_depend_on_the_allocator(self):
        self.assertEqual(self.record("one").read_bytes(),
                         self.record("other", "--allocator", "jemalloc").read_bytes())

    def test_every_allocator_replays_it(self):
        trace = self.record("trace")
        for name in [*ALLOCATORS, "copying"]:
            summary = json.loads(vatlab("replay", "--seconds=0", "--allocator", name, trace).stdout)
            self.assertEqual((summary["operations"], summary["jobs"]), (1, 2))
            self.assertGreater(summary["events"], 20)

    def test_a_cut_trace_is_refused(self):
        run = vatlab("replay", self.write("cut", self.record("trace").read_bytes()[:-1]))
        self.assertEqual(run.returncode, 2)
        self.assertRegex(run.stderr, r"cut: byte \d+: the trace is cut short")

    def test_a_trace_that_cannot_be_written_is_an_error(self):
        run = vatparse("parse", "-g", "json", "-e", "1", "--record-trace", "/dev/full")
        self.assertEqual(run.status, 2)
        self.assertIn("cannot write the trace: No space left", run.stderr)
