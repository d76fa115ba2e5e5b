"""The system's WebKit, over WebDriver and under Xvfb, since Playwright needs a build of its own."""

import json
import os
import shutil
import signal
import subprocess
from base64 import b64decode
from contextlib import contextmanager
from urllib.request import ProxyHandler, Request, build_opener

from tests.browser.driving import Server, free_port
from tests.support import needed


class WebKit:
    def __init__(self, port):
        self._address = f"http://127.0.0.1:{port}/session"
        session = self.call("", capabilities={})
        self._address += f"/{session['sessionId']}"
        self.call("timeouts", script=90_000)
        self.call("window/rect", width=1366, height=850)

    def call(self, command, **parameters):
        body = json.dumps(parameters).encode() if parameters else None
        request = Request(f"{self._address}/{command}".rstrip("/"), body)
        with build_opener(ProxyHandler({})).open(request, timeout=120) as response:
            return json.load(response)["value"]

    def evaluate(self, expression):
        return self.call("execute/sync", script=f"return {expression}", args=[])

    def drag(self, start, stop):
        first, last = (
            {"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in (start, stop)
        )
        middle = last | {axis: (first[axis] + last[axis]) // 2 for axis in "xy"}
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [first, down, middle, last, up]}
        self.call("actions", actions=[mouse])

    def screenshot(self):
        return b64decode(self.call("screenshot"))


@contextmanager
def webkit(folder):
    driver = needed(shutil.which("WebKitWebDriver"), "WebKitWebDriver")
    xvfb = needed(shutil.which("xvfb-run"), "Xvfb")
    port = free_port()
    command = [
        xvfb,
        "--auto-servernum",
        "--server-args=-screen 0 1400x900x24",
        driver,
        f"--port={port}",
    ]
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True) as process,
    ):
        try:
            Server(process, port, folder / "log").wait_until_listening()
            yield WebKit(port)
        finally:
            os.killpg(process.pid, signal.SIGTERM)
