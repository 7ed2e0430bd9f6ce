"""deploy/dask_batch.py on a local cluster, against one plain run."""

import gzip
import json
import logging
import subprocess
import sys
import unittest

import support
from tools import DEPLOY

try:
    import distributed
except ImportError:
    distributed = None

# Stands for the program. In their first attempts, shard 3 loses its worker and goes on as an
# orphan, and shard 5 meets a full disk part of the way through.
MISHAPS = f"""#!/bin/sh
case "$*" in
*"--shard 3/"*) mkdir killed && kill -KILL $PPID ;;
*"--shard 5/"*) mkdir full && ulimit -f 200 ;;
esac
exec {support.PROGRAM} "$@"
"""

WORDS = ["-g", "json", "--lines", "--checkpoint-ms", "0", "corpus"]


@unittest.skipUnless(distributed, "needs python3-distributed")
class Dask(support.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.cluster = cls.enterClassContext(distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_port=0,
            dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
            silence_logs=logging.CRITICAL))

    def setUp(self):
        super().setUp()
        # One line in a hundred is bad, and only one shard meets a literal.
        lines = [f"[{number}{',' * (number % 100 == 0)}]\n" for number in range(20_000)]
        self.write("corpus/a.txt", "".join(lines) + "true\n")
        self.write("corpus/b.txt.gz", gzip.compress(b'"b"\n"\n'))
        self.plain = support.vatparse("batch", *WORDS, "--report", "plain.json", cwd=self.folder)

    def drive(self, *flags, words=WORDS, program=support.PROGRAM):
        return subprocess.run(
            [sys.executable, DEPLOY / "dask_batch.py", "--program", program, "--shards", "6",
             "--scheduler", self.cluster.scheduler_address, *flags, "--", *words],
            cwd=self.folder, capture_output=True, text=True, timeout=120)

    def counts_in(self, name):
        report = json.loads((self.folder / name).read_text())
        report["errors"] = {error["key"]: error["count"] for error in report["errors"]}
        report["slowest"] = len(report["slowest"])
        return {field: value for field, value in report.items()
                if field not in ("seconds", "resumed_after", "shard")}

    def test_nothing_is_lost_or_doubled_when_a_worker_is_killed_and_a_shard_fails(self):
        program = self.write("mishaps", MISHAPS)
        program.chmod(0o755)
        run = self.drive("-o", "out.jsonl", "--report", "merged.json", program=program)
        self.assertIn("20003 documents: 19802 accepted, 201 failed\n", run.stderr)
        self.assertEqual(run.returncode, 1)
        self.assertTrue((self.folder / "out.jsonl").read_text() == self.plain.stdout)
        self.assertEqual(self.counts_in("merged.json"), self.counts_in("plain.json"))
        self.assertEqual({path.name for path in self.folder.iterdir() if path.is_dir()},
                         {"corpus", "killed", "full"})

    def test_whole_files_are_gathered_and_compressed(self):
        run = self.drive("-o", "out.jsonl.gz", words=[*WORDS, "--shard-by", "file"])
        self.assertEqual(run.returncode, 1, run.stderr)
        gathered = gzip.decompress((self.folder / "out.jsonl.gz").read_bytes()).decode()
        self.assertTrue(sorted(gathered.splitlines()) == sorted(self.plain.stdout.splitlines()))

    def test_a_shard_that_keeps_failing_leaves_the_old_output(self):
        output = self.write("out.jsonl", "old")
        for flags, complaint in (([], "out.jsonl exists"), (["--force"], "did you mean json")):
            run = self.drive("-o", output, *flags, words=["-g", "jsno", "corpus"])
            self.assertEqual((run.returncode, output.read_text()), (2, "old"))
            self.assertIn(complaint, run.stderr)
            self.assertNotIn("Traceback", run.stderr)
