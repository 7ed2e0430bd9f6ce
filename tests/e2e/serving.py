"""A real server for each test, on a free loopback port, and a client for it."""

import contextlib
import http.client
import json
import os
import re
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import support

PATIENCE = 60

SUM = 'sum ::= num ("+" num)*\n%token num\nnum ::= [0-9]+'
# Cubic in a long input: it runs until something stops it, on any machine.
ENDLESS = {"grammar": 's ::= s s s | s s | "a"', "input": "a" * 50000, "engine": "chart",
           "format": "none"}


def wait_until(condition, what):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.01)
    return value


def flags_of(settings):
    return [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


class Response:
    def __init__(self, response):
        self.status = response.status
        self.headers = response.headers
        self.text = response.read().decode()

    @property
    def json(self):
        return json.loads(self.text)

    @property
    def error(self):
        return self.json["error"]

    @property
    def lines(self):
        return [json.loads(line) for line in self.text.split("\n") if line]


def read_response(client):
    """The next response on a socket."""
    with contextlib.closing(http.client.HTTPResponse(client)) as response:
        response.begin()
        return Response(response)


def exchange(connection, method, path, body=None, headers=None):
    """A dictionary is sent as JSON, and a list in chunks."""
    headers = dict(headers or {})
    if isinstance(body, dict):
        body = json.dumps(body)
        headers.setdefault("Content-Type", "application/json")
    connection.request(method, path, support.as_bytes(body), headers)
    return Response(connection.getresponse())


class Server:
    def __init__(self, folder, settings, environment):
        self.log_path = folder / f"server-{time.monotonic_ns()}.log"
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(
                [support.PROGRAM, "serve", *flags_of({"listen": "127.0.0.1:0", **settings})],
                stdout=subprocess.PIPE, stderr=log, env={**os.environ, **environment})
        self.greeting = self.process.stdout.readline().decode()
        if not self.greeting:
            self.stop()
        self.port = int(self.greeting.rpartition(":")[2])
        self.url = f"http://127.0.0.1:{self.port}"

    def stop(self):
        """It must exit with 0, which a sanitizer's report would prevent."""
        self.process.terminate()
        try:
            status = self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self.process.stdout.close()
        if status != 0:
            raise AssertionError(f"exit status {status}:\n{self.log_path.read_text()[-6000:]}")

    def connect(self):
        return contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, PATIENCE))

    def request(self, method, path, body=None, headers=None):
        with self.connect() as connection:
            return exchange(connection, method, path, body, headers)

    def get(self, path, headers=None):
        return self.request("GET", path, None, headers)

    def post(self, path, body, headers=None):
        return self.request("POST", path, body, headers)

    def parse(self, grammar, text, **options):
        return self.post("/v1/parse", {"grammar": grammar, "input": text, **options})

    def register(self, grammar, **options):
        """Posts a grammar, and returns the path of its routes."""
        posted = self.post("/v1/grammars", {"grammar": grammar, **options})
        return "/v1/grammars/" + posted.json["id"]

    def metric(self, name, **labels):
        """The sum of the samples that have these labels."""
        samples = re.findall(rf"^{name}(\{{.*\}})? (\S+)$", self.get("/metrics").text, re.M)
        return sum(float(figure) for found, figure in samples
                   if all(f'{key}="{value}"' in found for key, value in labels.items()))

    def await_metric(self, name, figure, **labels):
        wait_until(lambda: self.metric(name, **labels) == figure, f"{name} to be {figure}")

    def events(self, name):
        whole_lines = self.log_path.read_text().split("\n")[:-1]
        return [line for line in map(json.loads, whole_lines) if line["event"] == name]

    def await_events(self, name, count=1):
        wait_until(lambda: len(self.events(name)) >= count, f"the event {name}")
        return self.events(name)

    def reload(self):
        before = self.metric("vatparse_reloads_total")
        self.process.send_signal(signal.SIGHUP)
        self.await_metric("vatparse_reloads_total", before + 1)


class TestCase(support.TestCase):
    """`serve` starts `self.server`, which must stop cleanly when the test ends."""

    def serve(self, environment=None, **settings):
        """The deadline is long, so that a sanitizer on a busy machine does not meet it."""
        settings = {"workers": 2, "timeout_ms": PATIENCE * 1000, **settings}
        self.server = Server(self.folder, settings, environment or {})
        self.addCleanup(self.server.stop)
        return self.server

    def send(self, data=b""):
        """Opens a socket to the server, and sends bytes."""
        client = socket.create_connection(("127.0.0.1", self.server.port), PATIENCE)
        self.addCleanup(client.close)
        client.sendall(data)
        return client

    def begin(self, path, body, length=None):
        """Sends a POST, and returns its socket without waiting for the answer."""
        body = support.as_bytes(json.dumps(body) if isinstance(body, dict) else body)
        return self.send(f"POST {path} HTTP/1.1\r\nHost: test\r\n"
                         f"Content-Length: {length or len(body)}\r\n\r\n".encode() + body)

    def occupy(self, count, **options):
        """Gives workers endless jobs, and returns their sockets."""
        clients = [self.begin("/v1/parse", {**ENDLESS, **options}) for _ in range(count)]
        wait_until(lambda: self.server.metric("vatparse_cache_hits_total")
                   + self.server.metric("vatparse_cache_misses_total") >= count,
                   "the jobs to begin")
        self.server.await_metric("vatparse_worker_busy", count, pool="calls")
        return clients

    def in_threads(self, count, function):
        """Starts `function(index)` on several threads, and returns their futures."""
        executor = ThreadPoolExecutor(count)
        self.addCleanup(executor.shutdown, wait=False)
        return [executor.submit(function, index) for index in range(count)]

    def assert_error(self, response, status, kind, words=""):
        self.assertEqual((response.status, response.json.get("error", {}).get("kind")),
                         (status, kind), response.text[:500])
        self.assertIn(words, response.error["message"])

    def assert_limit(self, response, status, limit, setting):
        self.assert_error(response, status, "overloaded" if status == 503 else "limit", limit)
        self.assertEqual((response.error["limit"], response.error["setting"]), (limit, setting))
        self.assertEqual("Retry-After" in response.headers, status == 503)
