"""Starting a server on a free loopback port, and asking it how it is doing."""

import contextlib
import http.client
import os
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HOST = "127.0.0.1"
PATIENCE = 120


@dataclass
class Server:
    pid: int
    port: int

    def fetch(self, path: str, body: bytes | None = None) -> str:
        with contextlib.closing(http.client.HTTPConnection(HOST, self.port, PATIENCE)) as link:
            link.request("POST" if body else "GET", path, body)
            response = link.getresponse()
            text = response.read().decode()
        if response.status != 200:
            raise SystemExit(f"{path} answered {response.status}: {text}")
        return text

    def metrics(self) -> dict[str, float]:
        """By name, summed over labels."""
        sums: dict[str, float] = {}
        for name, figure in re.findall(r"^(\w+)(?:\{.*\})? (\S+)$", self.fetch("/metrics"), re.M):
            sums[name] = sums.get(name, 0) + float(figure)
        return sums

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextlib.contextmanager
def running(*command: str | Path) -> Iterator[Server]:
    """Its first line must end with its port, and it must exit with 0 on SIGTERM."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        try:
            if greeting := process.stdout.readline():
                yield Server(process.pid, int(greeting.rpartition(":")[2]))
        finally:
            process.terminate()
            if process.wait(PATIENCE) != 0:
                raise SystemExit(f"{command[0]} exited with {process.returncode}")


def vatparse(program: Path, *flags: str) -> contextlib.AbstractContextManager[Server]:
    return running(program, "serve", "--listen", f"{HOST}:0", *flags)
