"""The workloads. Each run of one starts a fresh process for one contender and gives a sample."""

import contextlib
import dataclasses
import http.client
import json
import math
import pathlib
import re
import time
from collections.abc import Callable, Sequence

import inputs
from process import (LabError, Memory, output_of, read_baseline, read_cpu_seconds, read_memory,
                     running)

HERE = pathlib.Path(__file__).resolve().parent
JSON_GRAMMAR = HERE / "json.ebnf"
SUMS_GRAMMAR = HERE / "sums.ebnf"
MEBIBYTE = 1 << 20
SMALL_DOCUMENTS = 16
IDLE_SECONDS = 2.0  # longer than the service waits before it gives idle pages back

# Each rival is told to keep freed memory for the next job, as the vat does.
KEEP_WARM_VARIABLES = {
    "system": {"GLIBC_TUNABLES": f"glibc.malloc.trim_threshold={2048 * MEBIBYTE}:"
                                 f"glibc.malloc.mmap_threshold={32 * MEBIBYTE}"},
    "jemalloc": {"MALLOC_CONF": "oversize_threshold:0"},
    "mimalloc": {"MIMALLOC_DECOMMIT_DELAY": "2000"},
}
# What is added to those variables to make it use transparent huge pages.
HUGE_PAGE_VARIABLES = {
    "system": {"GLIBC_TUNABLES": ":glibc.malloc.hugetlb=1"},
    "jemalloc": {"MALLOC_CONF": ",thp:always"},
    "mimalloc": {"MIMALLOC_LARGE_OS_PAGES": "1"},
}

Sample = dict[str, float]


@dataclasses.dataclass(frozen=True)
class Contender:
    allocator: str
    page_source: str = ""

    @property
    def name(self) -> str:
        return f"{self.allocator}+{self.page_source}" if self.page_source else self.allocator

    @property
    def family(self) -> str:
        return self.allocator.partition("-")[0]

    @property
    def variables(self) -> dict[str, str]:
        warm = KEEP_WARM_VARIABLES.get(self.family, {})
        huge = HUGE_PAGE_VARIABLES.get(self.family, {}) if self.page_source == "hugepage" else {}
        return {name: warm.get(name, "") + huge.get(name, "") for name in warm | huge}

    @property
    def flags(self) -> list[str]:
        own_setting = self.page_source == "hugepage" and self.family in HUGE_PAGE_VARIABLES
        feeds_vat = self.page_source and not own_setting
        pages = ["--page-source", self.page_source] if feeds_vat else []
        return ["--allocator", self.allocator, *pages]


@dataclasses.dataclass(frozen=True)
class Setup:
    """What all the runs of one invocation share."""

    build: pathlib.Path
    scratch: pathlib.Path
    seconds: float
    rate: int
    large_document: bytes
    operators: int

    def save(self, name: str, content: bytes) -> pathlib.Path:
        (self.scratch / name).write_bytes(content)
        return self.scratch / name


@dataclasses.dataclass(frozen=True)
class Workload:
    title: str
    unit: str  # of an operation
    # A sample is complete only once the stack has been closed: idle servers wait there to settle.
    run: Callable[[Contender, contextlib.ExitStack], Sample]
    moves_allowed: bool = False  # whether the copying vat can run it


def _sample(timing: Sample, before: Memory, after: Memory) -> Sample:
    if not timing["operations"] or timing.get("lost"):
        raise LabError(f"requests went unanswered: {timing}")
    return {
        "operations": timing["operations"],
        "throughput": timing["operations"] / timing["seconds"],
        "cpu_us": timing["cpu_seconds"] * 1e6 / timing["operations"],
        **{name: timing[name] for name in ("p50_us", "p99_us", "p999_us")},
        "peak_mib": after.peak / MEBIBYTE,
        "faults": after.faults - before.faults,
    }


# Workloads that vatlab runs in its own process.

def _run_driver(setup: Setup, arguments: Sequence[object], contender: Contender,
                bytes_asked: int) -> Sample:
    with running([setup.build / "vatlab", *arguments, *contender.flags, "--seconds", setup.seconds,
                  "--pause"], contender.variables) as driver:
        def read_line() -> str:
            line = driver.stdout.readline() if driver.stdout else ""
            if not line:
                raise LabError(f"vatlab ended with {driver.wait()}")
            return line

        read_line()
        before = read_baseline(driver.pid)
        print(file=driver.stdin)
        timing = json.loads(read_line())
        read_line()
        after = read_memory(driver.pid)
        print(file=driver.stdin)
        read_line()
        sample = _sample(timing, before, after)
        sample["settled_mib"] = read_memory(driver.pid).resident / MEBIBYTE
        if bytes_asked:
            sample["held_over_asked"] = (after.peak - before.resident) / bytes_asked
        return sample


def _bytes_asked(setup: Setup, trace: pathlib.Path) -> int:
    """The most that one job of the trace asked to have at once."""
    summary = json.loads(output_of([setup.build / "vatlab", "replay", "--seconds", 0, trace]))
    if not summary["events"]:
        raise LabError(f"{trace} holds no allocations")
    return int(summary["bytes_asked"])


def _in_process(setup: Setup, arguments: Sequence[object],
                trace: pathlib.Path | None) -> Callable[[Contender, contextlib.ExitStack], Sample]:
    """`trace` is that of an operation, if operations run one at a time."""
    bytes_asked = _bytes_asked(setup, trace) if trace else 0
    return lambda contender, _: _run_driver(setup, arguments, contender, bytes_asked)


def _record(setup: Setup, name: str, grammar: pathlib.Path,
            document: bytes) -> tuple[list[object], pathlib.Path]:
    """The arguments that make vatlab parse a document on the chart, and that job's trace."""
    path, trace = setup.save(name, document), setup.scratch / f"{name}.trace"
    output_of([setup.build / "vatparse", "parse", "-g", grammar, "--record-trace", trace,
               "--engine=chart", path])
    return ["--grammar", grammar, "--option=engine=chart", path], trace


def replay_of(setup: Setup, trace: pathlib.Path, title: str) -> Workload:
    return Workload(title, "replays", _in_process(setup, ["replay", trace], trace), True)


def _replay(setup: Setup) -> Workload:
    _, trace = _record(setup, "replayed.json", JSON_GRAMMAR, setup.large_document)
    return replay_of(setup, trace, "Replay of the chart's trace for a large document")


def _large(setup: Setup) -> Workload:
    arguments, trace = _record(setup, "large.json", JSON_GRAMMAR, setup.large_document)
    return Workload(f"A {len(setup.large_document) // 1000} kB document on the chart",
                    "documents", _in_process(setup, ["parse", *arguments], trace))


def _ambiguous(setup: Setup) -> Workload:
    arguments, trace = _record(setup, "sum.txt", SUMS_GRAMMAR,
                               inputs.ambiguous_sum(setup.operators))
    return Workload(f"An ambiguous sum of {setup.operators} operators on the chart",
                    "sums", _in_process(setup, ["parse", *arguments], trace))


def _handoff(setup: Setup) -> Workload:
    arguments, _ = _record(setup, "handed.json", JSON_GRAMMAR, inputs.json_document(16000))
    return Workload("16 kB documents parsed on one thread and freed on another", "documents",
                    _in_process(setup, ["handoff", *arguments], None))


# Workloads that load the service over HTTP.

@dataclasses.dataclass(frozen=True)
class Request:
    target: str
    body: bytes
    failure: str = ""  # the kind of error that it must get, or for a limit its name

    def raw(self) -> bytes:
        return (f"POST {self.target} HTTP/1.1\r\nHost: localhost\r\n"
                f"Content-Type: application/json\r\nContent-Length: {len(self.body)}\r\n\r\n"
                ).encode() + self.body


def _post(port: int, request: Request) -> dict[str, object]:
    """The answer, which is checked to be the kind that the workload means to measure."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as server:
        server.request("POST", request.target, request.body, {"Content-Type": "application/json"})
        answer: dict[str, object] = json.load(server.getresponse())
    error = answer.get("error")
    failure = error.get("limit", error["kind"]) if isinstance(error, dict) else ""
    if failure != request.failure:
        raise LabError(f"{request.target} should get {request.failure or 'a result'}: {error}")
    return answer


def _start_service(setup: Setup, contender: Contender,
                   stack: contextlib.ExitStack) -> tuple[int, int]:
    """Starts the service on a free port of the loopback. Returns its process id and the port."""
    command = [setup.build / "vatparse", "serve", "--listen", "127.0.0.1:0", "--access-log", "off",
               *contender.flags]
    service = stack.enter_context(running(command, contender.variables))
    greeting = service.stdout.readline() if service.stdout else ""
    port = re.search(r"listening on http://127\.0\.0\.1:(\d+)", greeting)
    if not port:
        raise LabError(f"the service did not start on {contender.name}")
    return service.pid, int(port[1])


def _chart_route(port: int, grammar: pathlib.Path) -> str:
    fields = {"grammar": grammar.read_text(), "notation": "ebnf"}
    answer = _post(port, Request("/v1/grammars", json.dumps(fields).encode()))
    return f"/v1/grammars/{answer['id']}/parse?engine=chart"


def _small_requests(port: int) -> list[Request]:
    route = _chart_route(port, JSON_GRAMMAR)
    return [Request(route, inputs.json_document(900, seed)) for seed in range(SMALL_DOCUMENTS)]


def _mixed_requests(port: int) -> list[Request]:
    small = _small_requests(port)
    route, medium = small[0].target, inputs.json_document(30000)
    bad_grammar = json.dumps({"grammar": "a ::= b (", "notation": "ebnf", "input": "x"})
    return [
        *small, Request(route, medium),
        *small, *(Request(route, request.body[:-20], "syntax") for request in small[:8]),
        *small, Request("/v1/parse", bad_grammar.encode(), "grammar"),
        *small, Request(f"{route}&max_memory=64K", medium, "max_memory"),
        *small, Request(f"{_chart_route(port, SUMS_GRAMMAR)}&trees=count&timeout_ms=2",
                        inputs.ambiguous_sum(3000), "timeout_ms"),
    ]


def _wrk(setup: Setup, port: int) -> list[object]:
    return ["wrk", "-t1", "-c32", f"-d{max(1, math.ceil(setup.seconds))}s", "--timeout", "30s",
            "-s", HERE / "cycle.lua", f"http://127.0.0.1:{port}", "--"]


def _fixed_rate(setup: Setup, port: int) -> list[object]:
    return [setup.build / "vatlab", "rate", "--port", port, "--rate", setup.rate,
            "--seconds", setup.seconds]


def _over_http(setup: Setup, title: str, make_requests: Callable[[int], list[Request]],
               client: Callable[[Setup, int], list[object]]) -> Workload:
    def run(contender: Contender, stack: contextlib.ExitStack) -> Sample:
        pid, port = _start_service(setup, contender, stack)
        before = read_baseline(pid)
        requests = make_requests(port)
        for request in dict.fromkeys(requests):
            _post(port, request)
        files = [setup.save(f"request-{index}", request.raw())
                 for index, request in enumerate(requests)]
        cpu_before = read_cpu_seconds(pid)
        timing = json.loads(output_of([*client(setup, port), *files]).splitlines()[-1])
        timing["cpu_seconds"] = read_cpu_seconds(pid) - cpu_before  # the server's, not the client's
        meant_to_fail = sum(bool(request.failure) for request in requests)
        if timing["refused"] > meant_to_fail * (timing["operations"] / len(requests) + 2):
            raise LabError(f"{contender.name} refused requests that it should answer: {timing}")
        sample = _sample(timing, before, read_memory(pid))
        idle_at = time.monotonic() + IDLE_SECONDS

        def settle() -> None:
            time.sleep(max(0.0, idle_at - time.monotonic()))
            sample["settled_mib"] = read_memory(pid).resident / MEBIBYTE

        stack.callback(settle)
        return sample

    return Workload(title, "requests", run)


WORKLOADS: dict[str, Callable[[Setup], Workload]] = {
    "replay": _replay,
    "large": _large,
    "ambiguous": _ambiguous,
    "handoff": _handoff,
    "small": lambda setup: _over_http(setup, "1 kB requests from wrk", _small_requests, _wrk),
    "mixed": lambda setup: _over_http(
        setup, "Requests from wrk with errors, timeouts and memory limits", _mixed_requests, _wrk),
    "fixed-rate": lambda setup: _over_http(
        setup, f"1 kB requests at a fixed {setup.rate} a second", _small_requests, _fixed_rate),
}
