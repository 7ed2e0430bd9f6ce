"""Three replicas behind deploy/haproxy.cfg, and the clients of docs/clients.md."""

import contextlib
import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading

import serving
import support
from tools import DEPLOY, needs, output_of

CONFIGURATION = DEPLOY / "haproxy.cfg"
CLIENTS = 8


@needs("haproxy")
class Balanced(serving.TestCase):
    """`self.replicas`, behind HAProxy on `self.port`."""

    def setUp(self):
        super().setUp()
        self.write("grammars/sum.ebnf", serving.SUM)
        drain = re.search(r"--drain-ms (\w+)", CONFIGURATION.read_text())[1]
        settings = {"workers": 2, "drain_ms": drain, "grammar_dir": self.folder / "grammars"}
        self.replicas = [serving.Server(self.folder, settings, {}) for _ in range(3)]
        for replica in self.replicas:
            self.enterContext(replica.process)
            self.addCleanup(replica.process.kill)
        front = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        self.port = front.getsockname()[1]
        addresses = {f"REPLICA_{index}": f"127.0.0.1:{replica.port}"
                     for index, replica in enumerate(self.replicas, 1)}
        balancer = self.enterContext(subprocess.Popen(
            ["haproxy", "-q", "-f", CONFIGURATION], pass_fds=[front.fileno()],
            env={**os.environ, **addresses, "FRONT": f"fd@{front.fileno()}"}))
        self.addCleanup(balancer.kill)


class Failover(Balanced):
    def ask_until(self, stop, counts, index):
        """Never tries twice, and fails at the first answer that is not its own tree."""
        client = http.client.HTTPConnection("127.0.0.1", self.port, serving.PATIENCE)
        with contextlib.closing(client):
            while not stop.is_set():
                number = str(counts[index] * CLIENTS + index)
                # The last is far larger than the buffer that HAProxy has by default.
                path, body = [
                    ("/v1/grammars/sum/parse", number),
                    ("/v1/parse", {"grammar": serving.SUM, "input": number}),
                    ("/v1/grammars/json/parse", number + " " * 100_000),
                ][counts[index] % 3]
                answer = serving.exchange(client, "POST", path, body)
                self.assertEqual(answer.status, 200, answer.text)
                self.assertEqual(answer.json["tree"]["children"][0]["text"], number)
                counts[index] += 1

    def test_no_request_fails_when_one_replica_is_killed_and_one_is_drained(self):
        stop, counts = threading.Event(), [0] * CLIENTS
        self.addCleanup(stop.set)
        clients = self.in_threads(CLIENTS, lambda index: self.ask_until(stop, counts, index))

        def await_progress(condition, what):
            def has_come():
                for client in clients:
                    if client.done():
                        client.result()
                return condition()
            serving.wait_until(has_come, what)

        def await_more_answers():
            goals = [count + 20 for count in counts]
            await_progress(lambda: all(map(int.__ge__, counts, goals)), "every client to go on")

        killed, drained, _ = self.replicas
        await_progress(lambda: all(len(replica.events("request")) > 50
                                   for replica in self.replicas), "every replica to get work")
        # Stopped first, it is sure to die with requests in hand.
        killed.process.send_signal(signal.SIGSTOP)
        await_progress(lambda: unread_requests(killed.port), "requests that get no answer")
        killed.process.kill()
        await_more_answers()
        drained.process.terminate()
        await_progress(lambda: drained.process.poll() is not None, "the drain to end")
        await_more_answers()

        stop.set()
        for client in clients:
            client.result()
        self.assertEqual((killed.process.wait(), drained.process.wait()), (-signal.SIGKILL, 0))
        print(f"{sum(counts)} requests, none failed", file=sys.stderr)


def unread_requests(port):
    """Whether a connection to the port holds more unread bytes than a health check has."""
    with open("/proc/net/tcp", encoding="ascii") as table:
        rows = [line.split() for line in table]
    return any(int(queues.partition(":")[2], 16) > 64
               for _, local, _, _, queues, *_ in rows if local.endswith(f":{port:04X}"))


class Clients(Balanced):
    def answers_of(self, language, name, program):
        """Runs a client on enough sums to meet every replica, and on one bad one."""
        page = (support.ROOT / "docs" / "clients.md").read_text()
        script = self.write(name, re.search(f"```{language}\n(.*?)```", page, re.S)[1])
        self.sums = [f"{number}+1" for number in range(20)]
        *trees, error = output_of(program, script, *self.sums, "1+x", env={
            "PATH": os.environ["PATH"], "URL": f"http://127.0.0.1:{self.port}"}).splitlines()
        self.assertIn("expected [0-9] but found", error)
        return list(map(json.loads, trees))

    def assert_recovers(self, trees):
        self.assertEqual(trees, [["sum", text] for text in self.sums])
        self.assertGreater(sum(replica.metric("vatparse_errors_total", kind="unknown_grammar")
                               for replica in self.replicas), 0)

    def test_curl(self):
        results = self.answers_of("sh", "client.sh", "sh")
        self.assertEqual([result["tree"] for result in results],
                         [["sum", text] for text in self.sums])

    def test_python(self):
        self.assert_recovers(self.answers_of("python", "client.py", sys.executable))

    @needs("node")
    def test_javascript(self):
        self.assert_recovers(self.answers_of("js", "client.mjs", "node"))
