"""A viewer with no browser: it opens a session, and acknowledges frames as a page does."""

import asyncio
import json
import re
import sys
import time

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

_APP = "app" if "--panel" in sys.argv else ""


class Viewer:
    def __init__(self, port, query=""):
        self.address, self.query = f"localhost:{port}", query
        self.frames = self.bytes = 0
        self.latest = {"serial": 0}
        self.hidden = False

    async def open(self):
        page = await AsyncHTTPClient().fetch(f"http://{self.address}/{_APP}?{self.query}")
        token = re.search(r'"token": ?"([^"]+)"', page.body.decode())[1]
        url = f"ws://{self.address}/{_APP}/ws".replace("//ws", "/ws")
        self._socket = await websocket_connect(url, subprotocols=["bokeh", token])
        await self._receive()
        for part in ({"msgid": "1", "msgtype": "PULL-DOC-REQ"}, {}, {}):
            self._socket.write_message(json.dumps(part))
        while not (route := re.search(r"frames/[0-9a-f]{64}", await self._receive())):
            pass
        self._frames = await websocket_connect(f"ws://{self.address}/{route[0]}")
        self._acknowledge()
        self._tasks = [asyncio.create_task(work()) for work in (self._drain, self._watch)]
        while "frame" not in self.latest:
            await asyncio.sleep(0.01)
        return self

    def close(self):
        self.hidden = True
        for task in self._tasks:
            task.cancel()
        self._socket.close()
        self._frames.close()

    async def _receive(self):
        parts = [await self._socket.read_message() for _ in range(3)]
        self.bytes += sum(map(len, parts))
        return parts[2]

    async def _drain(self):
        while True:
            await self._receive()

    async def _watch(self):
        while text := await self._frames.read_message():
            self.latest |= (message := json.loads(text))
            self.frames += "frame" in message
            self.bytes += len(text) + 4
            next_refresh = -time.monotonic() % (1 / 60)
            asyncio.get_running_loop().call_later(next_refresh, self._acknowledge)

    def _acknowledge(self):
        if not self.hidden:
            action = {"view": "v", "type": "drawn", "serial": self.latest["serial"], "live": True}
            self._frames.write_message(json.dumps(action))
