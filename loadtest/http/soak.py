#!/usr/bin/env python3
"""A million requests, to show that the service's memory levels off and its pages come back.

One request in ten has a grammar of its own, and half of each kind fail, in many ways. Every
status is checked. The result is a table in Markdown; the exit status says whether all was well.
"""

import argparse
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from servers import HOST, PATIENCE, ROOT, Server, vatparse

MIB = 1 << 20
STAGES = 10
CONNECTIONS = 4
# Sent before any answer is read. They and their answers must fit the sockets' buffers.
PIPELINE = 50
# From the half-way mark on, resident memory may grow by this share.
TOLERANCE = 0.05


@dataclass
class Request:
    wire: bytes
    status: int


def post(path: str, body: str | bytes | dict[str, str], status: int) -> Request:
    body = json.dumps(body) if isinstance(body, dict) else body
    body = body.encode() if isinstance(body, str) else body
    head = f"POST {path} HTTP/1.1\r\nHost: soak\r\nContent-Length: {len(body)}\r\n\r\n"
    return Request(head.encode() + body, status)


JSON = "/v1/grammars/json"
AMBIGUOUS = 's ::= s s | "a"'
GOOD = [
    post(f"{JSON}/parse", '{"a": [1, 2.5, null], "b": {"c": "d"}}', 200),
    post(f"{JSON}/parse?format=summary", json.dumps([[n] for n in range(100)]), 200),
    post(f"{JSON}/batch", '{"input": "[1]"}\n{"input": "["}\n', 200),
    post(f"{JSON}/complete", "[1", 200),
    post("/v1/grammars/calc/parse", "(1 + 4) * 2", 200),
    post("/v1/grammars/csv/parse?format=xml", "a,b\n1,2\n", 200),
    post("/v1/parse?trees=count", {"grammar": AMBIGUOUS, "input": "a" * 8}, 200),
]
BAD = [
    post(f"{JSON}/parse", '{"a": [1, 2,]}', 422),
    post(f"{JSON}/parse", b'"\xff"', 422),
    post(f"{JSON}/parse?max_memory=64K", "[" * 3000 + "]" * 3000, 422),
    post(f"{JSON}/parse?fromat=xml", "1", 400),
    post("/v1/grammars/calc/parse", "1 / 0", 422),
    post("/v1/grammars/absent/parse", "1", 404),
    post("/v1/parse", '{"grammar": ', 400),
    post("/v1/parse", {"grammar": AMBIGUOUS, "input": "aab"}, 422),
    post("/v1/parse", {"grammar": "s ::= " + "(" * 300, "input": ""}, 422),
]
GRAMMARS = [
    'list ::= item ("," item)*\nitem ::= "WORD" | "(" list ")"',
    "list <- item (',' item)*\nitem <- 'WORD' / '(' list ')'",
    'list = item *("," item)\r\nitem = "WORD" / "(" list ")"\r\n',
    "grammar G; list: item (',' item)*; item: 'WORD' | '(' list ')';",
    'start: item ("," item)*\n?item: "WORD" | "(" start ")"',
]


def request_number(number: int) -> Request:
    """Of every twenty, two have new grammars; the odd ones fail."""
    turn, place = divmod(number, 20)
    if place >= 2:
        choices = BAD if number % 2 else GOOD
        return choices[(turn + place // 2) % len(choices)]
    word = f"w{number}"
    grammar = GRAMMARS[turn % len(GRAMMARS)].replace("WORD", word)
    if place == 0:
        return post("/v1/parse", {"grammar": grammar, "input": f"{word},({word})"}, 200)
    if turn % 2:
        return post("/v1/parse", {"grammar": grammar, "input": f"{word},("}, 422)
    return post("/v1/grammars", {"grammar": grammar + " )"}, 400)


def read_status(answers: BinaryIO) -> int:
    """Reads a response to its end."""
    status, length = int(answers.readline().split()[1]), None
    while (line := answers.readline()).strip():
        if line.startswith(b"Content-Length:"):
            length = int(line.split()[1])
    if length is not None:
        answers.read(length)
        return status
    while chunk := int(answers.readline(), 16):
        answers.read(chunk + 2)
    answers.readline()
    return status


def send(server: Server, numbers: range) -> None:
    with socket.create_connection((HOST, server.port), PATIENCE) as link, \
            link.makefile("rb") as answers:
        for first in range(0, len(numbers), PIPELINE):
            requests = [request_number(number) for number in numbers[first:first + PIPELINE]]
            link.sendall(b"".join(request.wire for request in requests))
            for request in requests:
                if (status := read_status(answers)) != request.status:
                    raise SystemExit(f"{status}, not {request.status}, for {request.wire[:300]!r}")


def soak(server: Server, count: int) -> list[dict[str, float]]:
    """Prints a row after each stage, and returns the metrics from before the first on."""
    print("| requests | failed | compiled | resident, MiB | cache, MiB | pages in use |")
    print("| --: | --: | --: | --: | --: | --: |")
    history = []
    for stage in range(STAGES + 1):
        if stage:
            shares = range((stage - 1) * CONNECTIONS, stage * CONNECTIONS + 1)
            cuts = [count * share // (STAGES * CONNECTIONS) for share in shares]
            with ThreadPoolExecutor(CONNECTIONS) as threads:
                list(threads.map(send, [server] * CONNECTIONS, map(range, cuts, cuts[1:])))
        history.append(now := server.metrics())
        print(f"| {count * stage // STAGES:,} | {now['vatparse_errors_total']:,.0f} "
              f"| {now['vatparse_cache_misses_total']:,.0f} "
              f"| {now['process_resident_memory_bytes'] / MIB:.1f} "
              f"| {now['vatparse_cache_bytes'] / MIB:.1f} "
              f"| {now['vatparse_vat_pages_in_use']:.0f} |", flush=True)
    return history


def faults(history: list[dict[str, float]], ignore_resident: bool) -> list[str]:
    first, last = history[0], history[-1]
    resident = [stage["process_resident_memory_bytes"] for stage in history[STAGES // 2:]]
    checks = {
        "the pages in use are not back where they began":
            last["vatparse_vat_pages_in_use"] == first["vatparse_vat_pages_in_use"],
        "more memory is held than the cache accounts for":
            last["vatparse_memory_bytes"] - first["vatparse_memory_bytes"]
            <= last["vatparse_cache_capacity_bytes"],
        "resident memory did not level off":
            ignore_resident or max(resident) <= resident[0] * (1 + TOLERANCE),
    }
    return [fault for fault, passed in checks.items() if not passed]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "vatparse")
    parser.add_argument("--requests", type=int, default=1_000_000)
    parser.add_argument("--cache-size", default="256M", help="one that fills in half the run")
    parser.add_argument("--ignore-resident", action="store_true",
                        help="for a short run, or a sanitizer, which keeps what is freed")
    arguments = parser.parse_args()
    with vatparse(arguments.program, "--access-log", "/dev/null",
                  "--cache-size", arguments.cache_size) as server:
        history = soak(server, arguments.requests)
    if found := faults(history, arguments.ignore_resident):
        raise SystemExit("; ".join(found))


if __name__ == "__main__":
    main()
