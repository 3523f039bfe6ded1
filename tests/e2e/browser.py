"""Headless Chromium, driven over a pipe with the DevTools protocol. It opens only local files."""

import base64
import json
import os
import select
import subprocess

FLAGS = [
    "--headless",
    "--no-sandbox",  # it refuses to start as root otherwise
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-extensions",
    "--disable-sync",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--hide-scrollbars",
    "--remote-debugging-pipe",
]
SHIFT, CONTROL = 8, 2


class Browser:
    def __init__(self, profile):
        # Chromium reads commands from descriptor 3 and answers on 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh"]
            + [*FLAGS, f"--user-data-dir={profile}", "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        self.unread = b""
        self.last_id = 0
        self.notices = []
        self.session = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ["Page", "Runtime", "Log", "Network"]:
            self.call(f"{domain}.enable")

    def close(self):
        self.session = {}
        self.send("Browser.close", {})
        self.process.communicate(timeout=60)

    def send(self, method, params):
        self.last_id += 1
        message = {"id": self.last_id, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], 120)[0], "Chromium hangs"
            chunk = os.read(self.process.stdout.fileno(), 1 << 20)
            assert chunk, "Chromium has quit"
            self.unread += chunk
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self.notices.append(message)
        return message

    def call(self, method, **params):
        self.send(method, params)
        while (message := self.receive()).get("id") != self.last_id:
            pass
        assert "error" not in message, message
        return message["result"]

    def heard(self, method):
        return [notice["params"] for notice in self.notices if notice["method"] == method]

    def open(self, path, width=1120, height=900, scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.notices.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.heard("Page.loadEventFired"):
            self.receive()
        assert self.problems() == []
        requested = [sent["request"]["url"] for sent in self.heard("Network.requestWillBeSent")]
        assert requested == [path.as_uri()]

    def problems(self):
        """Exceptions, malformed attributes and breaches of the content security policy."""
        self.evaluate("0")
        return self.heard("Runtime.exceptionThrown") + self.heard("Log.entryAdded")

    def evaluate(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def each(self, selector, expression="e.textContent"):
        elements = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.evaluate(f"{elements}.map(e => {expression})")

    def rows(self, section):
        return self.each(f"{section} tbody tr", "[...e.cells].map(cell => cell.textContent)")

    def point(self, selector, across=0.5, down=0.5):
        """Scrolls to an element and returns the place at these shares of its box."""
        first = f"document.querySelector({json.dumps(selector)})"
        self.evaluate(f"{first}.scrollIntoView({{block: 'nearest'}})")
        box = self.evaluate(f"{first}.getBoundingClientRect().toJSON()")
        return {"x": box["x"] + across * box["width"], "y": box["y"] + down * box["height"]}

    def mouse(self, kind, point, **more):
        self.call("Input.dispatchMouseEvent", type=kind, **point, **more)

    def hover(self, point):
        """The lines of the tip that appears."""
        self.mouse("mouseMoved", point)
        return self.each("#tip", "e.hidden ? '' : e.textContent")[0].splitlines()

    def drag(self, start, end, modifiers=0):
        held = {"button": "left", "clickCount": 1, "modifiers": modifiers}
        self.mouse("mousePressed", start, **held)
        self.mouse("mouseMoved", end, **held)
        self.mouse("mouseReleased", end, **held)

    def click(self, selector):
        point = self.point(selector)
        self.drag(point, point)

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
