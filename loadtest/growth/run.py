#!/usr/bin/env python3
"""Shows how time and memory grow with the input, as Markdown tables."""

import argparse
import dataclasses
import json
import math
import pathlib
import sys
import tempfile
from typing import Any

import shapes

ROOT = pathlib.Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "loadtest/lab"))

import inputs  # noqa: E402
import process  # noqa: E402
import tables  # noqa: E402

MEGABYTE = 10**6
Grid = list[list[str]]


@dataclasses.dataclass(frozen=True)
class Run:
    """One parse, in a process of its own."""

    result: dict[str, Any]
    milliseconds: float  # of the parse alone
    job_bytes: int
    process_seconds: float
    process_bytes: int


@dataclasses.dataclass(frozen=True)
class Bench:
    program: pathlib.Path
    scratch: pathlib.Path
    rounds: int

    def run_once(self, flags: list[object]) -> Run:
        # The process then waits for a second input, so the kernel still has its figures.
        command = ["stdbuf", "-oL", self.program, "parse", "--stats", "--timeout-ms", "120000",
                   *flags, "-"]
        with process.running(command, {}) as parser:
            assert parser.stdout
            line = parser.stdout.readline()
            if not line.startswith('{"ok":true'):
                raise process.LabError(f"an input was not accepted: {line}")
            result = json.loads(line)
            return Run(result, result["stats"]["time_ms"], result["stats"]["peak_bytes"],
                       process.read_cpu_seconds(parser.pid), process.read_memory(parser.pid).peak)

    def run(self, grammar: str, text: bytes, *flags: str) -> Run:
        """The fastest of the rounds. A grammar of more than one line is a text, not a name."""
        if "\n" in grammar:
            (self.scratch / "grammar").write_text(grammar, encoding="utf-8")
            grammar = str(self.scratch / "grammar")
        (self.scratch / "input").write_bytes(text)
        runs = (self.run_once(["-g", grammar, *flags, self.scratch / "input"])
                for _ in range(self.rounds))
        return min(runs, key=lambda run: run.process_seconds)


def megabytes(size: float) -> str:
    return f"{size / MEGABYTE:.1f}"


def engine_shown(asked: str, *runs: Run) -> str:
    used = ", ".join(dict.fromkeys(run.result["engine"] for run in runs))
    return used if used == asked else f"{asked} ({used})"


def growth(bench: Bench, tokens: int) -> Grid:
    sizes = (tokens, 10 * tokens)
    grid = [["input", "engine", *(f"ms, {size:,}" for size in sizes), "ratio",
             *(f"MB, {size:,}" for size in sizes), "ratio"]]
    for shape in shapes.SHAPES:
        for engine in shape.engines:
            small, large = (bench.run(shape.grammar, shape.make_input(size).encode(),
                                      "--engine", engine, "--format", "summary") for size in sizes)
            grid.append([shape.name, engine_shown(engine, small, large),
                         f"{small.milliseconds:.1f}", f"{large.milliseconds:.1f}",
                         f"{large.milliseconds / small.milliseconds:.1f}",
                         megabytes(small.job_bytes), megabytes(large.job_bytes),
                         f"{large.job_bytes / small.job_bytes:.1f}"])
    return grid


def counting(bench: Bench, most_operators: int) -> Grid:
    grid = [["operators", "digits in the count", "ms", "MB"]]
    for operators in (most_operators // 2, most_operators):
        run = bench.run(shapes.SUM, b"a" + b"+a" * operators, "--trees", "count",
                        "--format", "none")
        count = run.result["count"]
        if int(count) != math.comb(2 * operators, operators) // (operators + 1):
            raise process.LabError(f"{count} is not the Catalan number of {operators}")
        grid.append([str(operators), str(len(count)), f"{run.milliseconds:.1f}",
                     megabytes(run.job_bytes)])
    return grid


def checking(bench: Bench, copies: int) -> Grid:
    grid = [["input, MB", "engine", "ms", "job, kB", "process beyond the input, MB"]]
    records = inputs.json_document(MEGABYTE)[1:-1]
    for count in (copies, 10 * copies):
        document = b"[" + b",\n".join([records] * count) + b"]"
        run = bench.run("json", document, "--format", "none")
        grid.append([megabytes(len(document)), run.result["engine"], f"{run.milliseconds:.1f}",
                     f"{run.job_bytes / 1000:.0f}", megabytes(run.process_bytes - len(document))])
    return grid


def loading(bench: Bench, productions: int) -> Grid:
    grid = [["productions", "CPU ms", "process, MB"]]
    for count in (productions, 10 * productions):
        run = bench.run(shapes.large_grammar(count), b"w0", "--format", "none")
        grid.append([f"{count:,}", f"{1000 * run.process_seconds:.0f}",
                     megabytes(run.process_bytes)])
    return grid


def report(bench: Bench, quick: bool) -> None:
    sections = [
        ("Parsing and building the tree, by number of tokens. Memory is the job's peak. Linear "
         "growth is a ratio of 10.", growth, 10**4 if quick else 10**5),
        (f"Counting the trees of `{shapes.SUM.strip()}`.", counting, 50 if quick else 200),
        ("Checking JSON with `--format none`. A process's memory is its peak resident size.",
         checking, 1 if quick else 10),
        ("Starting, loading a random `cfg` grammar and parsing one word.",
         loading, 400 if quick else 4000),
    ]
    print(f"Each row is the fastest of its rounds ({bench.rounds}), each in a fresh process.")
    for caption, measure, size in sections:
        print(f"\n{caption}\n\n{tables.markdown_table(measure(bench, size))}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true",
                        help="smaller inputs and one round: shows that all works")
    parser.add_argument("--program", type=pathlib.Path, default=ROOT / "build/vatparse")
    arguments = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory(prefix="vatparse-growth-") as scratch:
            rounds = 1 if arguments.quick else 5
            report(Bench(arguments.program, pathlib.Path(scratch), rounds), arguments.quick)
    except (process.LabError, OSError) as error:
        print(f"growth: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
