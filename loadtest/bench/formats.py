"""Formats beyond JSON: speed, how it holds at ten times the size, memory, and compile time."""

import json
import pathlib

import documents
import rivals
import suites
from json_races import YARDSTICK, Grid, json_grammar
from process import read_memory, running
from race import HERE, ROOT, Ours, Setup, megabytes, process_seconds, race
from results import show_number

BYTES_PER_NODE, BYTES_BESIDE = 24, 16 * 10**6


def _formats(setup: Setup) -> dict[str, tuple[pathlib.Path, str]]:
    """By name, a grammar and the kind of its documents."""
    formats = {
        "JSON (PEG)": (json_grammar(setup, "peg"), "posts"),
        "JSON (EBNF)": (json_grammar(setup, "ebnf"), "outlines"),
        "CSV (PEG)": (ROOT / "config/grammars/csv.peg", "csv"),
        "access log (PEG)": (ROOT / "config/grammars/access-log.peg", "log"),
        "TOML (PEG)": (HERE / "grammars/toml.peg", "toml"),
        "TOML (its own ABNF, unshaped)": (setup.public / "suites/abnf/grammars/toml.abnf", "toml"),
        "expressions (left-recursive EBNF)": (HERE / "grammars/expression.ebnf", "expressions"),
    }
    return {name: format for name, format in formats.items() if format[0].exists()}


def _nodes_and_peak(ours: Ours, document: pathlib.Path) -> tuple[int, int]:
    # The process then waits for a second input, so the kernel still has its figures.
    with running(["stdbuf", "-oL", *ours.command(), "--stats", document, "-"], {}) as parser:
        assert parser.stdout
        return json.loads(parser.stdout.readline())["stats"]["nodes"], read_memory(parser.pid).peak


def scaling(setup: Setup) -> Grid:
    size = 100_000 if setup.quick else 1_000_000
    makers = {**documents.JSON, **documents.OTHERS}
    posts = [setup.write("yardstick", makers["posts"](size))]
    yardstick = race(setup, {YARDSTICK: rivals.yardstick(setup)}, posts)[YARDSTICK]
    grid = [["format", "MB/s", "over the yardstick's on JSON", "ns a node",
             "speed at ten times the size", "peak MB there", "allowed"]]
    for name, (grammar, kind) in _formats(setup).items():
        ours = Ours(setup, [grammar])
        small, large = (setup.write(f"{kind}-{scale}", makers[kind](scale * size))
                        for scale in (1, 10))
        speed, large_speed = (megabytes([path]) / race(setup, {name: ours.runner()}, [path],
                                                       0.1)[name].best for path in (small, large))
        nodes, peak = _nodes_and_peak(ours, large)
        allowed = large.stat().st_size + BYTES_PER_NODE * nodes + BYTES_BESIDE
        grid.append([name, show_number(speed), f"{speed * yardstick.best / megabytes(posts):.2f}",
                     f"{1e9 * megabytes([large]) / large_speed / nodes:.1f}",
                     f"{large_speed / speed:.2f}", f"{peak / 1e6:.0f}", f"{allowed / 1e6:.0f}"])
    return grid


def compiling(setup: Setup) -> Grid:
    grid = [["grammar", "ms", "goal"]]
    for grammar, goal in [(json_grammar(setup, "peg"), 1),
                          (setup.public / "suites/abnf/grammars/toml.abnf", 20)]:
        if grammar.exists():
            compiler = Ours(setup, [], {"notation": grammar.suffix[1:]}).runner()
            seconds = race(setup, {"compiler": compiler}, [grammar], 0.05)["compiler"].best
            grid.append([f"`{grammar.name}`, compiled", f"{1000 * seconds:.2f}", str(goal)])
    for entry in suites.read_entries(setup, suites.SUITES["antlr"]):
        if entry.name == "tsql":
            command = [*suites.ours_for(setup, entry).command("json"), entry.files[0]]
            seconds = min(process_seconds(command) for _ in range(setup.rounds))
            grid.append(["T-SQL, from starting the program to its first tree",
                         f"{1000 * seconds:.0f}", "1000"])
    return grid
