"""Makes the Debian package, installs it on this machine, tries it, and removes it."""

import json
import os
import re
import subprocess
import unittest
from pathlib import Path

import installation
import support
from tools import BUILD, needs, output_of

AS_ROOT = [] if os.geteuid() == 0 else ["sudo"]
UNIT = "/lib/systemd/system/vatparse.service"


@needs("dpkg-shlibdeps", "file", *AS_ROOT)
@unittest.skipIf(os.environ.get("VATPARSE_NO_INSTALL"), "VATPARSE_NO_INSTALL is set")
@unittest.skipIf(Path("/usr/bin/vatparse").exists() or Path("/etc/vatparse").exists(),
                 "it would replace the vatparse that is installed")
class Package(installation.Checks, support.TestCase):
    prefix = Path("/usr")
    variables = {}

    @classmethod
    def setUpClass(cls):
        package = re.search(r"package: (.*) generated", output_of("cpack", cwd=BUILD))[1]
        cls.addClassCleanup(output_of, *AS_ROOT, "dpkg", "--purge", "vatparse")
        output_of(*AS_ROOT, "dpkg", "--install", package)

    def test_it_depends_on_every_library_that_the_program_names(self):
        depends = self.shell("dpkg-query --show --showformat='${Depends}' vatparse")
        packages = " ".join(entry.split()[0] for entry in depends.split(","))
        provided = {Path(path).name for path in self.shell(f"dpkg -L {packages}").splitlines()}
        program = Path("/usr/bin/vatparse").read_bytes().decode("latin-1")
        named = set(re.findall(r"lib[\w+-]+\.so\.\d+", program))
        self.assertIn("libmicrohttpd.so.12", named)
        self.assertEqual(named - provided, set())

    def test_the_settings_are_kept_on_an_upgrade(self):
        self.assertIn("/etc/vatparse/vatparse.conf",
                      self.shell("dpkg-query --show --showformat='${Conffiles}' vatparse"))

    @needs("systemd-analyze")
    def test_systemd_finds_nothing_to_say_about_the_unit(self):
        # It warns of an unknown key, and still exits with 0.
        self.assertEqual(self.shell(f"systemd-analyze verify --man=no {UNIT} 2>&1"), "")
        self.shell(f"systemd-analyze security --offline=yes --threshold=15 {UNIT}")

    def test_the_command_of_the_unit_serves(self):
        command = re.search(r"^ExecStart=(.*)", Path(UNIT).read_text(), re.M)[1].split()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd="/",
                              env={"PATH": "/usr/bin", "VATPARSE_LISTEN": "127.0.0.1:0"}) as server:
            try:
                url = server.stdout.readline().decode().split()[-1]
                answer = output_of("curl", "-sS", f"{url}/v1/grammars/json/parse", "-d", "[]")
            finally:
                server.terminate()
        self.assertEqual((json.loads(answer)["tree"]["rule"], server.returncode), ("json", 0))
