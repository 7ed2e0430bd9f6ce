"""Seeds for the fuzz targets, from the project's own examples and tests, and from any suites."""

import ast
import json
import re
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

ROOT = Path(__file__).resolve().parents[2]
BUNDLED = ROOT / "config/grammars"
EXAMPLES = ROOT / "service/playground/examples"
NOTATIONS = {"g4": "antlr", "bnf": "ebnf", "pegjs": "peggy"}
LONGEST_INPUT = 300
C_STRING = r'"(?:[^"\\\n]|\\.)*"'
C_TEXT = rf"(?:(?:{C_STRING}|\w+)\s*)+"
C_CONSTANT = re.compile(rf"(\w+)(?:\[\])? =\s*((?:{C_STRING}\s*)+);")
C_CASE = re.compile(rf"assert_(?:parses|says|accepts|rejects)\(\s*({C_TEXT}),\s*({C_TEXT}),"
                    rf"\s*({C_TEXT})[,)]")


@dataclass
class Example:
    notation: str
    grammar: str
    input: str
    options: str = ""

    def as_case(self) -> str:
        return f"notation={self.notation} {self.options}\n{self.grammar}\n@@\n{self.input}"


def notation_of(path: Path) -> str:
    return NOTATIONS.get(path.suffix[1:], path.suffix[1:])


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def playground_examples() -> Iterator[Example]:
    for group in json.loads(read(EXAMPLES / "examples.json"))["groups"].values():
        for example in group:
            path = EXAMPLES / example["file"]
            path = path if path.exists() else BUNDLED / path.name
            options = " ".join(map("=".join, example.get("options", {}).items()))
            yield Example(notation_of(path), read(path), "\n".join(example["input"]), options)
    for path in BUNDLED.iterdir():
        yield Example(notation_of(path), read(path), "1")


def c_text(source: str, constants: dict[str, str]) -> str:
    parts = re.findall(rf"{C_STRING}|\w+", source)
    return "".join(ast.literal_eval(part) if part[0] == '"' else constants.get(part, "")
                   for part in parts)


def unit_test_examples(targets: list[str]) -> Iterator[Example]:
    """The one-line cases. Their notation is in their options, or else in their file's path."""
    for path in (ROOT / "tests/unit").glob("*/test_*.c"):
        source = read(path)
        constants = {name: c_text(text, {}) for name, text in C_CONSTANT.findall(source)}
        for texts in C_CASE.findall(source):
            grammar, text, options = (c_text(part, constants) for part in texts)
            words = re.findall("[a-z]+", f"{options} {path.stem} {path.parent.name}")
            usual = "peg" if "<-" in grammar else "ebnf"
            notation = next((word for word in words if word in targets), usual)
            yield Example(notation, grammar, text, options)


def suite_examples(suites: Path) -> Iterator[Example]:
    """The first case of each grammar, and every case of a bundled one."""
    for cases in suites.glob("*/cases.jsonl"):
        seen = set()
        for case in map(json.loads, read(cases).strip().split("\n")):
            first, *others = (cases.parent / name for name in case["grammar"])
            text = case.get("input", "")
            if not first.is_file():
                yield Example(first.name, text, "")
            elif first not in seen:
                seen.add(first)
                if "input_file" in case:
                    text = read(cases.parent / case["input_file"])
                files = "".join(f"\n@file {path.name}\n{read(path)}" for path in others)
                options = f"start={case['start']}" if "start" in case else ""
                yield Example(notation_of(first), read(first) + files, text[:LONGEST_INPUT],
                              options)


def rewrite_cases() -> Iterator[str]:
    manual = read(ROOT / "docs/rewriting.md").replace("\\\n", "")
    inputs = {"lof": "((x())())() y", "sexp": "(let x 2 (* x x)) x", "json": '{"a": [1, null]}',
              "choice": "a if b else c if d else e", "calc": "(1 + 2) * 3"}
    rules = re.findall(r"\.rules <<'END'\n(.*?)^END", manual, re.DOTALL | re.MULTILINE)
    rules += [shlex.split(rest)[0] for rest in re.findall("--rewrite +('.*)", manual)]
    rules += ["top-down { ?all:(?n ?x ?xs...) -> (?n ?xs... ()) (|a b| ?x) then { _ ... -> } }"]
    return (f"grammar={name}\n{rule}\n@@\n{text}" for rule in rules
            for name, text in inputs.items())


def request_cases(example: Example) -> Iterator[str]:
    fields = {"grammar": example.grammar, "input": example.input, "notation": example.notation}
    files = {"grammar": {f"g.{example.notation}": example.grammar}, "drop": [], "stats": True}
    form = "".join(f'--b\r\nContent-Disposition: form-data; name="{name}"; filename="f"\r\n\r\n'
                   f"{value}\r\n" for name, value in fields.items())
    record = json.dumps({"id": [1.5, None], "input": example.input})
    yield f"POST /v1/parse\napplication/json\n{json.dumps(fields)}"
    yield f"POST /v1/grammars\napplication/json\n{json.dumps(files)}"
    yield f"POST /v1/parse\napplication/x-www-form-urlencoded\n{urlencode(fields)}"
    yield f"POST /v1/parse?format=xml\nmultipart/form-data; boundary=b\n{form}--b--\r\n"
    yield f"POST /v1/grammars/json/parse?drop=string&drop=number&offsets=utf16\n\n{record}"
    yield f"POST /v1/grammars/json/batch?format=sexp\n\n{record}\r\n\n{record}"
    yield f"POST /v1/grammars/json/complete?cursor=3\ntext/plain\n{record}"
    for path in ("v1/grammars", "v1/grammars/calc", "metrics", "readyz", "playground/dom.js"):
        yield f"GET /{path}\n\n"


def recorded_trace(program: Path, grammar: str, text: str) -> bytes:
    with tempfile.NamedTemporaryFile() as trace:
        subprocess.run([program, "parse", "-g", grammar, "-e", text, "--record-trace", trace.name],
                       stdout=subprocess.DEVNULL, check=True)
        return Path(trace.name).read_bytes()


def seeds(targets: list[str], program: Path, suites: Path | None) -> Iterator[tuple[str, bytes]]:
    """Pairs of a target and a case."""
    more = suite_examples(suites) if suites else ()
    for example in (*playground_examples(), *unit_test_examples(targets), *more):
        yield example.notation, example.as_case().encode()
        if example.notation == "langx":
            yield "langx", f"\n{example.input}".encode()
        else:
            yield "engines", example.as_case().encode()
    for example in playground_examples():
        yield from (("request", case.encode()) for case in request_cases(example))
    yield from (("rewrite", case.encode()) for case in rewrite_cases())
    yield "trace", recorded_trace(program, "lof", "(()x)")
    yield "trace", recorded_trace(program, "calc", "1 + 2")
