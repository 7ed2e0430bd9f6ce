#!/usr/bin/env python3
"""Runs every allocator on every workload, each time in a fresh process, and reports."""

import argparse
import contextlib
import dataclasses
import json
import os
import pathlib
import platform
import re
import subprocess
import sys
import tempfile

import inputs
import plots
import tables
from process import LabError
from results import Outcome, Report, summarise
from workloads import WORKLOADS, Contender, Sample, Setup, Workload, replay_of

ROOT = pathlib.Path(__file__).resolve().parents[2]
CONTENDERS = ["vat", "vat+hugepage", "system", "jemalloc", "mimalloc", "mimalloc-heap",
              "mimalloc-heap+hugepage", "jemalloc-arena", "copying"]
PLOT_IN_DOCS = "![Throughput, tail latency and peak memory on each workload](allocators.svg)"
RESULTS_IN_DOCS = re.compile(r"(?<=<!-- results -->\n).*(?=<!-- end of results -->)", re.DOTALL)


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="small inputs and short runs: shows that all works")
    add("--allocator", action="append", default=[], metavar="NAME",
        help="one more contender: ./mine.so, vat+PAGE_SOURCE or RIVAL+hugepage")
    add("--only", metavar="NAMES", help="the contenders, with commas between; the first is the "
        f"baseline (default: {', '.join(CONTENDERS)})")
    add("--workload", action="append", choices=WORKLOADS, help="run only this; may be repeated")
    add("--trace", action="append", default=[], type=pathlib.Path, metavar="FILE",
        help="replay a trace from --record-trace, in place of the default workloads")
    add("--document", type=pathlib.Path, metavar="FILE", help="the large JSON document")
    add("--rounds", type=positive, help="runs of each contender on each workload (default: 5)")
    add("--seconds", type=positive, help="the length of a run (default: 1)")
    add("--rate", type=positive, default=2000, help="requests a second in fixed-rate")
    add("--build", type=pathlib.Path, default=ROOT / "build", help="where the programs are")
    add("--output", type=pathlib.Path, help="where the report goes (default: BUILD/lab)")
    add("--docs", action="store_true", help="also put the results in docs/allocators.md")
    return parser.parse_args()


def contender_named(name: str) -> Contender:
    return Contender(name) if "/" in name else Contender(*name.split("+", 1))


def measure(workloads: dict[str, Workload], contenders: list[Contender],
            rounds: int) -> list[Outcome]:
    """Contenders take turns, in an order that shifts with each round."""
    entrants = {name: [contender for contender in contenders
                       if workload.moves_allowed or contender.allocator != "copying"]
                for name, workload in workloads.items()}
    samples: dict[str, dict[str, list[Sample]]] = {
        name: {contender.name: [] for contender in entrants[name]} for name in workloads}
    total, started = rounds * sum(map(len, entrants.values())), 0
    for round_index in range(rounds):
        with contextlib.ExitStack() as idle_servers:
            for name, workload in workloads.items():
                for turn in range(len(entrants[name])):
                    contender = entrants[name][(turn + round_index) % len(entrants[name])]
                    started += 1
                    print(f"[{started}/{total}] {name} on {contender.name}", file=sys.stderr,
                          end="\x1b[K\r" if sys.stderr.isatty() else "\n")
                    samples[name][contender.name].append(workload.run(contender, idle_servers))
    return [Outcome(name, workload.title, workload.unit, summarise(samples[name]), samples[name])
            for name, workload in workloads.items() if entrants[name]]


def describe_conditions(rounds: int, seconds: float, quick: bool) -> str:
    model = re.search(r"model name\s*: (.*)", pathlib.Path("/proc/cpuinfo").read_text())
    return (f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
            f"{' '.join(platform.libc_ver())}. Rounds: {rounds}, of {seconds:g} s a run."
            + (" Quick mode: too short to compare allocators by." if quick else ""))


def run(arguments: argparse.Namespace, scratch: pathlib.Path) -> Report:
    quick = arguments.quick
    rounds = arguments.rounds or (1 if quick else 5)
    document = (arguments.document.read_bytes() if arguments.document
                else inputs.json_document(100_000 if quick else 1_000_000))
    setup = Setup(arguments.build, scratch, arguments.seconds or (0.1 if quick else 1),
                  arguments.rate, document, operators=40 if quick else 100)
    workloads = {name: WORKLOADS[name](setup)
                 for name in arguments.workload or ([] if arguments.trace else WORKLOADS)}
    workloads |= {str(trace): replay_of(setup, trace, "Replay") for trace in arguments.trace}
    names = (arguments.only.split(",") if arguments.only else CONTENDERS) + arguments.allocator
    contenders = [contender_named(name) for name in dict.fromkeys(names)]
    outcomes = measure(workloads, contenders, rounds)
    if not outcomes:
        raise LabError("the copying vat moves blocks, so it can only replay traces")
    return Report(describe_conditions(rounds, setup.seconds, quick), outcomes)


def write_report(report: Report, folder: pathlib.Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.json").write_text(json.dumps(dataclasses.asdict(report), indent=1) + "\n")
    (folder / "results.html").write_text(tables.page(report), encoding="utf-8")
    print(f"\n{tables.markdown(report)}\nPlots are in {folder}/results.html, "
          "and every sample is in results.json beside it.")


def write_docs(report: Report) -> None:
    (ROOT / "docs/allocators.svg").write_text(plots.figure(report.outcomes), encoding="utf-8")
    page = ROOT / "docs/allocators.md"
    results = f"{PLOT_IN_DOCS}\n\n{tables.markdown(report)}"
    page.write_text(RESULTS_IN_DOCS.sub(lambda _: results, page.read_text("utf-8")), "utf-8")


def main() -> int:
    arguments = read_arguments()
    try:
        with tempfile.TemporaryDirectory(prefix="vatlab-") as scratch:
            report = run(arguments, pathlib.Path(scratch))
        write_report(report, arguments.output or arguments.build / "lab")
        if arguments.docs:
            write_docs(report)
    except (LabError, OSError, subprocess.TimeoutExpired) as error:
        print(f"\nlab: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
