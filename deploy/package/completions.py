"""Completions for bash, zsh and fish."""

import re
from collections.abc import Iterator
from shlex import quote

from interface import Flag, Interface

BASH_FRAME = """# Completions for vatparse, made from its help.
_vatparse() {
    local word=$2 flag=$3 flags words files
    # Bash splits --name=value into three words.
    if [[ $word == = ]]; then
        word=
    elif [[ $flag == = ]]; then
        flag=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    case $((COMP_CWORD > 1)):${COMP_WORDS[1]}:$flag in
%s
    esac
    [[ $word == -* ]] && words=$flags files=
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word"; [[ $files ]] && compgen -f -- "$word")
}
complete -o filenames -F _vatparse vatparse
"""

ZSH_FRAME = """#compdef vatparse
# Completions for vatparse, made from its help.
if (( CURRENT == 2 )); then
    local -a subcommands=(%s)
    _describe command subcommands
    return
fi
shift words
(( CURRENT-- ))
case $words[1] in
%s
esac
"""


def bash_cases(interface: Interface) -> Iterator[str]:
    def offer(words: list[str], files: bool) -> str:
        return f"words={quote(' '.join(words))}" + " files=yes" * files

    names = [command.name for command in interface.commands]
    yield f"0:*) flags='--help --version' {offer(names, False)}"
    for command in interface.commands:
        for flag in command.flags:
            if flag.value:
                pattern = " | ".join(f"1:{command.name}:{word}" for word in flag.spellings)
                yield f"{pattern}) {offer(interface.words_for(flag), flag.takes_files)}"
        flags = quote(" ".join(f"--{flag.name}" for flag in command.flags))
        operands = offer(interface.operands_of(command), command.takes_files)
        yield f"1:{command.name}:*) flags={flags} {operands}"


def for_bash(interface: Interface) -> str:
    return BASH_FRAME % "\n".join(f"    {case} ;;" for case in bash_cases(interface))


def zsh_action(words: list[str], files: bool) -> str:
    listed = f"({' '.join(words)})"
    if words and files:
        return f'_alternative "names:name:{listed}" files:file:_files'.replace(":", r"\:")
    return listed if words else "_files" if files else " "


def zsh_specifications(interface: Interface, flag: Flag) -> Iterator[str]:
    summary = re.sub(r"([][\\])", r"\\\1", flag.summary)
    action = zsh_action(interface.words_for(flag), flag.takes_files)
    for spelling in flag.spellings:
        joint = "=" if spelling.startswith("--") else "+"
        yield (f"*{spelling}{joint}[{summary}]:{flag.value}:{action}" if flag.value
               else f"{spelling}[{summary}]")


def for_zsh(interface: Interface) -> str:
    cases = []
    for command in interface.commands:
        rows = [row for flag in command.flags for row in zsh_specifications(interface, flag)]
        operands = interface.operands_of(command)
        if operands or command.takes_files:
            rows.append("*:operand:" + zsh_action(operands, command.takes_files))
        arguments = " \\\n    ".join(map(quote, rows))
        cases.append(f"{command.name}) _arguments -S {arguments} ;;")
    names = " ".join(quote(f"{command.name}:{command.summary}") for command in interface.commands)
    return ZSH_FRAME % (names, "\n".join(cases))


def fish_rows(interface: Interface) -> Iterator[list[str]]:
    yield ["-f"]
    for command in interface.commands:
        yield ["-n", "__fish_use_subcommand", "-a", command.name, "-d", command.summary]
        within = ["-n", f"__vatparse_command_is {command.name}"]
        yield within + ["-a", " ".join(interface.operands_of(command))] + (
            ["-F"] * command.takes_files)
        for flag in command.flags:
            row = [*within, "-l", flag.name, "-d", flag.summary]
            if flag.letter:
                row += ["-s", flag.letter]
            if flag.value:
                row += ["-rF" if flag.takes_files else "-x"]
                row += ["-a", " ".join(interface.words_for(flag))]
            yield row


def for_fish(interface: Interface) -> str:
    return ("# Completions for vatparse, made from its help.\n"
            "function __vatparse_command_is\n"
            "    contains -- $argv[1] (commandline -opc)[2]\n"
            "end\n"
            + "".join(f"complete -c vatparse {' '.join(map(quote, row))}\n"
                      for row in fish_rows(interface)))
