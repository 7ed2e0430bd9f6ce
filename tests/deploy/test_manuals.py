"""The man page and the completions that the build makes, as their readers see them."""

import os
import pty
import re
import select
import subprocess

import serving
import support
from tools import BUILD, needs, output_of

MADE = BUILD / "deploy" / "package"

# What is typed, and its last word after a tab.
COMPLETIONS = {
    "vatparse pa": "parse",
    "vatparse parse --hidd": "--hidden-tokens",
    "vatparse parse -g json --format se": "sexp",
    "vatparse parse --format=se": "--format=sexp",
    "vatparse parse --page-source hu": "hugepage",
    "vatparse check -g access": "access-log",
    "vatparse check --grammar min": "mine.peg",
    "vatparse parse -g json min": "mine.peg",
    "vatparse parse --timeout-ms min": "min",
    "vatparse serve --max-bo": "--max-body",
    "vatparse serve --playground fa": "false",
    "vatparse serve --hidd": "--hidd",
    "vatparse grammars access": "access-log",
}


def flags_by_command():
    """Found more simply than the generator finds them."""
    commands = re.findall(r"^  (\w+) ", support.vatparse("--help").stdout, re.M)
    return {command: set(re.findall(r"^.{2,6}(--[\w-]+)", support.vatparse(command, "-h").stdout,
                                    re.M))
            for command in commands}


class Manuals(support.TestCase):
    def setUp(self):
        super().setUp()
        self.write("mine.peg", "")

    @needs("mandoc")
    def test_the_man_page_is_sound_and_has_every_flag(self):
        self.assertEqual(output_of("mandoc", "-Tlint", "-Wwarning", MADE / "vatparse.1"), "")
        page = re.sub(".\b", "", output_of("mandoc", "-Tascii", MADE / "vatparse.1"))
        options = page.partition("\nOPTIONS\n")[2]
        self.assertIn("--timeout-ms N", options)
        for command, flags in flags_by_command().items():
            own = re.search(rf"^   {command}\n(.*?)^ {{0,3}}\w", page, re.M | re.S)[1]
            listed = re.findall(r"^ {7}(?:-\w, )?(--[\w-]+)", own + options, re.M)
            self.assertEqual(flags - set(listed), set(), command)

    def test_every_flag_is_completed(self):
        script = f"""source {MADE}/vatparse.bash; COMP_WORDS=(vatparse $1 --); COMP_CWORD=2
                     _vatparse vatparse -- $1; echo "${{COMPREPLY[@]}}" """
        for command, flags in flags_by_command().items():
            self.assertEqual(set(output_of("bash", "-c", script, "-", command).split()), flags)

    def assert_tab_completes(self, shell, setup):
        """Types each line at a terminal, and then a tab, and has the shell print the result."""
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        process = self.enterContext(subprocess.Popen(
            ["setsid", "--ctty", *shell], stdin=theirs, stdout=theirs, stderr=theirs,
            cwd=self.folder, env={"PATH": os.environ["PATH"], "TERM": "dumb", "HOME": "/nowhere"}))
        self.addCleanup(process.kill)
        os.close(theirs)

        def answer_to(keys):
            os.write(ours, keys.encode())
            seen = ""
            while not (words := re.findall(r"@<([^%>]*)>", seen)):
                self.assertTrue(select.select([ours], [], [], serving.PATIENCE)[0], seen)
                seen += os.read(ours, 1 << 16).decode()
            return words[-1]

        answer_to(f"{setup}; vatparse() {{ printf '@<%s>' \"${{@: -1}}\"; }}; vatparse ready\n")
        self.assertEqual({typed: answer_to(typed + "\t\n") for typed in COMPLETIONS}, COMPLETIONS)

    def test_bash(self):
        self.assert_tab_completes(["bash", "--norc"], f"source {MADE}/vatparse.bash")

    @needs("zsh")
    def test_zsh(self):
        self.assert_tab_completes(
            ["zsh", "-f"], f"fpath=({MADE} $fpath); autoload compinit; compinit -uD")

    @needs("fish")
    def test_fish(self):
        script = f"source {MADE}/vatparse.fish; for line in $argv; echo (complete -C $line)[1]; end"
        lines = output_of("fish", "--no-config", "-c", script, *COMPLETIONS, cwd=self.folder)
        self.assertEqual({typed: line.partition("\t")[0] or typed.split()[-1]
                          for typed, line in zip(COMPLETIONS, lines.splitlines())}, COMPLETIONS)
