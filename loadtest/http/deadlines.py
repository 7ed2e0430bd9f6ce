#!/usr/bin/env python3
"""How long after its deadline a job is answered, on each engine, as a table in Markdown.

Each job is stopped at several moments, so that its different stages are caught. The time runs
from the request's last byte to the answer's first, so it needs a quiet machine. The exit status
says whether every job was stopped, and within the goal.
"""

import argparse
import http.client
import json
import socket
import time
from pathlib import Path

from servers import HOST, PATIENCE, ROOT, Server, vatparse

GOAL_MS = 50
TIMEOUTS_MS = [2, 10, 30, 100, 300, 1000]
MANY = 10_000_000
LIST = 's ::= item ("," item)*\nitem ::= [a-z]'
CATALAN = "S -> S S | 'a'"
RULES = "".join(f'r{n} ::= "{n}" r{n + 1}?\n' for n in range(200_000)) + 'r200000 ::= "."'
NUMBERS = "[" + "1," * MANY + "1]"

# A name, a grammar, options for the query, and an input.
JOBS = [
    ("compiling", RULES, "", "0"),
    ("decoding", "json", "encoding=shift_jis&newlines=crlf", "[" + "1,\n" * MANY + "1]"),
    ("rewriting", "json", "rewrite=(array+%3Fx)+->+%3Fx", NUMBERS),
    ("writing XML", "json", "format=xml&offsets=utf16", NUMBERS),
    ("packrat", "json", "", NUMBERS),
    ("packrat, tracing", "json", "trace", NUMBERS),
    ("packrat, rejecting", "json", "", "[" * MANY),
    ("descent", LIST, "engine=descent", "a," * MANY + "a"),
    ("descent, with a lexer", "grammar G; s: A+; A: 'a'; B: ' ' -> skip;", "", "a " * MANY),
    ("lalr", 'start: A+\nA: "a"\n%ignore " "', "", "a " * MANY),
    ("chart", LIST, "engine=chart", "a," * MANY + "a"),
    ("chart, ambiguous", CATALAN, "engine=chart", "a " * 50_000),
    ("chart, listing trees", CATALAN, "trees=all&max_trees=1000000000", "a " * 40),
    ("cnf", CATALAN, "engine=cnf", "a " * MANY),
    ("binding", "apl", "", "1+" * MANY + "1"),
    ("linear", "calc", "", "1+" * MANY + "1"),
    ("linear, Lang-X", "langx", "", "fun f (n) { if (n) { f (n - 1) + f (n - 1) } { 1 } } f 99"),
    ("esperas", "lambda", "", "(λx.x x x) (λx.x x x)"),
    ("esperas, one long text", "turing", "", "() s " + "1 " * MANY + "()"),
    ("esperas, many texts", "a b -> b a ; b a -> a b ; c", "", "a b " * 50),
]


def lateness_ms(server: Server, path: str, body: bytes, timeout_ms: int) -> float | None:
    """None if the job ended before its deadline."""
    with socket.create_connection((HOST, server.port), PATIENCE) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        link.sendall(f"POST {path}&timeout_ms={timeout_ms} HTTP/1.1\r\nHost: load\r\n"
                     f"Content-Length: {len(body)}\r\n\r\n".encode() + body[:-1])
        time.sleep(0.05)
        began = time.monotonic()
        link.sendall(body[-1:])
        with http.client.HTTPResponse(link) as response:
            response.begin()
            taken_ms = (time.monotonic() - began) * 1000
            error = {} if response.status == 200 else json.load(response)["error"]
    if error.get("kind") in ("request", "grammar", "unknown_grammar"):
        raise SystemExit(f"{path}: {error['message']}")
    return taken_ms - timeout_ms if error.get("limit") == "timeout_ms" else None


def measure(server: Server, grammar: str, query: str, text: str) -> list[float]:
    fields = json.dumps({"grammar": grammar}).encode()
    if grammar is RULES:
        path, body = "/v1/grammars?", fields
    else:
        known = json.loads(server.fetch("/v1/grammars", fields))["id"]
        path, body = f"/v1/grammars/{known}/parse?{query}", text.encode()
    found = (lateness_ms(server, path, body, timeout_ms) for timeout_ms in TIMEOUTS_MS)
    return [late for late in found if late is not None]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "vatparse")
    parser.add_argument("--match", default="", help="run only the jobs with this in their names")
    arguments = parser.parse_args()
    print(f"| job | times stopped | latest answer, ms after the deadline (goal: {GOAL_MS}) |")
    print("| --- | --: | --: |")
    missed = []
    with vatparse(arguments.program, "--access-log", "off") as server:
        for name, *job in JOBS:
            if arguments.match in name:
                late = measure(server, *job)
                print(f"| {name} | {len(late)} | {max(late, default=0):.1f} |", flush=True)
                if not late or max(late) > GOAL_MS:
                    missed.append(name)
    if missed:
        raise SystemExit(f"never stopped, or late: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
