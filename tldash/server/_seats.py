"""Limiting the number of viewers. Those beyond it get a page that their own browser runs."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher, Rule
from tornado.web import Application, RequestHandler

from tldash.playback.settings._settings import BROWSER_HISTORIES, DEFAULTS
from tldash.view._document import document

# A seat is held this long for a page that has been sent, but has not yet connected.
_HELD_SECONDS = 10.0
_APOLOGY = "Sorry, the server is full. This version runs in your own browser; reload to try again."


def limit_viewers(
    application: Application, seats: int, prefix: str, sessions: Callable[[], Sequence[Any]]
) -> None:
    application.add_handlers(".*", [Rule(_OneTooMany(seats, prefix, sessions), _Full)])


class _OneTooMany(Matcher):
    def __init__(self, seats: int, prefix: str, sessions: Callable[[], Sequence[Any]]) -> None:
        self._seats, self._prefix, self._sessions = seats, prefix, sessions
        self._held: deque[float] = deque()

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        route, now = request.path.removeprefix(self._prefix), time.monotonic()
        if route not in ("/", "/ws", "/autoload.js") or request.method != "GET":
            return None
        while self._held and self._held[0] < now - _HELD_SECONDS:
            self._held.popleft()
        if route == "/ws" and self._held:
            self._held.popleft()
            return None
        if sum(s.connection_count for s in self._sessions()) + len(self._held) >= self._seats:
            return {}
        if route != "/ws":
            self._held.append(now)
        return None


class _Full(RequestHandler):
    async def get(self) -> None:
        self.set_status(503)
        self.set_header("Retry-After", 30)
        if "Upgrade" not in self.request.headers:
            self.write(await asyncio.to_thread(_static_page))


@cache
def _static_page() -> str:
    return document({**DEFAULTS, "histories": BROWSER_HISTORIES}, _APOLOGY)
