"""Headless Chromium, driven by the W3C's WebDriver protocol."""

import base64
import contextlib
import http.client
import re
import shutil
import subprocess

from serving import PATIENCE, exchange, wait_until

IS_INSTALLED = bool(shutil.which("chromedriver"))
# Root has no sandbox, and a page that needs no network is given none but the loopback address.
FLAGS = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
KEYS = {"Backspace": "\ue003", "Tab": "\ue004", "Enter": "\ue007", "Shift": "\ue008",
        "Ctrl": "\ue009", "Escape": "\ue00c", "Space": "\ue00d", "End": "\ue010", "Home": "\ue011",
        "Left": "\ue012", "Up": "\ue013", "Right": "\ue014", "Down": "\ue015", "F8": "\ue038"}


class Browser:
    def __init__(self, width=1280, height=760):
        self.driver = subprocess.Popen(["chromedriver", "--port=0"],
                                       stdout=subprocess.PIPE, text=True)
        self.port = next(int(found[1]) for line in self.driver.stdout
                         if (found := re.search(r"successfully on port (\d+)", line)))
        self.session = ""
        wanted = {"goog:chromeOptions": {"args": FLAGS}, "goog:loggingPrefs": {"browser": "ALL"}}
        self.session = "/" + self.command("", capabilities={"alwaysMatch": wanted})["sessionId"]
        self.devtools("Emulation.setDeviceMetricsOverride", width=width, height=height,
                      deviceScaleFactor=1, mobile=False)
        self.devtools("Browser.grantPermissions",
                      permissions=["clipboardReadWrite", "clipboardSanitizedWrite"])

    def close(self):
        try:
            self.command("", method="DELETE")
        finally:
            self.driver.terminate()
            self.driver.communicate()

    def command(self, path, method="POST", **fields):
        link = http.client.HTTPConnection("127.0.0.1", self.port, PATIENCE)
        with contextlib.closing(link):
            response = exchange(link, method, f"/session{self.session}{path}",
                                fields if method == "POST" else None)
        if response.status != 200:
            raise AssertionError(response.json["value"]["message"])
        return response.json["value"]

    def devtools(self, name, **parameters):
        return self.command("/goog/cdp/execute", cmd=name, params=parameters)

    def open(self, url):
        """Loads a page afresh, even if only its fragment differs."""
        self.command("/url", url="about:blank")
        self.command("/url", url=url)

    def evaluate(self, expression, *arguments):
        """The expression may use `$`, `$$` and `arguments`. A promise is waited for."""
        return self.command("/execute/sync", args=arguments, script=(
            "const $ = (s) => document.querySelector(s);"
            f"const $$ = (s) => [...document.querySelectorAll(s)]; return {expression};"))

    def wait_for(self, expression, *arguments):
        return wait_until(lambda: self.evaluate(expression, *arguments),
                          f"{expression} {arguments}")

    def texts(self, selector):
        return self.evaluate("$$(arguments[0]).map((e) => e.textContent)", selector)

    def click(self, selector):
        (element,) = self.command("/element", using="css selector", value=selector).values()
        self.command(f"/element/{element}/click")

    def pick(self, selector, value):
        """Gives a field a value, as typing or choosing would."""
        self.evaluate("['input', 'change'].forEach((type) => Object.assign($(arguments[0]), "
                      "{value: arguments[1]}).dispatchEvent(new Event(type)))", selector, value)

    def click_at(self, x, y):
        self.command("/actions", actions=[{"type": "pointer", "id": "mouse", "actions": [
            {"type": "pointerMove", "x": int(x), "y": int(y)},
            {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}]}])

    def press(self, *strokes):
        """Each is a character, a key's name, or a chord such as Ctrl+Space."""
        actions = []
        for stroke in strokes:
            names = stroke.split("+") if len(stroke) > 1 else [stroke]
            keys = [KEYS.get(name, name) for name in names]
            actions += [{"type": "keyDown", "value": key} for key in keys]
            actions += [{"type": "keyUp", "value": key} for key in reversed(keys)]
        self.command("/actions", actions=[{"type": "key", "id": "keyboard", "actions": actions}])

    def prefer(self, scheme):
        self.devtools("Emulation.setEmulatedMedia",
                      features=[{"name": "prefers-color-scheme", "value": scheme}])

    def screenshot(self):
        return base64.b64decode(self.command("/screenshot", method="GET"))

    def complaints(self):
        """Exceptions and breaches of the content security policy, since it was last called."""
        return [entry["message"] for entry in self.command("/se/log", type="browser")
                if entry["level"] == "SEVERE" and entry["source"] != "network"]
