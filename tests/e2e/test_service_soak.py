"""The soak of loadtest/, at a tenth of its length."""

import os
import subprocess
import sys

import support

# The thread sanitizer looks for races, which show in far fewer.
REQUESTS = 10_000 if "thread" in os.environ.get("SANITIZE", "") else 100_000


class Soak(support.TestCase):
    def test_pages_come_back_after_good_and_bad_requests(self):
        run = subprocess.run(
            [sys.executable, "-B", support.ROOT / "loadtest" / "http" / "soak.py",
             f"--program={support.PROGRAM}", f"--requests={REQUESTS}", "--cache-size=16M",
             "--ignore-resident"], capture_output=True, text=True)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        self.assertIn(f"| {REQUESTS:,} | {REQUESTS // 2:,} |", run.stdout)
