"""Timing runners side by side. runner.h says what a runner is."""

import contextlib
import dataclasses
import json
import math
import pathlib
import resource
import subprocess
from collections.abc import Iterable, Iterator, Sequence

from process import LabError, output_of, running

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BATCH_SECONDS = 0.05

Command = Sequence[object]
Counts = dict[str, int]
Files = Sequence[pathlib.Path]


@dataclasses.dataclass(frozen=True)
class Setup:
    build: pathlib.Path
    scratch: pathlib.Path
    public: pathlib.Path  # the folder of public documents and suites, which need not exist
    quick: bool

    @property
    def rounds(self) -> int:
        return 1 if self.quick else 5

    def write(self, name: str, content: bytes) -> pathlib.Path:
        (self.scratch / name).write_bytes(content)
        return self.scratch / name


@dataclasses.dataclass(frozen=True)
class Ours:
    """vatparse with a grammar."""

    setup: Setup
    grammar: Files
    options: dict[str, str] = dataclasses.field(default_factory=dict)

    def runner(self) -> Command:
        settings = (f"{name}={value}" for name, value in self.options.items())
        return [self.setup.build / "vatparse_runner", *self.grammar, *settings]

    def command(self, output: str = "summary") -> Command:
        return [self.setup.build / "vatparse", "parse", "--format", output,
                *(word for path in self.grammar for word in ("-g", path)),
                *(f"--{name}={value}" for name, value in self.options.items())]

    def counts(self, files: Files) -> Counts:
        total: Counts = {}
        for line in output_of([*self.command(), *files]).splitlines():
            for name, count in json.loads(line)["nodes"].items():
                total[name] = total.get(name, 0) + count
        return total


class Runner:
    def __init__(self, process: "subprocess.Popen[str]", name: str) -> None:
        self.process, self.name = process, name
        self.counts: Counts = json.loads(self._answer())
        self.passes = 1
        self.best = math.inf  # seconds a pass

    def _answer(self) -> str:
        assert self.process.stdout
        if line := self.process.stdout.readline():
            return line
        raise LabError(f"{self.name} ended early")

    def run_for(self, seconds: float) -> None:
        """Runs batches of passes, each long enough for the clock."""
        while seconds > 0:
            print(self.passes, file=self.process.stdin, flush=True)
            taken = max(float(self._answer()), 1e-6)
            if taken > BATCH_SECONDS / 2:
                self.best = min(self.best, taken / self.passes)
                seconds -= taken
            self.passes = math.ceil(self.passes * min(BATCH_SECONDS / taken, 20))


@contextlib.contextmanager
def started(commands: dict[str, Command], files: Files) -> Iterator[list[Runner]]:
    with contextlib.ExitStack() as stack:
        yield [Runner(stack.enter_context(running([*command, "--", *files], {})), name)
               for name, command in commands.items()]


def race(setup: Setup, commands: dict[str, Command], files: Files,
         seconds: float = 0.2) -> dict[str, Runner]:
    """Gives the runners turns of so many seconds. Earlier turns warm up those that need it."""
    with started(commands, files) as runners:
        for runner in runners * setup.rounds:
            runner.run_for(BATCH_SECONDS if setup.quick else seconds)
    return {runner.name: runner for runner in runners}


def process_seconds(command: Command) -> float:
    """The CPU time of a whole process, whose output is thrown away."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL,
                   stderr=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def require_same_nodes(peer: str, theirs: Counts, ours: Counts, names: Iterable[str]) -> None:
    differing = {name: (theirs.get(name, 0), ours.get(name, 0)) for name in names
                 if theirs.get(name, 0) != ours.get(name, 0)}
    if differing or not theirs:
        raise LabError(f"{peer} and vatparse built different trees: {differing}")


def megabytes(files: Files) -> float:
    return sum(path.stat().st_size for path in files) / 1e6
