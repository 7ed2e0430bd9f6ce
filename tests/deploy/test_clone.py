"""A clone of the last commit builds, installs under a prefix of its own, and works without it."""

import shutil
import tempfile
from pathlib import Path

import installation
import support
from tools import needs, output_of


@needs("git")
class Clone(installation.Checks, support.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="vatparse-clone-")))
        source, cls.prefix = folder / "the source", folder / "prefix"
        output_of("git", "clone", "--depth=1", support.ROOT.as_uri(), source)
        # Every file is compiled afresh. The optimiser, which takes most of a build's time, has
        # had its turn in the package.
        for words in (["-G", "Ninja", "-B", "build", "-DCMAKE_BUILD_TYPE=None",
                       "-DBUILD_TESTING=OFF"],
                      ["--build", "build"],
                      ["--install", "build", "--prefix", cls.prefix]):
            output_of("cmake", *words, cwd=source, timeout=900)
        shutil.rmtree(source)
        libraries = next(cls.prefix.glob("lib*/pkgconfig"))
        cls.variables = {"PKG_CONFIG_PATH": str(libraries), "CMAKE_PREFIX_PATH": str(cls.prefix)}

    def test_the_man_page_and_completions_are_installed(self):
        for path in ("man/man1/vatparse.1", "bash-completion/completions/vatparse",
                     "zsh/site-functions/_vatparse", "fish/vendor_completions.d/vatparse.fish"):
            self.assertIn("timeout", (self.prefix / "share" / path).read_text())
