"""What a new user is told to try: the README's curl lines, and the one that the service prints."""

import json
import re
import subprocess

import serving
import support


class FirstSteps(serving.TestCase):
    def test_every_curl_line_returns_a_tree(self):
        server = self.serve()
        readme = (support.ROOT / "README.md").read_text()
        lines = re.findall(r"^curl .*", readme.replace("http://127.0.0.1:8080", server.url), re.M)
        self.assertTrue(lines)
        lines.append(next(line for line in server.process.stdout if b"curl " in line).decode())
        for line in lines:
            with self.subTest(line):
                self.assertIn(server.url, line)
                answer = subprocess.run(line, shell=True, check=True, capture_output=True).stdout
                self.assertIn("children", json.loads(answer)["tree"])
