#!/usr/bin/env python3
"""Checks that includes point one way, and that the library keeps to its own memory."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INCLUDE = re.compile(r'\s*#\s*include\s+"([^"]+)"')
FORBIDDEN_CALL = re.compile(
    r"(?<![\w>.])(malloc|calloc|realloc|strdup|asprintf|qsort|exit|abort|printf|fprintf|puts)\("
)
# What every part of the library may use. Each other folder of engines/ is the api, the notations,
# rewriting, or one engine.
SHARED = {"base", "grammar", "scan", "tree", "engine.h", "vatparse.h"}
# The headers that a folder may use besides.
BORROWED = {
    "api": ("notations/notation.h", "notations/normal_form.h", "notations/strays.h",
            "notations/saved.h", "rewrite/rewrite.h"),
    "rewrite": ("notations/escapes.h",),
}


def may_include(source: tuple[str, ...], target: tuple[str, ...]) -> bool:
    if source[0] == "runtime":
        return target[0] == "runtime"
    if source[0] == "service":
        return target[0] in ("service", "runtime") or target == ("engines", "vatparse.h")
    if target[0] != "engines":
        return target[0] == "runtime"
    return target[1] in SHARED | {source[1]} or "/".join(target[1:]) in BORROWED.get(source[1], ())


def faults_of(path: Path) -> Iterator[str]:
    source = path.relative_to(ROOT)
    for number, line in enumerate(path.read_text(encoding="utf-8").split("\n"), 1):
        if include := INCLUDE.match(line):
            beside = (path.parent / include[1]).resolve()
            target = beside.relative_to(ROOT) if beside.exists() else Path(include[1])
            if not may_include(source.parts, target.parts):
                yield f"{source}:{number}: may not include {target}"
        elif source.parts[0] == "engines" and (call := FORBIDDEN_CALL.search(line)):
            yield f"{source}:{number}: the library may not call {call[1]}"


def main() -> int:
    paths = [path for room in ("runtime", "engines", "service")
             for path in sorted((ROOT / room).rglob("*.[ch]")) if "node_modules" not in path.parts]
    faults = [fault for path in paths for fault in faults_of(path)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
