#!/usr/bin/env python3
"""vatparse and its peers, side by side. Prints a Markdown table for each part that is named."""

import argparse
import pathlib
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from statistics import geometric_mean

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "lab"))

import corpora  # noqa: E402
import formats  # noqa: E402
import json_races  # noqa: E402
import plot  # noqa: E402
import suites  # noqa: E402
from process import LabError, output_of  # noqa: E402
from race import ROOT, Setup  # noqa: E402
from tables import markdown_table  # noqa: E402

PAGE = ROOT / "docs/performance.md"
Part = Callable[[Setup], str]


def table_of(measure: Callable[[Setup], list[list[str]]]) -> Part:
    return lambda setup: markdown_table(grid) if (grid := measure(setup)) else ""


def suite_part(name: str) -> Part:
    return table_of(lambda setup: suites.against_own_tool(setup, suites.SUITES[name]))


def script_part(script: str, build_flag: str, quick_flags: list[str]) -> Part:
    """A benchmark that can also be run by itself."""
    def run(setup: Setup) -> str:
        built = setup.build / "vatparse" if build_flag == "--program" else setup.build
        return output_of([sys.executable, ROOT / "loadtest" / script, build_flag, built,
                          *(quick_flags if setup.quick else [])]).strip()
    return run


def peers_part(setup: Setup) -> str:
    speeds = json_races.against_peers(setup)
    means = {name: geometric_mean(row) for name, row in speeds.items()}
    (setup.build / "bench/peers.svg").write_text(
        plot.bar_chart("JSON to a tree on one core, MB/s", means, "vatparse"))
    return markdown_table(json_races.peers_grid(setup, speeds))


PARTS: dict[str, Part] = {
    "peers": peers_part,
    "yardstick": table_of(json_races.against_yardstick),
    **{name: suite_part(name) for name in suites.SUITES},
    "formats": table_of(formats.scaling),
    "compile": table_of(formats.compiling),
    "batch": table_of(corpora.batches),
    "http": script_part("http/throughput.py", "--build", ["--seconds=1", "--rounds=1"]),
    "growth": script_part("growth/run.py", "--program", ["--quick"]),
}


def write_docs(setup: Setup, name: str, table: str) -> None:
    """Replaces what stands between the part's two comments."""
    section = re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", re.DOTALL)
    page, found = section.subn(lambda _: table + "\n", PAGE.read_text(encoding="utf-8"))
    if not found:
        raise LabError(f"{PAGE} has no place for {name}")
    PAGE.write_text(page, encoding="utf-8")
    if name == "peers":
        (PAGE.parent / "peers.svg").write_bytes((setup.build / "bench/peers.svg").read_bytes())


def run_parts(setup: Setup, names: list[str], to_docs: bool) -> None:
    output_of(["cmake", "--build", setup.build, "--target", "vatparse", "vatparse_runner"])
    for name in names:
        print(f"## {name}\n", flush=True)
        table = PARTS[name](setup)
        print(table or f"Skipped: its suite is not in {setup.public}.", end="\n\n", flush=True)
        if to_docs and table:
            write_docs(setup, name, table)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; the default is all")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="one short round: shows that all works")
    mode.add_argument("--docs", action="store_true", help=f"put the results in {PAGE.name}")
    parser.add_argument("--build", type=pathlib.Path, default=ROOT / "build")
    parser.add_argument("--public", type=pathlib.Path, default=ROOT.parent / "shared",
                        help="a folder of public documents and grammars, used if it is there")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part called {unknown.pop()}")
    try:
        with tempfile.TemporaryDirectory(prefix="vatparse-bench-") as scratch:
            setup = Setup(arguments.build.resolve(), pathlib.Path(scratch),
                          arguments.public.resolve(), arguments.quick)
            run_parts(setup, arguments.parts or list(PARTS), arguments.docs)
    except (LabError, OSError, subprocess.SubprocessError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
