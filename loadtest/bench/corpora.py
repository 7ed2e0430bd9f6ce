"""`vatparse batch` as a whole process: on small lines, on two cores, and in memory."""

import contextlib
import dataclasses
import json
import pathlib
import subprocess
import time

import documents
from json_races import Grid
from process import LabError, read_memory
from race import Setup

LINE_SIZE = 100
LARGE_SIZE = 2_000_000


@dataclasses.dataclass(frozen=True)
class Batch:
    setup: Setup
    words: list[object]
    count: int  # of its documents

    def _start(self, jobs: int) -> "subprocess.Popen[bytes]":
        command = [self.setup.build / "vatparse", "batch", "--quiet", "--jobs", jobs,
                   "--report", self.setup.scratch / "report", *self.words]
        return subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)

    def _finish(self, process: "subprocess.Popen[bytes]") -> None:
        if process.wait() != 0 or self.count != json.loads(
                (self.setup.scratch / "report").read_text())["accepted"]:
            raise LabError(f"batch {self.words[:4]} did not accept {self.count} documents")

    def seconds(self, jobs: int) -> float:
        began = time.perf_counter()
        self._finish(self._start(jobs))
        return time.perf_counter() - began

    def peak(self, jobs: int) -> int:
        """Polled, because the figure that wait gives includes the parent's size at the fork."""
        process, peak = self._start(jobs), 0
        with contextlib.suppress(LabError, OSError):
            while True:
                peak = read_memory(process.pid).peak
                time.sleep(0.001)
        self._finish(process)
        return peak


def _batch(setup: Setup, flags: str, files: list[pathlib.Path], count: int) -> Batch:
    return Batch(setup, [*flags.split(), *files], count)


def _tenfold(batch: Batch) -> Batch:
    files = [word for word in batch.words if isinstance(word, pathlib.Path)]
    return Batch(batch.setup, [*batch.words, *files * 9], batch.count * 10)


def _batches(setup: Setup) -> dict[str, Batch]:
    lines, copies = (20_000, 4) if setup.quick else (1_000_000, 200)
    events = [setup.write("events", documents.short_lines(documents.event, lines, LINE_SIZE))]
    hits = [setup.write("hits", documents.short_lines(documents.hit, lines, LINE_SIZE))]
    large = [setup.write(name, make(LARGE_SIZE)) for name, make in documents.JSON.items()] * copies
    return {
        "lines of JSON, `none`": _batch(setup, "-g json --lines --format none", events, lines),
        "lines of a log, `none`": _batch(setup, "-g access-log --lines --format none", hits, lines),
        "lines of JSON, `json`": _batch(setup, "-g json --lines", events, lines),
        "large JSON, `none`": _batch(setup, "-g json --format none", large, len(large)),
        "large JSON, `json`": _batch(setup, "-g json", large[:copies], copies),
    }


def batches(setup: Setup) -> Grid:
    grid = [["documents, format", "how many", "a second, one job", "MB/s", "two jobs over one",
             "peak MB, two jobs", "at ten times as many"]]
    for name, batch in _batches(setup).items():
        rounds = [(batch.seconds(1), batch.seconds(2)) for _ in range(setup.rounds)]
        one, two = min(pair[0] for pair in rounds), min(pair[1] for pair in rounds)
        size = json.loads((setup.scratch / "report").read_text())["bytes"]
        grid.append([name, f"{batch.count:,}", f"{batch.count / one:,.0f}",
                     f"{size / one / 1e6:,.0f}", f"{one / two:.2f}",
                     *(f"{each.peak(2) / 1e6:.0f}" for each in (batch, _tenfold(batch)))])
    return grid
