"""Real grammars, unchanged, against the tool that each was written for."""

import dataclasses
import json
import pathlib
from collections.abc import Callable
from statistics import geometric_mean

import rivals
from race import Command, Ours, Setup, megabytes, race, require_same_nodes
from results import show_number


@dataclasses.dataclass
class Entry:
    """A grammar, with the inputs that it accepts."""

    name: str
    grammar: list[pathlib.Path]
    start: str
    files: list[pathlib.Path] = dataclasses.field(default_factory=list)


@dataclasses.dataclass(frozen=True)
class Suite:
    folder: str
    peer: str
    settings: Callable[[Setup, Entry], list[Command]]  # the peer's; the best one counts
    is_rule: Callable[[str], bool]
    turn_seconds: float


def _is_lower_case(name: str) -> bool:
    return name.lstrip("_")[:1].islower()


SUITES = {
    "antlr": Suite("antlr-speed", "ANTLR",
                   lambda setup, entry: [rivals.antlr(setup, entry.grammar, entry.start)],
                   _is_lower_case, 0.8),
    "peggy": Suite("peggy", "Peggy",
                   lambda _, entry: [rivals.peggy(entry.grammar[0], "rules", cache)
                                     for cache in ("no-cache", "cache")], lambda _: True, 0.2),
    "lark": Suite("lark", "Lark", lambda _, entry: [rivals.lark(entry.grammar[0], entry.start)],
                  _is_lower_case, 0.1),
}


def read_entries(setup: Setup, suite: Suite) -> list[Entry]:
    folder = setup.public / "suites" / suite.folder
    if not folder.exists():
        return []
    entries: dict[str, Entry] = {}
    for number, line in enumerate((folder / "cases.jsonl").read_bytes().splitlines()):
        case = json.loads(line)
        if case["expect"] != "accept" or case.get("lark_parser", "lalr") != "lalr":
            continue
        grammar = [folder / name for name in case["grammar"]]
        name = grammar[0].stem if grammar[0].parent.name == "grammars" else grammar[0].parent.name
        entry = entries.setdefault(name, Entry(name, grammar, case.get("start", "")))
        entry.files.append(folder / case["input_file"] if "input_file" in case
                           else setup.write(f"{suite.folder}-{number}", case["input"].encode()))
    return list(entries.values())[:2 if setup.quick else None]


def ours_for(setup: Setup, entry: Entry) -> Ours:
    return Ours(setup, entry.grammar, {"start": entry.start} if entry.start else {})


def against_own_tool(setup: Setup, suite: Suite) -> list[list[str]]:
    grid = [["grammar", "inputs, kB", "vatparse, MB/s", f"{suite.peer}, MB/s", "ratio"]]
    ratios = []
    for entry in read_entries(setup, suite):
        ours = ours_for(setup, entry)
        settings = {f"{suite.peer} {number} on {entry.name}": command
                    for number, command in enumerate(suite.settings(setup, entry))}
        runners = race(setup, {"vatparse": ours.runner(), **settings}, entry.files,
                       suite.turn_seconds)
        counts = ours.counts(entry.files)
        for name in settings:
            theirs = runners[name].counts
            require_same_nodes(name, theirs, counts, filter(suite.is_rule, {*theirs, *counts}))
        size = megabytes(entry.files)
        own, peer = runners["vatparse"].best, min(runners[name].best for name in settings)
        ratios.append(peer / own)
        grid.append([entry.name, *map(show_number, (1000 * size, size / own, size / peer)),
                     f"{ratios[-1]:.1f}"])
    if not ratios:
        return []
    return [*grid, ["geometric mean", "", "", "", f"{geometric_mean(ratios):.1f}"]]
