"""generate.py PROGRAM FOLDER: writes the man page and the shells' completions."""

import sys
from pathlib import Path

import completions
import manual
from interface import read_interface

WRITERS = {
    "vatparse.1": manual.man_page,
    "vatparse.bash": completions.for_bash,
    "_vatparse": completions.for_zsh,
    "vatparse.fish": completions.for_fish,
}

if __name__ == "__main__":
    program, folder = sys.argv[1:]
    interface = read_interface(program)
    for name, write in WRITERS.items():
        Path(folder, name).write_text(write(interface), encoding="utf-8")
