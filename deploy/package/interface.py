"""The program's commands and flags, read from its help, which comes from its tables."""

import re
import subprocess
from dataclasses import dataclass, field

FLAG = re.compile(r" +(?:-(?P<letter>\w), )?--(?P<name>[a-z0-9-]+)"
                  r"(?: (?P<value>[A-Z][A-Z/,.]*)(?= ))? +(?P<help>\S.*)")
# A flag's line begins within this many columns, and the further lines of its help do not.
FLAG_MARGIN = 8
# Values for which a file's name is no completion.
NOT_FILES = {"N", "MS", "BYTES", "SIZE", "K/N", "RULE,...", "NAME", "UNIT", "FIELD", "GLOB", "BOOL"}


@dataclass
class Flag:
    name: str
    letter: str | None
    value: str | None
    help: str
    heading: str  # under which the help lists it, if any

    @property
    def spellings(self) -> list[str]:
        return [f"-{self.letter}"] * bool(self.letter) + [f"--{self.name}"]

    @property
    def summary(self) -> str:
        return re.split(r"[.:;](?: |$)", self.help)[0]

    @property
    def choices(self) -> list[str]:
        """The words that the help of a named value lists after its last colon."""
        if self.value == "BOOL":
            return ["true", "false"]
        if self.value not in ("NAME", "UNIT") or ": " not in self.help:
            return []
        listed = self.help.rpartition(": ")[2].replace(" (default)", "").rstrip(".")
        return [item for item in re.split(r",? or |, ", listed) if " " not in item]

    @property
    def takes_files(self) -> bool:
        return self.value is not None and self.value not in NOT_FILES


@dataclass
class Command:
    name: str
    summary: str
    synopsis: str
    about: str
    flags: list[Flag] = field(default_factory=list)

    @property
    def takes_files(self) -> bool:
        return bool(re.search(r"(FILE|PATH)\.\.\.", self.synopsis))


@dataclass
class Interface:
    version: str
    commands: list[Command]
    grammars: dict[str, str]  # the bundled ones, and what each is

    def words_for(self, flag: Flag) -> list[str]:
        return list(self.grammars) if flag.value == "GRAMMAR" else flag.choices

    def operands_of(self, command: Command) -> list[str]:
        return list(self.grammars) if command.name == "grammars" else []


def read_command(name: str, summary: str, text: str) -> Command:
    usage, about, *lists = text.split("\n\n")
    command = Command(name, summary, usage.removeprefix("Usage: "), " ".join(about.split()))
    heading = ""
    for line in "\n".join(lists).splitlines():
        if not line.startswith(" "):
            heading = line.rstrip(":")
        elif line[:FLAG_MARGIN].isspace():
            command.flags[-1].help += " " + line.strip()
        elif flag := FLAG.fullmatch(line):
            command.flags.append(Flag(**flag.groupdict(), heading=heading))
        else:
            raise ValueError(f"this line of `vatparse {name} --help` is not a flag: {line}")
    return command


def read_interface(program: str) -> Interface:
    def ask(*words: str) -> str:
        return subprocess.run([program, *words], check=True, stdout=subprocess.PIPE,
                              encoding="utf-8").stdout

    listed = ask("--help").partition("Commands:\n")[2].partition("\n\n")[0]
    commands = [read_command(name, summary, ask(name, "--help"))
                for name, summary in re.findall(r"^ +(\S+) +(.*)", listed, re.MULTILINE)]
    grammars = dict(re.findall(r"^(\S+) +\S+ +(.*)", ask("grammars"), re.MULTILINE))
    return Interface(ask("--version").split()[-1], commands, grammars)
