"""One screen's end of the stream, with back-pressure.

The browser acknowledges a message once it has drawn it, and only a few may be under way. So a
slow browser is never far behind, and a hidden or closed one stops the animation by itself.
"""

import json
import time
from collections.abc import Callable, Collection
from typing import Any

from tldash.dashboard._settings import LIVE_PARTS

_WINDOW = 3
_LOST_AFTER_SECONDS = 1.0
_GREETING_SECONDS = 120.0


class Outlet:
    def __init__(self, parts: Collection[str], deliver: Callable[[str], None]) -> None:
        self.parts = parts
        self.is_live = any(part in LIVE_PARTS for part in parts)
        self._connected = False
        self._deliver = deliver
        self._sent = self._acknowledged = 0
        self._opened = self._sent_at = time.monotonic()
        self._shown: object = None

    def greet(self) -> float | None:
        """Messages are lost until the page has loaded, so greet it until it answers.

        Returns how long to wait before the next greeting, if there is to be one.
        """
        waited = time.monotonic() - self._opened
        if self._connected or waited > _GREETING_SECONDS:
            return None
        self.send({"greeting": True}, None)
        return max(0.05, waited / 20)

    @property
    def has_room(self) -> bool:
        return self._connected and self._sent - self._acknowledged < _WINDOW

    def lacks(self, version: object) -> bool:
        return version != self._shown

    def send(self, message: dict[str, Any], version: object) -> None:
        self._sent, self._sent_at, self._shown = self._sent + 1, time.monotonic(), version
        self._deliver(json.dumps({"serial": self._sent, **message}, separators=(",", ":")))

    def acknowledge(self, serial: int) -> None:
        # A browser that hears nothing repeats its last word: what was sent since then is lost.
        silent = time.monotonic() - self._sent_at > _LOST_AFTER_SECONDS
        if not self._connected or (silent and serial <= self._acknowledged):
            self._acknowledged, self._shown = self._sent, None
        self._acknowledged = max(self._acknowledged, min(serial, self._sent))
        self._connected = True
