"""Starting the lab's processes, and reading their memory and CPU time from the kernel."""

import contextlib
import ctypes
import dataclasses
import os
import pathlib
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence

TIMEOUT_SECONDS = 600


class LabError(Exception):
    """A run failed, or gave answers that would make its figures meaningless."""


@dataclasses.dataclass(frozen=True)
class Memory:
    """A process's memory at one moment; sizes are in bytes."""

    resident: int
    peak: int
    faults: int


def read_memory(pid: int) -> Memory:
    folder = pathlib.Path("/proc", str(pid))
    status = dict(line.split(":", 1) for line in (folder / "status").read_text().splitlines())
    if "VmRSS" not in status:
        raise LabError("a process ended before its memory could be read")
    stat = (folder / "stat").read_text().rsplit(")", 1)[1].split()
    minor_faults, major_faults = int(stat[7]), int(stat[9])
    resident, peak = (int(status[name].split()[0]) * 1024 for name in ("VmRSS", "VmHWM"))
    return Memory(resident, peak, minor_faults + major_faults)


def read_baseline(pid: int) -> Memory:
    """The memory before a run. From here on the peak leaves out what setting up needed."""
    pathlib.Path("/proc", str(pid), "clear_refs").write_text("5")
    return read_memory(pid)


def read_cpu_seconds(pid: int) -> float:
    """User and system time, of all the process's threads."""
    clock = ctypes.c_int()
    if ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)) != 0:
        raise LabError("a process ended before its CPU time could be read")
    return time.clock_gettime(clock.value)


def output_of(command: Sequence[object]) -> str:
    words = [str(word) for word in command]
    finished = subprocess.run(words, capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
    if finished.returncode != 0:
        raise LabError(finished.stderr.strip() or f"{words[0]} ended with {finished.returncode}")
    return finished.stdout


@contextlib.contextmanager
def running(command: Sequence[object],
            variables: Mapping[str, str]) -> Iterator["subprocess.Popen[str]"]:
    """A process with pipes to its standard input and output, which is ended on leaving."""
    with subprocess.Popen([str(word) for word in command], text=True, bufsize=1,
                          env={**os.environ, **variables},
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()
