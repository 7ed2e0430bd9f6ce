"""JSON to a tree: against every peer, and each way of asking for it against the yardstick."""

import dataclasses
import pathlib
from statistics import geometric_mean

import documents
import rivals
from process import LabError
from race import (ROOT, Command, Ours, Setup, megabytes, process_seconds, race,
                  require_same_nodes)
from results import show_number

YARDSTICK = "bison + flex"
KINDS = ("object", "member", "array", "string", "number", "literal")
ABNF_SHAPE = {"keep": "object,member,array,string,number", "leaf": "string,number",
              "anonymous": "drop"}
Grid = list[list[str]]


def json_documents(setup: Setup) -> list[pathlib.Path]:
    public = sorted(setup.public.glob("bench/*.json"), key=lambda path: path.stat().st_size)
    size = 100_000 if setup.quick else 1_000_000
    return public or [setup.write(f"{name}.json", make(size))
                      for name, make in documents.JSON.items()]


def json_grammar(setup: Setup, notation: str) -> pathlib.Path:
    public = setup.public / f"bench/json.{notation}"
    own = {"peg": "config/grammars/json.peg", "ebnf": "loadtest/lab/json.ebnf"}
    return public if public.exists() else ROOT / own[notation]


def against_peers(setup: Setup) -> dict[str, list[float]]:
    """MB/s on each document, by parser."""
    ours = Ours(setup, [json_grammar(setup, "peg")])
    peers: dict[str, Command] = {
        "simdjson (JSON only)": rivals.simdjson(setup),
        YARDSTICK: rivals.yardstick(setup),
        "LPeg": rivals.lpeg(),
        "ANTLR (Java)": rivals.antlr(setup, [rivals.JSON / "Json.g4"], "json"),
        "Peggy": rivals.peggy(rivals.JSON / "json.peggy", "actions", "no-cache"),
        "nearley + moo": rivals.nearley(),
        "Lark (LALR)": rivals.lark(rivals.JSON / "json.lark", "start"),
    }
    speeds: dict[str, list[float]] = {}
    for document in json_documents(setup):
        counts = ours.counts([document])
        for name, runner in race(setup, {"vatparse": ours.runner(), **peers}, [document]).items():
            if name in peers:
                theirs = {kind.lower(): count for kind, count in runner.counts.items()}
                require_same_nodes(name, theirs, counts, KINDS)
            speeds.setdefault(name, []).append(megabytes([document]) / runner.best)
    return dict(sorted(speeds.items(), key=lambda row: -geometric_mean(row[1])))


def peers_grid(setup: Setup, speeds: dict[str, list[float]]) -> Grid:
    unit = geometric_mean(speeds[YARDSTICK])
    return [["parser", *(f"{path.stem}, MB/s" for path in json_documents(setup)), "ratio"],
            *([name, *map(show_number, row), f"{geometric_mean(row) / unit:.3g}"]
              for name, row in speeds.items())]


@dataclasses.dataclass(frozen=True)
class Work:
    name: str
    ours: Ours
    goal: float
    output: str = "summary"
    kinds: tuple[str, ...] = KINDS


def _works(setup: Setup) -> list[Work]:
    peg, ebnf = [json_grammar(setup, "peg")], [json_grammar(setup, "ebnf")]
    abnf = setup.public / "suites/abnf/grammars/rfc8259.abnf"
    works = [
        Work("a PEG, tree built", Ours(setup, peg), 2.5),
        Work("EBNF under `auto`", Ours(setup, ebnf), 2),
        Work("a PEG, the whole `json` result written", Ours(setup, peg), 1, "json"),
        Work("RFC 8259's ABNF, shaped", Ours(setup, [abnf], ABNF_SHAPE), 1, kinds=KINDS[:-1]),
        Work("EBNF on the chart", Ours(setup, ebnf, {"engine": "chart"}), 0.3),
    ]
    return [work for work in works if work.ours.grammar[0].exists()]


def against_yardstick(setup: Setup) -> Grid:
    works, files, yardstick = _works(setup), json_documents(setup), rivals.yardstick(setup)
    commands = {YARDSTICK: yardstick, **{work.name: work.ours.command(work.output)
                                         for work in works}}
    repeats = 2 if setup.quick else 30
    speeds: dict[str, list[float]] = {name: [] for name in commands}
    for document in files:
        expected = race(setup, {YARDSTICK: yardstick}, [document], 0)[YARDSTICK].counts
        for work in works:
            below_root = sum(work.ours.counts([document]).values()) - 1
            if below_root != sum(expected[kind] for kind in work.kinds):
                raise LabError(f"{work.name}: {below_root} nodes, but the yardstick has {expected}")
        rounds = [{name: process_seconds([*command, *[document] * repeats])
                   for name, command in commands.items()} for _ in range(setup.rounds)]
        for name, row in speeds.items():
            row.append(repeats * megabytes([document]) / min(times[name] for times in rounds))
    goals = {work.name: f"{work.goal:g}" for work in works}
    unit = geometric_mean(speeds[YARDSTICK])
    return [["work", *(f"{path.stem}, MB/s" for path in files), "ratio", "goal"],
            *([name, *map(show_number, row), f"{geometric_mean(row) / unit:.2f}",
               goals.get(name, "")] for name, row in speeds.items())]
