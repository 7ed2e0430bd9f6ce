#!/usr/bin/env python3
"""Sums the line counts that a run of the tests has left in a build. See docs/fuzzing.md."""

import argparse
import json
import subprocess
from collections import defaultdict
from itertools import groupby
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build-coverage"
ROOMS = ("runtime", "engines")

Lines = dict[int, bool]  # for each line that has code, whether it ran


def measure() -> dict[Path, Lines]:
    """A line of a header has run if any of its copies has."""
    folders = (*ROOMS, "tests/CMakeFiles")
    notes = [path for folder in folders for path in (BUILD / folder).rglob("*.gcno")]
    reports = subprocess.run(["gcov", "--json-format", "--stdout", *notes], check=True,
                             capture_output=True, text=True).stdout
    files: dict[Path, Lines] = defaultdict(lambda: defaultdict(bool))
    for report in map(json.loads, reports.splitlines()):
        for source in report["files"]:
            path = (BUILD / source["file"]).resolve()
            if any(path.is_relative_to(ROOT / room) for room in ROOMS):
                lines = files[path.relative_to(ROOT)]
                for line in source["lines"]:
                    lines[line["line_number"]] |= line["count"] > 0
    return files


def print_table(files: dict[Path, Lines]) -> None:
    folders: dict[str, list[bool]] = defaultdict(list)
    for path, lines in files.items():
        for folder in {path.parts[0], "/".join(path.parent.parts[:2])}:
            folders[folder] += lines.values()
    print("| folder | lines | not run | run |\n| --- | ---: | ---: | ---: |")
    for folder, ran in sorted(folders.items()):
        print(f"| `{folder}/` | {len(ran):,} | {ran.count(False)} | {sum(ran) / len(ran):.1%} |")


def print_missed(files: dict[Path, Lines]) -> None:
    for path, lines in sorted(files.items()):
        for ran, stretch in groupby(sorted(lines), key=lines.get):
            if not ran:
                numbers = list(stretch)
                print(f"{path}:{numbers[0]}-{numbers[-1]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missed", action="store_true", help="list the lines that did not run")
    (print_missed if parser.parse_args().missed else print_table)(measure())


if __name__ == "__main__":
    main()
