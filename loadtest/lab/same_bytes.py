#!/usr/bin/env python3
"""Checks that every allocator and page source prints the same bytes, on whole suites.

A suite is a folder with a cases.jsonl. Each line has `grammar`, a list of files, and `input` or
`input_file`; it may have `start` and `flags`. One with `xml` is written as XML, and one with
`count` has its trees counted. Cases that differ only in their input share a process, so each job
also runs in the memory that the last one left.
"""

import argparse
import collections
import hashlib
import json
import os
import pathlib
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from process import TIMEOUT_SECONDS

ROOT = pathlib.Path(__file__).resolve().parents[2]
CHOICES = [*(f"--allocator={name}" for name in
             ["system", "jemalloc", "mimalloc", "mimalloc-heap", "jemalloc-arena"]),
           *(f"--page-source={name}" for name in ["hugepage", "jemalloc", "mimalloc"])]
# Fresh and freed blocks are filled with junk, so that an engine which reads one gives itself away.
JUNK_VARIABLES = {"MALLOC_PERTURB_": "165", "MALLOC_CONF": "junk:true"}
OUTCOMES = (0, 1, 2)  # exit statuses: accepted, rejected, a bad grammar


def read_groups(suite: pathlib.Path, scratch: pathlib.Path) -> dict[tuple[str, ...], list[str]]:
    """The input files of each list of flags."""
    groups = collections.defaultdict(list)
    for number, line in enumerate((suite / "cases.jsonl").read_bytes().splitlines()):
        case = json.loads(line)
        flags = [*(word for name in case["grammar"] for word in ("-g", name)),
                 *(["--start", case["start"]] if "start" in case else []),
                 *(["--trees", "count"] if "count" in case else []),
                 "--format", "xml" if "xml" in case else "json", *case.get("flags", [])]
        if "input_file" not in case:
            case["input_file"] = path = scratch / str(number)
            path.write_bytes(case.get("input", "").encode(errors="surrogatepass"))
        groups[tuple(flags)].append(str(case["input_file"]))
    return groups


def compare(command: list[str], suite: pathlib.Path, choices: list[str]) -> tuple[int, list[str]]:
    """How many bytes the vat printed, and the choices that answered otherwise."""
    def answer(*choice: str) -> tuple[int, int, bytes]:
        run = subprocess.run([*command, *choice], cwd=suite, env=os.environ | JUNK_VARIABLES,
                             capture_output=True, timeout=TIMEOUT_SECONDS)
        return run.returncode, len(run.stdout), hashlib.sha256(run.stdout).digest()

    status, length, _ = expected = answer()
    if status not in OUTCOMES or not length:
        return length, [f"the vat (exit status {status})"]
    return length, [choice for choice in choices if answer(choice) != expected]


def check_suite(suite: pathlib.Path, command: list[str], choices: list[str]) -> bool:
    with tempfile.TemporaryDirectory(prefix="vatlab-") as scratch, \
            ThreadPoolExecutor(len(os.sched_getaffinity(0))) as threads:
        groups = read_groups(suite, pathlib.Path(scratch))
        found = list(threads.map(
            lambda flags: compare([*command, *flags, *groups[flags]], suite, choices), groups))
    for flags, (_, odd) in zip(groups, found):
        if odd:
            print(f"  {' '.join(flags)}: {', '.join(odd)}")
    same = sum(len(files) for files, (_, odd) in zip(groups.values(), found) if not odd)
    cases = sum(map(len, groups.values()))
    print(f"{suite.name}: {same} of {cases} cases the same in {1 + len(choices)} ways, "
          f"{sum(length for length, _ in found):,} bytes in each", flush=True)
    return 0 < same == cases


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("suites", nargs="+", type=pathlib.Path, metavar="SUITE")
    add("--program", type=pathlib.Path, default=ROOT / "build" / "vatparse")
    add("--allocator", action="append", default=[], type=pathlib.Path, metavar="PLUGIN",
        help="one more to check")
    add("--engine", default="auto", help="for the cases that name none")
    arguments = parser.parse_args()
    command = [str(arguments.program.resolve()), "parse", "--engine", arguments.engine]
    choices = CHOICES + [f"--allocator={path.resolve()}" for path in arguments.allocator]
    try:
        passed = [check_suite(suite, command, choices) for suite in arguments.suites]
    except (OSError, subprocess.TimeoutExpired) as error:
        print(f"same_bytes: {error}", file=sys.stderr)
        return 2
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
