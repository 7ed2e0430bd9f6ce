"""The playground, in headless Chromium."""

import json
import subprocess
import unittest

import browser
import serving
import support
from serving import SUM

EXAMPLES = support.ROOT / "service" / "playground" / "examples" / "examples.json"
CHOSEN_ROW = "#outline [aria-selected=true]"


class Files(serving.TestCase):
    def test_they_come_under_a_strict_policy(self):
        self.serve()
        for path, media_type in [("/", "text/html"), ("/playground/main.js", "text/javascript")]:
            response = self.server.get(path)
            self.assertEqual(response.headers.get_content_type(), media_type)
            self.assertRegex(response.headers["Content-Security-Policy"], "^default-src 'none'")
            self.assertNotRegex(response.headers["Content-Security-Policy"], r"unsafe|http|\*")
        self.assert_error(self.server.get("/playground/absent.js"), 404, "request", "no such file")

    def test_it_can_be_turned_off(self):
        self.assert_error(self.serve(playground="false").get("/"), 404, "request", "turned off")

    def test_the_examples_parse_and_cover_every_notation_and_engine(self):
        options = self.serve().get("/openapi.json").json["components"]["parameters"]
        used = {"notation": {"auto"}, "engine": {"auto"}}
        for example in sum(json.loads(EXAMPLES.read_text())["groups"].values(), []):
            grammar = self.server.get("/playground/" + example["file"]).text
            chosen = {**example.get("options", {}), "format": "json"}
            answer = self.server.parse(grammar, "\n".join(example["input"]), **chosen).json
            self.assertTrue(answer["ok"], (example["title"], answer))
            used["engine"].add(answer["engine"])
            used["notation"].add(self.server.get(self.server.register(grammar)).json["notation"])
        for name, values in used.items():
            self.assertCountEqual(values, options[name]["schema"]["enum"])


@unittest.skipUnless(browser.IS_INSTALLED, "chromium-driver is not installed")
@unittest.skipIf(support.SANITIZED, "the page is the same in every build")
class Page(serving.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.page = browser.Browser()
        cls.addClassCleanup(cls.page.close)

    def setUp(self):
        super().setUp()
        self.open(self.serve().url)

    def tearDown(self):
        self.assertEqual(self.page.complaints(), [])

    def open(self, url):
        self.page.open(url)
        self.settle()

    def settle(self):
        """Waits for the result of the texts as they stand, and returns its verdict."""
        self.page.wait_for("$('#result-pane').ariaBusy === 'false'")
        return self.text("#verdict")

    def text(self, selector):
        return "".join(self.page.texts(selector))

    def await_text(self, selector, words):
        self.page.wait_for("$(arguments[0])?.textContent.includes(arguments[1])", selector, words)

    def editor(self, name, call, *arguments):
        return self.page.evaluate(f"$('#{name} .CodeMirror').CodeMirror.{call}", *arguments)

    def fill(self, grammar, text, view="outline"):
        """Also leaves the cursor at the end of the input."""
        self.page.click(f"#{view}-tab")
        self.editor("grammar", "setValue(arguments[0])", grammar)
        self.editor("input", "setValue(arguments[0])", text)
        self.editor("input", "focus()")
        self.page.press("Ctrl+End")
        return self.settle()

    def focus(self, selector):
        self.page.evaluate("$(arguments[0]).focus()", selector)

    def copied(self, button):
        self.page.evaluate("$('#notice').replaceChildren()")
        self.page.click(button)
        self.await_text("#notice", "Copied")
        return self.page.evaluate("navigator.clipboard.readText()")

    def test_every_example_is_accepted_and_back_returns_to_ones_own_work(self):
        self.fill(SUM, "4+2")
        titles = self.page.texts("#example optgroup option")
        for title in titles:
            self.page.pick("#example", title)
            self.assertEqual(self.settle(), "Accepted", title)
            if "Lang-X" in title:
                self.assertEqual(self.page.texts("#evaluation dd"), ["3628800", "[2,3]"])
        self.page.evaluate("history.go(-arguments[0])", len(titles))
        self.await_text("#input", "4+2")

    def test_it_parses_as_you_type_and_marks_errors_in_place(self):
        self.assertEqual(self.fill('s ::= "😀"+ "!"', "😀😀"), "Rejected")
        self.assertEqual(len(self.page.texts("#input .mark-gap")), 1)
        self.page.press("?")
        self.settle()
        self.assertEqual(self.text("#input .mark-error"), "?")
        self.assertIn("error at 1:3", self.text("#input-problems"))
        self.page.press("Backspace", "!")
        self.assertEqual((self.settle(), self.page.texts(".mark-error")), ("Accepted", []))
        self.assertRegex(self.text("#figures"), r"2 nodes · [\d.]+ [µm]s · \d+ KiB")

    def test_a_grammars_errors_and_warnings_are_marked_and_can_be_reached(self):
        self.assertEqual(self.fill(SUM + '\nidle ::= "x"', "1"), "Accepted")
        self.assertEqual(self.text("#grammar .mark-warning"), "idle")
        self.assertEqual(self.fill('s ::= "a"\n  | missing', "a"), "Bad grammar")
        self.assertEqual(self.text("#grammar .mark-error"), "missing")
        self.page.press("F8", "'", "End", "'")
        self.assertEqual((self.editor("grammar", "getLine(1)"), self.settle()),
                         ("  | 'missing'", "Accepted"))

    def test_completions_by_menu_and_by_strip(self):
        self.fill('s ::= "go " way "!"\nway ::= "north" | "nowhere" | "south"', "go n")
        self.page.press("Ctrl+Space")
        self.page.wait_for("$('.CodeMirror-hint')")
        self.assertEqual(self.page.texts(".CodeMirror-hint"), ["north", "nowhere"])
        self.assertEqual(self.text("#open-rules"), "s")
        self.page.press("Down", "Enter")
        self.await_text("#next:not([inert]) button", "!")
        self.page.click("#next button")
        self.assertEqual((self.editor("input", "getValue()"), self.settle()),
                         ("go nowhere!", "Accepted"))

    def test_the_outline_and_the_texts_are_linked_both_ways(self):
        self.page.pick("[name=newlines]", "crlf")
        self.fill("%token word\ns ::= word (#xD #xA word)*\nword ::= [^#xD#xA]+", "😀\nbb\nccc")
        self.assertIn('"ccc"', self.text(CHOSEN_ROW))
        self.page.click("#node-3 .token")
        self.assertEqual(self.text("#input .chosen"), "bb")
        self.assertEqual(self.text("#grammar .chosen"), "word")
        self.page.press("Enter")
        self.assertEqual(self.editor("input", "getSelection()"), "bb")

    def test_the_keyboard_reaches_the_outline_and_folds_it(self):
        self.fill(SUM, "1+2")
        self.page.press("Tab", "Tab")
        self.assertEqual(self.page.evaluate("document.activeElement.id"), "outline")
        for keys, rows, path in [(["Left"], 4, "sum"), (["Left"], 1, "sum"),
                                 (["Right", "Down", "Down"], 4, 'sum › "+"')]:
            self.page.press(*keys)
            self.assertEqual((len(self.page.texts(".row")), self.text("#path")), (rows, path))

    def test_the_drawing_is_linked_by_mouse_and_by_keyboard(self):
        self.fill(SUM, "1+2+33", "drawing")
        box = self.page.evaluate("$('#drawing').getBoundingClientRect()")
        self.page.click_at(box["x"] + box["width"] / 2, box["y"] + 55)
        self.assertEqual(self.text("#input .chosen"), "1+2+33")
        self.page.press("Down", "Right", "Right")
        self.assertEqual((self.text("#input .chosen"), self.text("#path")), ("2", "sum › num"))

    def test_stepping_through_ambiguous_trees(self):
        self.fill('s ::= s s | "a"', "aaaa")
        seen = set()
        for number in [1, 2, 3, 4, 5, 1]:
            self.await_text("#which-tree", f"tree {number} of 5")
            seen.add(self.text("#outline"))
            self.page.click("#next-tree")
        self.assertEqual(len(seen), 5)
        self.fill(SUM, "1")
        self.page.wait_for("$('#stepper').hidden")

    def test_a_hundred_thousand_nodes_wide_or_deep(self):
        lines = "a" * 99 + "\n"
        for grammar in ["s ::= x*\nx ::= [a#xA]", "s ::= [a#xA] s?"]:
            self.assertEqual(self.fill(grammar, lines * 500), "Accepted")
            self.assertIn("100,00", self.text("#figures"))
            self.assertIn("49999–50000", self.text(CHOSEN_ROW))
            self.assertLess(len(self.page.texts(".row")), 50)
            self.page.click("#drawing-tab")
            self.focus("#drawing")
            self.page.press("0", "+", "Home", "Down")
            self.assertEqual(self.text("#input .chosen"), "a")

    def test_markup_in_names_and_input_stays_text(self):
        name, word = "s</b><img/src>", "<img/src=x/onerror=alert(1)>"
        self.assertEqual(self.fill(f"{name} -> '{word}'\nidle{name} -> 'x'", word), "Accepted")
        self.assertIn(name, self.text("#grammar-problems"))
        self.assertIn(name, self.text("#outline .rule"))
        self.assertIn(word, self.text("#outline .text"))
        for view in ["plan", "response"]:
            self.page.click(f"#{view}-tab")
            self.await_text(f"#{view}", name)
        self.editor("input", "setValue('')")
        self.await_text("#next", word)
        self.await_text("#input-problems", word)
        self.assertEqual(self.page.texts("main img"), [])

    def test_the_curl_line_gives_the_response_that_is_shown(self):
        self.page.pick("[name=format]", "sexp")
        self.fill("s ::= [#x0-#x10FFFF]*", "it's $HOME `é` \\\nEND\n", "response")
        self.await_text("#response", "$HOME")
        printed = subprocess.run(self.copied("#copy-curl"), shell=True, capture_output=True).stdout
        self.assertEqual(printed.decode(), self.text("#response"))

    def test_a_link_carries_the_state(self):
        self.page.pick("[name=leaf]", "sum")
        self.fill(SUM + " /* é😀 */", "7+8", "drawing")
        link = self.copied("#copy-link")
        self.open(link)
        self.assertEqual([self.editor(name, "getValue()") for name in ("grammar", "input")],
                         [SUM + " /* é😀 */", "7+8"])
        self.assertIn("1 node", self.text("#figures"))
        self.assertEqual(self.text("[role=tab][aria-selected=true]"), "Drawing")
        self.page.open(link[:-9])
        self.await_text("#notice", "damaged")
        self.assertEqual(self.settle(), "Accepted")

    def test_light_and_dark_follow_the_system_and_the_button(self):
        def is_dark():
            colour = self.page.evaluate("getComputedStyle(document.body).backgroundColor")
            return int(colour[len("rgb("):].split(",")[0]) < 128

        for scheme in ["dark", "light"]:
            self.page.prefer(scheme)
            self.assertEqual(is_dark(), scheme == "dark")
        self.page.click("#theme")
        self.open(self.server.url)
        self.assertTrue(is_dark())

    def test_it_asks_for_a_token_and_keeps_it_out_of_what_is_copied(self):
        self.open(self.serve(tokens="secret").url)
        self.page.press(*"secret", "Enter")
        self.await_text("#verdict", "Accepted")
        self.assertRegex(self.copied("#copy-curl"), r"Bearer \$TOKEN")

    def test_an_edit_cancels_the_job_in_hand_and_a_stopped_service_is_reported(self):
        self.page.pick("[name=engine]", "chart")
        self.fill(serving.ENDLESS["grammar"], "a")
        self.editor("input", "setValue(arguments[0])", "a" * 5000)
        serving.wait_until(lambda: self.server.metric("vatparse_vat_pages_in_use") > 4, "the job")
        self.assertEqual(self.fill(SUM, "1"), "Accepted")
        serving.wait_until(lambda: self.server.metric("vatparse_errors_total", kind="cancelled"),
                           "the job to be cancelled")
        self.server.stop()
        self.assertEqual(self.fill(SUM, "2"), "No answer")
