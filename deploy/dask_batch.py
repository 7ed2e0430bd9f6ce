#!/usr/bin/env python3
"""Runs `vatparse batch` in shards on a Dask cluster, and gathers their outputs and reports.

Every worker needs vatparse, and must see the current folder and the corpus at the same paths as
this machine. If a run is stopped, the same command without --force goes on with it.
"""

import argparse
import contextlib
import importlib
import itertools
import json
import shutil
import subprocess
import sys
import tempfile
import traceback
from collections import Counter
from collections.abc import Iterable, Iterator
from operator import itemgetter
from pathlib import Path
from typing import IO, Any

Report = dict[str, Any]

ACCEPTED, REJECTED, NOT_WHOLE, LIMIT = range(4)
REPORT_VERSION = 1
MOST_ERRORS, MOST_SLOWEST = 100, 10
COMPRESSORS = {".gz": "gzip", ".zst": "zstd", ".xz": "xz"}


class Failure(Exception):
    """The output cannot be made whole."""


def run_shard(command: list[str], folder: Path, shard: str, part: Path) -> Report:
    """Runs on a worker, perhaps several times, and perhaps twice at once.

    That is safe because of --resume, which waits for any other writer of the part, goes on from
    its last checkpoint, and leaves a whole part as it is.
    """
    with tempfile.TemporaryDirectory() as scratch:
        report_path = Path(scratch, "report.json")
        done = subprocess.run(
            [*command, "--quiet", "--shard", shard, "--resume", "-o", part,
             "--report", report_path],
            cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
        if done.returncode not in (ACCEPTED, REJECTED, LIMIT):
            raise Failure(f"shard {shard} ended with status {done.returncode}\n"
                          f"{done.stderr.strip()}")
        report: Report = json.loads(report_path.read_bytes())
    if report["version"] != REPORT_VERSION:
        raise Failure(f"shard {shard} wrote a report of version {report['version']}")
    return report


def run_shards(arguments: argparse.Namespace, parts: list[Path]) -> list[Report]:
    # Dask runs a task for each core, so each gets one job unless the user's words say otherwise.
    command = [arguments.program, "batch", "--jobs", "1", *arguments.words]
    distributed = importlib.import_module("distributed")
    with distributed.Client(arguments.scheduler) as client:
        futures = [client.submit(run_shard, command, Path.cwd(), f"{index}/{len(parts)}", part,
                                 retries=arguments.retries, pure=False)
                   for index, part in enumerate(parts, 1)]
        try:
            return list(client.gather(futures))
        except distributed.KilledWorker as error:
            raise Failure(f"a shard keeps losing its worker: {error}") from error


def merge_errors(reports: list[Report]) -> list[Report]:
    errors: dict[str, Report] = {}
    for report in reports:
        for error in report["errors"]:
            errors.setdefault(error["key"], {**error, "count": 0})["count"] += error["count"]
    return sorted(errors.values(), key=itemgetter("count"), reverse=True)[:MOST_ERRORS]


def merge_reports(reports: list[Report]) -> Report:
    if len({report["shard"]["dealt"] for report in reports}) > 1:
        raise Failure("the shards did not all see the same corpus")
    merged: Report = {"version": REPORT_VERSION}
    for total in ("documents", "accepted", "failed", "bytes", "seconds", "resumed_after"):
        merged[total] = round(sum(report[total] for report in reports), 3)
    merged["failures"] = sum((Counter(report["failures"]) for report in reports), Counter())
    merged["errors"] = merge_errors(reports)
    merged["slowest"] = sorted((slow for report in reports for slow in report["slowest"]),
                               key=itemgetter("ms"), reverse=True)[:MOST_SLOWEST]
    if "unused_rules" in reports[0]:
        unused = set.intersection(*(set(report["unused_rules"]) for report in reports))
        merged["unused_rules"] = [rule for rule in reports[0]["unused_rules"] if rule in unused]
    return merged


def lines_of(part: Path, report: Report) -> Iterator[bytes]:
    count = 0
    with part.open("rb") as lines:
        for count, line in enumerate(lines, 1):
            yield line
    if count != report["documents"]:
        raise Failure(f"{part} has {count} results, and not {report['documents']}")


def gathered_lines(parts: list[Path], reports: list[Report]) -> Iterable[bytes]:
    """Documents were dealt in turn, so taking them in turn restores the order of the corpus."""
    shards = map(lines_of, parts, reports)
    if reports[0]["shard"]["by"] == "file":
        return itertools.chain.from_iterable(shards)
    return itertools.chain.from_iterable(itertools.zip_longest(*shards, fillvalue=b""))


@contextlib.contextmanager
def open_output(path: Path) -> Iterator[IO[bytes]]:
    compressor = COMPRESSORS.get(path.suffix)
    with path.open("wb") as file:
        if not compressor:
            yield file
            return
        with subprocess.Popen([compressor], stdin=subprocess.PIPE, stdout=file) as process:
            assert process.stdin
            yield process.stdin
        if process.returncode != 0:
            raise Failure(f"{compressor} could not write {path}")


def run(arguments: argparse.Namespace) -> int:
    output: Path = arguments.output.absolute()
    if output.exists() and not arguments.force:
        raise Failure(f"{output} exists; --force replaces it")
    if output.suffix in COMPRESSORS and not shutil.which(COMPRESSORS[output.suffix]):
        raise Failure(f"{output} needs the program {COMPRESSORS[output.suffix]}")
    work = output.with_name(output.name + ".shards")
    if arguments.force and work.exists():
        shutil.rmtree(work)
    work.mkdir(exist_ok=True)
    parts = [work / f"{index}.jsonl" for index in range(1, arguments.shards + 1)]

    reports = run_shards(arguments, parts)
    report = merge_reports(reports)
    whole = work / f"whole{output.suffix}"
    with open_output(whole) as file:
        file.writelines(gathered_lines(parts, reports))
    if arguments.report:
        arguments.report.write_text(json.dumps(report) + "\n")
    whole.replace(output)
    shutil.rmtree(work)

    print("{documents} documents: {accepted} accepted, {failed} failed".format_map(report),
          file=sys.stderr)
    return LIMIT if "limit" in report["failures"] else REJECTED if report["failed"] else ACCEPTED


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scheduler", required=True, metavar="ADDRESS", help="tcp://HOST:PORT")
    parser.add_argument("--shards", required=True, type=int, metavar="N")
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="FILE",
                        help="compressed if it ends in .gz, .zst or .xz")
    parser.add_argument("--report", type=Path, metavar="FILE", help="for the merged report")
    parser.add_argument("--retries", type=int, default=3, metavar="N",
                        help="of a shard that fails; 3 by default")
    parser.add_argument("--program", default="vatparse", help="its name or path on the workers")
    parser.add_argument("--force", action="store_true", help="replace the output, and start again")
    parser.add_argument("words", nargs="+", metavar="WORD",
                        help="after --, for vatparse batch: the grammar, options and paths")
    arguments = parser.parse_args()
    if arguments.shards < 1 or arguments.retries < 0:
        parser.error("--shards must be at least 1, and --retries at least 0")
    return arguments


def main() -> int:
    try:
        return run(read_arguments())
    except (Failure, OSError, ImportError) as error:
        print(f"dask_batch: {error}", file=sys.stderr)
    except Exception:
        # Python's own status, 1, would say that the output is whole.
        traceback.print_exc()
    return NOT_WHOLE


if __name__ == "__main__":
    sys.exit(main())
