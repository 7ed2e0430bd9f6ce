#!/usr/bin/env python3
"""Runs fuzz targets, each for a stated time or until its first finding. See docs/fuzzing.md."""

import argparse
import hashlib
import json
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from seeds import ROOT, seeds

BUILD = ROOT / "build-fuzz"
FUZZER = BUILD / "tests/fuzz/fuzzer"
WORK = BUILD / "fuzzing"
LONGEST_CASE = 3000
FLAGS = [
    f"-max_len={LONGEST_CASE}", "-rss_limit_mb=1500", "-print_final_stats=1", "-print_funcs=0",
    # The targets watch processor time themselves; this is for a case that never ends.
    "-timeout=300", "-report_slow_units=300",
    # This schedule's bookkeeping would take longer than the cases do.
    "-entropic=0",
    # LeakSanitizer cannot see pointers in the vat's pages, so it looks only when all is closed.
    "-detect_leaks=0",
]
SANITIZERS = {"ASAN_OPTIONS": "quarantine_size_mb=32:malloc_context_size=0",
              "UBSAN_OPTIONS": "print_stacktrace=1"}


def known_targets() -> list[str]:
    return subprocess.run([FUZZER], capture_output=True, text=True, check=True).stdout.split()


def plant_seeds(targets: list[str], suites: Path | None) -> None:
    """A target that has a corpus from an earlier run goes on from that."""
    bare = [target for target in targets if not (WORK / target / "corpus").exists()]
    for target in bare:
        (WORK / target / "corpus").mkdir(parents=True)
    for target, case in seeds(known_targets(), BUILD / "vatparse", suites) if bare else ():
        if target in bare and len(case) <= LONGEST_CASE:
            (WORK / target / "corpus" / hashlib.sha1(case).hexdigest()).write_bytes(case)


def fuzz(target: str, seconds: int) -> bool:
    """Whether nothing was found. Each run adds a line to runs.jsonl."""
    folder, began = WORK / target, time.time()
    with open(folder / "log", "w+", errors="replace") as log:
        fuzzer = subprocess.Popen(
            [FUZZER, *FLAGS, f"-max_total_time={seconds}", f"-artifact_prefix={folder}/",
             folder / "corpus"],
            stdout=log, stderr=log, env={**SANITIZERS, **os.environ, "FUZZ_TARGET": target})
        _, status, usage = os.wait4(fuzzer.pid, 0)
        log.seek(0)
        cases = re.search(r"number_of_executed_units: (\d+)", log.read())
    run = {"version": 1, "target": target, "began": int(began), "clean": status == 0,
           "seconds": round(time.time() - began), "cases": int(cases[1]) if cases else 0,
           "cpu_seconds": round(usage.ru_utime + usage.ru_stime)}
    with open(WORK / "runs.jsonl", "a") as runs:
        print(json.dumps(run), file=runs)
    print(f"{target}: {run['cases']} cases in {run['seconds']} s ({run['cpu_seconds']} s of CPU):",
          "nothing found" if status == 0 else f"see {folder / 'log'}", flush=True)
    return status == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help="by default, all")
    parser.add_argument("--seconds", type=int, default=600, help="for each target")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="targets run at once")
    parser.add_argument("--suites", type=Path, help="conformance suites to take more seeds from")
    arguments = parser.parse_args()
    known = known_targets()
    targets = arguments.targets or known
    if not set(targets) <= set(known):
        parser.error(f"the targets are {', '.join(known)}")
    plant_seeds(targets, arguments.suites)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        clean = list(pool.map(lambda target: fuzz(target, arguments.seconds), targets))
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main())
