"""What the tests of `vatparse batch` share."""

import gzip
import json
import lzma
import random
import subprocess

from support import TestCase, vatparse


def zstd(*flags):
    return lambda data: subprocess.run(["zstd", "-q", *flags], input=data, check=True,
                                       stdout=subprocess.PIPE).stdout


COMPRESS = {"gz": gzip.compress, "xz": lzma.compress, "zst": zstd()}
DECOMPRESS = {"gz": gzip.decompress, "xz": lzma.decompress, "zst": zstd("-d"), "jsonl": bytes}


def mixed_lines(count, seed=1):
    """Lines of JSON of many lengths, of which one in twenty is cut short."""
    chance = random.Random(seed)
    lines = (json.dumps([number, "é" * chance.randrange(60)]) for number in range(count))
    return "".join(line[:-1 if chance.random() < 0.05 else None] + "\n" for line in lines).encode()


class BatchCase(TestCase):
    def batch(self, *words, grammar="json", **settings):
        """Runs in the test's folder, so that ids are short."""
        return vatparse("batch", "-g", grammar, "--format", "compact", *words, cwd=self.folder,
                        **settings)

    def outline(self, *words, **settings):
        """Each result's id, with the text of its one JSON scalar or else its error's kind."""
        return [(result["id"], result["tree"][1][1] if result["ok"] else result["error"]["kind"])
                for result in self.batch(*words, **settings).results]

    def read(self, name):
        return (self.folder / name).read_bytes()

    def report(self, *words, **settings):
        self.batch("--report", "report.json", *words, **settings)
        return json.loads(self.read("report.json"))

    def assertFails(self, run, message):
        self.assertEqual(run.status, 2, run.stderr)
        self.assertIn(message, run.stderr)
