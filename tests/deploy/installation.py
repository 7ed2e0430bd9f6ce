"""What must hold of an installed vatparse, however it got there."""

import json
import os
import re
import shutil

import support
from tools import output_of

SUM = """1 at 0
23 at 2
{"ok":true,"engine":"packrat","tree":["sum",["num","1"],"+",["num","23"]]}
"""

REGION = """#include <stdio.h>
#include <vat.h>
int main(void)
{
    vat *heap = vat_new(vat_env_system());
    char *rod = (char *)vat_region_alloc(vat_region_new(heap, 4 * VAT_PAGE_SIZE), 100);
    printf("%zu", vat_find_rod(heap, rod).capacity);
}
"""

PROJECT = """cmake_minimum_required(VERSION 3.25)
project(user C)
find_package(vatparse 0.1 REQUIRED)
foreach(kind "" _static)
  add_executable(sum${kind} sum.c)
  target_link_libraries(sum${kind} vatparse::vatparse${kind})
  add_executable(region${kind} region.c)
  target_link_libraries(region${kind} vatparse::vat${kind})
endforeach()
"""


class Checks:
    """For a support.TestCase with a `prefix`, and the `variables` that lead tools to it."""

    def setUp(self):
        super().setUp()
        shutil.copy(support.ROOT / "docs" / "sum.c", self.folder)
        self.write("region.c", REGION)

    def shell(self, script):
        """Runs it in the test's folder, which is outside the checkout."""
        return output_of("sh", "-ec", script, cwd=self.folder, env={**os.environ, **self.variables})

    def assert_examples_run(self, suffix, shared):
        self.assertEqual(self.shell(f"./sum{suffix} 1+23"), SUM)
        self.assertEqual(self.shell(f"./region{suffix}"), "128")
        for program in ("sum", "region"):
            self.assertEqual("[libvat" in self.shell(f"readelf -d {program}{suffix}"), shared)

    def test_the_program_parses(self):
        self.write("list.peg", "list <- [a-z]+")
        answer = self.shell(f"{self.prefix}/bin/vatparse parse -g list.peg -e ab --format compact")
        self.assertEqual(json.loads(answer)["tree"], ["list", "ab"])
        answer = self.shell(f"{self.prefix}/bin/vatparse parse -g json -e 1 --format compact")
        self.assertEqual(json.loads(answer)["tree"], ["json", ["number", "1"]])

    def test_pkg_config_links_the_shared_libraries(self):
        self.shell("""rpath=-Wl,-rpath,$(pkg-config --variable=libdir vat)
                      cc sum.c -o sum $(pkg-config --cflags --libs vatparse) $rpath
                      cc region.c -o region $(pkg-config --cflags --libs vat) $rpath""")
        self.assert_examples_run("", shared=True)

    def test_pkg_config_links_the_static_libraries(self):
        self.shell("""cc -static sum.c -o sum $(pkg-config --static --cflags --libs vatparse)
                      cc -static region.c -o region $(pkg-config --static --cflags --libs vat)""")
        self.assert_examples_run("", shared=False)

    def test_cmake_links_both(self):
        self.write("CMakeLists.txt", PROJECT)
        self.shell("cmake -G Ninja . && ninja")
        self.assert_examples_run("", shared=True)
        self.assert_examples_run("_static", shared=False)

    def test_the_libraries_define_only_what_their_headers_declare(self):
        for name in ("vat", "vatparse"):
            header = self.shell(f"echo '#include <{name}.h>' | cc -E $(pkg-config --cflags vat) -")
            declared = set(re.findall(rf"\b{name}_\w+", header))
            symbols = f"nm -gj --defined-only $(pkg-config --variable=libdir vat)/lib{name}"
            shared, static = (set(self.shell(symbols + end).split()) for end in (".so -D", ".a"))
            self.assertIn(f"{name}_new", shared)
            self.assertEqual(shared - declared, set())
            self.assertEqual(static, shared)
