"""Makes the picture of the playground that the docs show."""

import contextlib
import tempfile
from pathlib import Path

import serving
import support
from browser import Browser

if __name__ == "__main__":
    with contextlib.ExitStack() as stack:
        server = serving.Server(Path(stack.enter_context(tempfile.TemporaryDirectory())), {}, {})
        stack.callback(server.stop)
        page = stack.enter_context(contextlib.closing(Browser(1200, 680)))
        page.open(server.url)
        page.wait_for("$('#verdict').textContent")
        page.pick("#example", "NLTK: an ambiguous sentence")
        page.wait_for("$('#which-tree').textContent")
        page.click("#next-tree")
        page.wait_for("$('#which-tree').textContent.includes('2')")
        page.click("#input .CodeMirror")
        page.press(*["Shift+Left"] * len("with a telescope"))
        page.wait_for("$('#next').textContent.includes('with')")
        (support.ROOT / "docs" / "playground.png").write_bytes(page.screenshot())
