"""The man page: vatparse.1.in, filled in from the program's help."""

import os
import time
from collections.abc import Iterator
from pathlib import Path
from string import Template

from interface import Command, Flag, Interface


def roff(text: str) -> str:
    """Plain text, safe at the start of a line too."""
    for plain, escaped in (("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ("`", r"\(ga")):
        text = text.replace(plain, escaped)
    return r"\&" + "".join(c if c.isascii() else rf"\[u{ord(c):04X}]" for c in text)


def entry(flag: Flag) -> str:
    spellings = ", ".join(rf"\fB{roff(spelling)}\fR" for spelling in flag.spellings)
    value = rf" \fI{roff(flag.value)}\fR" if flag.value else ""
    return f".TP\n{spellings}{value}\n{roff(flag.help)}"


def shared_flags(commands: list[Command]) -> list[Flag]:
    """Those of every command that takes a grammar, which the page gives once."""
    first, *others = (command.flags for command in commands if takes_grammar(command))
    return [flag for flag in first if all(flag in flags for flags in others)]


def takes_grammar(command: Command) -> bool:
    return any(flag.name == "grammar" for flag in command.flags)


def command_sections(commands: list[Command], shared: list[Flag]) -> Iterator[str]:
    for command in commands:
        yield f".SS {command.name}\n{roff(command.about)}"
        yield from (entry(flag) for flag in command.flags if flag not in shared)


def option_sections(shared: list[Flag]) -> Iterator[str]:
    heading = ""
    for flag in shared:
        if flag.heading != heading:
            heading = flag.heading
            yield f".SS {heading}"
        yield entry(flag)


def man_page(interface: Interface) -> str:
    commands = interface.commands
    shared = shared_flags(commands)
    built = float(os.environ.get("SOURCE_DATE_EPOCH") or time.time())
    return Template(Path(__file__).with_name("vatparse.1.in").read_text()).substitute(
        date=time.strftime("%Y-%m-%d", time.gmtime(built)),
        version=interface.version,
        synopses="\n.br\n".join(roff(command.synopsis) for command in commands),
        commands="\n".join(command_sections(commands, shared)),
        sharers=", ".join(rf"\fB{c.name}\fR" for c in commands if takes_grammar(c)),
        options="\n".join(option_sections(shared)),
        grammars="\n".join(f".TP\n.B {roff(name)}\n{roff(about)}"
                           for name, about in interface.grammars.items()))
