#!/usr/bin/env python3
"""Runs the examples in the docs, and checks their links.

In a ```console block, a line that starts with `$ ` is a command, which may go on with a backslash
or a here-document. The lines after it are its exact output, standard error included, where `...`
matches anything. A page's commands run in one shell, from the project's root, with the program on
PATH and an empty $TMPDIR.
"""

import argparse
import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SECONDS_FOR_A_PAGE = 120
SEPARATOR = "\x1e"
# Marks the end of a command's output, and keeps its exit status for the next.
AFTER_COMMAND = f"\nlast_status=$?; printf '{SEPARATOR}'; (exit $last_status)\n"
HERE_DOCUMENT = re.compile(r"(?<!<)<<-?\s*['\"]?(\w+)")
CODE = re.compile(r"^```.*?^```|`[^`\n]*`", re.DOTALL | re.MULTILINE)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)")


@dataclass
class Example:
    line: int
    command: list[str]
    output: list[str] = field(default_factory=list)

    def is_unfinished(self) -> bool:
        for index, line in enumerate(self.command):
            opening = HERE_DOCUMENT.search(line)
            if opening and opening[1] not in self.command[index + 1:]:
                return True
        return self.command[-1].endswith("\\")

    def matches(self, output: str) -> bool:
        parts = "\n".join(self.output).rstrip("\n").split("...")
        return bool(re.fullmatch(".*".join(map(re.escape, parts)), output.rstrip("\n"), re.DOTALL))


def examples_of(text: str) -> list[Example]:
    examples: list[Example] = []
    in_block = False
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith("```"):
            in_block = line == "```console"
        elif in_block and examples and examples[-1].is_unfinished():
            examples[-1].command.append(line)
        elif in_block and line.startswith("$ "):
            examples.append(Example(number, [line[2:]]))
        elif in_block and examples:
            examples[-1].output.append(line)
    return examples


def outputs_of(examples: list[Example], program: Path) -> list[str]:
    """One for each command that finished. Whatever the commands leave running is ended."""
    script = "".join("\n".join(example.command) + AFTER_COMMAND for example in examples)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        path = f"{program.parent}{os.pathsep}{os.environ['PATH']}"
        shell = subprocess.Popen(["bash", "-c", script], cwd=ROOT, start_new_session=True,
                                 env={**os.environ, "PATH": path, "TMPDIR": folder},
                                 stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        with contextlib.suppress(subprocess.TimeoutExpired):
            shell.wait(SECONDS_FOR_A_PAGE)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
        shell.wait()
        output.seek(0)
        return output.read().decode(errors="replace").split(SEPARATOR)[:-1]


def faults_of(page: Path, examples: list[Example], program: Path) -> Iterator[str]:
    for target in LINK.findall(CODE.sub("", page.read_text(encoding="utf-8"))):
        if not (page.parent / target).exists():
            yield f"{page}: the link to {target} leads nowhere"
    outputs = outputs_of(examples, program)
    for example, output in zip(examples, outputs):
        if not example.matches(output):
            wanted = "\n".join(example.output)
            yield f"{page}:{example.line}: {example.command[0]}\nprints\n{output}and not\n{wanted}"
    if len(outputs) < len(examples):
        yield f"{page}:{examples[len(outputs)].line}: the command did not finish"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="by default, the README and docs/")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "vatparse")
    arguments = parser.parse_args()
    pages = arguments.pages or [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    count = fault_count = 0
    for page in pages:
        examples = examples_of(page.read_text(encoding="utf-8"))
        count += len(examples)
        for fault in faults_of(page, examples, arguments.program.resolve()):
            print(fault, end="\n\n")
            fault_count += 1
    print(f"{count} commands on {len(pages)} pages; faults: {fault_count}")
    return 1 if fault_count else 0


if __name__ == "__main__":
    sys.exit(main())
