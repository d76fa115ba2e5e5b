"""A viewer with no browser: it speaks Bokeh's protocol, and acknowledges frames as a page does."""

import asyncio
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


class Viewer:
    def __init__(self, port, query=""):
        self.address, self.query = f"localhost:{port}", query
        self.frames = self.bytes = self._sent = 0
        self.latest = {}
        self.hidden = False

    async def open(self):
        page = await AsyncHTTPClient().fetch(f"http://{self.address}/?{self.query}")
        token = re.search(r'"token": ?"([^"]+)"', page.body.decode())[1]
        url = f"ws://{self.address}/ws"
        self._socket = await websocket_connect(url, subprotocols=["bokeh", token])
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        self._task = asyncio.create_task(self._watch())
        while "frame" not in self.latest:
            await asyncio.sleep(0.01)
        return self

    def close(self):
        self._task.cancel()
        self._socket.close()

    async def _receive(self):
        parts = [await self._socket.read_message() for _ in range(3)]
        self.bytes += sum(map(len, parts)) + 12
        return json.loads(parts[2])

    def _send(self, kind, content):
        self._sent += 1
        for part in ({"msgid": str(self._sent), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _watch(self):
        while True:
            for event in (await self._receive()).get("events", ()):
                if event.get("attr") == "message":
                    self.latest = json.loads(event["new"])
                    self.frames += "frame" in self.latest
                    # A browser answers at its next refresh.
                    answer = {**event, "attr": "drawn", "new": f"drawn {self.latest['serial']} 0"}
                    asyncio.get_running_loop().call_later(
                        -time.monotonic() % (1 / 60), self._acknowledge, answer
                    )

    def _acknowledge(self, event):
        if not (self.hidden or self._task.done()):
            self._send("PATCH-DOC", {"events": [event]})
