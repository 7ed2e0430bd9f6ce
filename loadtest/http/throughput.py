#!/usr/bin/env python3
"""Requests a second for a 1 KB document under `wrk -t1 -c64`, as a table in Markdown.

The floor is libmicrohttpd doing nothing but send the bytes that vatparse answers. The loads take
turns, and each keeps its best round. The server's CPU time is given too, since it changes less
than the rate when the machine has other work.
"""

import argparse
import contextlib
import json
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from servers import HOST, ROOT, Server, running, vatparse

FAST_ROUTE = "/v1/grammars/json/parse"


@dataclass(order=True)
class Round:
    rate: float
    p99_ms: float
    cpu_us: float


@dataclass
class Load:
    name: str
    server: Server
    path: str
    body: bytes
    against: "Load | None" = None
    goal: float | None = None
    rounds: list[Round] = field(default_factory=list)

    def run(self, seconds: int) -> None:
        with tempfile.NamedTemporaryFile() as body:
            Path(body.name).write_bytes(self.body)
            cpu_before = self.server.cpu_seconds()
            report = subprocess.check_output(
                ["wrk", "-t1", "-c64", f"-d{seconds}", "--timeout=10",
                 f"--script={Path(__file__).with_name('post.lua')}",
                 f"http://{HOST}:{self.server.port}{self.path}", "--", body.name], text=True)
        requests, duration_us, p99_us, errors = map(int, report.splitlines()[-1].split())
        if errors:
            raise SystemExit(f"{self.name}: {errors} requests failed")
        cpu = self.server.cpu_seconds() - cpu_before
        self.rounds.append(Round(requests / duration_us * 1e6, p99_us / 1e3, cpu / requests * 1e6))

    def row(self) -> str:
        best = max(self.rounds)
        ratio = ""
        if self.against:
            ratio = f"{best.rate / max(self.against.rounds).rate:.2f} of {self.against.name}"
        return (f"| {self.name} | {best.rate:,.0f} | {best.p99_ms:.1f} | {best.cpu_us:.1f} | "
                f"{ratio} | {self.goal or ''} |")


def document() -> str:
    """An order, as an API might be sent one: 1,024 bytes."""
    order = {
        "id": 20481, "placed": "2025-03-14T09:26:53Z", "paid": True, "coupon": None,
        "customer": {"name": "Zoë Example", "email": "zoe@example.com", "city": "Reykjavík"},
        "items": [{"sku": f"BOOK-{1000 + 37 * n}", "title": f"Parsing in practice, volume {n}",
                   "quantity": n, "price": 12.5 + n, "tags": ["print", "reference"]}
                  for n in range(1, 7)],
        "note": "",
    }
    spare = 1024 - len(json.dumps(order))
    return json.dumps({**order, "note": ("Leave it by the door. " * 20)[:spare]})


def measure(build: Path, seconds: int, rounds: int) -> list[Load]:
    text = document()
    grammar = (ROOT / "config" / "grammars" / "json.peg").read_text()
    with_grammar = json.dumps({"grammar": grammar, "input": text}).encode()
    with contextlib.ExitStack() as stack:
        quiet, logging = (stack.enter_context(vatparse(build / "vatparse", "--access-log", log))
                          for log in ("off", "/dev/null"))
        answer = quiet.fetch(FAST_ROUTE, text.encode())
        if quiet.fetch("/v1/parse", with_grammar) != answer:
            raise SystemExit("the two routes gave different trees")
        idle = stack.enter_context(running(build / "http_floor", answer))

        floor = Load("the floor", idle, FAST_ROUTE, text.encode())
        fast = Load("the fast route", quiet, FAST_ROUTE, text.encode(), floor, 0.6)
        loads = [floor, fast,
                 Load("with the grammar in every request", quiet, "/v1/parse", with_grammar,
                      fast, 0.7),
                 Load("the fast route, logging each request", logging, FAST_ROUTE, fast.body,
                      floor)]
        for load in loads * rounds:
            load.run(seconds)
    return loads


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--seconds", type=int, default=3, help="of each load in each round")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    subprocess.run(["cmake", "--build", arguments.build, "--target", "http_floor"], check=True,
                   stdout=subprocess.DEVNULL)
    loads = measure(arguments.build, arguments.seconds, arguments.rounds)
    print("| load | requests/s | 99th percentile, ms | server's CPU, µs a request | ratio | goal |")
    print("| --- | --: | --: | --: | --- | --: |")
    for load in loads:
        print(load.row())


if __name__ == "__main__":
    main()
