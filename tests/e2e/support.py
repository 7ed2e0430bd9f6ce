"""What the end-to-end tests share: running the program, and a folder for each test's files."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.path.abspath(os.environ.get("VATPARSE", ROOT / "build" / "vatparse"))
SANITIZED = bool(os.environ.get("SANITIZE"))


class Run:
    """A finished run of the program."""

    def __init__(self, done):
        self.status = done.returncode
        self.stdout = done.stdout.decode() if done.stdout is not None else ""
        self.stderr = done.stderr.decode(errors="replace")

    @property
    def results(self):
        return [json.loads(line) for line in self.stdout.split("\n") if line]

    @property
    def result(self):
        (only,) = self.results
        return only

    @property
    def error(self):
        return self.result["error"]


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def vatparse(*words, stdin=b"", timeout=120, **settings):
    """Runs the program. Other settings go to subprocess.run. A sanitizer's report fails."""
    settings.setdefault("stdout", subprocess.PIPE)
    run = Run(subprocess.run([PROGRAM, *map(str, words)], input=as_bytes(stdin),
                             stderr=subprocess.PIPE, timeout=timeout, **settings))
    if run.status not in (0, 1, 2, 3) or "Sanitizer" in run.stderr:
        raise AssertionError(f"exit status {run.status}:\n{run.stderr}")
    return run


class TestCase(unittest.TestCase):
    """Each test has an empty folder, `self.folder`."""

    maxDiff = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="vatparse-test-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        """Makes a file of text or bytes in the folder, and returns its path."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(as_bytes(content))
        return path

    def parse(self, name, grammar, text, *flags):
        """Parses `text` by a grammar that is saved as `name`."""
        return vatparse("parse", "-g", self.write(name, grammar), *flags, stdin=text)

    def tree(self, name, grammar, text, *flags):
        """The compact tree of an input that must be accepted."""
        run = self.parse(name, grammar, text, "--format", "compact", *flags)
        self.assertEqual(run.status, 0, run.stderr)
        return run.result["tree"]
