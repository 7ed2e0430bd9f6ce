"""What the tests of deploy/ share. They also use the helpers of tests/e2e."""

import shutil
import subprocess
import unittest
from pathlib import Path

import support

BUILD = Path(support.PROGRAM).parent
DEPLOY = support.ROOT / "deploy"


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return unittest.skipIf(missing, f"needs {', '.join(missing)}")


def output_of(*words, timeout=120, **settings):
    """Runs a command that must succeed."""
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=timeout,
                          **settings)
    if done.returncode != 0:
        raise AssertionError(f"{words}: exit status {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout
