"""Building the peers, and the commands that run them. What is built is kept in build/bench."""

import hashlib
import pathlib
import re

from process import output_of
from race import HERE, ROOT, Command, Files, Setup

SOURCES = HERE / "peers"
JSON = SOURCES / "json"
NODE = ["node", "--stack-size=7000", "--max-semi-space-size=128"]


def _folder(setup: Setup, name: str) -> pathlib.Path:
    folder = setup.build / "bench" / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _npm_packages() -> pathlib.Path:
    if not (SOURCES / "node_modules/antlr4ng-cli").exists():
        output_of(["npm", "install", "--prefix", SOURCES, "--no-audit", "--no-fund"])
    return SOURCES / "node_modules"


def yardstick(setup: Setup) -> Command:
    folder = _folder(setup, "yardstick")
    output_of(["bison", "--header", "-o", folder / "json.tab.c", JSON / "json.y"])
    output_of(["flex", "-o", folder / "lexer.c", JSON / "json.l"])
    output_of(["gcc", "-O2", "-I", ROOT, "-o", folder / "run", HERE / "runner.c",
               folder / "json.tab.c", folder / "lexer.c"])
    return [folder / "run"]


def simdjson(setup: Setup) -> Command:
    program = _folder(setup, "simdjson") / "run"
    output_of(["gcc", "-O2", "-DNDEBUG", "-I", ROOT, "-o", program, JSON / "simdjson.cpp",
               HERE / "runner.c", "-lsimdjson", "-lstdc++"])
    return [program]


def lpeg() -> Command:
    return ["lua5.4", JSON / "lpeg.lua"]


def nearley() -> Command:
    _npm_packages()
    return [*NODE, SOURCES / "nearley.js"]


def peggy(grammar: pathlib.Path, nodes: str, cache: str) -> Command:
    _npm_packages()
    return [*NODE, SOURCES / "peggy.js", grammar, nodes, cache]


def lark(grammar: pathlib.Path, start: str) -> Command:
    return ["/usr/bin/python3", SOURCES / "lark_runner.py", grammar, start]


def antlr(setup: Setup, grammar: Files, start: str) -> Command:
    """The lexer's file comes first."""
    jar = next(_npm_packages().glob("antlr4ng-cli/*.jar"))
    runner = SOURCES / "AntlrRunner.java"
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in [*grammar, runner])).hexdigest()
    folder = _folder(setup, f"antlr-{digest[:12]}")
    if not (folder / "AntlrRunner.class").exists():
        for path in grammar:
            output_of(["java", "-jar", jar, "-no-listener", "-Xexact-output-dir", "-o", folder,
                       "-lib", folder, path])
        output_of(["javac", "-nowarn", "-cp", jar, "-d", folder, *folder.glob("*.java"), runner])
    lexer, parser = (next(path.stem for path in folder.glob("*.java")
                          if re.search(rf"class \w+ extends {base}\b", path.read_text()))
                     for base in ("Lexer", "Parser"))
    return ["java", "-Xss64m", "-Xms2g", "-XX:+UseParallelGC", "-cp", f"{jar}:{folder}",
            "AntlrRunner", lexer, parser, start]
